"""Whole `greenshop solve` commands on weeks, given or generated: values, gap, time and memory.

python benchmarks/weeks.py week.json week-crew.json --time-limit 60 --runs 3
python benchmarks/weeks.py week-grid.json --generated grid --seeds 3 --time-limit 120
python benchmarks/weeks.py --generated x10 --time-limit 300

A shop whose carbon varies is solved a second time, for carbon alone, with the series' mean in its
place. That run gets the same time and the same end, and its plans are then priced by the hour.
"""

import argparse
import statistics
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

from fronts import timed_solve

import greenshop

KINDS = {
    "plain": {},
    "agv": {"fleets": 2},
    "grid": {"series": True},
    "crew": {"crew": True},
    "x10": {"weeks": 10},
}
FIRST_SEED = 101  # far from those of the bundled weeks


def blind_carbon(shop: greenshop.Shop, end: float | None, seconds: float, out: Path) -> float:
    """The hourly carbon of the best plan made against the series' mean."""
    mean = round(statistics.fmean(shop.carbon_factor.values), 6)
    flat = {"carbon_factor": mean, "energy_price": 0, "default_objectives": ["carbon"]}
    greenshop.write(shop.model_copy(update=flat), path := out.with_suffix(".shop.json"))
    limit = [] if end is None else ["--max-makespan", str(end)]
    result = timed_solve(str(path), seconds, 0, out, *limit).result
    verdicts = greenshop.check(shop, result).schedules
    if not verdicts or any(verdict.broken_rules for verdict in verdicts):
        raise SystemExit(f"{shop.name}: no valid plan against the series' mean")
    return min(verdict.repriced.carbon for verdict in verdicts)


def cells(path: str, seconds: float, seed: int, folder: Path) -> Iterator[str]:
    shop, name = greenshop.read(path), Path(path).stem
    out = folder / f"{name}-{seed}.result.json"
    result, first, wall, memory = timed_solve(path, seconds, seed, out)
    least = {
        k: min((getattr(s, k) for s in result.schedules), default=0) for k in result.objectives
    }
    bounds = result.lower_bounds
    values = (f"{k} {v:.6g} ({bounds.get(k, 0):.6g})" for k, v in least.items())
    gaps = (f"{k} {gap:.1%}" for k, gap in result.gaps.items())
    yield from (name, str(seed), str(len(result.schedules)))
    yield ", ".join(values) if result.schedules else result.status
    yield ", ".join(gaps)
    yield from ("never" if first is None else f"{first:.1f}", f"{wall:.1f}", f"{memory / 1e6:.0f}")
    if isinstance(shop.carbon_factor, greenshop.Series) and least.get("carbon"):
        end = result.limits.get("makespan")
        blind = blind_carbon(shop, end, seconds, folder / f"{name}.mean.json")
        yield f"{1 - least['carbon'] / blind:.2%} of {blind:.6g}"
    else:
        yield ""


def generated(kinds: list[str], seeds: int, folder: Path) -> Iterator[str]:
    for kind in kinds:
        for seed in range(FIRST_SEED, FIRST_SEED + seeds):
            path = folder / f"generated-{kind}-{seed}.json"
            greenshop.write(greenshop.generate("week", seed=seed, **KINDS[kind]), path)
            yield str(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shops", nargs="*")
    parser.add_argument("--generated", nargs="+", choices=KINDS, default=[])
    parser.add_argument("--seeds", type=int, default=1, help="generated weeks of each kind")
    parser.add_argument("--runs", type=int, default=1, help="seeds of the search for each shop")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--keep", type=Path, help="a folder for the shops and results")
    given = parser.parse_args()
    warnings.simplefilter("ignore", greenshop.ShopWarning)  # each command gives them itself
    # Compiling would otherwise count in the first shop's time and memory.
    warm_up = greenshop.generate("week", orders=5, fleets=1, series=True, crew=True)
    greenshop.solve(warm_up, evaluations=100, workers=1)
    greenshop.solve(greenshop.generate("week", crew=True), time_limit=1)
    print(
        "| shop | seed | points | least (bound) | gaps | first, s | wall, s | MB | carbon saved |"
    )
    print("|---" * 9 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = given.keep or Path(scratch)
        for path in (*given.shops, *generated(given.generated, given.seeds, folder)):
            for seed in range(given.runs):
                print(f"| {' | '.join(cells(path, given.time_limit, seed, folder))} |", flush=True)


if __name__ == "__main__":
    main()
