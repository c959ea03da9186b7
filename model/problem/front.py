"""Fronts, bound sets and gaps, on exact integers.

A box is named by its upper corner: it holds every vector at or below that corner. All that a
solver ever proves is that some box holds no schedule. A front is complete once those proofs
leave only vectors that the front already matches or beats.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import le
from typing import NamedTuple

from greenshop.model.objectives import OBJECTIVES, Vector
from greenshop.model.problem.integers import UNLIMITED
from greenshop.model.problem.plan import Plan

NO_LIMITS = (UNLIMITED,) * len(OBJECTIVES)


def within(point: Vector, box: Vector) -> bool:
    return all(map(le, point, box))


def replaced(vector: Vector, objective: int, amount: int) -> Vector:
    return (*vector[:objective], amount, *vector[objective + 1 :])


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
        return sorted(self.objectives, key=lambda k: not OBJECTIVES[k].gains_by_waiting)

    def point(self, values: Vector) -> Vector:
        """The values, with 0 for those that are not minimised."""
        return tuple(value if k in self.objectives else 0 for k, value in enumerate(values))

    def box_of(self, values: Vector) -> Vector:
        """The box of all that matches or beats the values."""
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
        self._points = np.zeros((0, len(OBJECTIVES)), np.int64)

    def admits(self, plan: Plan) -> bool:
        """Whether the plan is a schedule within the limits."""
        return not plan.excess and within(plan.values, self.goal.limits)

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
    """Corners such that every schedule within the goal's limits is at or above one of them."""

    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self.corners: list[Vector] = [(0,) * len(OBJECTIVES)] if min(goal.limits) >= 0 else []

    def meets(self, box: Vector) -> bool:
        """Whether the box may still hold a schedule."""
        return any(within(corner, box) for corner in self.corners)

    def exclude(self, box: Vector) -> None:
        """Take in the proof that the box holds no schedule."""
        objectives, limits = self.goal
        if any(box[k] < limit for k, limit in enumerate(limits) if k not in objectives):
            return  # a schedule can leave the box in a way that no corner records
        kept = [corner for corner in self.corners if not within(corner, box)]
        raised = {
            replaced(corner, k, box[k] + 1)
            for corner in self.corners
            if within(corner, box)
            for k in objectives
            if box[k] < limits[k]
        }
        for corner in sorted(raised):
            if not any(within(other, corner) for other in kept):
                kept.append(corner)
        self.corners = kept

    def proves(self, point: Vector) -> bool:
        """Whether no schedule can dominate the point."""
        return not any(corner != point and within(corner, point) for corner in self.corners)


def boxes_outside(goal: Goal, boxes: Iterable[Vector], point: Vector) -> list[Vector]:
    """The largest boxes that cover what `boxes` do, less all that `point` matches or beats.

    These are the local upper bounds of Klamroth, Lacour and Vanderpooten (2015).
    """
    kept, lowered = [], set[Vector]()
    for box in boxes:
        if within(point, box):
            lowered.update(replaced(box, k, point[k] - 1) for k in goal.objectives if point[k])
        else:
            kept.append(box)
    for box in sorted(lowered, reverse=True):
        if not any(within(box, other) for other in kept):
            kept.append(box)
    return kept


def distance(point: Vector, corner: Vector, allowances: Vector) -> float:
    """By what share of its own values, with their allowances, the point lies above the corner."""
    entries = zip(point, corner, allowances, strict=True)
    return max((a - b) / (a + allowed) if a > b else 0.0 for a, b, allowed in entries)


class Gap(NamedTuple):
    """A corner of the bound set, and the point of the front nearest to it."""

    size: float
    corner: Vector
    point: Vector


def gaps(corners: Sequence[Vector], points: Sequence[Vector], allowances: Vector) -> Iterator[Gap]:
    """Each corner's gap. The largest is the front's. There must be a point."""
    import numpy as np

    values = np.array(points, float)
    shares = 1 / np.maximum(values + allowances, 1)
    for corner in corners:
        point = points[int(((values - corner) * shares).max(axis=1).argmin())]
        yield Gap(distance(point, corner, allowances), corner, point)


def thinned(points: Sequence[Vector], keep: Iterable[Vector], size: int) -> list[Vector]:
    """All of `keep`, then one by one the point that those taken cover worst, up to `size`."""
    import numpy as np

    values = np.array(points, float)
    scaled = values / np.maximum(np.ptp(values, axis=0), 1)
    index = {point: i for i, point in enumerate(points)}
    taken = sorted({index[point] for point in keep})
    uncovered = np.full(len(points), np.inf)
    for turn in range(min(max(size, len(taken)), len(points))):
        if turn == len(taken):
            taken.append(int(uncovered.argmax()))
        uncovered = np.minimum(uncovered, (scaled[taken[turn]] - scaled).max(axis=1))
    return [points[i] for i in taken]
