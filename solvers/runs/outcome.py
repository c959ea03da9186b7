"""From the shared state to a result, with every schedule through the checker."""

import math
from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

from greenshop.model.errors import SolverError
from greenshop.model.objectives import NAMES, Vector
from greenshop.model.problem.front import NO_ALLOWANCES, BoundSet, gaps, thinned, within
from greenshop.model.problem.integers import UNLIMITED
from greenshop.model.problem.plan import Plan, checked_schedule, priced
from greenshop.model.results.result import Result, Status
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

    def in_order(point: Vector) -> list[int]:
        return [point[k] for k in goal.objectives]

    def named(point: Vector) -> dict[str, float]:
        return {NAMES[k]: problem.value(k, point[k]) for k in goal.objectives}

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
        schedules.append(replace(_checked[plans[point]], proved=bounds.proves(point)))
    statuses: tuple[Status, Status] = (
        ("optimal", "infeasible") if complete else ("feasible", "unknown")
    )
    result = Result(
        instance=problem.shop.name,
        objectives=tuple(NAMES[k] for k in goal.objectives),
        limits=limits,
        status=statuses[0] if points else statuses[1],
        gap=max(gaps(bounds.local_bounds, points, problem.allowances)).size if points else None,
        lower_bounds={NAMES[k]: problem.value(k, bound) for k, bound in lower.items()},
        bound_sources={NAMES[k]: sources[k] for k in lower if k in sources},
        bound_set=tuple(map(named, sorted(bounds.local_bounds, key=in_order))),
        notes=tuple(notes),
        schedules=tuple(schedules),
    )
    shared.raise_failure()
    return replace(result, fingerprint=fingerprint(problem.shop, result, shared.constrained))


def limits_of(shared: SharedState) -> dict[str, float]:
    limits = enumerate(shared.goal.limits)
    return {NAMES[k]: shared.problem.value(k, most) for k, most in limits if most < UNLIMITED}


def result_without_claims(shared: SharedState, cause: str) -> Result:
    """What is left after a contradiction: the schedules that the checker passes, at its prices."""
    problem = shared.problem
    sound = SharedState(problem, shared.goal, Clock(math.inf))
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
    for allowances in [shared.problem.allowances, NO_ALLOWANCES][: 1 + (shared.enough is not None)]:
        nearest = sorted(gaps(bounds.local_bounds, points, allowances), reverse=True)
        for gap in nearest:
            if next(gaps([gap.local_bound], list(keep), allowances)).size > nearest[0].size:
                keep.add(gap.point)
    return thinned(points, keep, room)
