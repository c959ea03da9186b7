"""One bound set for all runs of a comparison, and each run's gap against it."""

from collections.abc import Sequence

from greenshop.api.solving import bound
from greenshop.model.errors import SolverError
from greenshop.model.objectives import NAMES
from greenshop.model.problem.front import Goal, gaps, within
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import values_of
from greenshop.model.results.result import Result
from greenshop.model.shop.records import Shop
from greenshop.model.shop.units import exact


def best_bounds(
    shop: Shop,
    objectives: Sequence[str],
    results: Sequence[Result],
    seconds: float,
    workers: int | None,
) -> Result | None:
    """The run with the least gap of its own, taken further unless it is proved or has no time."""
    proving = (result for result in results if result.gap is not None)
    best = min(proving, key=lambda result: result.gap or 0.0, default=None)
    if not seconds or not any(r.schedules for r in results) or (best and best.status == "optimal"):
        return best
    start = best or max(results, key=lambda result: len(result.schedules))
    return bound(shop, objectives=objectives, time_limit=seconds, workers=workers, start_from=start)


def certified_gap(problem: Problem, result: Result, bounds: Result | None) -> float | None:
    """The gap that the result would state if it had proved the bounds itself."""
    if bounds is None or not bounds.bound_set or not result.schedules:
        return None
    goal = Goal(tuple(map(NAMES.index, bounds.objectives)))
    local_bounds = [
        tuple(
            round(exact(local_bound.get(name, 0)) / problem.units[k])
            for k, name in enumerate(NAMES)
        )
        for local_bound in bounds.bound_set
    ]
    points = []
    for schedule in result.schedules:
        points.append(goal.point(values_of(problem, schedule)))
        covered = all(getattr(schedule, name) <= most for name, most in bounds.limits.items())
        if covered and not any(within(local_bound, points[-1]) for local_bound in local_bounds):
            raise SolverError(f"the bound set rules out a schedule that exists: {schedule}")
    return max(gaps(local_bounds, points, problem.allowances)).size
