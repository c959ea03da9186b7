"""Whole annealing runs, from a plan to better plans."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from greenshop.heuristics.aims import weighted
from greenshop.heuristics.annealing import BEST, CURRENT, Aim, Walk, anneal
from greenshop.heuristics.coding import Coder
from greenshop.heuristics.decoder import Dispatch, evaluate, new_timing
from greenshop.heuristics.genome import ANY_VEHICLE, blank_rows, genome_in
from greenshop.heuristics.harvest import Harvest, gathered, new_harvest
from greenshop.heuristics.workspace import new_workspace
from greenshop.model.front import Goal
from greenshop.model.plan import Plan
from greenshop.model.problem import MAKESPAN, Problem, Vector

_NODES_AT_A_TIME = 1_000_000  # some 20 ms between looks at the clock


class Cooling(NamedTuple):
    """A number of evaluations, over which the temperature falls from `hot` to `cold`.

    At temperature 1, a rise of the makespan by one mean task is accepted once in e times.
    """

    evaluations: int
    hot: float
    cold: float
    focus: float = 0.5


def load_kernels(problem: Problem, plan: Plan) -> None:
    """Make a token run, so that the next is not slowed by loading or compiling."""
    search = LocalSearch(problem, Goal(), np.random.default_rng(0), lambda: True)
    search.improve(plan, weighted(Goal(), plan.values, (1, 1, 1)), Cooling(1, 1, 1), [])


class LocalSearch:
    """One thread's annealer. `running` says whether to go on."""

    def __init__(
        self, problem: Problem, goal: Goal, rng: np.random.Generator, running: Callable[[], bool]
    ) -> None:
        self._goal, self._running = goal, running
        self._coder = Coder(problem)
        self._tables = tables = self._coder.tables
        space = new_workspace(tables, rng)
        self._walk = Walk(
            blank_rows(tables, 3), space.timing, new_timing(tables), space.stack, space.stack.copy(), space.dice
        )
        shortest = [min(option.duration for option in task.options) for task in problem.tasks]
        self._mean_task = max(1.0, float(np.mean(shortest)))
        self.evaluations = 0

    def improve(self, plan: Plan, aim: Aim, cooling: Cooling, known: Sequence[Vector]) -> list[Plan]:
        """The best plan for the aim, then those met on the way that nothing `known` covers."""
        harvest = new_harvest(self._tables, self._goal.objectives, known)
        self._cool(plan, aim, cooling, self._coder.dispatch, harvest)
        return [self._coder.plan(row) for row in (self._walk.rows[BEST], *gathered(harvest))]

    def resequence(self, plan: Plan, aim: Aim, cooling: Cooling) -> Plan:
        """Anneal as if vehicles were unlimited, then give each trip the vehicle best placed.

        Routes tie unrelated parts together, so lines, machines and order change far more easily
        without them. It suits fleets that have time to spare.
        """
        tables, walk = self._tables, self._walk
        unlimited = self._coder.dispatch._replace(unlimited=True)
        self._cool(plan, aim, cooling, unlimited, new_harvest(tables, (), ()))
        evaluate(tables, walk.rows[BEST : BEST + 1], np.zeros((1, 3), np.int64), walk.timing, unlimited)
        genome = genome_in(tables, walk.rows[BEST])
        starts = walk.timing.slots["start"][genome.order]
        genome.order[:] = genome.order[np.argsort(starts, kind="stable")]
        genome.vehicle[:] = ANY_VEHICLE
        return self._coder.plan(walk.rows[BEST])

    def _cool(
        self, plan: Plan, aim: Aim, cooling: Cooling, dispatch: Dispatch, harvest: Harvest
    ) -> None:
        walk = self._walk
        walk.rows[CURRENT] = walk.rows[BEST] = self._coder.row(plan)
        unit = self._mean_task / max(1, plan.values[MAKESPAN])
        stages = max(20, cooling.evaluations * len(self._tables.nodes) // _NODES_AT_A_TIME)
        each = max(1, cooling.evaluations // stages)
        for heat in np.geomspace(cooling.hot, cooling.cold, stages):
            if not self._running():
                break
            anneal(self._tables, walk, aim, dispatch, harvest, heat * unit, cooling.focus, each)
            self.evaluations += each
