"""A shop with no schedule says which of its limits and orders conflict."""

import pytest
from samples import INPUTS

from greenshop import Shop, solve


def order(name, *steps, **fields):
    operations = [
        {"id": f"O{n}", "times": {m: t}, **more} for n, (m, t, more) in enumerate(steps, 1)
    ]
    return {"id": name, "parts": [{"id": "p", "operations": operations}], **fields}


def notes(*products, solving=None, **fields):
    shop = Shop(machines=[{"id": name} for name in "MNX"], products=products, **fields)
    result = solve(shop, objectives=["makespan"], method="cpsat", workers=1, **(solving or {}))
    assert result.status == "infeasible"
    return " ".join(result.notes)


def test_two_deadlines_on_one_machine_are_named_and_a_third_is_not():
    a, b, c = (order(name, (m, 3, {}), deadline=5) for name, m in zip("ABC", "MNM", strict=True))
    assert notes(a, b, c, finish_by=50) == (
        "No schedule keeps the deadline of A (5) and the deadline of C (5) together, "
        "even with nothing to make but A and C."
    )


def test_finish_by_names_the_orders_that_do_not_fit_as_a_date():
    orders = [order(name, (m, 5, {})) for name, m in zip("ABC", "MMN", strict=True)]
    assert notes(*orders, start="2026-03-02 06:00", finish_by="2026-03-02 14:00") == (
        "No schedule keeps finish_by (2026-03-02 14:00), even with nothing to make but A and B."
    )


def test_waits_and_needs_that_conflict_are_named():
    hot = {"max_wait": 0, "needs": {"crane": 1}}
    product = order("A", ("M", 2, {"needs": {"crane": 1}}))
    product["parts"].append(
        {"id": "q", "operations": [{"id": "Q", "times": {"N": 2}, "needs": {"crane": 1}}]}
    )
    product["assembly"] = {"times": {"X": 1}, **hot}
    assert notes(product, resources=[{"id": "crane"}]) == (
        "No schedule keeps the count of crane (1), the need of A O1 for 1 crane, "
        "the need of A Q for 1 crane and the max_wait of A assembly (0 h) together."
    )


@pytest.mark.parametrize(
    ("more", "fields", "cause"),
    [
        (
            {"needs": {"crew": 2}},
            {"resources": [{"id": "crew"}]},
            "needs 2 of crew, but there are 1",
        ),
        (
            {"unbroken": True},
            {
                "start": "2026-03-02",
                "calendar": "C",
                "calendars": [
                    {"id": "C", "shifts": [{"days": "Mon", "from": "6:00", "to": "8:00"}]}
                ],
            },
            "may not pause, but its machine is never open for 3 h",
        ),
    ],
)
def test_a_task_that_can_never_be_done_is_named(more, fields, cause):
    assert f"A unit 1 O1 pass 1 {cause}" in notes(order("A", ("M", 3, more)), **fields)


def test_the_users_own_limit_is_not_blamed_on_the_shop():
    late = notes(order("A", ("M", 3, {}), deadline=5), solving={"max_makespan": 2})
    assert late == "No schedule keeps the limit on makespan."


def test_a_run_that_finds_nothing_and_proves_nothing_names_the_nearest_miss():
    a, b = (order(name, ("M", 2, {}), ("N", 2, {}), deadline=5) for name in "AB")
    shop = Shop(machines=[{"id": "M"}, {"id": "N"}], products=[a, b])
    result = solve(shop, objectives=["waste"], evaluations=200, workers=1)
    assert result.status == "unknown"
    assert "In the nearest attempt" in result.notes[-1]
    assert "O2 pass 1 ends at 6" in result.notes[-1]
    assert "after the deadline of" in result.notes[-1]


@pytest.mark.filterwarnings("ignore::greenshop.ShopWarning")
def test_one_impossible_deadline_among_many_is_named_alone():
    result = solve(INPUTS / "19-one-impossible-deadline", time_limit=20)
    assert result.notes == (
        "No schedule keeps the deadline of W-77 (2026-03-02 16:00), "
        "even with nothing to make but W-77.",
    )
