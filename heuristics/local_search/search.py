"""Whole runs of simulated annealing, from a plan to better plans."""

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.decoder import Score
from greenshop.heuristics.chromosome.engine import has_side_constraints
from greenshop.heuristics.chromosome.genome import blank_rows, genome_in
from greenshop.heuristics.chromosome.side_constraints.tables import side_constraints_of
from greenshop.heuristics.chromosome.tables import Records
from greenshop.heuristics.local_search import parameters
from greenshop.heuristics.local_search.annealer import Annealer, Phase
from greenshop.heuristics.local_search.annealing import BEST
from greenshop.heuristics.local_search.archive import gathered, new_archive
from greenshop.heuristics.local_search.cooling import phases_of
from greenshop.heuristics.local_search.costs import Scalarisation, cost_of
from greenshop.heuristics.local_search.insertion import Insertion
from greenshop.heuristics.local_search.perturbation import kicked_orders
from greenshop.heuristics.local_search.rolling_horizon import Window, windows
from greenshop.heuristics.local_search.scalarising import weighted
from greenshop.heuristics.local_search.stability import Stability, no_old_plan
from greenshop.model.objectives import MAKESPAN, TARDINESS, Vector, vector
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan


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


class Run(NamedTuple):
    """A `restart` keeps little of its start, and a reheat much.

    Plans that a `known` point covers in the `objectives` are not worth keeping.
    No schedule is below the `lower_bounds`, so the run ends if it meets them.
    """

    start: Plan
    goal: Scalarisation
    restart: bool = True
    budget: Budget = Budget()
    objectives: Sequence[int] = ()
    known: Sequence[Vector] = ()
    lower_bounds: Vector = vector({}, 0)


class LocalSearch:
    """One thread's simulated annealing."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._rng, self._coder = problem, rng, Coder(problem)
        self._annealer = Annealer(problem, self._coder, rng)

    def load_kernels(self, plan: Plan, goal: Goal) -> None:
        """Make token runs, so that the next is not slowed by loading or compiling."""
        tables, annealer = self._coder.tables, self._annealer
        everything = weighted(goal, plan.values, [1] * len(plan.values))
        self._set_best(plan, delays=False)
        constrained = has_side_constraints(self._problem)
        for full in {constrained, constrained or goal.counts(TARDINESS)}:
            whole = Window(0, len(tables.nodes), len(tables.nodes))
            annealer.begin(Phase(everything, 1, 1, 1, full), whole, new_archive(tables, (), ()))
            annealer.advance(1.0, 0)
        self._coder.plan(annealer.rows[BEST])

    def run(self, run: Run, running: Callable[[], object]) -> list[Plan]:
        """The best plan for the goal, then the new ones met on the way. `running` can end it."""
        problem, tables, annealer = self._problem, self._coder.tables, self._annealer
        self._set_best(run.start, delays=not run.restart)
        self._archive = new_archive(tables, run.objectives, run.known)
        optimum, annealer.least_cost = cost_of(run.goal, Score(*run.lower_bounds)), math.inf
        self._running = lambda: running() and annealer.least_cost > optimum
        genome = genome_in(tables, annealer.rows[BEST])
        shortest = run.lower_bounds[MAKESPAN]
        phases = phases_of(problem, run.start, run.goal, run.restart, shortest, self._rng)
        whole = [Window(0, len(tables.nodes), len(tables.nodes))]
        rolling = windows(problem, run.start, genome, annealer.timing.slots, run.restart)
        for window in rolling if phases[0].full else whole:
            for phase in phases:
                search = self._iterate if phase.kicks else self._cool
                search(phase, window, run.budget.part(window.share * phase.share))
        return [self._coder.plan(row) for row in (annealer.rows[BEST], *gathered(self._archive))]

    def settle(
        self, run: Run, stability: Stability, price: float, running: Callable[[], object]
    ) -> Plan:
        """The best plan for the goal and the stability together. `price` is that of a change."""
        problem, annealer, tables = self._problem, self._annealer, self._coder.tables
        self._set_best(run.start, delays=side_constraints_of(problem).timed)
        self._archive, self._running = new_archive(tables, (), ()), running
        annealer.stability, genome = stability, genome_in(tables, annealer.rows[BEST])
        hot, cold = (price * each for each in parameters.STEADY_HEAT)
        for window in windows(problem, run.start, genome, annealer.timing.slots, restart=False):
            self._cool(Phase(run.goal, 1, hot, cold, True), window, run.budget.part(window.share))
        annealer.stability = no_old_plan()
        return self._coder.plan(annealer.rows[BEST])

    def insert(
        self, start: Plan, tasks: Sequence[int], ends: Mapping[int, int] | None, budget: Budget
    ) -> Plan:
        """The plan with those tasks put in anew, each as early as the latest `ends` allow."""
        self._set_best(start, delays=side_constraints_of(self._problem).timed)
        insertion = Insertion(self._problem, self._coder, self._annealer.rows[BEST], tasks, ends)
        for task, _ in zip(insertion.tasks, budget.stages(1, lambda: True), strict=False):
            insertion.insert(task)
        return self._coder.plan(insertion.row)

    def _set_best(self, plan: Plan, delays: bool) -> None:
        """Inserted idle time ties a plan to its times, however hot the run."""
        row, best = self._coder.row(plan), self._annealer.rows[BEST]
        best[: len(row)], best[len(row) :] = row, 0
        if not delays:  # but loads go on waiting for their tasks
            genes = best[blank_rows(self._coder.tables, 0).shape[1] :]
            genes[:] = np.minimum(genes, 0)

    def _cool(
        self, phase: Phase, window: Window, budget: Budget, orders: Records | None = None
    ) -> None:
        self._annealer.begin(phase, window, self._archive, orders)
        nodes = window.last - window.first + len(self._coder.tables.resources)
        expected = min(budget.evaluations, budget.seconds * parameters.NODES_A_SECOND / nodes)
        each = int(min(expected / parameters.LEAST_STAGES, parameters.NODES_A_STAGE / nodes)) or 1
        for progress in budget.stages(each, self._running):
            self._annealer.advance(phase.heat(1 - progress), each)
        if phase.unlimited_vehicles:
            self._annealer.assign_vehicles()

    def _iterate(self, phase: Phase, window: Window, budget: Budget) -> None:
        """Iterated local search: reheat with other priorities, and cool with the true ones."""
        annealer, tables, share = self._annealer, self._coder.tables, parameters.KICK_SHARE
        hot, middle = map(phase.heat, parameters.KICK_HEAT)
        each, least = parameters.KICK_LENGTH * (window.last - window.first), math.inf
        for progress in budget.stages(each, self._running):
            left, kept = budget.part(1 - progress), annealer.rows[BEST].copy()
            kick = left._replace(evaluations=min(each, left.evaluations))
            annealer.begin(phase, window, self._archive)
            annealer.advance(phase.cold, 0)
            violation, cost = annealer.record
            least = math.inf if violation else min(least, cost)
            nodes = genome_in(tables, kept).order[window.first : window.last]
            orders = kicked_orders(tables, annealer.timing.slots, nodes, self._rng)
            self._cool(phase._replace(hot=hot, cold=middle), window, kick.part(share), orders)
            self._cool(phase._replace(hot=middle), window, kick.part(1 - share))
            tolerance = parameters.KICK_TOLERANCE * window.share
            if annealer.record > (violation, least * (1 + tolerance)):
                annealer.rows[BEST] = kept
