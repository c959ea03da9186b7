"""The `auto` method: local search, relaxations and the exact model, each given time by its gains."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from greenshop.heuristics import aims
from greenshop.heuristics.coding import Coder
from greenshop.heuristics.greedy import greedy_plan
from greenshop.model.front import gaps
from greenshop.model.plan import Plan
from greenshop.solvers.backends import Backend
from greenshop.solvers.size import Size
from greenshop.solvers.front_search import FrontSearch
from greenshop.solvers.improving import Improver, Population,P
from greenshop.solvers.ladder import Rung
from greenshop.solvers.ledger import Ledger
from greenshop.solvers.threads import side_by_side

_NODES_PER_SECOND = 4e7  # a first guess at the decoder's speed


@dataclass
class _Arm:
    """One kind of work. `run` takes a worker and seconds, and says whether it had any to do."""

    run: Callable[[int, float], bool]
    share: float
    lifts_bounds: bool = False
    spent: float = 0.0
    yield_: float = 0.0
    """The gap that it has lately closed in a second."""
    busy: bool = False


class Hybrid:
    """`bounds_first` gives the relaxations most of the time, for when only bounds are wanted."""

    def __init__(
        self, ledger: Ledger, first: Plan, seed: int, workers: int, bounds_first: bool = False
    ) -> None:
        problem, goal, clock = ledger.problem, ledger.goal, ledger.clock
        self._ledger, self._workers = ledger, workers
        self._size = Size(problem, goal)
        rngs = np.random.default_rng(seed).spawn(workers + 2)
        self.population = Population(ledger, first)
        self._improvers = [Improver(ledger, self.population, rng) for rng in rngs[:workers]]
        self._rate = _NODES_PER_SECOND / (len(problem.tasks) + len(problem.moves) + 50)
        self._exact = FrontSearch(ledger, Backend(ledger.runner, goal, "CP-SAT", seed))
        self._assignment, self._fleet = (
            Rung(ledger, Backend(ledger.runner, goal, level, seed), rng, self._sow)
            for level, rng in (("assignment relaxation", rngs[-1]), ("fleet relaxation", rngs[-2]))
        )
        self._arms = [
            _Arm(self._anneal, 0.15 if bounds_first else 1.0),
            _Arm(lambda _, seconds: self._assignment.climb(seconds), 0.1, lifts_bounds=True),
        ]
        if self._size.fits(clock.remaining(), routed=False):
            self._arms.append(_Arm(lambda _, seconds: self._fleet.climb(seconds), P("FLEET",0.1), True))

    def run(self) -> None:
        """Rounds of growing length: first all kinds of search together, then proof on all workers."""
        ledger, size = self._ledger, self._size
        seconds = min(size.opening_seconds(), ledger.clock.remaining() / 6)
        while ledger.running():
            found_before = ledger.seconds_to_best
            self._explore(seconds)
            effort = size.proof_effort() * (3 if ledger.seconds_to_best == found_before else 1)
            if effort and size.fits(min(seconds * effort, ledger.clock.remaining()), routed=True):
                self._exact.run(seconds * effort, self._workers)
            # A last round that would be cut short is joined to this one.
            seconds = 2 * seconds if 5 * seconds < ledger.clock.remaining() else ledger.clock.remaining()

    def search_only(self, evaluations: int) -> None:
        """Local search by count and not by the clock, so that on one worker it repeats exactly."""
        self._ledger.activity = "searching"
        runs = 2 if len(self._ledger.goal.objectives) == 1 else 12

        def work(improver: Improver) -> None:
            for _ in range(runs):
                if self._ledger.running():
                    improver.run(evaluations // (runs * self._workers))

        side_by_side(self._ledger.clock, [partial(work, each) for each in self._improvers])

    def _explore(self, seconds: float) -> None:
        ledger = self._ledger
        ledger.activity = "searching and bounding"
        until = ledger.clock.elapsed() + seconds
        longest = seconds / P("SL",1 if len(ledger.goal.objectives) == 1 else 6)

        def work(worker: int) -> None:
            while (left := min(until - ledger.clock.elapsed(), ledger.clock.remaining())) > longest / 50:
                self._pull(self._choose_arm(), worker, left if left < 1.5 * longest else longest)

        side_by_side(ledger.clock, [partial(work, worker) for worker in range(self._workers)])

    def _choose_arm(self) -> _Arm:
        """The arm furthest behind its share. Recent gains raise a share up to fivefold."""
        with self._ledger.lock:
            free = [arm for arm in self._arms if not (arm.busy and arm.lifts_bounds)]
            best = max(arm.yield_ for arm in self._arms) or 1.0
            opening = self._arms[1] if self._assignment.extremes else None
            arm = min(
                free, key=lambda a: (a is not opening, a.spent / (a.share + 0.4 * a.yield_ / best))
            )
            arm.busy = True
            return arm

    def _pull(self, arm: _Arm, worker: int, seconds: float) -> None:
        ledger = self._ledger
        with ledger.lock:
            corners, points = list(ledger.bounds.corners), list(ledger.front.plans)
        began = ledger.clock.elapsed()
        worked = arm.run(worker, seconds)
        took = max(1e-3, ledger.clock.elapsed() - began) if worked else seconds / 4
        # The other side is held as it was, since other workers move it meanwhile.
        with ledger.lock:
            now = (ledger.bounds.corners, points) if arm.lifts_bounds else (corners, [*ledger.front.plans])
            if points and now[0]:
                gain = max(gaps(corners, points)).size - max(gaps(*now)).size
                arm.yield_ = 0.3 * arm.yield_ + gain / max(took, seconds / 4)
            arm.spent += took
            arm.busy = False

    def _anneal(self, worker: int, seconds: float) -> bool:
        improver, began = self._improvers[worker], time.monotonic()
        before = improver.search.evaluations
        improver.run(int(self._rate * seconds))
        rate = (improver.search.evaluations - before) / max(1e-3, time.monotonic() - began)
        self._rate = max(100.0, (self._rate + rate) / 2)
        return True

    def _sow(self, relaxed: Plan, objective: int | None) -> None:
        """Turn a relaxation's solution into a real plan for the local search to start from."""
        ledger = self._ledger
        problem, goal, coder = ledger.problem, ledger.goal, Coder(ledger.problem)
        rough = relaxed if relaxed.starts else greedy_plan(problem, [[i] for i in relaxed.options])
        seed = coder.plan(coder.row(rough))
        if objective is not None:
            aim = aims.weighted(goal, seed.values, [k == objective for k in range(3)])
        else:
            aim = aims.towards(goal, seed.values, goal.point(relaxed.values))
        self.population.sow(seed, aim)
