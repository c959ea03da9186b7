"""The bounds' side of the gap: which zone to put to a relaxation next."""

from collections.abc import Callable, Container
from itertools import takewhile

import numpy as np

from greenshop.model.objectives import OBJECTIVES, Vector
from greenshop.model.problem.front import gaps, replaced, within
from greenshop.model.problem.plan import Plan
from greenshop.solvers.runs.oracle import Oracle, Query
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search import parameters


class BoundSearch:
    """One relaxation. It takes each objective alone, then the zones that set the gap.

    `found` gets each query's best relaxed solution, with the objective if that was taken alone.
    A solver that is cut off early has proved little or nothing. So an objective
    taken alone gets `patience` seconds at least, and if that is too little, another query with
    more, until its bound has risen and then stands still. The zones get as long in between.
    If `hopeful`, that query only asks whether the bound so far can be met. `extremes` are the
    objectives to take alone; without `zones`, it goes on to raise just their bounds, a stride at a
    time. A quick relaxation goes `to_the_optimum` beyond each zone, which proves more and gives a
    seed. `stride` is the share of the gap that the first zone tries to close.
    """

    def __init__(
        self,
        shared: SharedState,
        oracle: Oracle,
        rng: np.random.Generator,
        found: Callable[[Plan, int | None], object],
        patience: float = 0.0,
        hopeful: bool = False,
        extremes: Container[int] = range(len(OBJECTIVES)),
        zones: bool = True,
        to_the_optimum: bool = False,
        stride: float = 0.4,
    ) -> None:
        self._shared, self._oracle, self._rng, self._found = shared, oracle, rng, found
        self.extremes = sorted(
            (k for k in shared.goal.objectives if k in extremes),
            key=lambda k: (OBJECTIVES[k].gains_by_waiting, -k),
        )
        self._hopeful, self._zones = hopeful, zones and len(shared.goal.objectives) > 1
        self._alone = (
            self.extremes[:] if len(shared.goal.objectives) > 1 else shared.goal.objectives
        )
        self._again: list[int] = []
        self._on_zones = 0.0
        self._to_the_optimum = to_the_optimum
        self._attained: list[Vector] = []
        self._raised: set[int] = set()
        self._stride, self._patience = stride, dict.fromkeys(self.extremes, patience)

    def raise_bound(self, seconds: float, workers: int = 1) -> bool:
        """Put one query. Returns False if this relaxation has nothing to add for now."""
        shared = self._shared
        with shared.lock:
            target = self._widest_gap() if self._zones else self._next_stride()
            if self._again and (not target or self._on_zones >= self._patience[self._again[0]]):
                self.extremes.append(self._again.pop(0))
                self._on_zones = 0.0
            extreme = self._extreme()
            target = extreme or target
        if target is None:
            return False
        k, zone = target
        if extreme:
            seconds = max(seconds, self._patience[k])
        solutions: list[Plan] = []
        before, began = shared.lower_bounds().get(k, 0), shared.clock.elapsed()
        bound = shared.ask(
            self._oracle, Query(k, zone, seconds, workers, search="linear"), solutions.append
        )
        if solutions:
            self._attained.append(shared.goal.point(solutions[-1].values))
            self._found(solutions[-1], k if extreme else None)
        if not extreme:
            self._on_zones += shared.clock.elapsed() - began
            longest = 1.0 if len(shared.goal.objectives) == 1 else 0.6
            settled = bound > zone[k] or any(plan.values != zone for plan in solutions)
            self._stride = min(longest, 1.5 * self._stride) if settled else 0.6 * self._stride
        elif self._patience[k] and (bound > before or k not in self._raised):
            if bound > before:
                self._raised.add(k)
            if bound < parameters.NEARLY_SOLVED * (solutions[-1].values if solutions else zone)[k]:
                self._patience[k] = 3 * seconds
                if self._patience[k] < min(parameters.PATIENCE[1], shared.clock.remaining() / 3):
                    self._again.append(k)
        return True

    def could_prove(self) -> bool:
        """Whether it has no solution that the front does not match or beat."""
        points = list(self._shared.front.plans)
        return all(any(within(point, own) for point in points) for own in self._attained)

    def prove(self, seconds: float, workers: int) -> None:
        """Ask for anything better than the best plan, in a single objective."""
        self._stride = 1.0
        self.extremes.clear()
        self._again.clear()
        self.raise_bound(seconds, workers)

    def _extreme(self) -> tuple[int, Vector] | None:
        shared = self._shared
        while self.extremes and shared.bounds.local_bounds:
            k, zone = self.extremes.pop(0), shared.goal.limits
            best = min((plan.values[k] for plan in shared.plans()), default=zone[k] + 1)
            if best > (bound := shared.lower_bounds()[k]):
                return k, replaced(zone, k, bound if self._hopeful else best - 1)
        return None

    def _next_stride(self) -> tuple[int, Vector] | None:
        """A limit on one objective. The tighter it is, the more it narrows each task's times."""
        points, bounds = list(self._shared.front.plans), self._shared.lower_bounds()
        for k in self._alone if bounds else ():
            limits = self._shared.goal.limits
            if not points:
                return None if self._attained else (k, limits)
            if (top := min(each[k] for each in (*points, *self._attained)) - 1) >= bounds[k]:
                return k, replaced(limits, k, bounds[k] + round(self._stride * (top - bounds[k])))
        return None

    def _widest_gap(self) -> tuple[int, Vector] | None:
        """A zone that must be empty for the gap to shrink by one stride."""
        objectives, limits = self._shared.goal
        points, local_bounds = list(self._shared.front.plans), self._shared.gaps()
        if not local_bounds:
            return None if self._attained else (objectives[0], limits)
        allowances = self._shared.problem.allowances
        # One that the schedules hold down is passed over, since the next may soon set the gap.
        for widest in takewhile(
            lambda gap: gap.size >= parameters.NEARLY_WIDEST * local_bounds[0].size, local_bounds
        ):
            # It cannot rule out its own solutions, so it reaches no less than their gap.
            raised = [tuple(map(max, own, widest.local_bound)) for own in self._attained]
            floor = max((each.size for each in gaps(raised, points, allowances)), default=0.0)
            if widest.size - floor >= parameters.WORTH_A_QUERY:
                break
        else:
            return None
        wanted = widest.size - self._stride * (widest.size - floor)
        values = np.array(points)
        near_enough = np.ceil(values - wanted * (values + allowances)).astype(np.int64).tolist()
        zone = self._largest_zone(widest.local_bound, list(map(tuple, near_enough)))
        k = self._shared.goal.finest_first[0]
        return k, replaced(zone, k, limits[k]) if self._to_the_optimum else zone

    def _largest_zone(self, local_bound: Vector, outside: list[Vector]) -> Vector:
        """Grow its zone, an objective at a time, as far as that takes in no `outside` point."""
        objectives, limits = self._shared.goal
        zone = self._shared.goal.zone_of(local_bound)
        for k in self._rng.permutation(objectives).tolist():
            column = replaced(zone, k, limits[k])
            stops = [point[k] - 1 for point in outside if within(point, column)]
            zone = replaced(zone, k, max(local_bound[k], min(stops, default=limits[k])))
        return zone
