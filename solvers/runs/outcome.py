"""From the shared state to a result, with every schedule through the checker."""

import math
from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

from greenshop.model.errors import SolverError
from greenshop.model.objectives import NAMES, Vector
from greenshop.model.problem.criteria import WeightedSum
from greenshop.model.problem.front import NO_ALLOWANCES, BoundSet, Goal, gaps, thinned, within
from greenshop.model.problem.integers import UNLIMITED
from greenshop.model.problem.plan import Plan, checked_schedule, priced
from greenshop.model.results.result import Optimum, Result, Status
from greenshop.model.results.schedule import Schedule
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.fingerprints import fingerprint
from greenshop.solvers.runs.shared_state import SharedState

_checked: WeakKeyDictionary[Plan, Schedule] = WeakKeyDictionary()


def result_of(shared: SharedState, seconds: float = math.inf) -> Result:
    """With no more unproved schedules than can be checked in about that time."""
    with shared.lock:
        shared.raise_failure()
        problem, goal, limits = shared.problem, shared.goal, limits_of(shared)
        bounds = BoundSet(goal)
        plans, bounds.local_bounds = dict(shared.front.plans), list(shared.bounds.local_bounds)
        lower, sources, notes = shared.lower_bounds(), dict(shared.sources), list(shared.notes)
        complete = shared.complete() and bool(plans or not shared.own_end)
        if best := shared.best():
            plans, complete = {best: plans[best]}, complete and len(plans) == 1

    def in_order(point: Vector) -> list[int]:
        return [point[k] for k in goal.objectives]

    def named(point: Vector) -> dict[str, float]:
        return {shared.name(k): shared.value(k, point[k]) for k in goal.objectives}

    points, room = list(plans), shared.room(seconds)
    if not complete and len(points) > room:
        points = _worth_returning(points, bounds, shared, room)
        notes.append(
            f"Of {len(plans)} schedules found, {len(points)} that span the Pareto front are kept."
        )
    schedules = []
    for point in sorted(points, key=in_order):
        if plans[point] not in _checked:
            with shared.timing_the_checker():
                _checked[plans[point]] = checked_schedule(problem, shared.checker, plans[point])
        own = {each.name: shared.value(k, plans[point].values[k]) for k, each in shared.own.items()}
        schedules.append(
            replace(_checked[plans[point]], proved=bounds.proves(point), own=own or None)
        )
    statuses: tuple[Status, Status] = (
        ("optimal", "infeasible") if complete else ("feasible", "unknown")
    )
    result = Result(
        instance=problem.shop.name,
        objectives=tuple(map(shared.name, goal.objectives)),
        own_objectives=tuple(each.name for each in shared.own.values()) or None,
        limits=limits,
        status=statuses[0] if points else statuses[1],
        gap=max(gaps(bounds.local_bounds, points, shared.allowances)).size if points else None,
        lower_bounds={shared.name(k): shared.value(k, bound) for k, bound in lower.items()},
        bound_sources={shared.name(k): sources[k] for k in lower if k in sources},
        bound_set=tuple(map(named, sorted(bounds.local_bounds, key=in_order))),
        optimum=_optimum(shared, best, bounds) if best else None,
        notes=tuple(notes),
        schedules=tuple(schedules),
    )
    shared.raise_failure()
    return replace(result, fingerprint=fingerprint(problem.shop, result, shared.constrained))


def _optimum(shared: SharedState, best: Vector, bounds: BoundSet) -> Optimum:
    problem, criterion = shared.problem, shared.criterion
    assert criterion
    least = min(bounds.local_bounds, key=criterion.rank)
    proved = criterion.rank(least) == criterion.rank(best)
    if isinstance(criterion, WeightedSum):
        value, bound = (float(criterion.rank(each)[0] * criterion.unit) for each in (best, least))
        weights = {
            NAMES[k]: float(criterion.weights[k] * criterion.unit / problem.units[k])
            for k in shared.goal.objectives
        }
        return Optimum(weights=weights, value=value, bound=bound, proved=proved)
    k = criterion.order[criterion.tied(least, best)]
    value, bound = (problem.value(k, each[k]) for each in (best, least))
    return Optimum(objective=NAMES[k], value=value, bound=bound, proved=proved)


def limits_of(shared: SharedState) -> dict[str, float]:
    limits = enumerate(shared.goal.limits)
    return {NAMES[k]: shared.problem.value(k, most) for k, most in limits if most < UNLIMITED}


def result_without_claims(shared: SharedState, cause: str) -> Result:
    """What is left after a contradiction: the schedules that the checker passes, at its prices."""
    problem = shared.problem
    built_in = tuple(k for k in shared.goal.objectives if k not in shared.own) or (0,)
    sound = SharedState(problem, Goal(built_in, shared.goal.limits[: len(NAMES)]), Clock(math.inf))
    for plan in (*shared.plans(), *shared.refuting):
        with suppress(SolverError):
            sound.front.add(priced(problem, shared.checker, replace(plan, values=())))
    note = f"The run ended in a contradiction, so nothing is proved: {cause}."
    return result_of(sound).without_claims(note)


def _worth_returning(
    points: list[Vector], bounds: BoundSet, shared: SharedState, room: int
) -> list[Vector]:
    """A spread that keeps the extremes, the proved points, the gap, and cover for each start."""
    keep = {min(points, key=lambda point: (point[k], point)) for k in bounds.goal.objectives}
    keep.update(filter(bounds.proves, points))
    for start in shared.starts:
        if not any(within(point, start) for point in keep):
            keep.add(next(point for point in points if within(point, start)))
    for allowances in [shared.allowances, NO_ALLOWANCES][: 1 + (shared.enough is not None)]:
        nearest = sorted(gaps(bounds.local_bounds, points, allowances), reverse=True)
        for gap in nearest:
            if next(gaps([gap.local_bound], list(keep), allowances)).size > nearest[0].size:
                keep.add(gap.point)
    return thinned(points, keep, room)
