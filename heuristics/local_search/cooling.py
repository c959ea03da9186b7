"""Whole annealing runs, from a plan to better plans."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.decoder import Dispatch
from greenshop.heuristics.chromosome.genome import ANY_VEHICLE, genome_in
from greenshop.heuristics.local_search.annealing import BEST, Aim, Mix
from greenshop.heuristics.local_search.archive import Archive, gathered
from greenshop.heuristics.local_search.levelling.cooling import CHANGES_A_STAGE, levelled
from greenshop.heuristics.local_search.levelling.layout import can_be_levelled
from greenshop.heuristics.local_search.scalarising import weighted
from greenshop.heuristics.local_search.walker import Walker
from greenshop.heuristics.local_search.week.walker import WeekWalker
from greenshop.model.objectives import MAKESPAN, Vector
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.problem.plan import Plan

_NODES_AT_A_TIME = 1_000_000  # some 10 ms between looks at the clock
_NODES_PER_SECOND = 4e7
_LEAST_STAGES = 25


class Budget(NamedTuple):
    """Whichever runs out first."""

    evaluations: float = math.inf
    seconds: float = math.inf

    def part(self, share: float) -> "Budget":
        return Budget(self.evaluations * share, self.seconds * share)

    def stages(self, each: int, running: Callable[[], object]) -> Iterator[float]:
        """The share that is used up before each stage of so many evaluations."""
        began, progress = time.monotonic(), 0.0
        for done in count(each, each):
            if progress >= 1 or not running():
                return
            yield progress
            by_clock = (time.monotonic() - began) / max(1e-6, self.seconds)
            progress = max(done / max(1, self.evaluations), by_clock)


class Cooling(NamedTuple):
    """The temperature falls from `hot` to `cold`, in time steps of the makespan."""

    budget: Budget
    hot: float
    cold: float
    mix: Mix = Mix()


class Levelling(NamedTuple):
    """A search for an order of the tasks whose needs fit into the time up to `end`."""

    budget: Budget
    end: int


class Course(NamedTuple):
    """One run. Plans that a `known` point covers in the `objectives` are not worth keeping.

    `unrouted` is a first cooling as if vehicles were unlimited. Routes tie unrelated parts
    together, so lines, machines and order change far more easily without them. It suits fleets
    that have time to spare.

    From `overtime` on, the run takes nothing to close. Its plans get their true times at the end.

    `levelling` goes before all else, and `finish` is a last cooling, towards an aim of its own.
    """

    start: Plan
    aim: Aim
    unrouted: Cooling | None
    routed: Cooling
    objectives: Sequence[int] = ()
    known: Sequence[Vector] = ()
    overtime: int = UNLIMITED
    finish: tuple[Aim, Cooling] | None = None
    levelling: Levelling | None = None


def load_kernels(problem: Problem, plan: Plan, levelling: bool = False) -> None:
    """Make a token run, so that the next is not slowed by loading or compiling."""
    aim = weighted(Goal(), plan.values, [1] * len(plan.values))
    token = Levelling(Budget(1), end=1) if levelling and can_be_levelled(problem, 1) else None
    course = Course(plan, aim, None, Cooling(Budget(1), 1, 1), levelling=token)
    LocalSearch(problem, np.random.default_rng(0)).follow(course, lambda: True)


class LocalSearch:
    """One thread's annealer."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._rng, self._coder = problem, rng, Coder(problem)
        week = self._coder.full
        self._walker = WeekWalker(problem, week, rng) if week else Walker(problem, rng)

    def follow(self, course: Course, running: Callable[[], object]) -> list[Plan]:
        """The best plan for the aim, then the new ones met on the way. `running` can end it."""
        rows, routed = self._walker.rows, self._coder.dispatch
        rows[BEST] = self._coder.row(self._first_plan(course, running))
        archive = self._walker.new_archive(course.objectives, course.known)
        if isinstance(self._walker, WeekWalker):
            self._walker.overtime = course.overtime
        if course.unrouted:
            unlimited = routed._replace(unlimited=True)
            self._cool(course, course.unrouted, unlimited, archive, running)
            self._order_by_time(unlimited)
        self._cool(course, course.routed, routed, archive, running)
        if course.finish:
            aim, cooling = course.finish
            self._cool(course._replace(aim=aim), cooling, routed, archive, running)
        return [self._coder.plan(row) for row in (rows[BEST], *gathered(archive))]

    def _first_plan(self, course: Course, running: Callable[[], object]) -> Plan:
        if not course.levelling:
            return course.start
        budget, end = course.levelling
        stages = budget.stages(CHANGES_A_STAGE, running)
        return levelled(self._problem, course.start, course.aim, end, stages, self._rng)

    def _order_by_time(self, dispatch: Dispatch) -> None:
        """Ready the best chromosome for the decoder to give each trip the vehicle best placed."""
        genome = genome_in(self._coder.tables, self._walker.rows[BEST])
        starts = self._walker.best_starts(dispatch)[genome.order]
        genome.order[:] = genome.order[np.argsort(starts, kind="stable")]
        genome.position[genome.order] = np.arange(len(genome.order))
        genome.vehicle[: len(genome.order)] = ANY_VEHICLE

    def _cool(
        self,
        course: Course,
        cooling: Cooling,
        dispatch: Dispatch,
        archive: Archive,
        running: Callable[[], object],
    ) -> None:
        """Anneal on from the best chromosome."""
        walker, nodes, (budget, hot, cold, mix) = self._walker, self._walker.effort, cooling
        walker.begin(course.aim, dispatch)
        expected = min(budget.evaluations, budget.seconds * _NODES_PER_SECOND / nodes)
        each = int(max(1, min(expected / _LEAST_STAGES, _NODES_AT_A_TIME / nodes)))
        for progress in budget.stages(each, running):
            heat = hot * (cold / hot) ** progress / max(1, course.start.values[MAKESPAN])
            walker.advance(archive, heat, mix, each)
