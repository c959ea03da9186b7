"""Fronts of makespan and cost under a tariff, against published ones.

python benchmarks/tariffs.py ../shared/benchmarks/tariff-fronts --time-limit 60
python benchmarks/tariffs.py ../shared/benchmarks/tariff-downtime --time-limit 30 --only mfjs01

The folder holds shops, and a CSV file with an `instance`, a `makespan` and a `cost` for each
published point. A point is met if a schedule of ours is no worse in both.
"""

import argparse
import csv
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from fronts import timed_solve

import greenshop

Point = tuple[float, float]
DIGITS = 6


def published(folder: Path) -> dict[str, set[Point]]:
    points = defaultdict(set)
    for path in folder.glob("*.csv"):
        with path.open(newline="", encoding="utf-8") as file:
            for row in csv.DictReader(file):
                points[row["instance"]].add((float(row["makespan"]), float(row["cost"])))
    return points


def met(points: set[Point], by: set[Point]) -> int:
    return sum(any(time <= t and cost <= c for time, cost in by) for t, c in points)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", metavar="NAME")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, default=60)
    given = parser.parse_args()
    known, tally = published(given.folder), Counter[str]()
    names = given.only or sorted(known)
    if not names or not known.keys() >= set(names):
        parser.error(f"{given.folder} has published points for: {', '.join(known) or 'no shop'}")
    # Compiling would otherwise count in the first shop's time.
    greenshop.solve(given.folder / f"{names[0]}.json", evaluations=100, workers=1)
    print("| shop | status | points | published points met | our fastest | theirs | gap | s |")
    print("|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for name in names:
            shop, out = str(given.folder / f"{name}.json"), Path(scratch) / "result.json"
            result, _, wall, _ = timed_solve(
                shop, given.time_limit, 0, out, "--method", given.method
            )
            theirs = known[name]
            ours = {(s.makespan, round(s.cost, DIGITS)) for s in result.schedules}
            proved, reached = result.status == "optimal", met(theirs, ours)
            tally["every published point met"] += reached == len(theirs)
            tally["proved"] += proved
            tally["proved and equal to the published points"] += proved and ours == theirs
            fastest = (", ".join(f"{x:.10g}" for x in min(p, default=())) for p in (ours, theirs))
            gap = "" if result.gap is None else f"{result.gap:.2%}"
            cells = name, result.status, len(ours), f"{reached} of {len(theirs)}", *fastest, gap
            print("|", " | ".join(map(str, cells)), f"| {wall:.1f} |", flush=True)
    print(f"\nOf {len(names)} shops:", "; ".join(f"{what}, {n}" for what, n in tally.items()))


if __name__ == "__main__":
    main()
