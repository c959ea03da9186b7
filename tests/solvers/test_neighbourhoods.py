"""CP-SAT's neighbourhood search, which `auto` uses on job shops with operators."""

import random

import pytest
from brute_force import brute_force_front

from greenshop import Shop, solve
from greenshop.model.objectives import CARBON, MAKESPAN
from greenshop.model.problem.front import Goal
from greenshop.model.problem.lowering import lower
from greenshop.solvers.search.effort import Size


def job_shop(seed, jobs, machines, operators, **more):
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
        **more,
    )


@pytest.mark.parametrize(("objectives", "used"), [((MAKESPAN,), True), ((MAKESPAN, CARBON), False)])
def test_it_is_for_the_makespan_alone(objectives, used):
    size = Size(lower(job_shop(0, 10, 5, 4)), Goal(objectives))
    assert bool(size.neighbourhood_effort()) == used


@pytest.mark.parametrize("workers", [1, 2])
def test_by_itself_it_finds_and_proves_what_brute_force_finds(monkeypatch, workers):
    monkeypatch.setattr(Size, "neighbourhood_effort", lambda _: 100)
    monkeypatch.setattr("greenshop.solvers.search.auto.Auto._explore", lambda *_: None)
    monkeypatch.setattr("greenshop.solvers.search.auto.Auto._prove", lambda *_: 0)
    shop = job_shop(1, 2, 2, 1, finish_by=13)
    result = solve(shop, objectives=["makespan"], workers=workers, time_limit=60)
    assert result.status == "optimal"
    assert [(result.schedules[0].makespan,)] == brute_force_front(shop, ("makespan",))
