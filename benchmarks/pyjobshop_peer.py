"""greenshop beside PyJobShop on a benchmark folder without vehicles, in one run.

pip install ".[benchmarks]"
python benchmarks/pyjobshop_peer.py FOLDER --time-limit 10
"""

import argparse
import statistics
from pathlib import Path

import pyjobshop

import greenshop
from greenshop.experiments.benchmark import known_instances
from greenshop.model.problem.lowering import lower


def peer(shop: greenshop.Shop, seconds: float, workers: int) -> tuple[float, bool]:
    """PyJobShop's makespan, and whether it proved it. Building its model is not timed."""
    if shop.vehicles:
        raise SystemExit("PyJobShop has no vehicles")
    problem, model = lower(shop), pyjobshop.Model()
    machines = [model.add_machine() for _ in problem.machines]
    jobs = {product.id: model.add_job() for product in shop.products}
    tasks = [model.add_task(job=jobs[task.key.product]) for task in problem.tasks]
    for own, task in zip(tasks, problem.tasks, strict=True):
        for option in task.options:
            model.add_mode(own, machines[option.machine], option.duration)
        for predecessor in task.predecessors:
            model.add_end_before_start(tasks[predecessor], own)
    result = model.solve(time_limit=seconds, num_workers=workers, display=False)
    return result.objective * float(problem.grid.step), result.status.name == "OPTIMAL"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--only", default="*")
    given = parser.parse_args()
    print("| instance | best known | greenshop | PyJobShop |\n|---|---|---|---|")
    rows = []
    for known in known_instances(given.folder, given.only):
        shop = greenshop.read(known.path)
        result = greenshop.solve(shop, time_limit=given.time_limit, workers=given.workers)
        ours = result.schedules[0].makespan, result.status == "optimal"
        pair = ours, peer(shop, given.time_limit, given.workers)
        rows.append([(value / (known.upper or value) - 1, proved) for value, proved in pair])
        cells = (f"{value:g}{' proved' * proved}" for value, proved in pair)
        print(f"| {known.name} | {known.upper:g} | {' | '.join(cells)} |", flush=True)
    totals = (
        f"{statistics.fmean(d for d, _ in column):.2%}, {sum(p for _, p in column)} proved"
        for column in zip(*rows, strict=True)
    )
    print(f"| mean distance | | {' | '.join(totals)} |")


if __name__ == "__main__":
    main()
