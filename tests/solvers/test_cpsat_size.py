"""The CP-SAT model follows a calendar's periods, and stays within its size on long horizons."""

import pytest
from shops import points

from greenshop import InputError, Shop, check, solve
from greenshop.model.objectives import COST, MAKESPAN
from greenshop.model.problem.front import NO_LIMITS, Goal, replaced
from greenshop.model.problem.lowering import lower
from greenshop.solvers.cpsat import size
from greenshop.solvers.cpsat.model import ShopModel
from greenshop.solvers.reductions.horizon import horizon_for
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.oracle import Query
from greenshop.solvers.search.cpsat_queries import minimise_cpsat

SHIFTS = {
    "start": "2027-01-04T00:00",
    "calendar": "days",
    "calendars": [{"id": "days", "shifts": [{"days": "Mon-Fri", "from": "08:00", "to": "16:00"}]}],
}
PRICE = {"every": 6, "values": [1, 5, 9, 3]}


def lathe(time_step=1, **more):
    """Two orders of 5 and 7 hours."""
    products = [
        {"id": name, "parts": [{"id": "shaft", "operations": [{"id": "turn", "times": {"L": h}}]}]}
        for name, h in (("A", 5), ("B", 7))
    ]
    machines = [{"id": "L", "power_kw": 2, "idle_kw": 1}]
    return Shop(time_unit="h", time_step=time_step, machines=machines, products=products, **more)


def test_a_finer_grid_makes_the_model_no_larger():
    def variables(steps_an_hour):
        problem = lower(lathe(1 / steps_an_hour, energy_price=PRICE, **SHIFTS))
        shop = ShopModel(problem, Goal((COST,)), 300 * steps_an_hour, Clock(60))
        return len(shop.model.proto.variables)

    assert variables(4) == variables(1000)


def test_a_horizon_of_too_many_shifts_is_refused():
    with pytest.raises(InputError, match="limit the makespan"):
        ShopModel(lower(lathe(**SHIFTS)), Goal((MAKESPAN,)), 10**6, Clock(60))


def test_a_shortened_horizon_gives_schedules_but_no_proof(monkeypatch):
    problem, plans = lower(lathe(**SHIFTS)), []
    context = Context(problem, Clock(60), plans.append, {})
    question = Goal((MAKESPAN,)), Query(MAKESPAN, NO_LIMITS, 60), 0, "CP-SAT"
    assert minimise_cpsat(context, *question) == 36
    plans.clear()
    monkeypatch.setattr(size, "MOST_CONVERSIONS", 12)
    assert minimise_cpsat(context, *question) == 0
    assert plans[-1].values[MAKESPAN] == 36


def test_a_limit_on_cost_ends_the_horizon_by_the_series_own_rates():
    shop = lathe(energy_price=PRICE, standby="horizon", finish_by=240)
    result = solve(shop, objectives=["makespan", "cost"], method="cpsat", time_limit=60)
    # 2 kW for six hours at 1, and for six at 5.
    assert check(shop, result).ok
    assert points(result, result.objectives) == [(12, 72)]
    problem = lower(shop)
    zone = replaced(NO_LIMITS, COST, problem.limit(COST, 72))
    # The tasks' second kW costs at least 12. The first uses up the other 60 within 15 hours.
    assert horizon_for(problem, Query(COST, zone, 1)) == 14
