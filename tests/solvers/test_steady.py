"""Plans that hold still: after events, and from one export to the next."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from happenings import KINDS, listed, past, random_events
from plant import plant_plan, plant_shop
from weeks import random_week

from greenshop import (
    Breakdown,
    InputError,
    Pin,
    Result,
    Shop,
    ShopWarning,
    check,
    choose,
    generate,
    mark,
    read_result,
    replan,
    solve,
    write,
)
from greenshop.heuristics.chromosome.genome import Genome
from greenshop.heuristics.local_search.stability import PLACE, no_old_plan, price_of_changes
from greenshop.model.results.changes import changed_tasks
from greenshop.model.rework.records import Events

pytestmark = pytest.mark.filterwarnings("ignore::greenshop.ShopWarning")
QUICKLY = {"evaluations": 20_000, "workers": 1}


def subsets_in_order(old, new):
    for size in range(len(old) + 1):
        for kept in combinations(old, size):
            pairs = ((a, b) for a in kept for b in kept if old[a][0] == old[b][0])
            overtaken = any(old[a][1] < old[b][1] and new[a][1] > new[b][1] for a, b in pairs)
            if not overtaken and all(old[t][0] == new[t][0] for t in kept):
                yield set(kept)


@pytest.mark.parametrize("seed", range(30))
def test_the_changes_are_the_fewest_that_explain_the_new_order(seed):
    rng = random.Random(seed)
    old, new = ({t: (rng.choice("MMMMN"), rng.randrange(6)) for t in range(7)} for _ in range(2))
    every = [*subsets_in_order(old, new)]
    kept = old.keys() - changed_tasks(old, new)
    assert kept in every
    assert len(kept) == max(map(len, every))


@pytest.mark.parametrize("seed", range(20))
def test_the_search_pays_the_least_price_that_explains_the_new_order(seed):
    rng = random.Random(seed)
    prices, positions = [rng.randint(1, 4) for _ in range(7)], rng.sample(range(7), 7)
    options = [int(rng.random() < 0.2) for _ in range(7)]
    spans = [(0, 5)] * 5 + [(5, 7)] * 2
    places = np.array([(prices[t], 0, 0, t, 0, *spans[t], 0) for t in range(7)], PLACE)
    old = {t: (spans[t], t) for t in range(7)}
    new = {t: (options[t] or spans[t], positions[t]) for t in range(7)}
    least = min(sum(prices[t] for t in old.keys() - kept) for kept in subsets_in_order(old, new))
    genome = Genome(*(np.array(each, np.int32) for each in ([], [], positions, options, [])))
    assert (
        price_of_changes(no_old_plan()._replace(places=places.view(np.recarray)), genome) == least
    )


@pytest.fixture(scope="module")
def week():
    shop = generate("week", seed=5, orders=25)
    result = solve(shop, objectives=["tardiness", "carbon"], evaluations=200_000, workers=1)
    return shop, mark(result, "on-time")


def test_with_no_event_the_plan_stays(week):
    shop, result = week
    (plan,) = replan(shop, result, now=200, steady="only", **QUICKLY).result.schedules
    assert plan.changes <= 0.03 * len(plan.tasks)
    assert plan.tardiness <= choose(result).tardiness


def test_after_a_breakdown_calm_lies_between_the_least_change_and_the_free_plan(week):
    shop, result = week
    down = [Breakdown(machine="lathe-1", until=2000)]
    new = replan(shop, result, now=200, breakdowns=down, steady=True, **QUICKLY)
    assert check(new.shop, new.result).ok
    plans = {label: each for each in new.result.schedules for label in each.label.split(", ")}
    steady, least, free = plans["steady"], plans["least change"], plans["free"]
    assert steady is new.result.schedules[0] is choose(new.result)
    assert least.changes < steady.changes < free.changes
    assert least.tardiness > steady.tardiness >= free.tardiness
    assert [event.machine for event in new.result.events] == ["lathe-1"]


def test_a_steady_replan_keeps_every_rule_and_the_past():
    done = 0
    for seed in range(60):
        if not (plan := listed(shop := random_week(seed, 8, ending=False))):
            continue
        rng = random.Random(seed)
        events = Events(**random_events(shop, plan, rng, rng.sample(KINDS, 2)))
        given = {name: value for name, value in events if name != "format"}
        try:
            new = replan(
                shop, plan, **given, steady="only", let_slip=True, evaluations=300, workers=1
            )
        except InputError:
            continue
        for each in new.result.schedules:
            (verdict,) = check(new.shop, each).schedules
            assert verdict.ok, seed
            assert (each.changes, past(each, events.now)) == (
                verdict.repriced.changes,
                past(plan, events.now),
            )
            done += 1
    assert done > 20


def tomorrow():
    """The inner ring is turned, the bearing has a further step, and there is a new order."""
    data = plant_shop(due=40).model_dump() | {"start": "2026-03-02 08:00"}
    inner, outer, bearing = data["products"]
    data["products"].append(outer | {"id": "spare"})
    del inner["parts"][0]["operations"][0]
    bearing["parts"][0]["operations"].append({"id": "pack", "times": {"bench": 1}})
    return Shop(**data)


def test_keep_matches_by_name_and_says_so(tmp_path):
    old = replace(plant_plan(plant_shop()), start="2026-03-02 06:00", time_unit="h")
    result = solve(shop := tomorrow(), keep=old, out=tmp_path / "plan.json", **QUICKLY)
    assert check(shop, tmp_path / "plan.json").ok
    kept = read_result(tmp_path / "plan.json").kept
    assert (kept.orders, kept.tasks, kept.new, kept.changed) == (3, 4, ("spare",), ("bearing",))
    assert "4 tasks of 3 orders. New: spare. Changed: bearing." in result.notes[0]
    ends = {task.product: task.end for task in sorted(choose(result).tasks, key=lambda t: t.end)}
    assert (choose(result).changes, ends["inner"], ends["outer"]) == (0, 7, 7)  # as promised


def test_keep_warns_of_a_plan_without_a_start_and_refuses_another_shops(week):
    with pytest.warns(ShopWarning, match="does not say when it starts"):
        solve(tomorrow(), keep=plant_plan(plant_shop()), **QUICKLY)
    with pytest.raises(InputError, match="no order and step"):
        solve(tomorrow(), keep=week[1])


def test_a_marked_plan_is_taken_with_no_pick_and_the_file_loses_nothing(tmp_path):
    shop = plant_shop()
    plans = plant_plan(shop).schedules + plant_plan(shop, bearing_fit=14).schedules
    write(Result(schedules=plans), path := tmp_path / "plan.json")
    path.write_text(path.read_text().replace("{", '{"remark": "mine", ', 1))
    assert mark(path, 2).dispatched == read_result(path).dispatched == 2
    assert '"mine"' in path.read_text()
    new = replan(shop, path, now=10, method="cpsat")
    assert [task.start for task in new.shop.state.planned] == [14]


@pytest.mark.parametrize(
    ("task", "start", "rule"),
    [("inner harden", 1, "precedence"), ("bearing fit", 10, "release"), ("outer turn", 6, "crew")],
)
def test_an_impossible_pin_is_told_its_rule(task, start, rule):
    shop, (order, step) = plant_shop(), task.split()
    pins = [Pin(product=order, operation=step, start=start)]
    new = replan(shop, plant_plan(shop), now=0, pins=pins, steady="only", time_limit=0.3)
    assert not new.result.schedules
    assert any(f"breaks the rule {rule}" in note for note in new.result.notes)
