"""Explanations, footprints, quotes and scenarios: by hand, and on random shops with any rules."""

import random
from itertools import pairwise

import pytest
from happenings import listed, random_events
from plant import plant_plan, plant_shop
from weekend import planned, weekend_shop
from weeks import random_week

from greenshop import (
    Breakdown,
    ExtraShift,
    InputError,
    RushOrder,
    Shop,
    check,
    explain,
    orders,
    quote,
    replan,
    scenarios,
)
from greenshop.model.checker.floor import Floor
from greenshop.model.rework.events import Aftermath
from greenshop.model.rework.records import Events
from greenshop.report.causes import Causes
from greenshop.report.laid_out import laid_out
from greenshop.solvers.replanning.attempts import Attempts

pytestmark = pytest.mark.filterwarnings("ignore::greenshop.ShopWarning")
QUICKLY = {"evaluations": 2000, "workers": 1}


def ends_of(plan):
    return {task.product: task.end for task in sorted(plan.tasks, key=lambda task: task.end)}


@pytest.fixture(scope="module")
def running():
    """Shops with their plans. Some are in mid-run, with a breakdown and a cancelled order."""
    found = []
    for seed in range(120):
        if plan := listed(shop := random_week(seed, 9, ending=False)):
            found.append((shop, plan))
            if seed % 3 == 0:
                events = random_events(shop, plan, random.Random(seed), ["breakdown", "cancel"])
                last = Attempts(Aftermath(shop, plan, Events(**events)), let_slip=True).all[-1]
                found += [(last.shop, last.start)] * bool(last.start)
    return found


def test_every_step_from_release_to_end_has_one_cause_that_is_true(running):
    seen = set()
    for shop, plan in running:
        floor = Floor(shop)
        causes, step = Causes(laid_out(floor, plan)), floor.grid.nearest
        for order, end in ends_of(plan).items():
            spans = [span for _, span in causes.of(order)]
            edges = [causes.release(order), *(e for span in spans for e in span[:2]), step(end)]
            assert edges[::2] == edges[1::2]
            for begin, until, cause, name, behind in spans:
                seen.add(cause)
                there = [t for t in plan.tasks if t.machine == name]
                if cause == "work":
                    own = (t for t in there if t.product == order)
                    assert any(step(t.start) < until and begin < step(t.end) for t in own)
                    assert all(map(floor.machine_hours[name].is_open, range(begin, until)))
                if cause == "machine":
                    assert behind
                    assert set(behind) <= {t.product for t in there}
                if cause == "component":
                    assert until <= step(ends_of(plan)[name])
    assert seen >= {
        "changeover",
        "closed",
        "machine",
        "people",
        "component",
        "material",
        "transport",
    }


def test_the_causes_of_lateness_add_up_to_the_tardiness(running):
    late = [(shop, plan) for shop, plan in running if plan.tardiness]
    assert len(late) > 10
    for shop, plan in late:
        causes = explain(shop, plan).causes
        assert sum(each.tardiness for each in causes) == pytest.approx(plan.tardiness)
        assert all(a.tardiness >= b.tardiness > 0 for a, b in pairwise(causes))


def test_the_orders_shares_add_up_to_the_plan(running):
    for shop, plan in running:
        own = orders(shop, plan)
        assert sum(each.energy for each in own) == pytest.approx(sum(plan.energy.values()))
        assert sum(each.carbon for each in own) == pytest.approx(plan.carbon)
        assert sum(each.cost or 0 for each in own) == pytest.approx(plan.cost or 0)


def test_a_load_is_shared_by_size():
    shop = plant_shop()
    carbon = {each.id: each.carbon for each in orders(shop, plant_plan(shop))}
    assert carbon == pytest.approx({"inner": 20 + 80, "outer": 30 + 40, "bearing": 1})


def test_an_order_that_was_traded_away_is_told_from_an_impossible_one():
    shop = weekend_shop()
    why = explain(shop, planned(shop), "B")
    assert why.totals == {"closed": 56, "machine": 10, "work": 9, "changeover": 1}
    assert (why.stretches[0].behind, why.alone, why.alone_bound) == (("A",), 9, 9)
    assert "traded away" in str(why)
    why = explain(plant_shop(), plant_plan(plant_shop()), "bearing")
    assert why.totals == {"component": 9, "material": 3, "work": 1}
    assert "the date was impossible" in str(why)


def test_waiting_for_people_and_for_a_load_is_named():
    shop = plant_shop()
    later = {"outer_turn": 24, "outer_harden": 27, "inner_harden": 27, "bearing_fit": 31}
    plan = plant_plan(shop, **later)
    assert explain(shop, plan, "outer").totals == {
        "people": 18,
        "work": 7,
        "held back": 4,
        "machine": 2,
    }
    assert explain(shop, plan, "inner").stretches[1][:3] == (2, 27, "load")
    with pytest.raises(InputError, match="did you mean 'inner'"):
        explain(shop, plan, "iner")


def test_a_quote_has_a_safe_date_an_earliest_one_and_proves_only_what_is_so():
    shop = weekend_shop()
    plan, line = planned(shop), {"0450": 5}  # 7 hours on the lathe, then 2 on the mill
    answer = quote(shop, plan, line, by=8, **QUICKLY)
    assert (answer.answer, answer.bound, answer.earliest.end) == ("proved no", 9, 9)
    assert (answer.safe.end, answer.safe.delays) == (83, {})
    assert "A" in answer.earliest.delays
    for offer in answer.safe, answer.earliest:
        assert check(offer.shop, offer.result).ok
        assert ends_of(offer.result.schedules[0])["quote-1"] == offer.end
    answer = quote(shop, plan, line, by=20, **QUICKLY)
    assert (answer.answer, bool(answer.in_time.delays)) == ("yes", True)
    both = quote(shop, plan, {"0450": 5, "4471": 5}, by=16, time_limit=200, **QUICKLY)
    assert (both.answer, both.bound) == ("proved no", 12)  # each alone could, but not both


def test_a_safe_quote_delays_no_order_under_any_rules_and_holds_once_entered(running):
    quoted = 0
    for shop, plan in running[::4]:
        model = next(product.id for product in shop.products if not product.cancelled)
        if offer := quote(shop, plan, {model: 1}, evaluations=200, workers=1).safe:
            new, old = ends_of(offer.result.schedules[0]), ends_of(plan)
            assert check(offer.shop, offer.result).ok
            assert all(new[p.id] <= old[p.id] for p in shop.products if not p.cancelled)
            quoted += 1
    assert quoted > 10
    order = RushOrder(id="C", like="0450", due=83)
    shop = weekend_shop()
    entered = replan(shop, planned(shop), now=0, rush_orders=[order], steady="only", **QUICKLY)
    assert ends_of(entered.result.schedules[0])["C"] <= 83


def test_scenarios_stand_side_by_side():
    shop = weekend_shop()
    cases = {
        "Saturday": {"extra_shifts": [ExtraShift(from_="2026-03-07 06:00", to="2026-03-07 14:00")]},
        "mill down": {"breakdowns": [Breakdown(machine="mill", until=80)]},
    }
    compared = scenarios(shop, planned(shop), cases, now=12, seeds=2, **QUICKLY)
    assert [row[0] for row in compared.table] == ["scenario", "as it is", "Saturday", "mill down"]
    assert compared.difference("Saturday", "tardiness") == -48
    assert not compared.is_within_spread("Saturday", "tardiness")
    compared.values["Saturday"]["tardiness"] = (0, 100)
    assert compared.table[2][2] == "50 (-8 ~)"
    with pytest.raises(InputError, match=r"typo.*unknown machine"):
        scenarios(shop, planned(shop), {"typo": {"breakdowns": [Breakdown(machine="?", until=9)]}})


def test_an_enquiry_that_no_shift_can_hold_is_refused_with_the_reason():
    shop = plant_shop().model_dump()
    shop["products"][0] |= {"lot_size": 9}
    with pytest.raises(InputError, match="so many are never there for so long"):
        quote(Shop(**shop), plant_plan(plant_shop()), {"inner": 9})
