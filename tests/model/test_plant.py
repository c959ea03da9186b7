"""Awaited orders, loads and crews, on a shop whose right values were worked out by hand."""

import pytest
from plant import plant_plan, plant_shop

from greenshop import (
    CrewChange,
    InputError,
    LateEnd,
    Shop,
    check,
    generate,
    inspect,
    read,
    replan,
    simulate,
    solve,
    write,
)

SHOP = plant_shop()
PLAN = plant_plan(SHOP)


def starts(result):
    return {f"{task.product}_{task.operation}": task.start for task in result.schedules[0].tasks}


def test_a_load_draws_its_power_once():
    assert check(SHOP, PLAN).ok
    assert (PLAN.schedules[0].carbon, PLAN.schedules[0].tardiness) == (50 + 120 + 1, 2)


@pytest.mark.parametrize(
    ("moved", "rule"),
    [
        ({"bearing_fit": 11}, "release"),
        ({"outer_harden": 9}, "precedence"),
        ({"outer_harden": 6}, "overlap"),
        ({"outer_turn": 6, "outer_harden": 9, "bearing_fit": 13}, "crew"),
    ],
)
def test_the_checker_names_the_rule_that_is_broken(moved, rule):
    (violation,) = check(SHOP, plant_plan(SHOP, **moved)).violations
    assert rule in violation.rule


def test_a_load_may_not_be_too_full():
    data = SHOP.model_dump()
    data["machines"][1]["capacity"] = 8
    assert [each.rule for each in check(Shop(**data), PLAN).violations] == ["load"]


def test_a_circle_is_named():
    data = SHOP.model_dump()
    data["products"][0]["awaits"] = ["bearing"]
    with pytest.raises(InputError, match=r"inner.*bearing|bearing.*inner"):
        solve(Shop(**data))


@pytest.mark.parametrize("name", ["shop.json", "shop.xlsx", "folder"])
def test_a_plant_survives_each_format(tmp_path, name):
    for shop in SHOP, generate("plant", orders=3):
        write(shop, tmp_path / name)
        assert read(tmp_path / name) == shop


def test_a_load_under_way_ends_late_as_a_whole_and_its_parent_waits():
    late = LateEnd(product="inner", operation="harden", end=15)
    new = replan(SHOP, PLAN, now=6, ends=[late], method="cpsat")
    assert check(new.shop, new.result).ok
    ends = [t.end for t in new.result.schedules[0].tasks if t.operation == "harden"]
    assert (ends, starts(new.result)["bearing_fit"]) == ([15, 15], 15)


def test_work_waits_for_someone_who_is_away():
    away = CrewChange(resource="turner", count=-1, until="2026-03-02")
    new = replan(SHOP, PLAN, now=2, crew_changes=[away], method="cpsat")
    assert check(new.shop, new.result).ok
    assert (starts(new.result)["outer_turn"], starts(new.result)["bearing_fit"]) == (24, 31)


def test_a_simulated_failure_in_a_load_delays_the_order_that_awaits_it():
    shop = SHOP.model_dump() | {"max_passes": 2}
    shop["products"][1]["parts"][0]["operations"][1]["rework_probability"] = 1
    assert simulate(Shop(**shop), PLAN, runs=3).schedules[0].simulation.makespan.mean == 14


def test_inspect_names_what_cannot_come_in_time_and_counts_loads_as_full(tmp_path):
    write(SHOP, path := tmp_path / "shop.json")
    sections = inspect(path).sections
    (late,) = sections["Late whatever is done"]
    assert "step fit waits for its material until 2026-03-02 18:00" in late
    assert any(line.startswith("furnace: 3.0 h of work") for s in sections.values() for line in s)


def test_the_bundled_plant_is_what_it_says_and_has_a_plan_with_shared_loads():
    labels, shop = {"name", "description"}, read("plant")
    assert shop.model_dump(exclude=labels) == generate("plant", seed=1).model_dump(exclude=labels)
    result = solve(shop, evaluations=2000, workers=1)
    hardened = [(t.machine, t.start) for t in result.schedules[0].tasks if t.operation == "harden"]
    assert check(shop, result).ok
    assert len(set(hardened)) < len(hardened)
