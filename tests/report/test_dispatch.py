"""Choosing a plan, its dispatch lists and promised dates, and what the terminal says of it."""

import csv
from datetime import datetime

import openpyxl
import pytest
from plant import plant_plan, plant_shop
from samples import AWKWARD, VALID, awkward_shop
from shops import plain_shop
from weekend import NAMES, planned, weekend_shop

from greenshop import (
    Breakdown,
    InputError,
    Result,
    Schedule,
    choose,
    dispatch,
    read_result,
    replan,
    solve,
    write,
)


def test_choosing_a_plan():
    values = [(1, 9, 5), (3, 3, 3), (9, 1, 6), (8, 8, 1)]
    result = Result(
        schedules=tuple(Schedule(makespan=m, carbon=c, waste=w, tasks=()) for m, c, w in values)
    )
    picks = [
        choose(result, pick).makespan for pick in ("fastest", "knee", "greenest", "least-waste", 2)
    ]
    assert picks == [1, 3, 9, 8, 3]
    assert choose(result, "greenest", max_makespan=8).makespan == 3
    with pytest.raises(InputError, match="no schedule within the limits"):
        choose(result, max_waste=0.5)


def test_dispatch_lists_give_each_resource_its_work_in_clock_time(tmp_path):
    dispatch(plain_shop(), VALID, tmp_path / "lists.xlsx", start=datetime(2026, 3, 2, 23, 50))
    book = openpyxl.load_workbook(tmp_path / "lists.xlsx")
    assert book.sheetnames == ["machine M1", "machine M2", "machine A", "vehicle V #1"]
    rows = list(book["machine M1"].values)[1:]
    assert [row[3] for row in rows] == ["preheat", "task", "rework", "restoration"]
    assert rows[1][1:3] == (datetime(2026, 3, 2, 23, 55), datetime(2026, 3, 3, 0, 1))
    dispatch(plain_shop(), VALID, tmp_path / "lists")
    first = list(csv.reader((tmp_path / "lists/vehicle V #1.csv").read_text().splitlines()))[1]
    assert (first[1:4], first[-2:]) == (["0", "3", "empty trip"], ["A", "store"])


def test_dispatch_lists_keep_awkward_names_apart_and_inert(tmp_path):
    shop = awkward_shop()
    dispatch(shop, solve(shop, evaluations=10).schedules[0], tmp_path / "lists.xlsx")
    book = openpyxl.load_workbook(tmp_path / "lists.xlsx")
    assert sum(name.startswith("machine") for name in book.sheetnames) == len(AWKWARD)
    assert (book.worksheets[0]["A2"].value, book.worksheets[0]["A2"].data_type) == ("=1+1", "s")


def sheets_of(shop, schedule, path):
    dispatch(shop, schedule, path)
    return {sheet.title: sheet for sheet in openpyxl.load_workbook(path)}


def columns(sheet, *names):
    headings, *rows = sheet.values
    return [tuple(row[headings.index(name)] for name in names) for row in rows]


def on(day, hour):
    return datetime(2026, 3, day, hour)


def test_a_machines_list_goes_by_shift_with_orders_and_changeovers(tmp_path):
    shop = weekend_shop()
    lathe = sheets_of(shop, planned(shop).schedules[0], tmp_path / "l.xlsx")["machine lathe"]
    early, late = "2026-03-06 Fri 06:00-14:00", "2026-03-06 Fri 14:00-22:00"
    assert columns(lathe, "shift", "start", "end", "work (h)", "activity") == [
        (early, on(6, 6), on(6, 16), 8, "task"),
        (late, on(6, 14), on(6, 16), 2, "task, continued"),
        (late, on(6, 16), on(6, 17), 1, "changeover"),
        (late, on(6, 17), on(9, 8), 5, "task"),
        ("2026-03-09 Mon 06:00-14:00", on(9, 6), on(9, 8), 2, "task, continued"),
        ("2026-03-09 Mon 06:00-14:00", on(9, 8), on(9, 8), None, "switch off"),
    ]
    assert columns(lathe, "order", "part", "quantity", "changeover", "customer")[1:4] == [
        ("A", "4471", 5, None, "C-17"),
        ("B", None, None, "from steel to brass", "C-08"),
        ("B", "0450", 5, None, "C-08"),
    ]


def test_a_list_says_when_to_switch_off_and_restart(tmp_path):
    shop = weekend_shop()
    mill = sheets_of(shop, planned(shop).schedules[0], tmp_path / "l.xlsx")["machine mill"]
    assert columns(mill, "activity", "start") == [
        ("preheat", on(6, 15)),
        ("task", on(6, 16)),
        ("switch off", on(6, 18)),
        ("restart", on(9, 7)),
        ("task", on(9, 8)),
        ("switch off", on(9, 10)),
    ]


def test_promised_dates_go_by_order(tmp_path):
    shop = weekend_shop()
    promised = sheets_of(shop, planned(shop).schedules[0], tmp_path / "l.xlsx")["promised dates"]
    names = "order", "customer", "description", "promised", "due", "status", "lateness (h)"
    assert columns(promised, *names) == [
        ("A", "C-17", "Shaft", on(6, 18), on(6, 20), "on time", 0),
        ("B", "C-08", "Flange", on(9, 10), on(6, 0), "late", 58),
    ]
    assert "h" not in promised["I3"].number_format  # B is due on a day, not at its midnight


def test_a_night_shift_keeps_its_day_and_overtime_is_told_apart(tmp_path):
    nights = [{"days": "Thu-Fri", "from": "22:00", "to": "08:00"}]
    extra = [{"from": "2026-03-06 08:00", "to": "2026-03-06 22:00"}]
    always = [{"from": "2026-03-07 08:00", "to": "2026-03-10"}]
    shop = weekend_shop(calendars=[{"id": "two", "shifts": nights, "extra": extra + always}])
    lathe = sheets_of(shop, planned(shop).schedules[0], tmp_path / "l.xlsx")["machine lathe"]
    assert columns(lathe, "shift", "work (h)")[:5] == [
        ("2026-03-05 Thu 22:00-08:00", 2),
        *(("2026-03-06 Fri extra", hours) for hours in (8, 1, 5)),
        ("2026-03-06 Fri 22:00-08:00", 2),
    ]


def test_after_a_replan_the_lists_tell_the_past_from_what_is_put_off(tmp_path):
    shop, down = weekend_shop(), Breakdown(machine="lathe", until="2026-03-06 21:00")
    new = replan(
        shop,
        planned(shop),
        now="2026-03-06 19:00",
        breakdowns=[down],
        method="cpsat",
        objectives=["tardiness"],
    )
    sheets = sheets_of(new.shop, new.result.schedules[0], tmp_path / "l.xlsx")
    assert ("B", "task", on(9, 10), "under way") in columns(
        sheets["machine lathe"], "order", "activity", "end", "status"
    )
    milled = columns(sheets["machine mill"], "activity", "status")
    assert [status for activity, status in milled if activity == "task"] == ["done", "later"]


def test_names_stay_text_in_every_list(tmp_path):
    shop = weekend_shop(NAMES)
    (schedule,) = planned(shop).schedules
    sheets = sheets_of(shop, schedule, tmp_path / "l.xlsx")
    assert columns(sheets["promised dates"], "order", "customer", "part", "description") == [
        (name,) * 4 for name in NAMES
    ]
    assert all(cell.data_type != "f" for sheet in sheets.values() for row in sheet for cell in row)
    dispatch(shop, schedule, tmp_path / "lists")
    for path in (tmp_path / "lists").iterdir():
        cells = [cell for row in csv.reader(path.read_text().splitlines()) for cell in row]
        assert any("=1+1" in cell for cell in cells)
        assert not any(cell.startswith("=") for cell in cells)


def test_a_start_that_is_not_the_shops_is_refused(tmp_path):
    shop = weekend_shop()
    with pytest.raises(InputError, match="the shop starts at 2026-03-06 06:00"):
        dispatch(shop, planned(shop).schedules[0], tmp_path / "l.csv", start=on(2, 6))
    assert not list(tmp_path.iterdir())


def test_the_commands_pick_by_tardiness_or_cost_and_count_the_late_orders(cli, tmp_path):
    write(weekend_shop(NAMES), tmp_path / "shop.json")
    search = "--method", "cpsat", "--objectives", "tardiness,cost", "--max-makespan", 80
    solved = cli("solve", "shop.json", *search, "--out", "r.json")
    assert "late orders" in solved
    assert "has the least tardiness. 1 of 2 orders is late: <b> by " in solved
    plans = read_result(tmp_path / "r.json").schedules
    assert len(plans) > 1
    for pick, name in (("on-time", "tardiness"), ("cheapest", "cost")):
        said = cli("dispatch", "shop.json", "r.json", "--pick", pick, "--promised", "p.csv")
        assert f"{name} {min(getattr(plan, name) for plan in plans):g} " in said
    assert "promised" in (tmp_path / "p.csv").read_text()


def test_a_list_names_what_a_load_holds(tmp_path):
    dispatch(shop := plant_shop(), plant_plan(shop).schedules[0], tmp_path / "lists.csv")
    assert (tmp_path / "lists.csv").read_text().count("inner, outer (75% full)") == 2
