"""What the levelling pays for as it cools, in steps of a usual need's overload."""

from statistics import fmean

import numpy as np

from greenshop.heuristics.local_search.levelling.annealing import Charges
from greenshop.heuristics.local_search.levelling.layout import Layout, open_steps
from greenshop.heuristics.local_search.week.worth import usual_task
from greenshop.model.problem.integers import Problem

# Each pair is for the beginning of a run and for its end.
_TOLL = 1.1, 0.6
_IDLING = 1.05, 0.7
_VIOLATION = 0.38, 5.0
_OVERRUN = 14.0
_LATENESS = 0.012  # for an order of the usual weight
_START_UP = 6  # usual tasks


def cooled(ends: tuple[float, float], progress: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** progress)


class Charging:
    """Besides lateness and the rules, two things are charged that leave more room in the end.

    One is a toll on using a pool while the plant is open. The other is a pool's idling early on,
    when few parts have reached the machines that need it: that time is never made up.
    Lateness only counts if it is to be `punctual`.
    """

    def __init__(self, problem: Problem, layout: Layout, punctual: bool) -> None:
        weight = fmean([order.weight for order in problem.orders] or [0])
        self._tardiness = punctual * _LATENESS / (weight or 1)
        opened = open_steps(problem.calendars[problem.calendar], layout.end, layout.last)
        worked = np.cumsum([0, *opened])
        early = np.exp(-worked / (_START_UP * usual_task(problem)))
        self._worked, self._early = worked, np.cumsum([0, *early[:-1] * opened])
        firsts = np.searchsorted(layout.cells, np.arange(layout.cells[-1] + 1))
        self._worths, self._early_cells = layout.worths, early[firsts]

    def at(self, progress: float) -> Charges:
        """Idling is charged as a reward for use, which an overload must then pay back."""
        idling = cooled(_IDLING, progress)
        return Charges(
            overload=np.outer(self._worths, 1 + idling * self._early_cells).ravel(),
            tolls=cooled(_TOLL, progress) * self._worked - idling * self._early,
            tardiness=self._tardiness,
            overrun=_OVERRUN,
            violation=cooled(_VIOLATION, progress),
        )
