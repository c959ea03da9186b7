import random
from contextlib import suppress

import numpy as np
import pytest
from brute_force import every_schedule
from differential import in_mid_run
from shops import flexible_job_shop, on_a_fine_grid, plain_shop, random_shop, with_orders

from greenshop import InputError
from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.local_search.search import Budget
from greenshop.heuristics.tabu_search.engine import TABU_SEARCH
from greenshop.heuristics.tabu_search.pool import Pool
from greenshop.heuristics.tabu_search.solution import plan_from, solution_of
from greenshop.heuristics.tabu_search.walk import Walk
from greenshop.model.objectives import CARBON, MAKESPAN
from greenshop.model.problem.front import NO_LIMITS, Goal, replaced
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import checked_schedule
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.runs.threads import side_by_side
from greenshop.solvers.search.makespan_search import MakespanSearch
from greenshop.solvers.search.start_solutions import StartSolutions
from greenshop.solvers.solving import open_run

FASTEST = Goal((MAKESPAN,))


def opened(shop, goal=FASTEST):
    """A shared state with the first bounds, and the first plan if the lines allow one."""
    shared = SharedState(lower(shop), goal, Clock(600))
    return shared, open_run(shared)


def search_of(shop, seed=0, workers=1):
    shared, first = opened(shop)
    starts = StartSolutions(shared, first)
    return shared, MakespanSearch(shared, starts, np.random.default_rng(seed), workers)


def varied_shops(count, tasks):
    """Each has a plan. Some have long times, some due dates, and some are in mid-run."""
    for seed in range(count):
        shop = random_shop(seed, tasks)
        if seed % 4 == 1:
            shop = with_orders(on_a_fine_grid(shop, seed), seed)
        with suppress(InputError):
            shared, first = opened(shop)
            if first and seed % 2 == 0:
                schedule = checked_schedule(shared.problem, shared.checker, first)
                shop = in_mid_run(shop, schedule, random.Random(seed))
            if first and opened(shop)[1]:
                yield shop


def test_every_search_ends_with_a_valid_plan_of_the_makespan_that_it_claims():
    rules = set()
    for shop in varied_shops(24, 20):
        shared, first = opened(shop)
        problem, rng = shared.problem, np.random.default_rng(0)
        coder = Coder(problem)
        pool, walk = Pool(coder.tables, rng), Walk(coder.tables, rng)
        pool.invite(solution_of(coder, first), first.values[MAKESPAN])
        for _ in range(20):
            walk.begin(*pool.next_start())
            walk.advance(200, bound=0)
            plan = plan_from(coder, walk.best)
            checked_schedule(problem, shared.checker, plan)
            assert plan.values[MAKESPAN] == max(walk.record, problem.past[MAKESPAN])
            pool.add(walk.best, walk.record)
        rules |= problem.rules
    assert {"lines", "rework", "preheating", "transport", "mid-run", "due dates"} <= rules


def test_it_reaches_the_least_makespan_of_brute_force():
    improved = 0
    for shop in [*varied_shops(24, 4), *(flexible_job_shop(seed, 5) for seed in range(6))]:
        shared, search = search_of(shop)
        [first] = shared.plans()
        search.run(0, Budget(5000))
        [plan] = shared.plans()
        least = min(schedule.makespan for schedule in every_schedule(shop, delays=False))
        assert checked_schedule(shared.problem, shared.checker, plan).makespan == least
        improved += plan is not first
    assert improved >= 3


def test_a_budget_in_evaluations_repeats_exactly():
    def outcome(seed):
        shared, search = search_of(random_shop(3, 30), seed)
        for _ in range(3):
            search.run(0, Budget(2000))
        return shared.plans()[0].options, shared.plans()[0].starts

    assert outcome(0) == outcome(0) != outcome(1)


def test_it_goes_on_from_a_better_plan_that_another_search_finds():
    shop = random_shop(3, 30)

    def after(steps, given=None):
        shared, search = search_of(shop)
        search.run(0, Budget(1))
        if given:
            shared.add(given)
        search.run(0, Budget(steps))
        return shared.plans()[0], search._pool._champion.makespan

    good, _ = after(20_000)
    assert after(1)[0].values[MAKESPAN] > good.values[MAKESPAN]
    assert after(1, good)[1] == good.values[MAKESPAN]


def test_workers_share_one_search_and_stop_at_the_bound():
    shop = random_shop(3, 30)
    shared, search = search_of(shop)
    search.run(0, Budget(3000))
    reached = shared.plans()[0].values[MAKESPAN]

    # With carbon still open the clock runs on, so only the bound can end these endless budgets.
    shared, first = opened(shop, Goal((MAKESPAN, CARBON)))
    assert first.values[MAKESPAN] > reached
    shared.lower_bounds = lambda: {MAKESPAN: reached}
    search = MakespanSearch(shared, StartSolutions(shared, first), np.random.default_rng(1), 2)
    side_by_side(shared, [lambda w=w: search.run(w, Budget()) for w in (0, 1)])
    assert shared.running()
    assert min(plan.values[MAKESPAN] for plan in shared.plans()) <= reached


@pytest.mark.parametrize(
    ("goal", "suited"),
    [
        (Goal(), True),
        (Goal((MAKESPAN,), replaced(NO_LIMITS, MAKESPAN, 9)), True),
        (Goal((MAKESPAN,), replaced(NO_LIMITS, CARBON, 9)), False),
        (Goal((CARBON,)), False),
    ],
)
def test_it_suits_a_goal_with_the_makespan_and_no_other_limit(goal, suited):
    assert MakespanSearch.suits(lower(plain_shop()), goal) == suited


def test_it_refuses_a_shop_with_a_rule_that_it_lacks(monkeypatch):
    monkeypatch.delitem(TABU_SEARCH.places, "transport")
    assert not MakespanSearch.suits(lower(plain_shop()), FASTEST)
    with pytest.raises(InputError, match="the tabu search cannot take this shop"):
        search_of(plain_shop())
