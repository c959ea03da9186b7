"""On seeded random shops: the decoder, both exact models, the checker and brute force agree."""

import math
from contextlib import closing, suppress

import numpy as np
import pytest
from brute_force import brute_force_front
from ortools.sat.python import cp_model
from shops import OBJECTIVES, assert_sound, covers, points, random_shop

from greenshop import solve
from greenshop.heuristics.construction.list_scheduling import allowed_options, list_schedule
from greenshop.heuristics.local_search.scalarising import weighted
from greenshop.heuristics.local_search.search import Budget, LocalSearch, Run
from greenshop.heuristics.population.batch_decoder import BatchDecoder
from greenshop.model.checker.checking import Checker
from greenshop.model.problem.front import NO_LIMITS, Goal, within
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import checked_schedule, priced
from greenshop.solvers.cpsat.model import ShopModel
from greenshop.solvers.cpsat.solving import add_hint, completed, limited, new_solver
from greenshop.solvers.milp.timing import retimed
from greenshop.solvers.reductions.counting import counting_bounds
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.jobs.processes import Processes
from greenshop.solvers.runs.oracle import Query
from greenshop.solvers.search.lines import Inseparable, separate_lines
from greenshop.solvers.search.oracles import Backend


def first_plan(seed, tasks):
    """A problem whose lines can be separated, and a plan for it."""
    for attempt in range(100):
        problem = lower(random_shop(1000 * attempt + seed, tasks))
        with suppress(Inseparable):
            lines = separate_lines(problem, Processes(problem, Clock(60)))
            plan = list_schedule(problem, allowed_options(problem, lines))
            return problem, priced(problem, Checker(problem.shop), plan)
    raise AssertionError("no feasible shop")


def random_plans(problem, template, count):
    with closing(BatchDecoder(problem, Goal(), 0, 1)) as batch:
        return [batch.coder.plan(row) for row in batch.population(count, template, [])[0]]


@pytest.mark.parametrize("seed", range(40))
def test_exact_fronts_equal_brute_force(seed):
    shop = random_shop(seed, tasks=3 if seed % 4 else 4)
    front = brute_force_front(shop)
    for method in ("cpsat", "milp", "auto"):
        result = solve(shop, method=method, time_limit=200)
        assert result.status == ("optimal" if front else "infeasible")
        assert_sound(shop, result, front)


@pytest.mark.parametrize("seed", range(100, 110))
def test_the_milp_agrees_with_cpsat(seed):
    shop = random_shop(seed, tasks=5)
    first, second = (solve(shop, method=method, time_limit=200) for method in ("cpsat", "milp"))
    assert first.status in ("optimal", "infeasible")
    assert (first.status, points(first)) == (second.status, points(second))


@pytest.mark.parametrize("seed", range(200, 212))
def test_fewer_objectives_and_limits_give_the_matching_part_of_the_front(seed):
    shop = first_plan(seed, 5)[0].shop
    whole, rng = points(solve(shop, method="cpsat")), np.random.default_rng(seed)
    kept = rng.permutation(3)[: 1 + seed % 2].tolist()
    limited_objective = int(rng.integers(3))
    limit = whole[rng.integers(len(whole))][limited_objective] + (1e-7 if seed % 6 else -1e-3)
    inside = {tuple(p[k] for k in kept) for p in whole if p[limited_objective] <= limit}
    expected = [p for p in inside if not any(q != p and covers(q, p) for q in inside)]
    result = solve(
        shop,
        method=("auto", "cpsat", "milp")[seed % 3],
        objectives=[OBJECTIVES[k] for k in kept],
        **{f"max_{OBJECTIVES[limited_objective]}": max(0, limit)},
    )
    assert result.status == ("optimal" if expected else "infeasible")
    assert_sound(shop, result, expected)


@pytest.mark.parametrize("seed", range(60))
def test_decoded_plans_pass_the_checker_at_the_decoders_values(seed):
    problem, first = first_plan(seed, 6 + seed % 20)
    goal = weighted(Goal(), first.values, [1] * len(first.values))
    run = Run(first, goal, budget=Budget(2000), objectives=(0, 1, 2))
    annealed = LocalSearch(problem, np.random.default_rng(seed)).run(run, lambda: True)
    checker = Checker(problem.shop)
    for plan in (*random_plans(problem, first, 10), *annealed):
        assert checked_schedule(problem, checker, plan).makespan == plan.values[0]
        assert within(counting_bounds(problem), plan.values)
        timed = priced(problem, checker, retimed(problem, plan, plan.values[0], {}))
        assert within(timed.values, plan.values)


@pytest.mark.parametrize("seed", range(30))
def test_a_decoded_plan_is_a_complete_feasible_hint_that_cpsat_prices_alike(seed):
    problem, first = first_plan(seed, 5 + seed % 6)
    for plan in random_plans(problem, first, 2):
        shop = ShopModel(problem, Goal(), plan.values[0] + 3, Clock(math.inf))
        model = limited(shop.model, shop.objectives, Query(1, plan.values, 60))
        hint = completed(model, shop.settings(plan), Clock(60))
        assert len(hint) == len(model.proto.variables)
        add_hint(model, hint)
        solver = new_solver(60)
        solver.parameters.fix_variables_to_their_hinted_value = True
        assert solver.solve(model) == cp_model.OPTIMAL
        assert shop.read(solver.value).values == plan.values


@pytest.mark.parametrize("seed", range(300, 330))
def test_no_relaxation_excludes_a_plan(seed):
    problem, first = first_plan(seed, 4 + seed % 4)
    runner, front = Processes(problem, Clock(200)), solve(problem.shop, evaluations=5000, workers=1)
    best = [
        round(min(getattr(s, n) for s in front.schedules) / problem.units[k])
        for k, n in enumerate(OBJECTIVES)
    ]
    for name in ("assignment relaxation", "fleet relaxation"):
        oracle = Backend(runner, Goal(), name)
        for k in range(3):
            assert 0 <= oracle.minimise(Query(k, NO_LIMITS, 5), bool) <= best[k]
        assert oracle.minimise(Query(1, first.values, 5), bool) <= first.values[1]
