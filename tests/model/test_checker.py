from dataclasses import replace

import pytest
from samples import ENERGY, TASKS, TRIPS, VALID, task
from shops import plain_data, plain_shop

from greenshop import Result, Schedule, ScheduledTask, Shop, check


def edited(entries, index, **changes):
    return tuple(replace(e, **changes) if i == index else e for i, e in enumerate(entries))


def test_all_eight_terms_match_a_calculation_by_hand():
    (verdict,) = check(plain_shop(), VALID).schedules
    assert verdict.ok
    assert verdict.repriced.energy == pytest.approx({term: e / 60 for term, e in ENERGY.items()})


def test_under_horizon_used_resources_are_on_from_zero_to_the_makespan():
    (verdict,) = check(plain_shop(standby="horizon"), VALID).schedules
    assert verdict.repriced.energy["standby"] == pytest.approx((8 * 6 + 20 * 3 + 21 * 12) / 60)
    assert verdict.repriced.energy["transport"] == pytest.approx((ENERGY["transport"] + 2 * 3) / 60)


@pytest.mark.parametrize(
    ("damage", "rule", "words"),
    [
        ({"tasks": TASKS[1:]}, "missing task", ["grind pass 1"]),
        ({"tasks": TASKS + TASKS[:1]}, "duplicate task", ["grind pass 1"]),
        ({"tasks": (*TASKS, task("grind", 3, "M1", 40))}, "unknown task", ["pass 3"]),
        ({"tasks": edited(TASKS, 2, machine="M1")}, "machine", ["turn", "M1", "M2"]),
        ({"tasks": edited(TASKS, 1, start=10)}, "overlap", ["pass 2", "M1", "10", "11"]),
        ({"tasks": edited(TASKS, 1, start=10)}, "precedence", ["pass 1", "pass 2", "11"]),
        ({"tasks": edited(TASKS, 0, start=1)}, "preheat", ["M1", "2"]),
        ({"tasks": edited(TASKS, 0, start=4)}, "arrival", ["ring", "V #1", "4", "5"]),
        ({"tasks": edited(TASKS, 2, start=0.5)}, "grid", ["turn", "0.5"]),
        ({"tasks": edited(TASKS, 2, start=1e300)}, "grid", ["out of range"]),
        ({"trips": TRIPS[1:]}, "missing trip", ["ring", "store", "M1"]),
        ({"trips": TRIPS + TRIPS[:1]}, "duplicate trip", ["ring"]),
        ({"trips": (*TRIPS, replace(TRIPS[0], pass_=2))}, "needless trip", ["pass 2"]),
        ({"trips": edited(TRIPS, 0, number=2)}, "vehicle", ["V #2"]),
        ({"trips": edited(TRIPS, 0, pickup=2)}, "vehicle overlap", ["V #1", "store", "3"]),
        ({"trips": edited(TRIPS, 1, pickup=5)}, "vehicle overlap", ["M2", "5", "6"]),
        ({"trips": edited(TRIPS, 2, pickup=17)}, "pickup", ["ring", "17", "18"]),
        ({"carbon": VALID.carbon + 1e-5}, "value", ["carbon"]),
        ({"waste": 0}, "value", ["waste", "0.23"]),
        ({"makespan": 22}, "value", ["makespan", "23"]),
    ],
)
def test_each_broken_rule_is_named_with_its_tasks_resources_and_times(damage, rule, words):
    report = check(plain_shop(), replace(VALID, **damage))
    assert not report
    assert any(v.rule == rule and all(w in v.message for w in words) for v in report.violations)


def rules(data, schedule=VALID):
    return {violation.rule for violation in check(Shop(**data), schedule).violations} - {"value"}


def test_a_vehicle_must_be_strong_enough_and_allowed():
    data = plain_data()
    data["vehicles"].append({"id": "big", "speed_kmh": 1})
    data["products"][0]["parts"][0]["weight_kg"] = 51
    assert rules(data) == {"capacity"}
    data["products"][0]["parts"][0]["weight_kg"] = 50
    data["products"][0]["assembly"]["vehicles"] = ["big"]
    assert rules(data) == {"vehicle"}


def two_products(times, **machine):
    products = [
        {
            "id": line,
            "line": line,
            "parts": [{"id": "p", "operations": [{"id": "O", "times": {"M": time}}]}],
        }
        for line, time in zip(("new", "old"), times, strict=True)
    ]
    return {"time_step": 1, "machines": [{"id": "M", **machine}], "products": products}


def on_one_machine(*entries):
    return Schedule(
        makespan=0, tasks=tuple(ScheduledTask(p, 1, "O", n, "M", t) for p, n, t in entries)
    )


def test_a_task_of_no_length_may_touch_another_but_not_lie_inside_it():
    data = two_products([4, 0])
    verdicts = [rules(data, on_one_machine(("new", 1, 0), ("old", 1, t))) for t in (0, 2, 4)]
    assert verdicts == [set(), {"overlap"}, set()]


def test_a_machine_stays_blocked_after_rework():
    data = two_products([1, 1], restore_time=3)
    data["products"][0]["parts"][0]["operations"][0]["reworks"] = 1
    first = ("new", 1, 0), ("new", 2, 1)
    assert rules(data, on_one_machine(*first, ("old", 1, 4))) == {"restoration"}
    assert rules(data, on_one_machine(*first, ("old", 1, 5))) == set()


@pytest.mark.parametrize(
    ("line", "broken"), [(None, {"line"}), ("new", {"line"}), ("shared", set())]
)
def test_a_dedicated_machine_serves_one_line(line, broken):
    data = two_products([1, 1], line=line) | {"dedicated_lines": True}
    assert rules(data, on_one_machine(("new", 1, 0), ("old", 1, 1))) == broken


@pytest.mark.parametrize(
    "claim",
    [{"lower_bounds": {"makespan": 24}}, {"bound_set": ({"waste": 1},)}, {"status": "infeasible"}],
)
def test_a_claim_that_the_results_own_schedule_refutes_is_reported(claim):
    report = check(plain_shop(), Result(schedules=(VALID,), **claim))
    assert [violation.rule for violation in report.violations] == ["claim"]
