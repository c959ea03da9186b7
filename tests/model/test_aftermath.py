import random

import pytest
from happenings import listed
from weeks import random_week

from greenshop import InputError, Shop, check
from greenshop.model.checker.checking import Checker
from greenshop.model.objectives import stated
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import plan_of, violation_of
from greenshop.model.results.schedule import Schedule, ScheduledTask
from greenshop.model.rework.events import Aftermath, Events

pytestmark = pytest.mark.filterwarnings("ignore::greenshop.ShopWarning")


def test_with_no_event_the_old_plan_stays_valid_at_the_same_values():
    seen = set()
    for seed in range(45):
        rng, rules = random.Random(seed), ["calendars", "changeovers", "switching_off"]
        shop = random_week(seed, 7, None if seed % 3 else rules)
        plan, now = listed(shop), 0
        for _ in range(3) if plan else ():
            now = rng.uniform(now, max(task.start for task in plan.tasks))
            shop = Aftermath(shop, plan, Events(now=now)).shop
            verdict = Checker(shop).schedule(plan)
            assert not verdict.violations, seed
            assert (stated(verdict.repriced), verdict.repriced.changes) == (stated(plan), 0)
            problem = lower(shop)
            assert not violation_of(problem, plan_of(problem, plan)), seed
            seen.update(name for name, value in shop.state if value)
            plan = rng.choice([plan, listed(shop) or plan])
    assert seen >= {"drives", "changeovers", "preheating"}


def two_orders(second_start, machine, **more):
    parts = [{"id": "p", "operations": [{"id": "O", "times": {"M": 2}}]}]
    products = [{"id": name, "parts": parts} for name in "AB"]
    shop = Shop(machines=[{"id": "M", **machine}], products=products, time_step=1, **more)
    starts = {"A": 0, "B": second_start}
    tasks = tuple(ScheduledTask(name, 1, "O", 1, "M", start) for name, start in starts.items())
    return shop, check(shop, Schedule(makespan=0, tasks=tasks)).schedules[0].repriced


@pytest.mark.parametrize(("now", "warm"), [(2, None), (3, 7), (10, 13), (18, 20), (20, None)])
def test_a_machine_that_is_off_needs_its_restart_and_its_least_time_off(now, warm):
    machine = {"idle_kw": 1, "restart_time": 3, "min_off_time": 5}
    shop, plan = two_orders(20, machine, standby="switch")
    assert Aftermath(shop, plan, Events(now=now)).shop.state.preheating.get("M") == warm


def test_a_changeover_under_way_goes_on_after_a_closed_period():
    closed = {"closed": [{"from": 3, "to": 8}]}
    shop, plan = two_orders(10, closed, changeovers=[{"default": 3}], start="2026-03-02 06:00")
    new = Aftermath(shop, plan, Events(now="2026-03-02 11:00")).shop
    assert new.state.now == 5
    assert [(each.family, each.start) for each in new.state.changeovers] == [("B", 2)]
    assert listed(new).makespan == 12
    with pytest.raises(InputError, match="already at 2026-03-02 11:00"):
        Aftermath(new, plan, Events(now="2026-03-02 10:00"))
