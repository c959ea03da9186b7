"""The search's quality on shops of every family, beside that of an earlier commit.

make quality BASE=HEAD~3
python benchmarks/quality.py --base HEAD --seeds 5 week:tardiness:30 week-101::60

A case is SHOP:OBJECTIVES:SECONDS. SHOP is a file, a bundled name or a generated shop's name, and
empty OBJECTIVES are the shop's own. Every figure is the median over the seeds, but for the proofs,
which are counted. A case's hypervolumes share one scale.
"""

import argparse
import math
import subprocess
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from fronts import timed_solve

import greenshop
from greenshop.experiments.comparison import indicators

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / "out" / "quality"

# A generated shop is named by its family and its seed, as in `crew-301`.
FAMILIES = {
    "small": ("random", {"products": 3, "machines": 3, "fleets": 1}),
    "mixed": ("random", {"products": 14, "machines": 6, "fleets": "1,2"}),
    "busy": ("random", {"products": 48, "machines": 10, "fleets": 5}),
    "flexible": ("random", {"products": 40, "machines": 10, "fleets": 0}),
    "week": ("week", {}),
    "agv": ("week", {"fleets": 2}),
    "crew": ("week", {"crew": True}),
    "grid": ("week", {"series": True}),
    "month": ("week", {"weeks": 4}),
}
CASES = [
    "small-301::10",
    "mixed-301::10",
    "busy-301::12",
    "busy-301:makespan:6",
    "flexible-301::8",
    "bearing-shop::12",
    "week-301:tardiness:10",
    "week-302::12",
    "agv-301::12",
    "crew-301::12",
    "grid-301::12",
    "month-301::15",
]

Runs = list[tuple[greenshop.Result, float]]
"""Each with the seconds to its first plan."""


def git(*arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def checkout_of(revision: str) -> Path:
    commit = git("rev-parse", "--short", revision).decode().strip()
    if not (folder := FOLDER / commit).exists():
        folder.mkdir(parents=True)
        subprocess.run(["tar", "-x"], cwd=folder, check=True, input=git("archive", commit))
    return folder


def source_of(shop: str) -> str:
    family, _, seed = shop.rpartition("-")
    if family in FAMILIES and seed.isdigit():
        kind, options = FAMILIES[family]
        path = FOLDER / f"{shop}.json"
        greenshop.write(greenshop.generate(kind, seed=int(seed), **options), path)
        return str(path)
    return str(Path(shop).resolve()) if Path(shop).exists() else shop


def run(case: str, seed: int, checkout: Path, reuse: bool) -> tuple[greenshop.Result, float]:
    shop, objectives, seconds = case.rsplit(":", 2)
    out = FOLDER / f"{checkout.name}.{Path(shop).stem}.{objectives}.{seconds}.{seed}.json"
    if not ((timing := out.with_suffix(".txt")).exists() and reuse):
        flags = ["--objectives", objectives] if objectives else []
        timed = timed_solve(source_of(shop), float(seconds), seed, out, *flags, checkout=checkout)
        timing.write_text(str(timed.first or math.inf))
    return greenshop.read_result(out), float(timing.read_text())


def cells(runs: Runs, volumes: list[float]) -> Iterator[str]:
    results = [result for result, _ in runs]

    def best(result: greenshop.Result, name: str) -> float:
        return min((getattr(each, name) for each in result.schedules), default=math.inf)

    names = results[0].objectives
    yield ", ".join(f"{k} {median(best(r, k) for r in results):.6g}" for k in names)
    yield f"{median(volumes):.3f} ({min(volumes):.3f} to {max(volumes):.3f})"
    yield ", ".join(f"{median(r.gaps.get(k, 1) for r in results):.1%}" for k in names)
    yield f"{median(1 if r.gap is None else r.gap for r in results):.2%}"
    proofs = [r.run.seconds for r in results if r.status == "optimal"]
    yield f"{len(proofs)} in {median(proofs):.1f} s" if proofs else "0"
    yield f"{median(first for _, first in runs):.1f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--base", help="the earlier commit")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--reuse", action="store_true", help="the earlier commit's stored runs")
    given = parser.parse_args()
    warnings.simplefilter("ignore", greenshop.ShopWarning)
    FOLDER.mkdir(parents=True, exist_ok=True)
    sides = {given.base: checkout_of(given.base)} if given.base else {}
    sides["now"] = ROOT
    print("| case | code | best values | hypervolume | `gaps` | `gap` | proofs | first plan |")
    print("|---" * 8 + "|")
    for case in given.cases:
        runs: dict[str, Runs] = {side: [] for side in sides}
        for seed in range(given.seeds):  # the sides alternate, since a machine's speed drifts
            for side, checkout in sides.items():
                runs[side].append(run(case, seed, checkout, given.reuse and checkout != ROOT))
        found = [result for own in runs.values() for result, _ in own if result.schedules]
        volumes = iter(indicators(found) if found else ())
        for side, own in runs.items():
            mine = [next(volumes)[0] if result.schedules else 0.0 for result, _ in own]
            print(f"| {Path(case).name} | {side} | {' | '.join(cells(own, mine))} |", flush=True)


if __name__ == "__main__":
    main()
