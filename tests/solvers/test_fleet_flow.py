"""What the flow of empty drives adds to the bounds, on shops worked out by hand."""

import pytest
from differential import RELAXED, Here, draw_shop, examine

from greenshop import Shop, solve
from greenshop.model.objectives import CARBON, MAKESPAN
from greenshop.model.problem.front import NO_LIMITS, Goal
from greenshop.model.problem.lowering import lower
from greenshop.solvers.cpsat import fleet_flow
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.oracle import Query
from greenshop.solvers.search.oracles import Backend

PLACES = ["store", "A", "B", "C"]


def shuttle(*routings):
    """One vehicle, which takes 2 minutes between any places and uses 1 kWh a minute if not loaded.

    Each routing is a product's machines and times, from the store on.
    """
    parts = [
        {"id": "p", "source": "store"}
        | {"operations": [{"id": m, "times": {m: time}} for m, time in routing.items()]}
        for routing in routings
    ]
    return Shop(
        time_unit="min",
        carbon_factor=1,
        machines=[{"id": name} for name in PLACES[1:]],
        vehicles=[{"id": "V", "start": "store", "empty_kw": 60, "idle_kw": 60}],
        layout={"travel_times": {a: dict.fromkeys(PLACES, 2) for a in PLACES}},
        products=[{"id": f"P{p}", "parts": [part]} for p, part in enumerate(parts)],
    )


def least(shop, k, name="assignment relaxation"):
    problem = lower(shop)
    backend = Backend(Here(problem, Clock(60)), Goal((k,)), name)
    return problem.value(k, backend.minimise(Query(k, NO_LIMITS, 60), bool))


def test_empty_drives_and_the_last_tail_count():
    """Three trips out and two back are 10 minutes, and the shortest task follows."""
    shop = shuttle({"A": 5}, {"B": 3}, {"C": 4})
    assert least(shop, MAKESPAN, "sequencing relaxation") == 7
    assert (least(shop, MAKESPAN), least(shop, CARBON)) == (13, 4)
    assert solve(shop, objectives=["makespan"]).schedules[0].makespan == 13


def test_a_vehicle_cannot_take_a_part_on_as_it_drops_it():
    """It drops at A, and must wait out the minute there before it goes on to B."""
    assert least(shuttle({"A": 1, "B": 1}), CARBON) == 1


@pytest.mark.parametrize("first", [100, 130])
def test_a_flow_that_all_fleets_share_excludes_no_schedule(monkeypatch, first):
    monkeypatch.setattr(fleet_flow, "_MOST_WAYS_APART", 0)
    seeds = [seed for seed in range(first, first + 30) if len(draw_shop(seed).vehicles) > 1]
    assert seeds
    for seed in seeds:
        assert examine(seed, solvers=["CP-SAT", *RELAXED], questions=4).disagreements == []
