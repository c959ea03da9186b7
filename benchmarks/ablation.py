"""What each redundant part of the CP-SAT model is worth: the proof or bound without it.

Each proof starts from the value that the local search reaches, as in the method auto.
Loads act through the LP, so one of the two workers has one.

python benchmarks/ablation.py BENCHMARKS_FOLDER
"""

import sys
import time
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import greenshop
from greenshop.model.objectives import NAMES
from greenshop.model.problem.front import NO_LIMITS, Goal, replaced
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import Plan
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.oracle import Query
from greenshop.solvers.search.cpsat_queries import minimise_cpsat

SECONDS = 5
PARTS = {
    "nothing": [],
    "machine loads": ["tasks.Tasks.add_load_inequalities"],
    "fleet workload": ["trips.Trips.add_workload"],
    "symmetry breaking": ["tasks.Tasks.add_symmetry_breaking"],
}


def with_twins(quantity: int) -> greenshop.Shop:
    """A random shop with a batch of each product, and a twin beside its first machine."""
    data = greenshop.generate("random", seed=4, products=1, machines=2, fleets=1).model_dump()
    data["machines"].append(data["machines"][0] | {"id": "twin", "location": "M1"})
    for product in data["products"]:
        product["quantity"] = quantity
        for step in (step for part in product["parts"] for step in part["operations"]):
            step["times"]["twin"] = step["times"]["M1"]
    return greenshop.Shop(
        **data | {"name": f"twins, {quantity} units", "default_objectives": ["carbon"]}
    )


def proof(shop: greenshop.Shop, best: float) -> str:
    problem, plans, k = lower(shop), list[Plan](), NAMES.index(shop.default_objectives[0])
    zone = replaced(NO_LIMITS, k, problem.limit(k, best) - 1)
    began, query = time.monotonic(), Query(k, zone, SECONDS, workers=2, search="linear")
    context = Context(problem, Clock(60), plans.append, {})
    bound = minimise_cpsat(context, Goal((k,)), query, 0, "CP-SAT")
    proved = bound >= (plans[-1].values if plans else NO_LIMITS)[k]
    return f"{time.monotonic() - began:.1f} s" if proved else f"bound {problem.value(k, bound):g}"


def main() -> None:
    files = "brandimarte/mk13.txt", "bilge-ulusoy/EX71.dat"
    shops = [greenshop.read(Path(sys.argv[1]) / name) for name in files]
    shops += [with_twins(4), with_twins(5)]
    found = (greenshop.solve(shop, evaluations=200_000, workers=1) for shop in shops)
    values = [getattr(result.schedules[0], result.objectives[0]) for result in found]
    print(f"| left out | {' | '.join(shop.name for shop in shops)} |\n|---|{'---|' * len(shops)}")
    for name, methods in PARTS.items():
        with ExitStack() as stack:
            for method in methods:
                stack.enter_context(patch(f"greenshop.solvers.cpsat.{method}"))
            print(f"| {name} | {' | '.join(map(proof, shops, values))} |", flush=True)


if __name__ == "__main__":
    main()
