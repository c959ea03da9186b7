"""The time to a whole front of three objectives, by number of tasks and method.

The shops are generated, with 3 to 6 machines and by turns one vehicle and two. A method is dropped
after a size at which it proves no more than half of them.
"""

import argparse
import random
import time
from itertools import count

import greenshop
from greenshop.model.shop.tasks import count_tasks


def shop_of(tasks: int, vehicles: int, first_seed: int) -> greenshop.Shop:
    for seed in count(first_seed):
        rng = random.Random(seed)
        sizes = {"products": max(2, tasks // 4 + rng.randint(0, 1)), "machines": rng.randint(3, 6)}
        shop = greenshop.generate("random", seed=seed, fleets=vehicles, **sizes)
        if count_tasks(shop) == tasks:
            return shop
    raise AssertionError


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", type=int, nargs="+", default=[8, 10, 12, 14, 16, 18, 20, 21])
    parser.add_argument("--methods", nargs="+", default=["auto", "cpsat", "milp"])
    parser.add_argument("--shops", type=int, default=4, help="of each size")
    parser.add_argument("--time-limit", type=float, default=60)
    given = parser.parse_args()
    for method in (methods := list(given.methods)):
        greenshop.solve(shop_of(5, 1, 0), method=method)  # to load it
    for tasks in given.tasks:
        shops = [shop_of(tasks, 1 + i % 2, 1000 * (10 * tasks + i)) for i in range(given.shops)]
        fronts: dict[str, list[tuple[float, ...]]] = {}
        for method in list(methods):
            cells, proved = [], 0
            for shop in shops:
                began = time.monotonic()
                result = greenshop.solve(shop, method=method, time_limit=given.time_limit)
                if result.status == "optimal":
                    front = [(each.makespan, each.carbon, each.waste) for each in result.schedules]
                    assert fronts.setdefault(shop.name, front) == front, "the methods disagree"
                    proved += 1
                    cells.append(f"{time.monotonic() - began:.1f} s")
                else:
                    cells.append(f"gap {result.gap:.1%}")
            print(tasks, method, ", ".join(cells), sep=" | ", flush=True)
            if 2 * proved <= len(shops) and len(methods) > 1:
                methods.remove(method)


if __name__ == "__main__":
    main()
