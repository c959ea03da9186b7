"""Whether `auto` reaches in a tenth of the time what `mooa-ls` reaches in 60 s.

python benchmarks/head_start.py SEEDS
"""

import sys

import greenshop
from greenshop.experiments.comparison import indicators

RUNS = {"auto": 6, "mooa-ls": 60}


def main() -> None:
    names = [(method, seed) for seed in range(int(sys.argv[1])) for method in RUNS]
    results = [
        greenshop.solve("bearing-shop", method=method, time_limit=RUNS[method], seed=seed)
        for method, seed in names
    ]
    for name, result, scores in zip(names, results, indicators(results), strict=True):
        best = [min(getattr(s, each) for s in result.schedules) for each in result.objectives]
        print(*name, f"hypervolume {scores[0]:.3f}, best", *(f"{value:.5g}" for value in best))


if __name__ == "__main__":
    main()
