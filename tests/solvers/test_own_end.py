"""An end that the run sets itself is never the reason for `infeasible`."""

import json

import pytest
from samples import INPUTS

from greenshop import Shop, check, solve
from greenshop.solvers.search import ending

pytestmark = pytest.mark.filterwarnings("ignore::greenshop.ShopWarning")

DEADLINE, LIMIT = INPUTS / "15-own-end.json", INPUTS / "15b-own-end-under-a-limit.json"


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp"])
@pytest.mark.parametrize(
    ("path", "limits", "least"), [(DEADLINE, {}, 26), (LIMIT, {"max_carbon": 150}, 30)]
)
def test_the_end_is_extended_until_a_schedule_exists(path, limits, least, method):
    result = solve(path, objectives=["makespan"], method=method, **limits)
    assert (result.status, result.schedules[0].makespan) == ("optimal", least)
    assert result.limits["makespan"] == 48
    assert check(path, result).ok


def test_an_end_that_the_user_set_stays():
    assert solve(DEADLINE, objectives=["makespan"], max_makespan=24).status == "infeasible"


def test_a_limit_on_cost_may_need_the_cheap_hours_of_a_later_day():
    """Three hours are cheap only from 22:00 to 01:00, and A is not released before 02:00."""
    data = json.loads(DEADLINE.read_text())
    data["energy_price"]["values"] = [0.1, *[1] * 21, 0.1, 0.1]
    operations = [{"id": "o", "times": {"M1": 3}}]
    data["products"] = [
        {"id": name, "release": 2, "parts": [{"id": "p", "operations": operations}]}
        for name in "AB"
    ]
    result = solve(Shop(**data), objectives=["makespan"], max_cost=3)
    assert (result.status, result.schedules[0].makespan) == ("optimal", 49)


def clashing(**fields):
    data = json.loads(DEADLINE.read_text()) | fields
    data["products"].append(data["products"][0] | {"id": "C"})
    return data


SHIFTS = {
    "time_zone": "Europe/Berlin",
    "calendar": "days",
    "calendars": [{"id": "days", "shifts": [{"days": "Mon-Fri", "from": "0:00", "to": "20:00"}]}],
}


@pytest.mark.parametrize("fields", [{}, SHIFTS])
def test_where_no_end_can_help_the_proof_has_no_limit(fields):
    result = solve(Shop(**clashing(**fields)), objectives=["makespan"])
    assert (result.status, result.limits) == ("infeasible", {})
    assert "the deadline of A" in result.notes[-1]
    assert not any("needs an end" in note for note in result.notes)


def test_where_that_stays_open_the_status_is_unknown(monkeypatch):
    monkeypatch.setattr(ending, "_MOST_HOURS", 30)
    result = solve(DEADLINE, objectives=["makespan"])
    assert (result.status, result.limits) == ("unknown", {"makespan": 24})
    assert result.notes == (
        "No schedule ends by 2026-03-03 00:00. Whether one ends later is open.",
    )
