"""What the levelling pays for as it cools, in steps of a usual need's overload."""

from statistics import fmean

import numpy as np

from greenshop.heuristics.chromosome.tables import tables_of
from greenshop.heuristics.local_search.annealing import Aim
from greenshop.heuristics.local_search.levelling.annealing import Charges
from greenshop.heuristics.local_search.levelling.layout import Layout, open_steps
from greenshop.heuristics.local_search.scalarising import price_of
from greenshop.heuristics.local_search.week.worth import usual_task, worth_of
from greenshop.model.objectives import OF_ENERGY, TARDINESS, WASTE
from greenshop.model.problem.integers import Problem

P = dict(T=(.5,.02), care=(.4,.05), toll=(.2,1), early=(.5,1), tables={}, pol=1, ps=.15)
# Each pair is for the beginning of a run and for its end.
_TOLL = 1.4, 0.6
_IDLING = 1.2, 0.7
_EXCESS = 0.16, 5.0
_OVERRUN = 14.0
_START_UP = 6  # usual tasks


def cooled(ends: tuple[float, float], progress: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** progress)


class Charging:
    """Besides the aim and the rules, two things are charged that leave more room in the end.

    One is a toll on using a pool while the plant is open. The other is a pool's idling early on,
    when few parts have reached the machines that need it: that time is never made up.
    """

    def __init__(self, problem: Problem, layout: Layout, aim: Aim, urgent: bool) -> None:
        usual, worth, tables = usual_task(problem), worth_of(problem, aim), tables_of(problem)
        scale = P["care"][urgent] * usual / (worth.total - worth.makespan or 1)
        energy = scale * sum(price_of(aim, k) * fmean(problem.tariffs[k].rates) for k in OF_ENERGY)
        standby, options = energy * tables.resources["idle_power"], tables.options
        self._options = energy * options["energy"] - standby[options["machine"]] * options["block"]
        self._options += scale * price_of(aim, WASTE) * options["waste"]
        self._standby, self._tardiness = standby * problem.span, scale * price_of(aim, TARDINESS)
        opened = open_steps(problem.calendars[problem.calendar], layout.end, layout.last)
        worked = np.cumsum([0, *opened])
        early = np.exp(-worked / (_START_UP * usual)) * P["early"][urgent]
        self._worked, self._early = worked * P["toll"][urgent], np.cumsum([0, *early[:-1] * opened])
        firsts = np.searchsorted(layout.cells, np.arange(layout.cells[-1] + 1))
        self._worths, self._early_cells = layout.worths, early[firsts]

    def at(self, progress: float) -> Charges:
        """Idling is charged as a reward for use, which an overload must then pay back."""
        idling = cooled(_IDLING, progress)
        return Charges(
            options=self._options,
            standby=self._standby,
            overload=np.outer(self._worths, 1 + idling * self._early_cells).ravel(),
            tolls=cooled(_TOLL, progress) * self._worked - idling * self._early,
            tardiness=self._tardiness,
            overrun=_OVERRUN,
            excess=cooled(_EXCESS, progress),
        )
