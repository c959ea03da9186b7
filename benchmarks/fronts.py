"""Whole `greenshop solve` commands: what they reach, their wall time, and their memory.

python benchmarks/fronts.py SHOP [SHOP ...] --time-limit 60 --seeds 5

`--ends` also gives half the time to each objective alone whose end is over 2% above its bound.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

import greenshop

NAMES = ("makespan", "carbon", "waste")


class Timed(NamedTuple):
    """`first`: seconds until a schedule was saved. `memory`: peak bytes of all its processes."""

    result: greenshop.Result
    first: float | None
    wall: float
    memory: int


def timed_solve(
    shop: str, seconds: float, seed: int, out: Path, *flags: str, checkout: Path | None = None
) -> Timed:
    """The command runs the code in `checkout`, if that is given."""
    command = [sys.executable, "-m", "greenshop", "solve", shop, "--out", str(out), *flags]
    command += ["--time-limit", str(seconds), "--seed", str(seed)]
    out.unlink(missing_ok=True)
    began, first, memory = time.monotonic(), None, 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, cwd=checkout)
    while process.poll() is None:
        if first is None and out.exists() and b'"tasks"' in out.read_bytes():
            first = time.monotonic() - began
        with suppress(psutil.Error):
            family = process, *process.children(recursive=True)
            memory = max(memory, sum(each.memory_info().rss for each in family))
        time.sleep(0.1)
    if process.returncode not in (0, 1):
        raise SystemExit(f"{shop}: the command ended with status {process.returncode}")
    wall, result = time.monotonic() - began, greenshop.read_result(out)
    if not greenshop.check(shop, result):
        raise SystemExit(f"{shop}: the result does not check")
    return Timed(result, first or (wall if result.schedules else None), wall, memory)


def run(shop: str, seconds: float, seed: int, out: Path) -> list[float]:
    result, first, wall, memory = timed_solve(shop, seconds, seed, out)
    best = [min(getattr(schedule, name) for schedule in result.schedules) for name in NAMES]
    bounds = [result.lower_bounds[name] for name in NAMES]
    gap = 100 * (result.gap or 0)
    return [len(result.schedules), gap, *best, *bounds, first or wall, wall, memory / 1e6]


def print_ends(shop: str, row: list[float], seconds: float, out: Path) -> None:
    for name, best, bound in zip(NAMES, row[2:5], row[5:8], strict=True):
        if best > 1.02 * bound:
            (alone,) = timed_solve(shop, seconds / 2, 0, out, "--objectives", name).result.schedules
            value = getattr(alone, name)
            print(f"  {name} alone: {value:.7g}; the end is {best / value - 1:+.2%}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shops", nargs="+")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="a folder for the results")
    parser.add_argument("--ends", action="store_true")
    given = parser.parse_args()
    print("shop, seed, points, gap %, best values, their bounds, first saved s, wall s, MB")
    with tempfile.TemporaryDirectory() as scratch:
        for shop in given.shops:
            name, rows = Path(shop).stem, {}
            for seed in range(given.seeds):
                out = (given.keep or Path(scratch)) / f"{name}-{seed}.json"
                rows[str(seed)] = run(shop, given.time_limit, seed, out)
            if given.seeds > 1:
                rows["median"] = list(map(statistics.median, zip(*rows.values(), strict=True)))
            for seed_name, row in rows.items():
                print(name, seed_name, *(f"{value:.7g}" for value in row), sep=", ", flush=True)
            if given.ends:
                print_ends(shop, row, given.time_limit, Path(scratch) / "alone.json")


if __name__ == "__main__":
    main()
