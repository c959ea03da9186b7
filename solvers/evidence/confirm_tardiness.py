"""Work out a lower bound on the weighted tardiness from prices, in whole numbers.

    python confirm_tardiness.py instance-in-steps.json multipliers.json

Give each step of each machine and shared resource a price of 0 or more. No schedule uses more of
one than there is. So a schedule's tardiness does not rise if every task pays for the steps from
its start to its end, and the price of all that there is comes back. The orders can then be taken
one at a time, each as if it had the shop to itself. It needs nothing but Python.
"""

import json
import math
import sys
from bisect import bisect_left
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from typing import Any


def lower_bound(instance: Any, multipliers: Any) -> Fraction:
    """In the shop's time unit. Prices are in parts, of which `scale` make a step of tardiness."""
    prices, scale = multipliers["prices"], multipliers["scale"]
    steps, resources = len(prices[0]), instance["resources"]
    if scale < 1 or any(len(row) != steps or min(row) < 0 for row in prices):
        raise ValueError("every resource needs a price of 0 or more for every step")
    paid = [[0, *accumulate(row)] for row in prices]
    opens = [[t for a, b in r["open"] for t in range(a, min(b, steps + 1))] for r in resources]
    total = -sum(each["capacity"] * sums[-1] for each, sums in zip(resources, paid, strict=True))
    for order in instance["orders"]:
        rate, due = scale * order["weight"], order["due"]
        first = min(steps, *(o["earliest"] for task in order["tasks"] for o in task["options"]))
        last = min(steps, max(first, due))
        while rate:  # to end after `last` costs at least the lateness, so widen until that is more
            by_end = least_prices(order["tasks"], opens, paid, first, last)
            best = min(cost + rate * max(0, end - due) for end, cost in enumerate(by_end, first))
            later = rate * max(0, last + 1 - due)
            if best <= later or last == steps:
                must_end = instance["all_end_by"] is not None and last >= instance["all_end_by"]
                total += best if must_end and best < math.inf else min(best, later)
                break
            last = min(steps, 2 * last - first + 1)
    return Fraction(instance["tardiness_so_far"] - (-total // scale)) * Fraction(instance["unit"])


def least_prices(tasks: Any, opens: Any, paid: Any, first: int, last: int) -> list[float]:
    """For each time from `first` to `last`, the least that the order pays if it ends by then."""
    ready: list[list[float]] = [[0] * (last - first + 1) for _ in range(len(tasks) + 1)]
    for task, before in zip(tasks, ready, strict=False):
        by_end: list[float] = [math.inf] * (last - first + 1)
        for option in task["options"]:
            steps, length = opens[option["machine"]], option["duration"]
            for n in range(bisect_left(steps, option["earliest"]), len(steps) - max(0, length - 1)):
                start, end = steps[n], steps[n + length - 1] + 1 if length else steps[n]
                if end > min(last, task["deadline"]):
                    break
                if not task["unbroken"] or end - start == length:
                    price = sum(a * (paid[r][end] - paid[r][start]) for r, a in option["holds"])
                    by_end[end - first] = min(by_end[end - first], before[start - first] + price)
        by_then = [math.inf] * task["lag"] + list(accumulate(by_end, min))
        ready[task["next"]][:] = map(sum, zip(ready[task["next"]], by_then, strict=False))
    return ready[-1]


if __name__ == "__main__":
    given, claim = (json.loads(Path(name).read_text(encoding="utf-8")) for name in sys.argv[1:3])
    found = lower_bound(given, claim)
    print(f"No schedule has a tardiness below {float(found):.12g} {given['time_unit']}.")
    if found < Fraction(claim["bound"]):
        sys.exit(f"That is less than the {claim['bound']} claimed.")
