"""What the gap is said to mean."""

from dataclasses import replace

import pytest
from weekend import planned, weekend_shop

from greenshop.report.wording import verdict


def said(bound, objectives=("makespan",), **fields):
    """The plan ends after 76 h, and the shop is closed from 16 h to 72 h."""
    bounded = {"lower_bounds": {"makespan": bound}, "gap": 1 - bound / 76}
    result = replace(planned(weekend_shop()), objectives=objectives, **bounded)
    return verdict(weekend_shop(**fields), result)


@pytest.mark.parametrize(("bound", "above", "closed"), [(15, 61, 56), (60, 16, 12)])
def test_a_weekend_between_the_makespan_and_its_bound_is_named(bound, above, closed):
    assert f"is {above} h above its bound. The shop is closed for {closed} h of" in said(bound)


def test_closed_time_is_not_named_where_it_explains_little():
    assert "closed" not in said(68)
    assert "closed" not in said(76)
    assert "closed" not in said(15, objectives=("carbon",))
    assert "closed" not in said(15, calendar=None)
