"""Whether `mooa-ls-seeded` has more hypervolume than the other population methods at equal time.

python benchmarks/seeds.py [SHOP...] [--seeds N] [--seconds S | --evaluations N] [--control]

The shops are by default the bearing shop and N01 to N06. `--control` adds the seeded method with
the list schedule's machines in place of the relaxation's, to show what the exact part is worth.
The least lead is that of the seeded method's worst run over the best run of any of the others.
"""

import argparse
import statistics
from functools import partial
from unittest.mock import patch

import greenshop
from greenshop.experiments.comparison import indicators

SEEDED, CONTROL = "mooa-ls-seeded", "no relaxation"
OTHERS = ["mooa-ls", "nsga2", "pso", "tabu"]
SHOPS = ["bearing-shop", *(f"N0{n}" for n in range(1, 7))]


def run(
    shop: greenshop.Shop, method: str, seed: int, given: argparse.Namespace
) -> greenshop.Result:
    counted = given.evaluations is not None
    budget = {"evaluations": given.evaluations} if counted else {"time_limit": given.seconds}
    solve = partial(greenshop.solve, shop, seed=seed, **budget, workers=given.workers)
    if method != CONTROL:
        return solve(method=method)
    with patch("greenshop.solvers.search.seeds._Assignments.find", return_value=[]):
        return solve(method=SEEDED)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shops", nargs="*", default=SHOPS)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--evaluations", type=int)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--others", nargs="+", default=OTHERS)
    parser.add_argument("--control", action="store_true")
    given = parser.parse_args()
    methods = [SEEDED, *given.others, *[CONTROL] * given.control]
    greenshop.solve("N01", method=SEEDED, time_limit=2, workers=given.workers)  # loads the kernels
    print(f"| shop | {' | '.join(methods)} | least lead |\n|---|{'---|' * (len(methods) + 1)}")
    for shop in map(greenshop.read, given.shops):
        results = [run(shop, m, seed, given) for seed in range(given.seeds) for m in methods]
        volumes = [scores[0] for scores in indicators(results)]
        runs = {m: volumes[i :: len(methods)] for i, m in enumerate(methods)}
        lead = min(runs[SEEDED]) - max(max(runs[other]) for other in given.others)
        cells = " | ".join(f"{statistics.median(each):.3f}" for each in runs.values())
        print(f"| {shop.name} | {cells} | {lead:+.3f} |", flush=True)


if __name__ == "__main__":
    main()
