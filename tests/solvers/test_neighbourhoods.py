"""CP-SAT's neighbourhood search, which `auto` uses on job shops with operators."""

import random

import pytest

from greenshop import Shop, solve
from greenshop.model.objectives import CARBON, MAKESPAN
from greenshop.model.problem.front import Goal
from greenshop.model.problem.lowering import lower
from greenshop.solvers.search import strategies
from greenshop.solvers.search.effort import Size


def job_shop(seed, jobs, machines, operators):
    rng, names = random.Random(seed), [f"M{m}" for m in range(machines)]

    def route():
        return [{"id": m, "times": {m: rng.randint(1, 4)}} for m in rng.sample(names, machines)]

    return Shop(
        time_step=1,
        resources=[{"id": "operator", "count": operators}],
        machines=[{"id": name, "needs": {"operator": 1}} for name in names],
        products=[
            {"id": f"J{j}", "parts": [{"id": "p", "operations": route()}]} for j in range(jobs)
        ],
    )


@pytest.mark.parametrize(("objectives", "used"), [((MAKESPAN,), True), ((MAKESPAN, CARBON), False)])
def test_it_is_for_the_makespan_alone(objectives, used):
    size = Size(lower(job_shop(0, 10, 5, 4)), Goal(objectives))
    assert bool(size.neighbourhood_effort()) == used


@pytest.mark.parametrize(("seed", "workers"), [(0, 1), (8, 2)])
def test_by_itself_it_finds_and_proves_the_optimum_of_the_milp(monkeypatch, seed, workers):
    shop, options = job_shop(seed, 3, 3, 2), {"objectives": ["makespan"], "workers": workers}
    least = solve(shop, method="milp", **options).schedules[0].makespan
    monkeypatch.setattr(strategies, "STRATEGIES", [strategies._neighbourhood_search])
    without = solve(shop, time_limit=0.5, **options)
    assert without.lower_bounds["makespan"] < least < without.schedules[0].makespan

    monkeypatch.setattr(Size, "neighbourhood_effort", lambda _: 100)
    result = solve(shop, time_limit=60, **options)
    assert (result.status, result.schedules[0].makespan) == ("optimal", least)
