import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from annealing import annealer_at
from differential import in_mid_run
from plans import first_plan
from shops import random_shop
from weeks import WEEK, random_week

from greenshop import generate
from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.side_constraints.state import KEPT, delays_in
from greenshop.heuristics.chromosome.side_constraints.tables import with_overtime
from greenshop.heuristics.construction.list_scheduling import allowed_options, list_schedule
from greenshop.heuristics.local_search import parameters
from greenshop.heuristics.local_search.adaptive_weights import ObjectiveWeights
from greenshop.heuristics.local_search.annealing import CURRENT
from greenshop.heuristics.local_search.cooling import closing_time, phases_of
from greenshop.heuristics.local_search.scalarising import towards, weighted
from greenshop.heuristics.local_search.search import Budget, LocalSearch, Run
from greenshop.model.checker.checking import Checker
from greenshop.model.objectives import MAKESPAN, NAMES, TARDINESS, WASTE
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import UNLIMITED
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import Plan, appraised, checked_schedule, ends_of, violation_of
from greenshop.solvers.search.lines import Inseparable, lines_without_search


def walk(shop, seed, stages=6, full=True):
    """Anneal from hot to cold, check each stage's last plan, and return the valid ones.

    The values that the walk has kept up change by change must be those of a whole decoding.
    """
    problem, rng, checker = lower(shop), np.random.default_rng(seed), Checker(shop)
    lines = None
    with suppress(Inseparable):  # pins can tie a line's machines to another
        lines = None if problem.obstacles else lines_without_search(problem)
    if lines is None:
        return []
    first = list_schedule(problem, allowed_options(problem, lines))
    (coder, annealer), schedules = annealer_at(problem, first, rng, full), []
    for heat in np.geomspace(1, 1e-3, stages):
        annealer.advance(heat, 300)
        plan, tally = coder.plan(annealer.rows[CURRENT]), annealer.timing.tallies[KEPT]
        kept = tuple(tally[name] for name in NAMES)
        if full and not coder.full:  # the plain decoder saves standby in its own way
            delayed = any(map(np.any, delays_in(coder.tables, annealer.rows[CURRENT])))
            agrees = np.greater_equal if delayed else np.equal
            assert all(agrees(kept[k], plan.values[k]) for k in (MAKESPAN, WASTE, TARDINESS))
        else:
            assert kept == plan.values
        assert tally["violation"] + tally["beyond"] == plan.violation
        assert tally["beyond"] or plan.violation == violation_of(problem, plan)
        if not plan.violation:
            schedules.append(checked_schedule(problem, checker, plan))
            again = coder.plan(coder.row(replace(plan, values=())))
            assert not again.violation
            assert np.less_equal(again.values, plan.values).all()
    return schedules


@pytest.mark.parametrize("full", [False, True])
def test_both_evaluators_agree_with_the_decoder_on_plain_shops(full):
    walks = [walk(random_shop(seed, 16), seed, full=full) for seed in range(30)]
    assert sum(map(bool, walks)) >= 20


@pytest.mark.parametrize("rule", [*WEEK, None])
def test_the_checker_confirms_every_plan_of_a_walk(rule):
    rules, seeds = ([rule, "price"], range(3)) if rule else (None, range(40))
    walks = [walk(random_week(seed, 12, rules), seed) for seed in seeds]
    assert sum(map(bool, walks)) >= len(seeds) / 3


def test_the_checker_confirms_walks_in_mid_run():
    confirmed = 0
    for seed in range(25):
        shop = random_week(seed, 10)
        for schedule in walk(shop, seed)[-1:]:
            confirmed += bool(walk(in_mid_run(shop, schedule, random.Random(seed)), seed))
    assert confirmed >= 8


def test_the_checker_confirms_a_walk_in_a_week_with_every_rule():
    assert walk(generate("week", orders=12, fleets=1, series=True, crew=True), 0, stages=20)


def test_overtime_changes_only_what_ends_after_it():
    problem = lower(generate("week", orders=12, crew=True))
    coder = Coder(problem)
    row = coder.row(first_plan(problem))
    true = ends_of(problem, coder.plan(row))
    closes = problem.calendars[problem.calendar].periods(max(true))[0].closes
    coder.full.rules = with_overtime(problem, closes)
    coder.plan(row)
    sooner = coder.full.timing.slots["end"][: len(true)]
    assert max(sooner) < max(true)
    assert all(a == b for a, b in zip(sooner, true, strict=True) if b <= closes)


def test_only_a_run_that_could_end_before_the_weekend_gets_overtime():
    problem = lower(generate("week", orders=5))
    friday, monday = problem.calendars[problem.calendar].periods(10**6)[4:6]
    plan = Plan((), (), (), (), (monday.opens + 1, 1, 1, 1, 1))

    def overtime(shares, least):
        return closing_time(problem, plan, weighted(Goal(), plan.values, shares), least)

    assert overtime([1, 0, 0, 0, 0], friday.closes) == friday.closes
    assert overtime([1, 0, 0, 0, 0], friday.closes + 1) == UNLIMITED
    assert overtime([0, 1, 0, 0, 0], friday.closes) == UNLIMITED


def test_a_late_plan_is_shortened_and_then_held_to_friday():
    problem = lower(generate("week", orders=5))
    friday, monday = problem.calendars[problem.calendar].periods(10**6)[4:6]

    def phases(makespan):
        plan = replace(first_plan(problem), values=(makespan, 1, 1, 1, 1))
        goal = weighted(Goal(), plan.values, [1, 0, 0, 0, 0])
        return phases_of(problem, plan, goal, False, 0, np.random.default_rng(0))

    (late, held), (timely,) = phases(monday.opens + 100), phases(friday.closes)
    assert held.goal.limit[0] == timely.goal.limit[0] == friday.closes < late.goal.limit[0]
    assert late.goal.weight[0] > held.goal.weight[0]
    assert late.share + held.share == pytest.approx(1)


def test_the_objective_that_is_furthest_off_gains_weight():
    weights = ObjectiveWeights(towards(Goal(), (100,) * 5, (100,) * 5, (110,) * 5, 0.5))
    before = weights.scalarisation.weight
    weights.update((105, 120, 105, 105, 105), 0.5)
    after = weights.scalarisation.weight
    assert list(np.sign(np.subtract(after, before))) == [-1, 1, -1, -1, -1]
    assert sum(after) == pytest.approx(sum(before))
    weights.update((95, 120, 105, 105, 105), 0.5)
    assert weights.scalarisation.weight[0] == 0


@pytest.mark.parametrize("restart", [True, False])
@pytest.mark.parametrize("options", [{}, {"weeks": 3, "fleets": 1}])
def test_a_run_with_relaxed_phases_or_windows_gives_only_true_values(options, restart):
    shop = generate("week", **options)
    problem, checker = lower(shop), Checker(shop)
    assert (len(problem.tasks) > 2 * parameters.WINDOW) == bool(options)
    first = appraised(problem, checker, first_plan(problem))
    goal = weighted(Goal(), first.values, [0, 0, 0, 1, 0])
    run = Run(first, goal, restart, Budget(60_000), Goal().objectives)
    plans = LocalSearch(problem, np.random.default_rng(0)).run(run, lambda: True)
    assert all(checked_schedule(problem, checker, plan) for plan in plans)
    assert 0 < plans[0].values[TARDINESS] < first.values[TARDINESS]
