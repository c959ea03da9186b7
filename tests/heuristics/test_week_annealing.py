import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from differential import in_mid_run
from plans import first_plan
from weeks import WEEK, random_week

from greenshop import generate
from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.side_constraints.coding import FullDecoder
from greenshop.heuristics.chromosome.side_constraints.state import KEPT
from greenshop.heuristics.chromosome.side_constraints.tables import with_overtime
from greenshop.heuristics.construction.list_scheduling import allowed_options, list_schedule
from greenshop.heuristics.local_search.annealing import BEST, CURRENT, Mix
from greenshop.heuristics.local_search.cooling import Budget, Cooling, Course, LocalSearch
from greenshop.heuristics.local_search.scalarising import towards, weighted
from greenshop.heuristics.local_search.week.steering import Steering
from greenshop.heuristics.local_search.week.walker import WeekWalker
from greenshop.model.checker.checking import Checker
from greenshop.model.objectives import NAMES, TARDINESS
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import UNLIMITED
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import Plan, appraised, checked_schedule, ends_of, violation_of
from greenshop.solvers.search.lines import Inseparable, lines_without_search
from greenshop.solvers.search.starting_plans import Errand
from greenshop.solvers.search.week_courses import before_a_break, week_course


def walk(shop, seed, stages=6):
    """Anneal from hot to cold, check each stage's last plan, and return the valid ones.

    The values that the walk has kept up change by change must be those of a whole decoding.
    """
    problem, rng, checker = lower(shop), np.random.default_rng(seed), Checker(shop)
    lines = None
    with suppress(Inseparable):  # pins can tie a line's machines to another
        lines = None if problem.obstacles else lines_without_search(problem)
    if lines is None or not (coder := Coder(problem)).full:
        return []
    decoder = FullDecoder(problem, coder.dispatch)
    walker, goal = WeekWalker(problem, decoder, rng), Goal(tuple(range(len(NAMES))))
    walker.rows[BEST] = coder.row(list_schedule(problem, allowed_options(problem, lines)))
    aim = weighted(goal, coder.plan(walker.rows[BEST]).values, rng.random(len(NAMES)))
    archive, schedules = walker.new_archive(goal.objectives, []), []
    walker.begin(aim, coder.dispatch)
    for heat in np.geomspace(1, 1e-3, stages):
        walker.advance(archive, heat, Mix(lateness=0.5), 300)
        plan, tally = coder.plan(walker.rows[CURRENT]), decoder.timing.tallies[KEPT]
        assert tuple(tally[name] for name in NAMES) == plan.values
        assert tally["violation"] + tally["beyond"] == plan.violation
        assert tally["beyond"] or plan.violation == violation_of(problem, plan)
        if not plan.violation:
            schedules.append(checked_schedule(problem, checker, plan))
            again = coder.plan(coder.row(replace(plan, values=())))
            assert not again.violation
            assert np.less_equal(again.values, plan.values).all()
    return schedules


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

    def overtime(shares, least, willing=True):
        errand = Errand(plan, weighted(Goal(), plan.values, shares))
        return before_a_break(problem, errand, least, willing)

    assert overtime([1, 0, 0, 0, 0], friday.closes) == friday.closes
    assert overtime([1, 0, 0, 0, 0], friday.closes + 1) == UNLIMITED
    assert overtime([0, 1, 0, 0, 0], friday.closes) == UNLIMITED
    assert overtime([1, 0, 0, 0, 0], friday.closes, willing=False) == UNLIMITED


def test_a_late_plan_is_urged_and_then_held_to_friday():
    problem = lower(generate("week", orders=5))
    friday, monday = problem.calendars[problem.calendar].periods(10**6)[4:6]

    def course(makespan):
        plan = Plan((), (), (), (), (makespan, 1, 1, 1, 1))
        errand = Errand(plan, weighted(Goal(), plan.values, [1, 0, 0, 0, 0]))
        return week_course(
            problem, errand, (0, makespan), Budget(100), False, np.random.default_rng(0)
        )

    late, timely = course(monday.opens + 100), course(friday.closes)
    held, last = late.finish
    assert held.limit[0] == timely.aim.limit[0] == friday.closes < late.aim.limit[0]
    assert late.aim.weight[0] > held.weight[0]
    assert late.routed.budget.evaluations + last.budget.evaluations == pytest.approx(100)
    assert timely.finish is None


def test_steering_shifts_the_weight_to_the_objective_that_is_furthest_off():
    steering = Steering(towards(Goal(), (100,) * 5, (100,) * 5, (110,) * 5, 0.5))
    before = steering.aim.weight
    steering.turn((105, 120, 105, 105, 105), 0.5)
    assert list(np.sign(np.subtract(steering.aim.weight, before))) == [-1, 1, -1, -1, -1]
    assert sum(steering.aim.weight) == pytest.approx(sum(before))
    steering.turn((95, 120, 105, 105, 105), 0.5)
    assert steering.aim.weight[0] == 0


def test_a_run_that_urges_late_orders_gives_only_true_values():
    shop = generate("week")
    problem, checker = lower(shop), Checker(shop)
    first = first_plan(problem)
    first = appraised(problem, checker, first)
    aim = weighted(Goal(), first.values, [0, 0, 0, 1, 0])
    urged = Cooling(Budget(3000), 30, 10, Mix(urging=True))
    course = Course(first, aim, urged, Cooling(Budget(3000), 1, 0.01), Goal().objectives, [])
    plans = LocalSearch(problem, np.random.default_rng(0)).follow(course, lambda: True)
    assert all(checked_schedule(problem, checker, plan) for plan in plans)
    assert 0 < plans[0].values[TARDINESS] < first.values[TARDINESS]
