"""How the portfolio shares out time, and the one call that closes a front."""

import time
from dataclasses import replace

import pytest
from shops import plain_shop, points

from greenshop import generate, solve
from greenshop.model.problem.front import Goal
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import plan_of
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search.effort import Size
from greenshop.solvers.search.front_search import FrontSearch
from greenshop.solvers.search.oracles import oracle_for
from greenshop.solvers.search.portfolio import Portfolio, Strategy
from greenshop.solvers.solving import open_run

GOAL = Goal((0, 1, 2))


def run_of(shop, seconds):
    shared = SharedState(lower(shop), GOAL, Clock(seconds))
    open_run(shared)
    return shared


def sleeping(share, has_work=True):
    return Strategy(lambda _, seconds: time.sleep(seconds * has_work) or has_work, lambda: share)


def test_time_follows_the_shares_and_a_strategy_with_no_work_takes_none():
    shared, rounds = run_of(plain_shop(), 1.5), []
    much, little, idle = sleeping(3), sleeping(1), sleeping(9, has_work=False)
    strategies = [much, little, idle, lambda seconds, stalled: rounds.append(stalled) or 0]
    Portfolio(shared, strategies, Size(shared.problem, GOAL), 1).run()
    assert much.spent > 1.5 * little.spent > idle.spent
    assert len(rounds) > 1
    assert all(rounds)


def test_a_strategy_that_finds_schedules_gains_a_reward():
    shared = run_of(shop := plain_shop(), 0.5)
    plans = [plan_of(shared.problem, each) for each in solve(shop, method="cpsat").schedules]
    shared = run_of(shop, 0.5)
    finder = Strategy(lambda *_: bool(plans) and (shared.add(plans.pop()) or True), lambda: 1)
    other = sleeping(1)
    Portfolio(shared, [finder, other], Size(shared.problem, GOAL), 1).run()
    assert finder.reward > other.reward == 0


@pytest.mark.parametrize("lacking", [0, 1])
def test_one_call_closes_a_whole_front_and_no_other(lacking):
    shop = generate("random", seed=2, products=2, machines=3)
    front = solve(shop, method="branch-and-bound")
    shared = run_of(shop, 200)
    for schedule in front.schedules[lacking:]:
        shared.add(plan_of(shared.problem, schedule))
    before = set(shared.front.plans)
    FrontSearch(shared, oracle_for(shared, "CP-SAT")).close(100, 2)
    if lacking:
        assert set(shared.front.plans) - before
    else:
        assert shared.complete()
    start = replace(front.without_claims("given"), schedules=front.schedules[lacking:])
    result = solve(shop, method="cpsat", start_from=start, time_limit=200)
    assert (result.status, points(result)) == ("optimal", points(front))
