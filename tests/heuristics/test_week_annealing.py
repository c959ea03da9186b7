import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from differential import in_mid_run
from weeks import WEEK, random_week

from greenshop import generate
from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.week.coding import WeekDecoder
from greenshop.heuristics.chromosome.week.sheet import KEPT
from greenshop.heuristics.construction.list_scheduling import allowed_options, list_schedule
from greenshop.heuristics.local_search.annealing import BEST, CURRENT, Mix
from greenshop.heuristics.local_search.scalarising import weighted
from greenshop.heuristics.local_search.week.walker import WeekWalker
from greenshop.model.checker.checking import Checker
from greenshop.model.objectives import NAMES
from greenshop.model.problem.front import Goal
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import checked_schedule, excess_of
from greenshop.solvers.search.lines import Inseparable, lines_without_search


def walk(shop, seed, stages=6):
    """Anneal from hot to cold, check each stage's last plan, and return the valid ones.

    The values that the walk has kept up change by change must be those of a whole decoding.
    """
    problem, rng, checker = lower(shop), np.random.default_rng(seed), Checker(shop)
    lines = None
    with suppress(Inseparable):  # pins can tie a line's machines to another
        lines = None if problem.obstacles else lines_without_search(problem)
    if lines is None or not (coder := Coder(problem)).week:
        return []
    decoder = WeekDecoder(problem, coder.dispatch)
    walker, goal = WeekWalker(problem, decoder, rng), Goal(tuple(range(len(NAMES))))
    walker.rows[BEST] = coder.row(list_schedule(problem, allowed_options(problem, lines)))
    aim = weighted(goal, coder.plan(walker.rows[BEST]).values, rng.random(len(NAMES)))
    archive, schedules = walker.new_archive(goal.objectives, []), []
    walker.begin(aim, coder.dispatch)
    for heat in np.geomspace(1, 1e-3, stages):
        walker.advance(archive, heat, Mix(), 300)
        plan, tally = coder.plan(walker.rows[CURRENT]), decoder.sheet.tallies[KEPT]
        assert tuple(tally[name] for name in NAMES) == plan.values
        assert tally["excess"] + tally["beyond"] == plan.excess
        assert tally["beyond"] or plan.excess == excess_of(problem, plan)
        if not plan.excess:
            schedules.append(checked_schedule(problem, checker, plan))
            again = coder.plan(coder.row(replace(plan, values=())))
            assert not again.excess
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
