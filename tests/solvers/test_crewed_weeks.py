"""What `auto` does only in a large week with a shared resource."""

import numpy as np
import pytest
from plans import first_plan

from greenshop import check, generate, solve
from greenshop.heuristics.local_search.cooling import Budget
from greenshop.model.checker.checking import Checker
from greenshop.model.objectives import CARBON, MAKESPAN, TARDINESS
from greenshop.model.problem.front import Goal
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import appraised, checked_schedule
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search.effort import Size
from greenshop.solvers.search.schedule_search import ScheduleSearch
from greenshop.solvers.search.starting_plans import StartingPlans

GOAL = Goal((TARDINESS, MAKESPAN, CARBON))


@pytest.mark.parametrize(
    ("options", "goal", "crewed"),
    [
        ({"crew": True}, GOAL, True),
        ({"crew": True}, Goal((TARDINESS, CARBON)), False),
        ({"crew": True, "orders": 10}, GOAL, False),
        ({}, GOAL, False),
    ],
)
def test_it_takes_a_crew_many_tasks_and_the_makespan(options, goal, crewed):
    assert Size(lower(generate("week", **options)), goal).is_crewed_week() == crewed


def searched(goal, orders=30):
    shop, rng = generate("week", orders=orders, crew=True), np.random.default_rng(0)
    problem = lower(shop)
    first = first_plan(problem)
    shared = SharedState(problem, goal, Clock(600))
    starts = StartingPlans(shared, appraised(problem, Checker(shop), first))
    search = ScheduleSearch(shared, starts, rng, remote=False)
    for _ in range(4):
        search.run(Budget(3000))
    return shared, starts, rng


def test_a_fresh_run_melts_the_least_tardy_plan_towards_the_widest_gap():
    shared, starts, rng = searched(GOAL)
    errand, tardiness = starts.afresh(rng), {plan.values[TARDINESS] for plan in shared.plans()}
    assert errand.start.values[TARDINESS] == min(tardiness) < max(tardiness)
    assert errand.rough
    assert errand.aim.target == shared.gaps()[0].local_bound


def test_one_objective_has_no_fresh_run():
    _, starts, rng = searched(Goal((MAKESPAN,)))
    assert starts.afresh(rng) is None


def test_the_levelling_is_tried_until_a_plan_keeps_out_of_the_weekend():
    shared, starts, rng = searched(GOAL, orders=48)
    search, problem = ScheduleSearch(shared, starts, rng, remote=False), shared.problem
    friday = problem.calendars[problem.calendar].periods(10**6)[4].closes
    assert starts.fastest().start.values[MAKESPAN] > friday
    assert not search.level(Budget(10**6), only_narrowly=True)
    tried = [search.level(Budget(400_000), only_narrowly=False) for _ in range(5)]
    assert (tried[0], tried[-1]) == (True, False)
    assert checked_schedule(problem, Checker(problem.shop), starts.fastest().start)
    assert starts.fastest().start.values[MAKESPAN] <= friday


@pytest.mark.filterwarnings("ignore:.*to fit time_step")
def test_fresh_runs_and_multipliers_give_valid_plans_above_the_bounds():
    shop = generate("week", orders=30, crew=True)
    assert Size(lower(shop), GOAL).is_crewed_week()
    result = solve(shop, time_limit=6)
    assert check(shop, result)
    assert 0 < result.lower_bounds["makespan"] <= min(s.makespan for s in result.schedules)
