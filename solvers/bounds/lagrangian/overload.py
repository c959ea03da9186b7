"""A bound on the makespan from Lagrangian multipliers alone.

No schedule ends by a time if, at these prices, the orders must pay more for their resources than
the shop gets back by then.
"""

from collections import deque

import numpy as np

from greenshop.model.problem.integers import Problem
from greenshop.solvers.bounds.lagrangian.reach import CELLS
from greenshop.solvers.bounds.lagrangian.relaxed import Reals, Relaxed
from greenshop.solvers.runs.clock import Clock

_UNIT = 2**48  # what all multipliers come to in whole numbers
_ENDS, _PATIENCE = 5, 100  # ends that are tried, and steps at one of them
_FRESH = 0.05  # the newest slope's part in the mean
_RATE, _HALVED_AFTER = 0.1, 200
_SEED = 0.1  # the part of a step that goes to all multipliers alike, so that one of 0 can rise
_SAFE = 0.003  # an overload on the coarse grid that is likely to hold on the true one


def least_makespan(
    problem: Problem, grids: tuple[Relaxed, Relaxed], horizon: int, clock: Clock, ends: int = _ENDS
) -> int:
    """Try to rule out the horizon, and then the ends that the overload points to.

    Of the `grids`, the first is coarse and finds the multipliers. Only the second proves anything.
    """
    (coarse, exact), calendar = grids, problem.calendars[problem.calendar]
    least, end = 0, horizon
    for _ in range(ends):
        overload, multipliers = _overload(coarse, end, len(problem.machines), clock)
        if overload > 0 and exact.bound({}, multipliers * _UNIT, end) > 0:
            least = end + 1
        else:  # also where the coarse grid's rounding alone made the overload
            horizon, overload = end, -abs(overload)
        factor = min(max(1 + overload - abs(overload) / 4 - _SAFE, 0.5), 2)
        tried, end = end, calendar.clock(int(calendar.working(end) * factor))
        if end >= horizon:
            end = calendar.clock((calendar.working(least) + calendar.working(horizon)) // 2)
        if not least <= end <= horizon or end == tried or not clock.remaining():
            break
    return least


def _overload(coarse: Relaxed, end: int, machines: int, clock: Clock) -> tuple[float, Reals]:
    """How much more the orders pay than comes back, as a share of that, and the multipliers."""
    shares = coarse.open_shares(end, CELLS)
    multipliers, towards = np.ceil(shares), np.zeros_like(shares)
    multipliers[machines:] *= machines  # a shared resource starts as dear as all machines together
    best, lately, iteration = (-1.0, multipliers), deque[float](maxlen=_PATIENCE), 0
    while multipliers.any() and clock.remaining():
        multipliers = multipliers / multipliers.sum()
        overload = (
            coarse.bound({}, multipliers * _UNIT, end) / _UNIT / float((multipliers * shares).sum())
        )
        if overload > best[0]:
            best = overload, multipliers
        lately.append(best[0])
        stalled = iteration >= _PATIENCE and lately[-1] - lately[0] < max(_SAFE, abs(best[0])) / 4
        if stalled or (slope := coarse.slope()) is None:
            break
        towards += _FRESH * (slope.overbooked - overload * shares - towards)
        step = _RATE / (1 + iteration / _HALVED_AFTER) * towards * (shares > 0)
        multipliers = np.maximum(0, multipliers + step * (multipliers + _SEED / multipliers.size))
        iteration += 1
    return best
