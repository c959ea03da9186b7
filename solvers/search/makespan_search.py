"""The fast end of the front: tabu searches for the makespan alone, on all workers."""

import math
import threading
import time
from dataclasses import dataclass

import numpy as np

from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.local_search.search import Budget
from greenshop.heuristics.tabu_search.engine import TABU_SEARCH
from greenshop.heuristics.tabu_search.pool import Pool
from greenshop.heuristics.tabu_search.solution import plan_from, solution_of
from greenshop.heuristics.tabu_search.walk import Walk
from greenshop.model.objectives import MAKESPAN, Vector
from greenshop.model.problem.front import NO_LIMITS, Goal, replaced
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search.start_solutions import StartSolutions

_WORK_AT_A_TIME = 1_200_000  # some 5 ms between looks at the clock


def load_tabu_kernels(problem: Problem, plan: Plan) -> None:
    """Make a token run, so that the next is not slowed by loading or compiling."""
    coder, rng = Coder(problem), np.random.default_rng(0)
    pool, walk = Pool(coder.tables, rng), Walk(coder.tables, rng)
    pool.invite(solution_of(coder, plan), plan.values[MAKESPAN])
    walk.begin(*pool.next_start())
    walk.advance(1, bound=0)
    plan_from(coder, walk.best)


@dataclass
class _Worker:
    coder: Coder
    walk: Walk


class MakespanSearch:
    """Each worker has a search of its own, and all share one pool."""

    def __init__(
        self, shared: SharedState, starts: StartSolutions, rng: np.random.Generator, workers: int
    ) -> None:
        TABU_SEARCH.admit(shared.problem.rules)
        self._shared, self._starts = shared, starts
        coders = [Coder(shared.problem) for _ in range(workers)]
        tables = coders[0].tables
        self._workers = [
            _Worker(coder, Walk(tables, own))
            for coder, own in zip(coders, rng.spawn(workers), strict=True)
        ]
        self._pool = Pool(tables, rng)
        step = 300 + len(tables.options) + 3 * len(tables.nodes)
        self._stride = max(1, _WORK_AT_A_TIME // step)
        self._least = math.inf
        """The makespan of the best plan that was offered or taken in."""
        self._known: set[Vector] = set()
        self._lock = threading.Lock()

    @staticmethod
    def suits(problem: Problem, goal: Goal) -> bool:
        """It sees the makespan alone, so it would stray outside a limit on anything else."""
        return (
            MAKESPAN in goal.objectives
            and replaced(goal.limits, MAKESPAN, NO_LIMITS[MAKESPAN]) == NO_LIMITS
            and bool(problem.tasks)
            and problem.rules <= TABU_SEARCH.places.keys()
        )

    def run(self, worker: int, budget: Budget) -> None:
        """Go on where this worker stopped. An evaluation is one step of the search."""
        own, left = self._workers[worker], budget.evaluations
        deadline = time.monotonic() + budget.seconds
        self._take_in(own, any_new=True)
        while left > 0 and time.monotonic() < deadline and self._shared.running():
            bound = self._bound()
            if self._least <= bound:
                return
            if own.walk.over:
                with self._lock:
                    start = self._pool.next_start()
                own.walk.begin(*start)
            left -= own.walk.advance(math.ceil(min(left, self._stride)), bound)
            self._offer(own)
            if own.walk.over:
                with self._lock:
                    self._pool.add(own.walk.best, own.walk.record)
            self._take_in(own, any_new=False)

    def finished(self) -> bool:
        """Whether the best makespan is proved."""
        return self._least <= self._bound()

    def _bound(self) -> int:
        shared = self._shared
        return max(shared.lower_bounds().get(MAKESPAN, 0), shared.problem.past[MAKESPAN])

    def _take_in(self, own: _Worker, any_new: bool) -> None:
        """Have the pool start from the fastest plan that is new to it, if that beats its own.

        A slower one may bring better lines or machines. But a front has a stream of those, so only
        one is taken in for each slice of time.
        """
        with self._lock:
            new = [plan for plan in self._starts.plans() if plan.values not in self._known]
            fastest = min(new, key=lambda plan: plan.values[MAKESPAN], default=None)
            if fastest and (any_new or fastest.values[MAKESPAN] < self._least):
                self._known.add(fastest.values)
                self._pool.invite(solution_of(own.coder, fastest), fastest.values[MAKESPAN])
                self._least = min(self._least, fastest.values[MAKESPAN])

    def _offer(self, own: _Worker) -> None:
        with self._lock:
            if own.walk.record >= self._least:
                return
            self._least = own.walk.record
        plan = plan_from(own.coder, own.walk.best)
        with self._lock:
            self._known.add(plan.values)
        self._starts.add(plan)
