"""The bounds' side of the gap: which box to put to a relaxation next."""

from collections.abc import Callable, Container
from itertools import takewhile

import numpy as np

from greenshop.model.objectives import OBJECTIVES, Vector
from greenshop.model.problem.front import gaps, replaced, within
from greenshop.model.problem.plan import Plan
from greenshop.solvers.runs.ledger import Ledger
from greenshop.solvers.runs.oracle import Oracle, Query

_WORTH_A_QUERY = 4e-4
_MOST_PATIENCE = 30.0
_NEARLY = 0.99
_AHEAD = 0.7


class BoundSearch:
    """One relaxation. It takes each objective alone, then the boxes that set the gap.

    `found` gets each query's best relaxed solution, with the objective if that was taken alone.
    A solver that is cut off early has proved little or nothing. So an objective
    taken alone gets `patience` seconds at least, and if that is too little, another turn with more,
    until its bound has risen and then stands still.
    If `hopeful`, that query only asks whether the bound so far can be met. `extremes` are the
    objectives to take alone; without `boxes`, that is all it does for a front. A quick
    relaxation goes `to_the_optimum` beyond each box, which proves more and gives a seed.
    `stride` is the share of the gap that the first box tries to close.
    """

    def __init__(
        self,
        ledger: Ledger,
        oracle: Oracle,
        rng: np.random.Generator,
        found: Callable[[Plan, int | None], object],
        patience: float = 0.0,
        hopeful: bool = False,
        extremes: Container[int] = range(len(OBJECTIVES)),
        boxes: bool = True,
        to_the_optimum: bool = False,
        stride: float = 0.4,
    ) -> None:
        self._ledger, self._oracle, self._rng, self._found = ledger, oracle, rng, found
        self.extremes = sorted(
            (k for k in ledger.goal.objectives if k in extremes),
            key=lambda k: (OBJECTIVES[k].gains_by_waiting, -k),
        )
        self._hopeful, self._boxes = hopeful, boxes or len(ledger.goal.objectives) == 1
        self._to_the_optimum = to_the_optimum
        self._attained: list[Vector] = []
        self._raised: set[int] = set()
        self._stride, self._patience = stride, dict.fromkeys(self.extremes, patience)

    def climb(self, seconds: float, workers: int = 1) -> bool:
        """Put one query. Returns False if this relaxation has nothing to add for now."""
        ledger = self._ledger
        with ledger.lock:
            extreme = self._extreme()
            target = extreme or (self._widest_gap() if self._boxes else None)
        if target is None:
            return False
        k, box = target
        if extreme:
            seconds = max(seconds, self._patience[k])
        solutions: list[Plan] = []
        before = ledger.lower_bounds().get(k, 0)
        bound = ledger.ask(
            self._oracle, Query(k, box, seconds, workers, search="linear"), solutions.append
        )
        if solutions:
            self._attained.append(ledger.goal.point(solutions[-1].values))
            self._found(solutions[-1], k if extreme else None)
        if not extreme:
            longest = 1.0 if len(ledger.goal.objectives) == 1 else 0.6
            settled = bound > box[k] or any(plan.values != box for plan in solutions)
            self._stride = min(longest, 1.5 * self._stride) if settled else 0.6 * self._stride
        elif self._patience[k] and (bound > before or k not in self._raised):
            if bound > before:
                self._raised.add(k)
            if bound < _NEARLY * (solutions[-1].values if solutions else box)[k]:
                self._patience[k] = 3 * seconds
                if self._patience[k] < min(_MOST_PATIENCE, ledger.clock.remaining() / 3):
                    self.extremes.append(k)
        return True

    def could_prove(self) -> bool:
        """Whether it has no solution that the front does not match or beat."""
        points = list(self._ledger.front.plans)
        return all(any(within(point, own) for point in points) for own in self._attained)

    def prove(self, seconds: float, workers: int) -> None:
        """Ask for anything better than the best plan, in a single objective."""
        self._stride = 1.0
        self.extremes.clear()
        self.climb(seconds, workers)

    def _extreme(self) -> tuple[int, Vector] | None:
        ledger = self._ledger
        while self.extremes and ledger.bounds.corners:
            k, box = self.extremes.pop(0), ledger.goal.limits
            best = min((plan.values[k] for plan in ledger.plans()), default=box[k] + 1)
            if best > (bound := ledger.lower_bounds()[k]):
                return k, replaced(box, k, bound if self._hopeful else best - 1)
        return None

    def _widest_gap(self) -> tuple[int, Vector] | None:
        """A box that must be empty for the gap to shrink by one stride."""
        objectives, limits = self._ledger.goal
        points, corners = list(self._ledger.front.plans), self._ledger.gaps()
        if not corners:
            return None if self._attained else (objectives[0], limits)
        allowances = self._ledger.problem.allowances
        # The relaxation cannot rule out its own solutions, so their gap is the least it can reach.
        floors = sorted(gaps(self._attained, points, allowances), reverse=True)
        if len(objectives) == 1:
            k, (size, corner, point) = objectives[0], corners[0]
            top = min(each[k] for each in (point, *self._attained)) - 1
            end = corner[k] + round(self._stride * (top - corner[k]))
            return None if floors and floors[0].size >= size else (k, replaced(limits, k, end))
        # A corner that the schedules hold down is passed over, since the next may soon set the gap.
        for widest in takewhile(lambda gap: gap.size >= _AHEAD * corners[0].size, corners):
            floor = next((f.size for f in floors if within(widest.corner, f.corner)), 0.0)
            if widest.size - floor >= _WORTH_A_QUERY:
                break
        else:
            return None
        wanted = widest.size - self._stride * (widest.size - floor)
        values = np.array(points)
        near_enough = np.ceil(values - wanted * (values + allowances)).astype(np.int64).tolist()
        box = self._largest_box(widest.corner, list(map(tuple, near_enough)))
        k = self._ledger.goal.finest_first[0]
        return k, replaced(box, k, limits[k]) if self._to_the_optimum else box

    def _largest_box(self, corner: Vector, outside: list[Vector]) -> Vector:
        """Grow the corner, an objective at a time, as far as it takes in no `outside` point."""
        objectives, limits = self._ledger.goal
        box = self._ledger.goal.box_of(corner)
        for k in self._rng.permutation(objectives).tolist():
            column = replaced(box, k, limits[k])
            stops = [point[k] - 1 for point in outside if within(point, column)]
            box = replaced(box, k, max(corner[k], min(stops, default=limits[k])))
        return box
