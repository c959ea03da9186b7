"""Pareto fronts, bound sets and gaps, on exact integers.

A search zone is named by its local upper bound: it holds every vector at or below that bound. All
that a solver ever proves is that some zone holds no schedule. A front is complete once those proofs
leave only vectors that the front already matches or beats.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import le
from typing import TYPE_CHECKING, NamedTuple

from greenshop.model.objectives import OBJECTIVES, Vector
from greenshop.model.problem.integers import UNLIMITED
from greenshop.model.problem.plan import Plan

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

NO_LIMITS = (UNLIMITED,) * len(OBJECTIVES)
NO_ALLOWANCES = (0,) * len(OBJECTIVES)
_FINE = {k for k, objective in enumerate(OBJECTIVES) if objective.gains_by_waiting}


def within(point: Vector, zone: Vector) -> bool:
    return all(map(le, point, zone))


def replaced(vector: Vector, objective: int, amount: int) -> Vector:
    return (*vector[:objective], amount, *vector[objective + 1 :])


def non_dominated(points: "NDArray[np.int64]") -> "NDArray[np.int64]":
    """Each once, in lexical order."""
    import numpy as np

    left, kept = points[np.lexsort(points.T[::-1])], [points[:0]]
    while len(left):
        kept.append(left[:1].copy())
        left = left[(left < left[0]).any(axis=1)]
    return np.concatenate(kept)


class Goal(NamedTuple):
    """The objectives to minimise, and limits on any."""

    objectives: tuple[int, ...] = tuple(range(len(OBJECTIVES)))
    limits: Vector = NO_LIMITS

    def counts(self, k: int) -> bool:
        """Whether the objective is minimised or limited."""
        return k in self.objectives or self.limits[k] < UNLIMITED

    @property
    def finest_first(self) -> list[int]:
        """Schedules seldom tie in an objective that gains by waiting, so it tells them apart."""
        return sorted(self.objectives, key=lambda k: k not in _FINE)

    def point(self, values: Vector) -> Vector:
        """The values, with 0 for those that are not minimised."""
        return tuple(value if k in self.objectives else 0 for k, value in enumerate(values))

    def zone_of(self, values: Vector) -> Vector:
        """The zone of all that matches or beats the values."""
        return tuple(values[k] if k in self.objectives else at for k, at in enumerate(self.limits))


class Front:
    """Mutually non-dominated plans within the goal's limits, by their points.

    Of two plans at one point, the one with fewer `changes` stays, or else the one that is better
    in the other objectives.
    """

    def __init__(self, goal: Goal, changes: Callable[[Plan], int] = lambda _: 0) -> None:
        import numpy as np

        self.goal, self._changes = goal, changes
        self.plans: dict[Vector, Plan] = {}
        self._points = np.zeros((0, len(goal.limits)), np.int64)

    def admits(self, plan: Plan) -> bool:
        """Whether the plan is a schedule within the limits."""
        return not plan.violation and within(plan.values, self.goal.limits)

    def add(self, plan: Plan) -> bool:
        """Whether the plan gave a new point."""
        import numpy as np

        if not self.admits(plan):
            return False
        point = self.goal.point(plan.values)
        if point in self.plans:
            self.plans[point] = min(
                self.plans[point], plan, key=lambda p: (self._changes(p), p.values)
            )
            return False
        if (self._points <= point).all(axis=1).any():
            return False
        beaten = (self._points >= point).all(axis=1)
        for other in self._points[beaten].tolist():
            del self.plans[tuple(other)]
        self._points = np.vstack([self._points[~beaten], point])
        self.plans[point] = plan
        return True


class BoundSet:
    """Local lower bounds: every schedule within the goal's limits is at or above one of them."""

    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self.local_bounds: list[Vector] = [(0,) * len(goal.limits)] if min(goal.limits) >= 0 else []

    def meets(self, zone: Vector) -> bool:
        """Whether the zone may still hold a schedule."""
        return any(within(local_bound, zone) for local_bound in self.local_bounds)

    def exclude(self, zone: Vector) -> None:
        """Take in the proof that the zone holds no schedule."""
        objectives, limits = self.goal
        if any(zone[k] < limit for k, limit in enumerate(limits) if k not in objectives):
            return  # a schedule can leave the zone in a way that no local lower bound records
        kept = [local_bound for local_bound in self.local_bounds if not within(local_bound, zone)]
        raised = {
            replaced(local_bound, k, zone[k] + 1)
            for local_bound in self.local_bounds
            if within(local_bound, zone)
            for k in objectives
            if zone[k] < limits[k]
        }
        for local_bound in sorted(raised):
            if not any(within(other, local_bound) for other in kept):
                kept.append(local_bound)
        self.local_bounds = kept

    def intersect(self, others: Sequence[Vector]) -> None:
        """Take in the proof that every schedule is also at or above one of the others."""
        import numpy as np

        own, new = (
            np.array(each, np.int64).reshape(-1, len(OBJECTIVES))
            for each in (self.local_bounds, others)
        )
        # One that is above some bound of the other side stays as it is.
        stays = np.any(np.all(own[:, None] >= new, axis=2), axis=1)
        joins = np.any(np.all(new[:, None] >= own, axis=2), axis=1)
        pairs = np.maximum(own[~stays, None], new[~joins]).reshape(-1, len(OBJECTIVES))
        both = np.concatenate([own[stays], new[joins], pairs])
        both = non_dominated(both[(both <= self.goal.limits).all(axis=1)])
        self.local_bounds = list(map(tuple, both.tolist()))

    def proves(self, point: Vector) -> bool:
        """Whether no schedule can dominate the point."""
        return not any(
            local_bound != point and within(local_bound, point) for local_bound in self.local_bounds
        )


def zones_outside(goal: Goal, zones: Iterable[Vector], point: Vector) -> list[Vector]:
    """The largest zones that cover what `zones` do, less all that `point` matches or beats.

    These are the local upper bounds of Klamroth, Lacour and Vanderpooten (2015).
    """
    kept, lowered = [], set[Vector]()
    for zone in zones:
        if within(point, zone):
            lowered.update(replaced(zone, k, point[k] - 1) for k in goal.objectives if point[k])
        else:
            kept.append(zone)
    for zone in sorted(lowered, reverse=True):
        if not any(within(zone, other) for other in kept):
            kept.append(zone)
    return kept


def distance(point: Vector, local_bound: Vector, allowances: Vector) -> float:
    """By what share of its own values, with their allowances, the point lies above the bound."""
    entries = zip(point, local_bound, allowances, strict=True)
    return max((a - b) / max(1, abs(a + allowed)) if a > b else 0.0 for a, b, allowed in entries)


class Gap(NamedTuple):
    """A local lower bound, and the point of the front nearest to it."""

    size: float
    local_bound: Vector
    point: Vector


def gaps(
    local_bounds: Sequence[Vector], points: Sequence[Vector], allowances: Vector
) -> Iterator[Gap]:
    """The gap of each local lower bound. The largest is the front's. There must be a point."""
    import numpy as np

    values = np.array(points, float)
    shares = 1 / np.maximum(values + allowances, 1)
    for local_bound in local_bounds:
        point = points[int(((values - local_bound) * shares).max(axis=1).argmin())]
        yield Gap(distance(point, local_bound, allowances), local_bound, point)


def thinned(points: Sequence[Vector], keep: Iterable[Vector], size: int) -> list[Vector]:
    """All of `keep`, then one by one the point that those taken cover worst, up to `size`."""
    import numpy as np

    values = np.array(points, float)
    scaled = values / np.maximum(np.ptp(values, axis=0), 1)
    index = {point: i for i, point in enumerate(points)}
    taken = sorted({index[point] for point in keep})
    uncovered = np.full(len(points), np.inf)
    for iteration in range(min(max(size, len(taken)), len(points))):
        if iteration == len(taken):
            taken.append(int(uncovered.argmax()))
        uncovered = np.minimum(uncovered, (scaled[taken[iteration]] - scaled).max(axis=1))
    return [points[i] for i in taken]
