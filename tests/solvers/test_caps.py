"""The branches that only large shops take, forced on shops small enough for an exact answer."""

import random
from collections import Counter
from itertools import permutations

import pytest
from differential import RELAXED, Examination, examine
from ortools.sat.python.cp_model import OPTIMAL, CpModel

from greenshop import Shop
from greenshop.model.objectives import CARBON, TARDINESS
from greenshop.model.problem.front import NO_LIMITS, Goal, replaced
from greenshop.model.problem.lowering import lower
from greenshop.solvers.bounds import capacity, lateness, open_time, series
from greenshop.solvers.bounds.lagrangian import oracle, reach, tardiness
from greenshop.solvers.cpsat import fleet_flow, model
from greenshop.solvers.cpsat.solving import new_solver
from greenshop.solvers.reductions.counting import counting_bounds
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.oracle import Query

CAPS = {
    (capacity, "_THRESHOLDS"): (1, 2),
    (open_time, "_MOST_STRETCHES"): (1, 2, 3),
    (series, "_MOST_RATES"): (1, 2),
    (series, "_MOST_POWERS"): (1, 2),
    (lateness, "_MOST_SETS"): (1, 12),
    (lateness, "_MOST_STRETCHES"): (1, 2, 5),
    (lateness, "_LARGEST_COST"): (2**5, 2**9),
    (reach, "_MOST_STEPS"): (8, 40, 10**6),
    (oracle, "PERIODS"): (1, 3, 240),
    (fleet_flow, "_MOST_WAYS_APART"): (0,),
    (model, "_MOST_ARCS"): (0,),
    (model, "_MOST_PAIRS"): (0, 10_000),
    (model, "_MOST_STRETCHES"): (0, 20_000, 20_000),
}
MIXES = (
    ("series", "calendars"),
    ("series", "switching_off"),
    ("changeovers", "switching_off", "price"),
    ("series", "changeovers", "lots"),
    ("releases", "shifts", "resources"),
    ("calendars", "changeovers", "joins", "minimum_waits"),
)


def examine_capped(seed, monkeypatch):
    rng = random.Random(seed)
    for (module, name), values in CAPS.items():
        monkeypatch.setattr(module, name, rng.choice(values))
    for source in ("run_heuristics", "run_brute_force"):  # CP-SAT finds the schedules
        monkeypatch.setattr(Examination, source, lambda *_: None)
    return examine(seed, None, ("CP-SAT", *RELAXED), 4, MIXES[seed % len(MIXES)])


def test_no_cap_lifts_a_bound_above_a_schedule(monkeypatch):
    findings = [examine_capped(seed, monkeypatch) for seed in range(len(MIXES))]
    assert [each for found in findings for each in found.disagreements] == []
    tally = sum((found.tally for found in findings), Counter())
    assert all(tally[name] for name in RELAXED)


def one_machine(orders, closed, **fields):
    """Each order is a time, a release, a due date and a priority."""
    products = [
        {
            "id": f"P{n}",
            "release": release,
            "due": due,
            "priority": priority,
            "parts": [{"id": "p", "operations": [{"id": "O", "times": {"M": time}}]}],
        }
        for n, (time, release, due, priority) in enumerate(orders)
    ]
    machine = {"id": "M", "power_kw": 1, "closed": [{"from": t, "to": t + 1} for t in closed]}
    return lower(Shop(time_step=1, machines=[machine], products=products, **fields))


@pytest.mark.parametrize("stretches", [1, 2, 5])
def test_gathered_stretches_leave_room_for_the_true_sums_at_every_makespan(stretches, monkeypatch):
    monkeypatch.setattr(open_time, "_MOST_STRETCHES", stretches)
    closed, rates = (3, 4, 9, 15, 16, 17), [1, 5, 2, 9, 3]
    problem = one_machine([(2, 0, 0, 1)], closed, carbon_factor={"every": 2, "values": rates})
    for end in range(2, 25):
        relaxed, calendar = CpModel(), problem.machines[0].switch.calendar
        time = open_time.OpenTime(relaxed, problem, relaxed.new_int_var(end, end, ""), 24)
        steps = [step for step in range(end) if step not in closed]
        total = sum(rates[step // 2 % len(rates)] for step in steps)
        weights = time.rates(CARBON) * time.is_open(calendar)
        relaxed.add(time.at_least(weights) <= total)
        relaxed.add(time.at_most(weights, max(rates)) >= total)
        relaxed.add(time.worked(calendar) == len(steps))
        assert new_solver(60).solve(relaxed) == OPTIMAL


def tardiness_of(orders, closed):
    now = total = 0
    for time, release, due, priority in orders:
        now = [step for step in range(max(now, release), 99) if step not in closed][time - 1] + 1
        total += priority * max(0, now - due)
    return total


def test_coarse_stretches_and_costs_force_no_more_tardiness_than_the_best_sequence(monkeypatch):
    raised = 0
    for rng in map(random.Random, range(150)):
        monkeypatch.setattr(lateness, "_MOST_STRETCHES", rng.choice([2, 3, 7, 400]))
        monkeypatch.setattr(lateness, "_LARGEST_COST", rng.choice([2**5, 2**9, 2**40]))
        ranges = (1, rng.choice([1, 4])), (0, 3), (0, 6), (1, 3)
        orders = [[rng.randint(*each) for each in ranges] for _ in range(4)]
        problem = one_machine(orders, closed := rng.sample(range(15), 3))
        bound = lateness.least_tardiness(problem)
        best = min(tardiness_of(each, closed) for each in permutations(orders))
        assert problem.value(TARDINESS, bound) <= best
        raised += bound > counting_bounds(problem)[TARDINESS]
    assert raised > 50


def test_multipliers_see_more_tardiness_than_precedence_and_no_more_than_the_best_sequence(
    monkeypatch,
):
    proved = alone = 0
    for rng in map(random.Random, range(12)):
        monkeypatch.setattr(oracle, "PERIODS", rng.choice([2, 240]))
        ranges = (1, 4), (0, 3), (0, 6), (1, 3)
        orders = [[rng.randint(*each) for each in ranges] for _ in range(5)]
        problem = one_machine(orders, closed := rng.sample(range(15), 3))
        best = min(tardiness_of(each, closed) for each in permutations(orders))
        multipliers = oracle.LagrangianRelaxation(problem, Goal(), Clock(600))
        for limit in (*range(best // 2, best, 1 + best // 8), best):
            zone = replaced(NO_LIMITS, TARDINESS, limit)
            bound = multipliers.minimise(Query(TARDINESS, zone, 60), bool)
        assert bound <= best
        proved, alone = proved + bound, alone + counting_bounds(problem)[TARDINESS]
    assert proved > 1.25 * alone


def test_the_ascent_for_tardiness_alone_comes_near_the_best_sequence_but_never_above(monkeypatch):
    monkeypatch.setattr(tardiness, "_STEPS", 100)
    proved = least = 0
    for rng in map(random.Random, range(12)):
        monkeypatch.setattr(tardiness, "_COARSEST", rng.choice([1, 8]))
        ranges = (1, 6), (0, 3), (0, 6), (1, 3)
        orders = [[rng.randint(*each) for each in ranges] for _ in range(5)]
        problem = one_machine(orders, closed := rng.sample(range(15), 3))
        best = min(tardiness_of(each, closed) for each in permutations(orders))
        ascent = tardiness.TardinessRelaxation(problem, Goal(), Clock(600))
        bound = problem.value(TARDINESS, ascent.minimise(Query(TARDINESS, NO_LIMITS, 60), bool))
        assert bound <= best
        proved, least = proved + bound, least + best
    assert proved > 0.9 * least
