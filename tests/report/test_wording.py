"""What the gap is said to mean."""

import json
import re
from dataclasses import replace

import pytest
from weekend import planned, weekend_shop

from greenshop import Progress, Result, Schedule, generate, read_result, solve, write
from greenshop.cli.console import _status
from greenshop.report.wording import percent, verdict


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


def test_tardiness_is_given_as_value_bound_and_time():
    points = (
        Schedule(makespan=100, tardiness=900, tasks=()),
        Schedule(makespan=200, tardiness=600, tasks=()),
    )
    corners = {"tardiness": 150, "makespan": 190}, {"tardiness": 400, "makespan": 94}
    result = Result(
        objectives=("tardiness", "makespan"),
        status="feasible",
        gap=0.06,
        lower_bounds={"tardiness": 150, "makespan": 94},
        bound_set=corners,
        schedules=points,
    )
    assert result.gaps == pytest.approx({"tardiness": 0.75, "makespan": 0.06})
    assert verdict(weekend_shop(calendar=None), result) == (
        "The least tardiness found is 600 h. No schedule can have less than 150 h, so its gap is "
        "75.00%. Whatever schedule exists, one of these is within 6.00% of it in makespan, "
        "with at most 500 h more tardiness."
    )
    on_time = replace(result, schedules=(replace(points[0], tardiness=0),))
    assert replace(on_time, lower_bounds={"tardiness": 0}).gaps == {"tardiness": 0}


def test_the_progress_line_has_the_gap_of_tardiness_itself():
    figures = {"best": {"tardiness": 6606}, "gap": 0.0178, "gaps": {"tardiness": 0.8267}}
    line = _status(Progress(seconds=1, activity="", schedules=1, **figures))
    assert re.findall(r"[\d.]+%", line) == ["82.67%"]


def test_every_percentage_for_tardiness_is_value_less_bound_over_value(cli, tmp_path):
    write(shop := generate("week", orders=40), tmp_path / "week.json")
    seen, out = [], tmp_path / "r.json"
    solve(shop, objectives=["tardiness"], evaluations=50, workers=1, out=out, progress=seen.append)
    stored = json.loads(out.read_text())
    plain = 1 - stored["lower_bounds"]["tardiness"] / stored["schedules"][0]["tardiness"]
    assert stored["gaps"] == pytest.approx({"tardiness": plain})
    assert stored["gap"] < plain
    assert all(each.gaps.keys() == each.best.keys() for each in seen)
    cli("report", "week.json", "r.json")
    assert f"its gap is {percent(plain)}" in (tmp_path / "r.html").read_text()
    brief = "--time-limit", 0.5, "--out", "new.json"
    for command in (("certify", "r.json"), ("bound", "--objectives", "tardiness")):
        said = cli(command[0], "week.json", *command[1:], *brief)
        gap = read_result(tmp_path / "new.json").gaps["tardiness"]
        assert re.findall(r"[\d.]+%", said) == [percent(gap)]
    methods = "--methods", "nsga2", "--seeds", 1, "--time-limit", 0.5
    assert "gap in tardiness" in cli("compare", "week.json", *methods)
