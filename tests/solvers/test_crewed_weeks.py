"""Large weeks with a shared resource."""

import pytest

from greenshop import check, generate, solve

pytestmark = pytest.mark.filterwarnings("ignore:.*to fit time_step")


def test_the_plans_are_valid_and_above_the_bounds():
    shop = generate("week", orders=30, crew=True)
    result = solve(shop, time_limit=6)
    assert check(shop, result)
    assert 0 < result.lower_bounds["makespan"] <= min(s.makespan for s in result.schedules)
