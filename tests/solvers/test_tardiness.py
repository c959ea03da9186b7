"""Due dates and tardiness: by hand, against brute force, and through every command."""

import json
import warnings
from dataclasses import replace

import pytest
from brute_force import brute_force_front
from shops import assert_sound, plain_data, plain_shop, points, random_shop, with_orders

from greenshop import (
    Failure,
    InputError,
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

pytestmark = pytest.mark.filterwarnings("ignore:.*rounded down")

GOALS = [
    ("tardiness", "makespan", "carbon"),
    ("carbon", "tardiness"),
    ("makespan", "carbon", "waste", "tardiness"),
    ("waste", "tardiness"),
    ("tardiness",),
]


def one_saw(**more):
    """Three orders of 4, 2 and 3 minutes. In the order A, B, C the tardiness is 2 * 3 + 0.5 * 4."""
    orders = [("A", 4, 4, 1), ("B", 2, 3, 2), ("C", 3, 5, 0.5)]
    products = [
        {"id": name, "due": due, "priority": priority}
        | {"parts": [{"id": "p", "operations": [{"id": "cut", "times": {"saw": time}}]}]}
        for name, time, due, priority in orders
    ]
    return Shop(time_unit="min", machines=[{"id": "saw"}], products=products, **more)


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp", "mooa-ls", "nsga2", "pso", "tabu"])
def test_every_method_finds_the_least_tardiness_worked_out_by_hand(method):
    """B, A, C: A is 2 late, and C 4 at half the weight."""
    budget = {} if method in ("auto", "cpsat", "milp") else {"evaluations": 500}
    result = solve(one_saw(), method=method, **budget)
    assert result.objectives == ("tardiness", "makespan", "carbon")
    assert points(result, result.objectives) == [(4, 9, 0)]


@pytest.mark.parametrize("seed", range(4, 25))
def test_tardiness_fronts_equal_brute_force(seed):
    shop, names = (
        with_orders(random_shop(500 + seed, 4 if seed in (6, 9, 12) else 3), seed),
        GOALS[seed % 5],
    )
    front = brute_force_front(shop, names)
    for method in ("cpsat", "milp", "auto"):
        result = solve(shop, method=method, objectives=names, time_limit=200)
        assert result.status == ("optimal" if front else "infeasible")
        assert_sound(shop, result, front)


def test_the_gap_takes_tardiness_as_a_share_of_the_time_allowed():
    result = solve(one_saw(), method="pso", objectives=["tardiness"], evaluations=500)
    allowed = 4 * 1 + 3 * 2 + 5 * 0.5
    assert (result.lower_bounds, result.gap) == ({"tardiness": 0}, pytest.approx(4 / (4 + allowed)))


def test_a_limit_on_tardiness():
    assert solve(one_saw(), objectives=["makespan"], max_tardiness=3.9).status == "infeasible"
    assert solve(one_saw(), objectives=["makespan"], max_tardiness=4).schedules[0].tardiness == 4


def test_the_checker_prices_tardiness_and_certify_judges_it():
    best = solve(one_saw()).schedules[0]
    assert "tardiness is given as 3" in str(check(one_saw(), replace(best, tardiness=3)).violations)
    starts = {"A": 0, "B": 4, "C": 6}
    tasks = tuple(replace(task, start=starts[task.product]) for task in best.tasks)
    worse = check(one_saw(), replace(best, tasks=tasks)).schedules[0].repriced
    assert worse.tardiness == 8
    given = replace(solve(one_saw()), schedules=(worse,))
    assert certify(one_saw(), given).verdicts[0].better.tardiness == 4


def test_a_replan_counts_the_lateness_of_the_past_and_a_simulation_has_its_spread():
    plan = solve(one_saw())
    new = replan(one_saw(), plan, now=6, failures=[Failure(product="A", operation="cut")])
    assert new.result.schedules[0].tardiness == 6 + 0.5 * 8
    spread = simulate(one_saw(), plan, probability=0.3).schedules[0].simulation.tardiness
    assert spread.p5 == 4 < spread.mean


def test_a_shop_without_due_dates_has_no_tardiness(tmp_path):
    result = solve(plain_shop(), out=tmp_path / "r.json")
    assert "tardiness" not in (tmp_path / "r.json").read_text()
    for ask in (
        lambda: solve(plain_shop(), objectives=["tardiness"]),
        lambda: solve(plain_shop(), max_tardiness=1),
        lambda: choose(result, "on-time"),
    ):
        with pytest.raises(InputError, match="no due dates, and so no tardiness"):
            ask()
    with pytest.raises(TypeError, match="max_lateness"):
        solve(plain_shop(), max_lateness=1)


@pytest.mark.parametrize("name", ["shop.json", "shop.xlsx", "folder"])
@pytest.mark.parametrize("more", [{}, {"default_objectives": ["makespan", "carbon", "waste"]}])
def test_due_dates_and_the_objectives_survive_every_format(tmp_path, name, more):
    data = one_saw(**more).model_dump(exclude_unset=True)
    data["products"][0]["due"] = -2.5
    write(shop := Shop(**data), tmp_path / name)
    assert read(tmp_path / name).model_dump() == shop.model_dump()


def test_the_grid_keeps_a_due_date_or_rounds_it_down_with_a_warning():
    def tardiness(due, **more):
        data = plain_data() | {"vehicles": [], "layout": None, "time_step": None} | more
        data["products"][0]["due"] = due
        best = solve(Shop(**data), objectives=["tardiness"]).schedules[0]
        return best.makespan - best.tardiness

    with warnings.catch_warnings(action="error"):
        assert tardiness(3.25) == 3.25
    with pytest.warns(ShopWarning, match="due: 3.75 is rounded down to 3"):
        assert tardiness(3.75, time_step=1) == 3
    assert tardiness(10 / 3, time_unit="h") == pytest.approx(10 / 3)  # 200 minutes


def test_the_commands_show_limit_and_pick_by_tardiness(cli, tmp_path):
    write(one_saw(), tmp_path / "s.json")
    shown = cli("solve", "s.json", "--method", "pso", "--evaluations", 500, "--out", "r.json")
    assert "tardiness (min)" in shown
    assert "The least tardiness found is 4 min. No schedule can have less than 0 min" in shown
    assert json.loads((tmp_path / "r.json").read_text())["schedules"][0]["tardiness"] == 4
    assert "tardiness 4 min" in cli("dispatch", "s.json", "r.json", "--pick", "on-time")
    assert "infeasible" in cli("solve", "s.json", "--max-tardiness", 3, status=1)
