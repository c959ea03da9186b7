"""Whole annealing runs, from a plan to better plans."""

import time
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
_CRITICAL_SHARE = 0.6


class Cooling(NamedTuple):
    """A number of evaluations, over which the temperature falls from `hot` to `cold`.

    At temperature 1, a rise of the makespan by one mean task is accepted once in e times.
    """

    evaluations: int
    hot: float
    cold: float


class Course(NamedTuple):
    """One run. Plans that a `known` point covers in the `objectives` are not worth keeping.

    `unrouted` is a first cooling as if vehicles were unlimited. Routes tie unrelated parts
    together, so lines, machines and order change far more easily without them. It suits fleets
    that have time to spare.
    """

    start: Plan
    aim: Aim
    unrouted: Cooling | None
    routed: Cooling
    objectives: Sequence[int]
    known: Sequence[Vector]


class Harvested(NamedTuple):
    """The best plan for the aim, then the new ones met on the way; and evaluations a second."""

    plans: list[Plan]
    rate: float


def load_kernels(problem: Problem, plan: Plan) -> None:
    """Make a token run, so that the next is not slowed by loading or compiling."""
    aim = weighted(Goal(), plan.values, (1, 1, 1))
    course = Course(plan, aim, None, Cooling(1, 1, 1), (), ())
    LocalSearch(problem, np.random.default_rng(0)).follow(course, lambda: True)


class LocalSearch:
    """One thread's annealer."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._coder = Coder(problem)
        self._tables = tables = self._coder.tables
        timing, _, stack, dice = new_workspace(tables, rng)
        self._walk = Walk(
            blank_rows(tables, 3), timing, new_timing(tables), stack, stack.copy(), dice
        )
        shortest = [min(option.duration for option in task.options) for task in problem.tasks]
        self._mean_task = max(1.0, float(np.mean(shortest)))

    def follow(self, course: Course, running: Callable[[], object]) -> Harvested:
        """Make the run, or as much of it as `running` allows."""
        rows, routed = self._walk.rows, self._coder.dispatch
        rows[BEST] = self._coder.row(course.start)
        harvest = new_harvest(self._tables, course.objectives, course.known)
        began, done = time.monotonic(), 0
        if course.unrouted:
            unlimited = routed._replace(unlimited=True)
            done += self._cool(course, course.unrouted, unlimited, harvest, running)
            self._order_by_time(unlimited)
        done += self._cool(course, course.routed, routed, harvest, running)
        rate = done / max(1e-4, time.monotonic() - began)
        return Harvested([self._coder.plan(row) for row in (rows[BEST], *gathered(harvest))], rate)

    def _order_by_time(self, dispatch: Dispatch) -> None:
        """Ready the best chromosome for the decoder to give each trip the vehicle best placed."""
        tables, walk = self._tables, self._walk
        evaluate(
            tables, walk.rows[BEST : BEST + 1], np.zeros((1, 3), np.int64), walk.timing, dispatch
        )
        genome = genome_in(tables, walk.rows[BEST])
        starts = walk.timing.slots["start"][genome.order]
        genome.order[:] = genome.order[np.argsort(starts, kind="stable")]
        genome.position[genome.order] = np.arange(len(genome.order))
        genome.vehicle[:] = ANY_VEHICLE

    def _cool(
        self,
        course: Course,
        cooling: Cooling,
        dispatch: Dispatch,
        harvest: Harvest,
        running: Callable[[], object],
    ) -> int:
        """Anneal on from the best chromosome, and return the evaluations made."""
        tables, walk = self._tables, self._walk
        walk.rows[CURRENT] = walk.rows[BEST]
        unit = self._mean_task / max(1, course.start.values[MAKESPAN])
        stages = max(20, cooling.evaluations * len(tables.nodes) // _NODES_AT_A_TIME)
        each = max(1, cooling.evaluations // stages)
        for stage in range(stages):
            if not running():
                return stage * each
            heat = cooling.hot * (cooling.cold / cooling.hot) ** (stage / (stages - 1))
            anneal(tables, walk, course.aim, dispatch, harvest, heat * unit, _CRITICAL_SHARE, each)
        return stages * each
