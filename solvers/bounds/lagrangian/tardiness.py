"""The bound on tardiness alone, which gains from thousands of steps and from a fine grid.

The multipliers are found on a coarse grid first, and then on ever finer ones. Each stage begins
with the mean of the last one's multipliers, which is mostly better than any of them.
"""

from collections.abc import Callable, Iterator
from statistics import fmean

import numpy as np

from greenshop.model.objectives import MAKESPAN, TARDINESS
from greenshop.model.problem.front import Goal, replaced
from greenshop.model.problem.horizon import last_deadline, worst_values
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.problem.plan import Plan
from greenshop.solvers.bounds.engine import LAGRANGIAN
from greenshop.solvers.bounds.lagrangian.reach import reach_of
from greenshop.solvers.bounds.lagrangian.relaxed import Reals, Relaxed
from greenshop.solvers.bounds.lagrangian.tables import Amounts
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.oracle import Query

_COARSEST, _FINEST = 8, 128  # cells in a task of mean length, at most
_STEPS = 400  # on each grid
_LAST_STAGES = 3  # on the finest
_FIRST_STEP = 0.06  # as a share of the mean priority
_DECAY, _WITHIN = 0.6, 0.2  # of the steps from stage to stage, and in the course of one
_FRESH = 0.1  # the newest slope's part in the direction
_MEMORY = 0.015  # the newest multipliers' part in their mean
_GROWTH = 0.6  # a multiplier as high as the mean priority moves that much faster
_LARGEST_UNIT = 2**24


class TardinessRelaxation:
    """An oracle that goes on where it stopped. At its end it gives the zone as a solution.

    Its bound holds for all schedules within the goal's makespan. That is `all_end_by`, unless it
    lies beyond the tables. Its prices are in parts, of which `unit` make 1 of the tardiness.
    """

    name = "toll relaxation"  # as result files store it

    def __init__(self, problem: Problem, goal: Goal, clock: Clock) -> None:
        LAGRANGIAN.admit(problem.rules)
        self._problem, self._clock = problem, clock
        self._reach = reach_of(problem, goal, windows=True)
        end = min(goal.limits[MAKESPAN], last_deadline(problem))
        self.all_end_by = end if end <= self._reach else None
        length = fmean(min(o.duration for o in task.options) for task in problem.tasks)
        widths = [2**n for n in range(max(1, int(length / _COARSEST)).bit_length())][::-1]
        self._widths = widths[: (_FINEST // _COARSEST).bit_length()]
        self._steps = steps = (self._reach // widths[0] + 2) * widths[0]
        self._priority = fmean([order.weight for order in problem.orders] or [1])
        self._highest = 4 * self._priority * max(1, len(problem.orders))
        # No sum may come near 2⁶¹, even if each task paid the highest price in every step.
        resources = len(problem.machines) + len(problem.pools)
        payers = len(problem.tasks) * (1 + len(problem.pools)) + resources
        most = worst_values(problem, steps)[TARDINESS] + self._highest * steps * payers
        self.unit = min(_LARGEST_UNIT, int(2**58 / most))
        self._best = self._mean = np.zeros((resources, steps // widths[0]))
        self._bound, self._exact, self._ascent = 0, Relaxed(problem, steps, 1), self._ascend()

    def minimise(self, query: Query, found: Callable[[Plan], object]) -> int:
        if query.objective != TARDINESS:
            return 0
        if self._go_on(self._clock.branch(query.seconds), query.zone[TARDINESS]):
            found(Plan((), (), (), (), replaced(query.zone, TARDINESS, self._bound)))
        return self._bound

    def begin(self, seconds: float) -> None:
        """Work for that long, unless it has multipliers already."""
        if not self._mean.any():
            self._go_on(Clock(seconds), UNLIMITED)

    def prices(self) -> Amounts:
        """Those of the bound: for 1 of each resource in each step."""
        self._proved_by(self._best)
        return np.asarray(self._exact.prices[:, : self._reach + 1])

    def _go_on(self, clock: Clock, enough: int) -> bool:
        """Returns whether the last stage is over."""
        for _ in self._ascent:
            if not clock.remaining() or self._bound > enough:
                self._prove()
                return False
        return True

    def _ascend(self) -> Iterator[None]:
        stages = [*self._widths, *self._widths[-1:] * _LAST_STAGES] if self.unit else []
        for stage, width in enumerate(stages):
            grid = Relaxed(self._problem, self._steps // width, width) if width > 1 else self._exact
            self._mean = np.repeat(self._mean, self._steps // width // self._mean.shape[1], axis=1)
            prices, direction = self._mean.copy(), np.zeros_like(self._mean)
            for step in range(_STEPS):
                grid.bound({TARDINESS: self.unit}, prices * (self.unit * width), self._reach)
                if (slope := grid.slope()) is None:
                    return
                direction += _FRESH * (slope.overbooked - direction)
                pace = _FIRST_STEP * _DECAY**stage * _WITHIN ** (step / _STEPS)
                prices += pace * (self._priority + _GROWTH * prices) * direction
                prices.clip(0, self._highest, out=prices)
                self._mean += _MEMORY * (prices - self._mean)
                yield
            self._prove()

    def _prove(self) -> None:
        if (bound := self._proved_by(self._mean)) > self._bound:
            self._bound, self._best = bound, self._mean.copy()

    def _proved_by(self, prices: Reals) -> int:
        multipliers = prices * (self.unit * self._steps // prices.shape[1])
        weights, longer = {TARDINESS: self.unit}, self.all_end_by is None
        return -(-self._exact.bound(weights, multipliers, self._reach, longer) // max(1, self.unit))
