"""Invented weeks: what the seed and each option decide."""

import pytest

from greenshop import InputError, generate, read
from greenshop.heuristics.construction.list_scheduling import list_schedule
from greenshop.model.checker.checking import Checker
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import checked_schedule
from greenshop.model.shop.tasks import count_tasks


def test_a_week_follows_its_seed_and_says_that_it_is_invented():
    shop = generate("week", seed=3, orders=12)
    assert shop == generate("week", seed=3, orders=12)
    assert shop.products != generate("week", seed=4, orders=12).products
    assert len(shop.products) == 12
    assert "invented" in shop.description


def test_each_option_adds_its_rules_and_keeps_the_orders():
    plain = generate("week", orders=12)
    full = generate("week", orders=12, fleets=2, series=True, crew=True)
    assert (plain.vehicles, plain.resources, plain.standby) == ([], [], "span")
    assert (full.vehicles[0].count, full.resources[0].count, full.standby) == (2, 4, "switch")
    assert [(p.due, p.quantity) for p in full.products] == [
        (p.due, p.quantity) for p in plain.products
    ]
    problem = lower(full)
    assert not problem.obstacles
    assert all(tariff.varies for tariff in problem.tariffs.values())
    assert any(o.max_wait for p in full.products for o in p.parts[0].operations)


def test_a_week_with_every_option_has_a_schedule():
    """Orders that are done a week apart do not get in each other's way."""
    shop = generate("week", seed=2, fleets=1, series=True, crew=True)
    apart = [p.model_copy(update={"release": 7 * 1440 * n}) for n, p in enumerate(shop.products, 1)]
    problem = lower(shop.model_copy(update={"products": apart}))
    plan = list_schedule(problem, [range(len(task.options)) for task in problem.tasks])
    assert len(checked_schedule(problem, Checker(shop), plan).tasks) == count_tasks(shop)


def test_orders_come_in_over_all_the_weeks():
    shop = generate("week", weeks=3)
    assert len(shop.products) == 150
    assert max(str(p.release) for p in shop.products).startswith("2026-06-17")


@pytest.mark.parametrize(("name", "series"), [("week", False), ("week-grid", True)])
def test_the_bundled_weeks_are_what_they_say(name, series):
    labels = {"name", "description"}
    generated = generate("week", seed=1, series=series)
    assert read(name).model_dump(exclude=labels) == generated.model_dump(exclude=labels)


@pytest.mark.parametrize(
    ("kind", "options", "cause"),
    [
        ("week", {"orders": 0}, "number of orders"),
        ("week", {"weeks": 99}, "number of weeks"),
        ("week", {"products": 9}, "sized by orders"),
        ("week", {"fleets": "1,2"}, "one type of vehicle"),
        ("random", {"crew": True}, "are for a week"),
    ],
)
def test_options_that_do_not_fit_are_refused(kind, options, cause):
    with pytest.raises(InputError, match=cause):
        generate(kind, **options)
