"""The checker on the rules of a week: each broken by itself, and prices worked out by hand."""

import copy

import pytest

from greenshop import (
    InputError,
    Schedule,
    ScheduledTask,
    Shop,
    ShopWarning,
    Trip,
    check,
    read_result,
)
from greenshop.model.shop.tasks import expand
from greenshop.model.validation.stages import validate

DATA = {
    "time_step": 1,
    "carbon_factor": 1,
    "machines": [{"id": "M", "power_kw": 10, "idle_kw": 2, "preheat_time": 1}, {"id": "N"}],
    "products": [
        {
            "id": "A",
            "parts": [
                {
                    "id": "a",
                    "operations": [{"id": "1", "times": {"M": 2}}, {"id": "2", "times": {"N": 3}}],
                }
            ],
        },
        {"id": "B", "parts": [{"id": "b", "operations": [{"id": "1", "times": {"M": 2, "N": 2}}]}]},
    ],
}
# M: preheat 0-1, A 1-3, waits, B 7-9. N: A 5-8.
PLAN = Schedule(
    makespan=0,
    tasks=(
        ScheduledTask("A", 1, "1", 1, "M", 1),
        ScheduledTask("A", 1, "2", 1, "N", 5),
        ScheduledTask("B", 1, "1", 1, "M", 7),
    ),
)
USUAL = 2 + 20 + 4 * 2 + 20


def shop_with(shop=(), m=(), n=(), a=(), second=(), b=()):
    data = copy.deepcopy(DATA) | dict(shop)
    first, other = data["products"]
    records = (
        *data["machines"],
        first,
        first["parts"][0]["operations"][1],
        other["parts"][0]["operations"][0],
    )
    for record, changes in zip(records, (m, n, a, second, b), strict=True):
        record.update(changes)
    return Shop(**data)


def closed(begin, end):
    return {"closed": [{"from": begin, "to": end}]}


CREW = {"resources": [{"id": "crew"}]}


@pytest.mark.parametrize(
    ("rule", "kept", "broken"),
    [
        ("release", {"a": {"release": 1}}, {"a": {"release": 2}}),
        ("deadline", {"a": {"deadline": 8}}, {"a": {"deadline": 7}}),
        ("deadline", {"shop": {"finish_by": 9}}, {"shop": {"finish_by": 8}}),
        ("minimum wait", {"second": {"min_wait": 2}}, {"second": {"min_wait": 3}}),
        ("maximum wait", {"second": {"max_wait": 2}}, {"second": {"max_wait": 1}}),
        ("closed", {"n": closed(0, 5)}, {"n": closed(0, 6)}),
        ("precedence", {"m": closed(2, 4)}, {"m": closed(2, 5)}),
        ("preheat", {"m": closed(3, 4)}, {"m": closed(0, 1)}),
        ("unbroken", {"n": closed(6, 7)}, {"n": closed(6, 7), "second": {"unbroken": True}}),
        ("changeover", *({"shop": {"changeovers": [{"default": time}]}} for time in (4, 5))),
        (
            "changeover",
            *({"shop": {"changeovers": [{"default": 1}]}, "m": {"family": f}} for f in "AB"),
        ),
        (
            "resource",
            *(
                {"shop": CREW, "n": {"needs": {"crew": 0.5}}, "b": {"needs": {"crew": amount}}}
                for amount in (0.5004, 0.5005)
            ),
        ),
        (
            "pin",
            *({"shop": {"pins": [{"product": "B", "operation": "1", "machine": m}]}} for m in "MN"),
        ),
        (
            "pin",
            *({"shop": {"pins": [{"product": "B", "operation": "1", "start": s}]}} for s in (7, 8)),
        ),
    ],
)
def test_each_rule_holds_up_to_its_limit_and_no_further(rule, kept, broken):
    assert check(shop_with(**kept), PLAN).schedules[0].broken_rules == ()
    assert {v.rule for v in check(shop_with(**broken), PLAN).schedules[0].broken_rules} == {rule}


SWITCH = {"standby": "switch"}


@pytest.mark.parametrize(
    ("changes", "carbon"),
    [
        ({}, USUAL),
        ({"m": closed(4, 7)}, USUAL - 3 * 2),
        ({"b": {"power_kw": {"M": 4}}}, USUAL - 2 * 6),
        ({"b": {"power_kw": {"N": 4}}}, USUAL),
        ({"shop": {"changeovers": [{"default": 3}]}, "m": {"changeover_kw": 5}}, USUAL + 3 * 3),
        ({"shop": SWITCH}, USUAL - 8 + 2),
        ({"shop": SWITCH, "m": {"min_off_time": 5}}, USUAL),
        ({"shop": SWITCH, "m": {"restart_kw": 7}}, USUAL - 8 + 7),
        ({"shop": SWITCH, "m": {"restart_kw": 9}}, USUAL),
        ({"shop": SWITCH | {"changeovers": [{"default": 1}]}, "m": {"min_off_time": 4}}, USUAL),
        (
            {
                "shop": {
                    "auxiliary_kw": 1,
                    "calendar": "C",
                    "calendars": [{"id": "C", **closed(3, 5)}],
                }
            },
            USUAL - 4 + 7,
        ),
        # The steps 0 to 8 draw 2, 10, 10, 2, 2, 2, 2, 10 and 10 kW.
        ({"shop": {"carbon_factor": {"every": 3, "values": [1, 0]}}}, 22 + 22),
        ({"shop": {"carbon_factor": {"from": 1, "every": 1.5, "values": [1, 0]}}}, 20 + 4 + 20),
    ],
)
def test_energy_is_priced_as_by_hand(changes, carbon):
    assert check(shop_with(**changes), PLAN).schedules[0].repriced.carbon == carbon


def test_cost_is_stated_only_with_a_price_and_a_negative_one_counts_as_nothing():
    assert check(shop_with(), PLAN).schedules[0].repriced.cost is None
    priced = shop_with({"energy_price": {"every": 3, "values": [-0.5, 0.25]}})
    with pytest.warns(ShopWarning, match="negative values of energy_price count as 0"):
        assert check(priced, PLAN).schedules[0].repriced.cost == 6 * 0.25


def test_tasks_that_take_no_time_change_over_in_the_order_listed():
    table = {"changeovers": [{"times": {"A": {"B": 1}}}]}
    shop = shop_with(table, second={"times": {"N": 0}}, b={"times": {"N": 0}})
    first, a, b = PLAN.tasks[0], PLAN.tasks[1], ScheduledTask("B", 1, "1", 1, "N", 5)
    verdicts = [check(shop, Schedule(makespan=0, tasks=(first, *ts))) for ts in ((a, b), (b, a))]
    assert [len(each.schedules[0].broken_rules) for each in verdicts] == [1, 0]


def nested(capacity=None, **changes):
    def part(name, weight, *steps):
        operations = [{"id": id_, "times": {m: 0.5}, "joins": joins} for id_, m, joins in steps]
        return {"id": name, "weight_kg": weight, "operations": operations}

    parts = [
        part("ball", 0.1, ("roll", "M", [])),
        part("cage", 0.2, ("fill", "N", ["ball"])),
        part("ring", 1, ("fit", "M", ["cage"]), ("test", "N", [])),
    ]
    product = {"id": "P", "quantity": 5, "lot_size": 3, "parts": parts, **changes}
    layout = {"travel_times": {"M": {"N": 1}, "N": {"M": 1}}}
    fleet = [{"id": "V", "capacity_kg": capacity}]
    return Shop(
        **DATA | {"time_step": 0.5, "products": [product], "layout": layout, "vehicles": fleet}
    )


def test_lots_and_joins_add_up_their_times_and_weights():
    tasks = expand(nested())
    carried = [
        (t.task.unit, t.part.id, t.task.operation, t.part.weight_kg) for t in tasks.transfers
    ]
    assert carried[:3] == [
        (1, "ball", "fill", 0.3),
        (1, "cage", "fit", 0.9),
        (1, "ring", "test", 3.9),
    ]
    assert carried[5:] == [(2, "ring", "test", 2.6)]
    assert [max(work.times.values()) for work in tasks.work.values()] == [1.5] * 4 + [1] * 4
    validate(nested(3.9))
    with pytest.raises(InputError, match=r"no vehicle can carry 'ring' of 'P' \(weight_kg 3.9\)"):
        validate(nested(3.8))


def test_a_joined_part_needs_a_trip_of_its_own():
    shop, steps = (
        nested(quantity=1),
        (("roll", "M", 1), ("fill", "N", 3), ("fit", "M", 5), ("test", "N", 7)),
    )
    tasks = tuple(ScheduledTask("P", 1, name, 1, machine, start) for name, machine, start in steps)
    ways = ("fill", "ball", 2), ("fit", "cage", 4), ("test", "ring", 6)
    trips = tuple(Trip("P", 1, name, 1, part, "V", 1, pickup) for name, part, pickup in ways)
    whole, short = (Schedule(makespan=0, tasks=tasks, trips=each) for each in (trips, trips[1:]))
    assert check(shop, whole).schedules[0].broken_rules == ()
    assert check(shop, short).schedules[0].broken_rules[0].rule == "missing trip"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"m": {"calendar": "nights"}}, r"machines\[0\].calendar: unknown calendar 'nights'"),
        (
            {"shop": CREW, "b": {"needs": {"crow": 1}}},
            "unknown resource 'crow'; did you mean 'crew'",
        ),
        ({"b": {"install_time": {"X": 1}}}, "install_time.X: unknown machine 'X'"),
        ({"b": {"install_time": {"M": -1}}}, r"install_time.M: must be 0 or more"),
        ({"b": {"joins": ["b"]}}, "'b' cannot go into itself"),
        ({"b": {"joins": ["a"]}}, "unknown part 'a'"),
        ({"shop": {"changeovers": [{}, {}]}}, "only one table may be without machines"),
        ({"shop": {"changeovers": [{"machines": ["M"]}] * 2}}, "'M' is in a table already"),
        (
            {"shop": {"carbon_factor": {"every": 1, "values": []}}},
            "carbon_factor.values: must not be",
        ),
        (
            {"shop": {"pins": [{"product": "B", "operation": "1"}]}},
            "give a machine, a start or both",
        ),
        (
            {"shop": {"pins": [{"product": "B", "operation": "2", "start": 1}]}},
            "has no task B unit 1 2",
        ),
        ({"a": {"lot_size": 0}}, "lot_size: must be 1 or more"),
    ],
)
def test_a_fault_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        validate(shop_with(**changes))


def test_joins_cannot_wait_in_a_cycle_or_be_redone():
    data = nested().model_dump()
    data["products"][0]["assembly"] = {"times": {"M": 1}, "reworks": [{"redo": ["roll"]}]}
    with pytest.raises(InputError, match="'roll' cannot be redone: 'ball' has gone into another"):
        validate(Shop(**data))
    data = nested().model_dump()
    data["products"][0]["parts"][0]["operations"][0]["joins"] = ["ring"]
    with pytest.raises(InputError, match="joins: operations wait in a cycle"):
        validate(Shop(**data))


@pytest.mark.filterwarnings("ignore::greenshop.ShopWarning")
def test_the_reference_week_is_priced_as_stated(cases):
    reference = read_result(cases / "week.reference.json")
    assert [each.tardiness for each in reference.schedules] == [9810, 45912]
    assert check(cases / "week.json", reference).violations == ()
