"""The standby that a machine's neighbours force, on flow lines where CP-SAT has the optimum."""

import random

from differential import Examination

from greenshop import Shop
from greenshop.model.objectives import CARBON, MAKESPAN
from greenshop.model.problem.front import NO_LIMITS, Goal, replaced
from greenshop.solvers.runs.oracle import Query


def flow_line(rng):
    """A quick stage between two slow ones. Only it draws power while it waits."""
    stages = {"before": (3, 6), "between": (1, 2), "after": (3, 6)}
    machines = [
        {
            "id": f"{stage}{n}",
            "idle_kw": (stage == "between" and 5) or 0,
            "restore_time": rng.randint(0, 2),
        }
        for stage in stages
        for n in (0, 1)
    ]

    def operation(stage):
        times = {
            f"{stage}{n}": rng.randint(*stages[stage]) for n in range(rng.choice([1, 1, 1, 2]))
        }
        return {"id": stage, "times": times, "reworks": int(rng.random() < 0.15)}

    products = [
        {
            "id": name,
            "quantity": rng.randint(1, 2),
            "parts": [{"id": "p", "operations": [*map(operation, stages)]}],
        }
        for name in "AB"
    ]
    return Shop(time_step=1, auxiliary_kw=6, machines=machines, products=products)


def test_it_raises_the_bound_on_carbon_but_never_above_the_optimum():
    raised = 0
    for rng in map(random.Random, range(40)):
        case = Examination(flow_line(rng), rng)
        zone = replaced(NO_LIMITS, MAKESPAN, case.first_plan().values[MAKESPAN])
        for name in ("assignment relaxation", "standby relaxation", "CP-SAT"):
            case.ask(name, Goal((CARBON,), zone), Query(CARBON, zone, 10))
        case.judge()
        assert case.findings.disagreements == []
        raised += case.claims[1].bound > case.claims[0].bound
    assert raised >= 10
