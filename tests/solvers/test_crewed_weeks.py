"""Large weeks with a shared resource."""

import pytest
from plans import first_plan

from greenshop import check, generate, solve
from greenshop.model.checker.checking import Checker
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import bare_schedule

pytestmark = pytest.mark.filterwarnings("ignore:.*to fit time_step")


def test_the_plans_are_valid_and_above_the_bounds():
    shop = generate("week", orders=30, crew=True)
    result = solve(shop, time_limit=6)
    assert check(shop, result)
    assert 0 < result.lower_bounds["makespan"] <= min(s.makespan for s in result.schedules)


@pytest.mark.parametrize("seed", range(3))
def test_the_first_plan_of_ten_crewed_weeks_keeps_every_maximum_wait(seed):
    shop = generate("week", seed=seed, weeks=10, crew=True, series=True, fleets=2)
    problem = lower(shop)
    assert "maximum waits" in problem.rules
    assert not Checker(shop).schedule(bare_schedule(problem, first_plan(problem))).broken_rules
