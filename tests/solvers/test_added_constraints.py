from functools import cache
from itertools import product

import pyomo.environ as pyo
import pytest
from ortools.sat.python.cp_model import CpSolver
from shops import OBJECTIVES, covers, plain_shop, point_of, points

from greenshop import (
    CpSatModel,
    InputError,
    PyomoModel,
    Schedule,
    ScheduledTask,
    Shop,
    check,
    solve,
)
from greenshop.model.checker.checking import Checker

BOTH = pytest.mark.parametrize("kind", [CpSatModel, PyomoModel])
HORIZON = 9


def twin_shop(power_kw=6):
    """Three like units, for two like machines and a slow, frugal one."""
    twin = {"power_kw": power_kw, "idle_kw": 2}
    grind = {"id": "grind", "times": {"A": 2, "B": 2, "slow": 3}}
    return Shop(
        time_unit="min",
        time_step=1,
        machines=[{"id": "A", **twin}, {"id": "B", **twin}, {"id": "slow", "power_kw": 1}],
        products=[{"id": "P", "quantity": 3, "parts": [{"id": "p", "operations": [grind]}]}],
    )


@cache
def every_schedule(power_kw):
    """Every machine and every start within the horizon, so no rule of dominance is assumed."""
    checker = Checker(twin_shop(power_kw))
    choices = [(m, start) for m in ("A", "B", "slow") for start in range(HORIZON - 1)]
    verdicts = (
        checker.schedule(Schedule(makespan=0, tasks=tuple(tasks)))
        for tasks in product(
            *([ScheduledTask("P", u, "grind", 1, *each) for each in choices] for u in (1, 2, 3))
        )
    )
    return [v.repriced for v in verdicts if not v.broken_rules and v.repriced.makespan <= HORIZON]


def front_of(schedules):
    found = {point_of(schedule, OBJECTIVES) for schedule in schedules}
    return sorted(p for p in found if not any(q != p and covers(q, p) for q in found))


def add(model, row):
    (model.model if isinstance(model, CpSatModel) else model.model.added).add(row)


def shut_the_first_twin(model):
    for task in model.machine("A"):
        add(model, task.on["A"] == 0)


def hold_the_first_unit_back(model):
    first, last = (model.task("P", "grind", unit=unit) for unit in (1, 3))
    add(model, first.start >= last.end + model.steps(3))


def held_back(schedule):
    first, _, last = sorted(schedule.tasks, key=lambda task: task.unit)
    return first.start >= last.end + 3


CONSTRAINTS = {
    "machines told apart": (shut_the_first_twin, lambda s: all(t.machine != "A" for t in s.tasks)),
    "units told apart, with idle time": (hold_the_first_unit_back, held_back),
}


@BOTH
@pytest.mark.parametrize("name", CONSTRAINTS)
def test_a_constrained_front_equals_brute_force(kind, name):
    constrain, keeps = CONSTRAINTS[name]
    model = kind(twin_shop(), horizon=HORIZON)
    constrain(model)
    result = model.solve(workers=1)
    assert (result.status, result.limits) == ("optimal", {"makespan": HORIZON})
    assert points(result) == front_of(filter(keeps, every_schedule(6)))
    assert points(result) != front_of(every_schedule(6))
    assert all(map(keeps, result.schedules))
    assert len(result.notes) == 1


def test_a_constrained_proof_is_not_resumed_for_the_plain_shop():
    model = CpSatModel(twin_shop())
    shut_the_first_twin(model)
    result = model.solve(workers=1)
    assert "added constraints" in result.notes[0]
    resumed = solve(twin_shop(), method="cpsat", workers=1, start_from=result)
    assert points(resumed) == front_of(every_schedule(6))


def test_beyond_its_tolerances_the_milp_proves_only_what_cpsat_confirms():
    shop, fronts = twin_shop(6000.001), []
    for whole in (True, False):
        model = PyomoModel(shop, horizon=HORIZON)
        first, last = (model.task("P", "grind", unit=unit) for unit in (1, 3))
        model.model.gap = pyo.Var(domain=pyo.Integers if whole else pyo.Reals, bounds=(3, 9))
        add(model, first.start / 3 >= (last.end + model.model.gap) / 3)
        result = model.solve(workers=1)
        assert result.status == ("optimal" if whole else "feasible")
        assert ("confirmed it" if whole else "left out") in result.notes[1]
        fronts.append(points(result))
    exact = CpSatModel(shop, horizon=HORIZON)
    hold_the_first_unit_back(exact)
    assert fronts == [points(exact.solve(workers=1))] * 2


def test_both_models_agree_on_a_trip_and_a_limit_in_the_shops_units():
    results = []
    for model in (CpSatModel(plain_shop()), PyomoModel(plain_shop())):
        add(model, model.trip("P", "assembly", "roller").pickup >= model.steps(30))
        add(model, model.objective("waste") <= model.amount("waste", 0.25))
        results.append(model.solve(objectives=["makespan"], workers=1))
        (best,) = results[-1].schedules
        assert next(trip.pickup for trip in best.trips if trip.part == "roller") == 30
        assert best.waste <= 0.25
    assert results[0].lower_bounds == results[1].lower_bounds == {"makespan": best.makespan}


@BOTH
def test_users_can_solve_by_themselves(kind):
    model = kind(twin_shop())
    shut_the_first_twin(model)
    solver, carbon = CpSolver(), model.objective("carbon")
    arguments = [solver] if kind is CpSatModel else []
    with pytest.raises(InputError, match="no solution"):
        model.schedule(*arguments)
    if kind is CpSatModel:
        model.model.minimize(carbon)
        solver.parameters.num_workers = 1
        solver.solve(model.model)
    else:
        model.model.goal = pyo.Objective(expr=carbon)
        pyo.SolverFactory("highs").solve(model.model)
    schedule = model.schedule(*arguments)
    amount = solver.value(carbon) if kind is CpSatModel else carbon.value
    assert schedule.carbon == model.value("carbon", amount) == front_of(every_schedule(6))[-1][1]
    assert check(twin_shop(), schedule).ok


@BOTH
def test_a_start_beyond_the_horizon_is_infeasible_under_a_stated_limit(kind):
    for horizon, status in ((None, "infeasible"), (200, "optimal")):
        model = kind(twin_shop(), horizon=horizon)
        add(model, model.task("P", "grind").start >= 100)
        result = model.solve(objectives=["makespan"], workers=1)
        assert (result.status, result.limits) == (status, {"makespan": model.horizon})
    assert result.schedules[0].makespan == 102


def test_a_fixed_pyomo_variable_counts_as_a_constraint():
    model = PyomoModel(twin_shop(6000.001))
    model.task("P", "grind", unit=2).start.fix(5)
    result = model.solve(objectives=["makespan", "carbon"], workers=1)
    assert result.status == "optimal"
    assert {t.start for s in result.schedules for t in s.tasks if t.unit == 2} == {5}


@BOTH
@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda m: m.task("P", "grnd"), "did you mean 'grind'"),
        (lambda m: m.task("P", "grind", unit=2), "for unit 2"),
        (lambda m: m.trip("P", "assembly"), "name the part"),
        (lambda m: m.machine("M9"), "unknown machine"),
        (lambda m: m.objective("tardiness"), "no due dates"),
        (lambda m: m.steps(0.5), "whole number of steps"),
        (lambda m: type(m)(plain_shop(), horizon=3), "too short"),
        (lambda m: [add(m, m.objective("carbon") >= 5), m.solve()], "carbon from below"),
    ],
)
def test_misuse_is_named(kind, misuse, words):
    with pytest.raises(InputError, match=words):
        misuse(kind(plain_shop()))


def test_a_constraint_that_is_not_linear_is_refused():
    model = PyomoModel(twin_shop())
    add(model, model.tasks[0].start * model.tasks[1].start <= 4)
    with pytest.raises(InputError, match="not linear"):
        model.solve()
