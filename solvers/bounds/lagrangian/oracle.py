"""The Lagrangian relaxation as an oracle. It runs in the caller's thread, and in one at a time."""

from collections import defaultdict, deque
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from greenshop.model.objectives import MAKESPAN, OBJECTIVES
from greenshop.model.problem.front import NO_LIMITS, Goal, replaced
from greenshop.model.problem.horizon import worst_values
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.problem.plan import Plan
from greenshop.solvers.bounds.engine import LAGRANGIAN
from greenshop.solvers.bounds.lagrangian.ascent import Point, Target, ascend, margin_of
from greenshop.solvers.bounds.lagrangian.overload import least_makespan
from greenshop.solvers.bounds.lagrangian.reach import CELLS, PERIODS, cell_width, reach_of
from greenshop.solvers.bounds.lagrangian.relaxed import Relaxed, Weights
from greenshop.solvers.reductions.counting import counting_bounds
from greenshop.solvers.reductions.horizon import horizon_for
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.oracle import Query

_UNIT = 2**48
_PATIENCE = 120  # steps of the ascent
_SAFE = 5e-4  # a margin on the coarse grid that is worth trying on the true one


class _Cut(NamedTuple):
    """The weighted sum of every schedule that ends by `horizon` is at least `bound`."""

    weights: Weights
    bound: int
    horizon: int

    def least(self, query: Query) -> int:
        k, zone = query.objective, query.zone
        left = self.bound - sum(weight * zone[j] for j, weight in self.weights.items() if j != k)
        if left <= 0:
            return 0
        return min(zone[k] + 1, -(-left // self.weights[k])) if self.weights.get(k) else zone[k] + 1


def load_lagrangian_kernels(problem: Problem) -> None:
    """Price one cell, so that no query is slowed by loading or compiling."""
    resources = len(problem.machines) + len(problem.pools)
    Relaxed(problem, 2, 1).bound({}, np.zeros((resources, 1)), 0)


class LagrangianRelaxation:
    """Where the ascent stalls short of a proof, the zone's upper bound is given as a solution."""

    name = "toll relaxation"  # as result files store it

    def __init__(self, problem: Problem, goal: Goal, clock: Clock) -> None:
        LAGRANGIAN.admit(problem.rules)
        self._problem, self._clock = problem, clock
        self._reach = reach_of(problem, goal)
        self._width = cell_width(problem, self._reach, PERIODS * CELLS)
        self._periods = 1 + (self._reach + 1) // (self._width * CELLS)
        self._cuts: list[_Cut] = []
        self._known: dict[tuple[int, ...], deque[Point]] = defaultdict(lambda: deque(maxlen=8))

    @cached_property
    def _coarse(self) -> Relaxed:
        return Relaxed(self._problem, (self._periods + 1) * CELLS, self._width)

    @cached_property
    def _exact(self) -> Relaxed:
        return Relaxed(self._problem, (self._periods + 1) * CELLS * self._width, 1)

    def minimise(self, query: Query, found: Callable[[Plan], object]) -> int:
        horizon, k = horizon_for(self._problem, query), query.objective
        clock, zone = self._clock.branch(query.seconds), query.zone
        if replaced(zone, MAKESPAN, UNLIMITED) == NO_LIMITS and horizon >= 0:
            least = self._by_multipliers_alone(k, horizon, clock)
            if least > horizon:
                return zone[k] + 1
            if k == MAKESPAN:
                if clock.remaining():
                    found(Plan((), (), (), (), replaced(zone, k, least or zone[k])))
                return least
        return self._by_weighing(query._replace(seconds=clock.remaining()), horizon, found)

    def _by_multipliers_alone(self, k: int, horizon: int, clock: Clock) -> int:
        """A least makespan. Another objective gains by it only if it lies beyond the horizon."""
        grids = self._coarse, self._exact
        if k == MAKESPAN:
            return least_makespan(self._problem, grids, min(horizon, self._reach), clock)
        if horizon > self._reach:
            return 0
        return least_makespan(self._problem, grids, horizon, clock, ends=1)

    def _by_weighing(self, query: Query, horizon: int, found: Callable[[Plan], object]) -> int:
        k = query.objective
        target = self._target(query, max(0, min(horizon, self._reach)))
        most = min(query.zone[k], worst_values(self._problem, horizon)[k])
        capped = query._replace(zone=replaced(query.zone, k, most))
        if self._least(capped, horizon) <= most and target:
            stalled = self._search(capped, target, horizon)
            if stalled and self._least(capped, horizon) <= most:
                found(Plan((), (), (), (), query.zone))
        least = self._least(capped, horizon)
        return least if least <= most else query.zone[k] + 1

    def _least(self, query: Query, horizon: int) -> int:
        return max((cut.least(query) for cut in self._cuts if cut.horizon >= horizon), default=0)

    def _target(self, query: Query, horizon: int) -> Target | None:
        problem, steps = self._problem, (self._periods + 1) * CELLS * self._width
        worst = worst_values(problem, steps)
        counted = [k for k in range(len(OBJECTIVES)) if k != MAKESPAN and worst[k]]
        # An objective with no limit could offset any violation of a limit, so it gets no weight.
        asked = [k for k in counted if query.zone[k] < UNLIMITED]
        limits = {k: min(query.zone[k], worst[k]) for k in asked}
        if not limits and query.objective in counted:
            limits[query.objective] = 2 * counting_bounds(problem)[query.objective]
        scales = {k: max(1, limit + problem.allowances[k]) for k, limit in limits.items()}
        # No charge of a task or an order, and no sum of rates, may come near 2⁶¹.
        sums = {k: steps * tariff.most for k, tariff in problem.tariffs.items()}
        sizes = (-(-max(worst[k], sums.get(k, 0)) // scale) for k, scale in scales.items())
        unit = min(_UNIT, 2**58 // max(1, sum(sizes)))
        return Target(limits, scales, horizon, unit) if limits and unit else None

    def _search(self, query: Query, target: Target, horizon: int) -> bool:
        """Adds the cuts that it finds. Returns whether it stopped for want of progress."""
        clock, best = self._clock.branch(query.seconds), self._start(target)
        wanted, lately, stalled = _SAFE, deque[float](maxlen=_PATIENCE), True
        for best in ascend(self._coarse, target, best):  # noqa: B020
            lately.append(best.margin)
            if best.margin >= wanted:
                # Where only schedules beyond the tables are left, higher multipliers seldom help.
                for end in dict.fromkeys((horizon, target.horizon)):
                    if self._cut(target, best, end).least(query) > query.zone[query.objective]:
                        self._known[*target.limits,].append(best)
                        return end < horizon
                wanted = 2 * best.margin
            gain = lately[-1] - lately[0]
            stalled = len(lately) == _PATIENCE and gain < (wanted - best.margin) / 4
            if stalled or not clock.remaining():
                break
        self._known[*target.limits,].append(best)
        self._cut(target, best, horizon)
        return stalled

    def _start(self, target: Target) -> Point:
        """The best of zero multipliers and the last results for the same objectives."""
        count, problem = len(target.limits), self._problem
        multipliers = np.zeros((len(problem.machines) + len(problem.pools), self._periods + 1))
        points = *self._known[*target.limits,], Point(np.full(count, 1 / count), multipliers)
        return max(points, key=lambda point: margin_of(self._coarse, target, point))

    def _cut(self, target: Target, point: Point, horizon: int) -> _Cut:
        weights, longer = point.weights(target), horizon > target.horizon
        bound = self._exact.bound(weights, point.multipliers * target.unit, target.horizon, longer)
        self._cuts.append(_Cut(weights, bound, UNLIMITED if longer else target.horizon))
        return self._cuts[-1]
