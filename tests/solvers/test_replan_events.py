"""Breakdowns, changed orders, extra shifts, freezes and pins."""

import random
import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from brute_force import brute_force_front
from happenings import KINDS, listed, past, random_events
from shops import assert_sound
from weeks import random_week

from greenshop import (
    Breakdown,
    DueChange,
    ExtraShift,
    InputError,
    LateEnd,
    Pin,
    RushOrder,
    Schedule,
    ScheduledTask,
    Shop,
    ShopWarning,
    certify,
    check,
    read,
    read_result,
    replan,
    solve,
    write,
)
from greenshop.model.objectives import stated
from greenshop.model.rework.events import Aftermath, Events
from greenshop.model.validation.stages import validate
from greenshop.solvers.replanning.attempts import Attempts

pytestmark = pytest.mark.filterwarnings("ignore::greenshop.ShopWarning")


def test_the_repair_is_the_old_plan_without_events_and_valid_with_any():
    for seed in range(25):
        shop, rng = random_week(seed, 8, ending=False), random.Random(seed)
        plan = listed(shop)
        for _ in range(2) if plan else ():
            quiet = Events(**random_events(shop, plan, rng, ["freeze"]))
            (same,) = Attempts(Aftermath(shop, plan, quiet), let_slip=False).all
            assert (past(same.start, 1e9), stated(same.start)) == (past(plan, 1e9), stated(plan))
            events = Events(**random_events(shop, plan, rng, rng.sample(KINDS, 4)))
            last = Attempts(Aftermath(shop, plan, events), let_slip=True).all[-1]
            validate(last.shop)
            assert past(last.start, events.now) == past(plan, events.now), seed
            shop, plan = last.shop, last.start


@pytest.mark.parametrize("seed", range(12))
def test_replans_with_breakdowns_freezes_and_pins_equal_brute_force(seed):
    rng, new = random.Random(seed), None
    kinds = ["breakdown", *rng.sample(["freeze", "pin", "cancel", "shift"], 2)]
    while new is None:
        shop = random_week(rng.random(), 3, ending=True)
        if len(shop.vehicles) < 2 and (plan := listed(shop)):
            with suppress(InputError):  # nothing may be left to plan
                events = dict(Events(**random_events(shop, plan, rng, kinds)))
                del events["format"]
                new = replan(shop, plan, method="cpsat", workers=1, **events)
    for each in new.result.schedules:
        assert past(each, events["now"]) == past(plan, events["now"])
        down = events["breakdowns"][0]
        starts = [task.start for task in each.tasks if task.machine == down.machine]
        assert not any(events["now"] <= start < down.until - 1e-9 for start in starts)
    front = brute_force_front(new.shop, new.result.objectives)
    assert new.result.status == ("optimal" if front else "infeasible")
    assert_sound(new.shop, new.result, front)


def day(*more, **fields):
    """A, B and C take two hours each on M, from 06:00 on a Friday. N is an hour slower."""
    operation = {"id": "O", "times": {"M": 2, "N": 3}}
    orders = [
        {"id": name, "due": 2 * n, "parts": [{"id": "p", "operations": [operation]}], **own}
        for n, (name, own) in enumerate(zip("ABC", [*more, {}, {}, {}], strict=False), 1)
    ]
    shifts = [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]
    shop = Shop(
        start="2026-03-06 06:00",
        calendar="day",
        calendars=[{"id": "day", "shifts": shifts, **fields}],
        machines=[{"id": "M"}, {"id": "N"}],
        products=orders,
        default_objectives=["tardiness"],
    )
    tasks = tuple(ScheduledTask(name, 1, "O", 1, "M", 2 * n) for n, name in enumerate("ABC"))
    return shop, Schedule(makespan=6, tasks=tasks)


def again(shop, plan, now="2026-03-06 07:00", **events):
    return replan(
        shop, plan, now=now, objectives=["tardiness"], method="cpsat", workers=1, **events
    )


def places(new):
    return {t.product: (t.machine, t.start, t.end) for t in new.result.schedules[0].tasks}


DOWN = [Breakdown(machine="M", until="2026-03-06 08:00")]


def test_a_task_caught_by_a_breakdown_pauses_and_the_changes_are_named():
    new = again(*day(), now=datetime(2026, 3, 6, 7), breakdowns=DOWN)
    assert places(new)["A"] == ("M", 0, 3)
    assert places(new)["B"] == ("N", 1, 4)
    (difference,) = new.differences
    assert difference.became_late == ("A",)
    assert (difference.moved[0].before.machine, difference.moved[0].after.machine) == ("M", "N")


def test_later_news_of_a_breakdown_and_a_known_overrun_add_up():
    first = again(*day(), ends=[LateEnd(product="A", operation="O", end="2026-03-06 09:00")])
    second = again(first.shop, first.result, breakdowns=[Breakdown(machine="M", until=5)])
    assert places(second)["A"] == ("M", 0, 7)
    third = again(second.shop, second.result, now=2, breakdowns=[Breakdown(machine="M", until=3)])
    assert places(third)["A"] == ("M", 0, 5)
    assert "M is back at 2026-03-06 09:00, not at 2026-03-06 11:00." in third.result.notes


@pytest.mark.parametrize("name", ["shop.json", "shop.xlsx"])
def test_a_freeze_lets_go_of_what_it_must_and_ends_with_its_replan(name, tmp_path):
    shop, plan = day()
    shop = shop.model_copy(update={"pins": [Pin(product="C", operation="O", machine="M")]})
    new = again(shop, plan, breakdowns=DOWN, freeze=timedelta(hours=4))
    assert places(new)["C"] == ("M", 4, 6)
    notes = " ".join(new.result.notes)
    assert "lets go of 1 of its 2 tasks, which the events push aside: B unit 1 O" in notes
    assert "schedules that keep the 1 frozen task and the 1 pinned task" in notes
    write(new.shop, tmp_path / name)
    assert again(read(tmp_path / name), new.result).shop.pins == shop.pins
    assert not again(new.shop, new.result, pins=[Pin(product="C", operation="O")]).shop.pins


def test_a_freeze_gives_way_to_a_deadline():
    shop, plan = day({}, {"deadline": 4})
    new = again(shop, plan, due_dates=[DueChange(product="C", deadline=4)], freeze="1d")
    assert (places(new)["C"], new.shop.pins) in [(("N", 1, 4), []), (("M", 2, 4), [])]
    assert any("the freeze is lifted" in note for note in new.result.notes)


def test_a_limit_that_the_past_has_broken_is_named_and_no_longer_binds():
    new = again(*day({"deadline": 2}), breakdowns=DOWN)
    assert new.result.status == "optimal"
    assert any("already broken this: the deadline of A" in note for note in new.result.notes)


def test_a_deadline_out_of_reach_is_named_and_slips_only_if_allowed():
    both = [*DOWN, Breakdown(machine="N", until=2)]
    strict = again(*day({}, {"deadline": 4}), breakdowns=both).result
    assert strict.status == "infeasible"
    assert any("after the deadline of B" in note and "--let-slip" in note for note in strict.notes)
    loose = again(*day({}, {"deadline": 4}), breakdowns=both, let_slip=True)
    assert any("deadline of B moves to 2026-03-06 11:00" in note for note in loose.result.notes)
    assert check(loose.shop, loose.result).ok
    assert places(loose)["B"][2] == 5


def test_of_a_cancelled_order_only_what_has_begun_stays(tmp_path):
    shop, plan = day({"quantity": 2})
    second = ScheduledTask("A", 2, "O", 1, "N", 2)
    new = again(shop, Schedule(makespan=6, tasks=(*plan.tasks, second)), cancelled=["A", "B"])
    assert [(t.product, t.unit) for t in new.result.schedules[0].tasks] == [("A", 1), ("C", 1)]
    write(new.shop, tmp_path / "shop.xlsx")
    assert check(tmp_path / "shop.xlsx", new.result).ok
    assert [order.id for order in new.shop.products] == ["A", "C"]


def test_an_extra_shift_opens_a_holiday_for_the_named_machines_alone():
    shop, plan = day(closed=[{"from": "2026-03-07", "to": "2026-03-08"}])
    down = [Breakdown(machine=name, until="2026-03-06") for name in "MN"]
    saturday = ExtraShift(from_="2026-03-07 06:00", to="2026-03-07 14:00", machines=["M"])
    new = again(shop, plan, breakdowns=down, extra_shifts=[saturday])
    assert sorted(places(new).values()) == [("M", 0, 25), ("M", 25, 27), ("M", 27, 29)]


def test_pins_given_to_solve_bind_its_claims_and_the_next_replan(tmp_path):
    shop, pin = day()[0], Pin(product="C", operation="O", machine="N", start="2026-03-06 10:00")
    result = solve(shop, pins=[pin], workers=1, out=tmp_path / "plan.json")
    assert (result.status, result.schedules[0].tardiness) == ("optimal", 1)
    assert "All claims are about schedules that keep the 1 pinned task." in result.notes
    assert places(again(shop, read_result(tmp_path / "plan.json")))["C"] == ("N", 4, 7)


def test_check_and_certify_hold_a_result_to_the_pins_of_its_run():
    shop, plan = day()
    pin = Pin(product="C", operation="O", machine="N", start="2026-03-06 10:00")
    result = solve(shop, pins=[pin], method="cpsat", workers=1)
    certificate = certify(shop, result, workers=1)
    assert (certificate.complete, certificate.result.pins) == (True, (pin,))
    assert any("keep the 1 pinned task" in note for note in certificate.result.notes)
    unpinned = check(shop, replace(result, schedules=(plan,)))
    assert "pin" in {each.rule for each in unpinned.violations}


def test_a_replanned_result_with_the_shop_of_before_gets_a_warning():
    shop, plan = day()
    new = again(shop, plan, breakdowns=DOWN)
    with pytest.warns(ShopWarning, match="give the shop that replan wrote"):
        check(shop, new.result)


def test_a_wait_that_has_grown_too_long_is_named_and_the_plan_goes_on():
    steps = [{"id": "heat", "times": {"M": 1}}, {"id": "forge", "times": {"N": 1}, "max_wait": 1}]
    order = {"id": "A", "due": 3, "parts": [{"id": "p", "operations": steps}]}
    shop = Shop(machines=[{"id": "M"}, {"id": "N"}], products=[order])
    tasks = ScheduledTask("A", 1, "heat", 1, "M", 0), ScheduledTask("A", 1, "forge", 1, "N", 2)
    down = [Breakdown(machine="N", until=5)]
    first = again(shop, Schedule(makespan=3, tasks=tasks), now=2, breakdowns=down)
    assert any("longest wait before A forge grows to 4 h" in note for note in first.result.notes)
    state = first.shop.state.model_copy(update={"now": 3})
    late = first.shop.model_copy(update={"products": shop.products, "state": state})
    second = again(late, first.result, now=4)
    assert (second.result.status, second.result.schedules[0].tardiness) == ("optimal", 3)
    assert any("already broken this: the longest wait" in note for note in second.result.notes)


@pytest.mark.parametrize(("lot_size", "lots"), [(4, [12]), (6, [6, 6])])
def test_a_rush_order_takes_the_routing_and_the_family_of_its_part(lot_size, lots):
    parts = [{"id": "0450", "operations": [{"id": "O", "times": {"M": 0.5}}]}]
    order = {"id": "A", "quantity": 4, "lot_size": lot_size, "due": 9, "parts": parts}
    shop = Shop(machines=[{"id": "M"}], products=[order], changeovers=[{"default": 5}])
    plan = Schedule(makespan=2, tasks=(ScheduledTask("A", 1, "O", 1, "M", 0),))
    new = again(shop, plan, now=1, rush_orders=[RushOrder(id="R", like="0450", quantity=12, due=7)])
    (best,) = new.result.schedules
    assert [2 * (task.end - task.start) for task in best.tasks if task.product == "R"] == lots
    assert (best.makespan, best.tardiness, new.differences[0].became_late) == (8, 1, ("R",))


def test_a_replan_under_a_series_ends_no_earlier_than_the_old_run_or_the_repair():
    shop = Shop(**day()[0].model_dump() | {"carbon_factor": {"every": 4, "values": [1, 2]}})
    old = solve(shop, method="cpsat", max_makespan=16, workers=1)
    assert again(shop, old).result.limits["makespan"] == 16
    down = [Breakdown(machine=name, until="2026-03-09") for name in "MN"]
    assert again(shop, old, breakdowns=down).result.schedules


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ({"now": "6 March"}, "now: must be a date such as"),
        ({"now": "2026-03-05 09:00"}, "the shop starts only at 2026-03-06 06:00"),
        ({"breakdowns": [{"machine": "M1", "until": 3}]}, "unknown machine 'M1'; did you mean"),
        ({"breakdowns": [{"machine": "M", "until": 1}]}, "must end after it begins"),
        ({"now": 3, "breakdowns": [{"machine": "M", "from": 1, "until": 4}]}, "B unit 1 O pass"),
        ({"rush_orders": [{"id": "A", "like": "B"}]}, "has an order 'A' already"),
        ({"rush_orders": [{"id": "R", "like": "gear"}]}, "no order or part 'gear'; give the new"),
        ({"cancelled": ["D"]}, "cancelled[0]: unknown product 'D'"),
        ({"cancelled": ["A", "B", "C"]}, "nothing left to plan"),
        ({"now": 0, "cancelled": ["A", "B", "C"]}, "nothing to make"),
        ({"due_dates": [{"product": "A"}]}, "give a due, a deadline or a priority"),
        ({"extra_shifts": [{"from": 0, "to": 1}]}, "it is over by now"),
        ({"pins": [{"product": "A", "operation": "O", "machine": "N"}]}, "has already begun"),
        ({"pins": [{"product": "B", "operation": "O", "start": 0}]}, "before now"),
        ({"pins": [{"product": "B", "operation": "O"}]}, "has no pin to lift"),
        ({"freeze": "a while"}, "freeze: must be a duration such as 4h"),
        ({"freeze": -1}, "freeze: must be 0 or more"),
    ],
)
def test_an_impossible_event_is_refused_with_the_reason(events, message):
    with pytest.raises(InputError, match=re.escape(message)):
        again(*day(), **events)
