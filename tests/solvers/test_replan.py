import random
import re
from dataclasses import replace
from functools import partial

import pytest
from brute_force import brute_force_front
from samples import VALID
from shops import assert_sound, covers, plain_shop, points, random_shop

from greenshop import (
    Failure,
    InputError,
    LateEnd,
    Product,
    Shop,
    ShopWarning,
    certify,
    check,
    choose,
    read,
    replan,
    simulate,
    solve,
    write,
)
from greenshop.model.results.changes import changed_tasks
from greenshop.model.rework.events import key_of

RUSH = Product(id="rush", parts=[{"id": "p", "operations": [{"id": "O", "times": {"M2": 2}}]}])


def failure_of(task, **more):
    return Failure(product=task.product, unit=task.unit, operation=task.operation, **more)


def some_failure(shop, schedule, rng):
    """A moment at which a task has just ended, and its failure; None if there is none."""
    now = shop.state.now if shop.state else 0
    open_tasks = [t for t in schedule.tasks if t.end > max(t.start, now)]
    if not open_tasks:
        return None
    task = rng.choice(open_tasks)
    redo = ["O0"] if task.operation == "assembly" and rng.random() < 0.5 else []
    return {"now": task.end, "failures": [failure_of(task, redo=redo)]}


def past(schedule, now):
    tasks = {(key_of(t), t.machine, t.start) for t in schedule.tasks if t.start < now}
    return tasks, {
        (key_of(t), t.part, t.vehicle, t.number, t.pickup) for t in schedule.trips if t.pickup < now
    }


@pytest.mark.parametrize("seed", range(30))
def test_the_replanned_front_equals_brute_force(seed):
    shop, rng = random_shop(seed, 3), random.Random(seed)
    while not (
        (plans := solve(shop, evaluations=50).schedules)
        and (event := some_failure(shop, plans[-1], rng))
    ):
        shop = random_shop(rng.random(), 3)
    front = None
    for method in ("cpsat", "milp", "auto"):
        new = replan(shop, plans[-1], method=method, time_limit=200, **event)
        front = front or brute_force_front(new.shop)
        assert new.result.status == "optimal"
        assert_sound(new.shop, new.result, front)


@pytest.mark.parametrize("seed", range(25))
def test_chained_failures_leave_the_past_unchanged_and_every_plan_valid(seed, tmp_path):
    shop, rng = random_shop(seed, 8 + seed % 8), random.Random(seed)
    plans = solve(shop, evaluations=500).schedules
    for method in ("auto", "mooa-ls", "pso", "tabu") if plans else ():
        plan = rng.choice(plans)
        if event := some_failure(shop, plan, rng):
            new = replan(shop, plan, method=method, evaluations=500, **event)
            write(new.shop, path := tmp_path / rng.choice(["shop.json", "shop.xlsx", "folder"]))
            shop, plans = read(path), new.result.schedules
            assert shop.state == new.shop.state
            assert check(shop, new.result).ok
            for each in plans:
                assert past(each, event["now"]) == past(plan, event["now"])
                assert len(each.tasks) == len(plan.tasks) + 1 + len(event["failures"][0].redo)


def test_a_failure_adds_a_pass_to_that_unit_alone():
    data = plain_shop().model_dump()
    data["products"][0]["quantity"] = 2
    plan = solve(shop := Shop(**data), evaluations=2000).schedules[0]
    task = min((t for t in plan.tasks if t.operation == "turn"), key=lambda t: t.end)
    new = replan(shop, plan, now=task.end, failures=[failure_of(task)], evaluations=100).result
    assert {key_of(t) for t in new.schedules[0].tasks} - {key_of(t) for t in plan.tasks} == {
        ("P", task.unit, "turn", 2)
    }


def test_with_no_event_the_repair_is_the_old_plan_and_the_search_is_no_worse():
    plan = solve("bearing-shop", evaluations=20_000, workers=1).schedules[0]
    old = plan.makespan, plan.carbon, plan.waste
    new = replan("bearing-shop", plan, now=1.5, method="cpsat", time_limit=1e-6).result
    assert any(
        s.changes == 0 and covers((s.makespan, s.carbon, s.waste), old) for s in new.schedules
    )
    better = replan("bearing-shop", plan, now=1.5, evaluations=20_000).result
    assert any(covers(point, old) for point in points(better))


def test_among_equals_the_plan_with_fewer_changes_wins():
    operations = [{"id": "O", "times": {"M": 2, "N": 2}}]
    products = [{"id": f"P{p}", "parts": [{"id": "p", "operations": operations}]} for p in range(7)]
    shop = Shop(machines=[{"id": "M"}, {"id": "N"}], products=products)
    plan = solve(shop).schedules[0]
    busier = max("MN", key=lambda m: sum(task.machine == m for task in plan.tasks))
    first = next(task for task in plan.tasks if task.start == 0 and task.machine == busier)
    (best,) = replan(shop, plan, now=2, failures=[failure_of(first)]).result.schedules
    assert (best.makespan, best.changes) == (8, 0)


def test_changes_count_other_machines_and_overtaking():
    old = {"a": ("M", 0), "b": ("M", 1), "c": ("M", 2), "d": ("N", 0)}
    assert changed_tasks(old, {"a": ("M", 5), "b": ("M", 6), "c": ("M", 3), "d": ("M", 0)}) == {
        "c",
        "d",
    }


def test_a_late_end_and_a_rush_order_are_planned_for_and_can_be_certified():
    late = LateEnd(product="P", operation="grind", end=14)
    new = replan(plain_shop(), VALID, now=8, ends=[late], orders=[RUSH])
    assert new.result.status == "optimal"
    for schedule in new.result.schedules:
        tasks = {key_of(task): task for task in schedule.tasks}
        assert tasks["P", 1, "grind", 1].end == 14
        assert tasks["rush", 1, "O", 1].start >= 8
    assert certify(new.shop, new.result).complete


@pytest.mark.parametrize(
    ("now", "event", "message"),
    [
        (9, {"product": "Q", "operation": "turn"}, "unknown product 'Q'"),
        (9, {"product": "P", "unit": 2, "operation": "turn"}, "no unit 2"),
        (9, {"product": "P", "operation": "trun"}, "did you mean 'turn'"),
        (9, {"product": "P", "operation": "grind"}, "not finished at 9: it ends at 11"),
        (4, {"product": "P", "operation": "assembly"}, "not finished at 4"),
        (7, {"product": "P", "operation": "turn"}, "roller has already left"),
        (5, {"product": "P", "operation": "turn", "redo": ["grind"]}, "only a failed assembly"),
        (30, {"product": "P", "operation": "assembly", "redo": ["x"]}, "no operation 'x'"),
    ],
)
def test_an_impossible_failure_is_refused_with_the_reason(now, event, message):
    with pytest.raises(InputError, match=re.escape(message)):
        replan(plain_shop(), VALID, now=now, failures=[Failure(**event)])


def test_other_impossible_events_are_refused():
    with pytest.raises(InputError, match="does not fit the instance"):
        replan("small-shop", VALID, now=1)
    with pytest.raises(InputError, match="nothing left to plan"):
        replan(plain_shop(), VALID, now=99)
    with pytest.raises(InputError, match="before the part is free"):
        replan(plain_shop(), VALID, now=8, ends=[LateEnd(product="P", operation="turn", end=7)])
    new = replan(plain_shop(), VALID, now=8, evaluations=10)
    with pytest.raises(InputError, match="already at 8"):
        replan(new.shop, new.result, now=7)


def test_the_checker_guards_the_past():
    new = replan(plain_shop(), VALID, now=4, evaluations=10)
    moved = tuple(replace(t, start=1) if t.operation == "turn" else t for t in VALID.tasks)
    assert check(new.shop, VALID).ok
    assert "past" in {v.rule for v in check(new.shop, replace(VALID, tasks=moved)).violations}


@pytest.mark.parametrize("policy", ["repair", "replan"])
def test_with_no_risk_simulation_returns_the_plans_own_values(policy):
    for seed in range(12):
        shop = random_shop(seed, 9)
        if (result := solve(shop, evaluations=300)).schedules:
            for plan in simulate(shop, result, runs=3, policy=policy).schedules:
                for name in ("makespan", "carbon", "waste"):
                    assert set(vars(getattr(plan.simulation, name)).values()) == {
                        getattr(plan, name)
                    }


def one_machine(quantity, **more):
    operations = [{"id": "O", "times": {"M": 2}, "rework_probability": 0.3}]
    return Shop(
        machines=[{"id": "M", "power_kw": 10}],
        products=[
            {"id": "P", "quantity": quantity, "parts": [{"id": "p", "operations": operations}]}
        ],
        **more,
    )


@pytest.mark.parametrize(("cap", "passes"), [(3, 1 + 0.3 + 0.3**2), (2, 1.3), (1, 1)])
def test_one_machine_matches_its_analytic_mean(cap, passes):
    shop = one_machine(4, max_passes=cap)
    found = simulate(shop, solve(shop), runs=6000, deadline=8).schedules[0].simulation
    assert found.makespan.mean == pytest.approx(8 * passes, rel=0.01)
    assert found.carbon.mean == pytest.approx(6.747 * 8 * passes, rel=0.01)
    assert found.on_time == pytest.approx(0.7**4 if cap > 1 else 1, abs=0.02)


def test_both_policies_meet_the_same_failures():
    shop = one_machine(2)
    repair, again = (
        simulate(shop, solve(shop), runs=12, policy=p, evaluations=50) for p in ("repair", "replan")
    )
    assert repair.schedules[0].simulation.makespan == again.schedules[0].simulation.makespan
    assert repair.schedules[0].simulation.makespan.p95 > 4


def test_a_certain_failure_is_priced_as_the_checker_prices_the_repaired_plan():
    data = plain_shop(max_passes=2).model_dump()
    data["products"][0]["parts"][1]["operations"][0]["rework_probability"] = 1
    shop = Shop(**data)
    found = simulate(shop, VALID, runs=1).schedules[0].simulation
    extra = replace(VALID.tasks[2], pass_=2, start=3)
    new = replan(shop, VALID, now=3, failures=[failure_of(extra)], evaluations=1)
    (verdict,) = check(new.shop, replace(VALID, tasks=(*VALID.tasks, extra))).schedules
    assert not verdict.broken_rules
    assert (found.carbon.mean, found.waste.mean) == (
        verdict.repriced.carbon,
        verdict.repriced.waste,
    )


@pytest.fixture(scope="module")
def front():
    return solve("small-shop", method="cpsat")


@pytest.mark.filterwarnings("error::greenshop.ShopWarning")
@pytest.mark.parametrize("pick", ["fastest", "greenest", "least-waste", "knee", 2, None])
def test_replan_goes_on_from_the_plan_that_the_same_pick_dispatches(front, pick):
    limit = front.schedules[-2].makespan
    running = choose(front, pick or "knee", max_makespan=limit)
    now = front.schedules[0].makespan / 2
    again = partial(replan, "small-shop", now=now, evaluations=10)
    assert again(front, pick=pick, max_makespan=limit).shop == again(running).shop
    assert again(front, schedule=front.schedules.index(running) + 1).shop == again(running).shop


def test_replan_says_when_it_assumes_the_first_of_several_plans(front):
    again = partial(replan, "small-shop", now=front.schedules[0].makespan / 2, evaluations=10)
    knee = front.schedules.index(choose(front)) + 1
    with pytest.warns(ShopWarning, match=f"plan 1 is taken.*the knee, which is plan {knee};"):
        assert again(front).shop == again(front.schedules[0]).shop
    with pytest.raises(InputError, match="name the running plan once"):
        again(front, schedule=1, pick="knee")
