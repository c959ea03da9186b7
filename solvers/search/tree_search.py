"""The branch and bound as a search: its nodes shared out among workers, and its bound set."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from greenshop.model.errors import SolverError
from greenshop.model.objectives import Vector
from greenshop.model.problem.front import Goal, non_dominated
from greenshop.solvers.branching.brancher import Brancher, Nodes, Progress, root_of
from greenshop.solvers.branching.engine import NAME
from greenshop.solvers.branching.open_nodes import OpenNodes
from greenshop.solvers.branching.vectors import Vectors
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.runs.threads import side_by_side
from greenshop.solvers.search import parameters


class TreeSearch:
    """It can be run again, and goes on where it was. It uses the front, but no other's bound."""

    def __init__(self, shared: SharedState, workers: int, remote: bool = False) -> None:
        problem, goal = shared.problem, shared.goal
        self._shared, self._workers, self._vectors = shared, workers, Vectors(problem, goal)
        self._branchers = [Brancher(problem, goal) for _ in range(workers * (not remote))]
        for brancher in self._branchers[:1]:
            brancher.load_kernels()
        self._open, self._lock = OpenNodes(len(problem.tasks)), threading.RLock()
        self._held: dict[int, list[Nodes]] = {0: [root_of(problem)]}
        """By worker. They stay open until their plans and children have been handed back."""
        self._job_seconds, self._failed = parameters.SHORTEST_JOB, False
        self._next_bounds = 0.0

    def finished(self) -> bool:
        with self._lock:
            return not self._open and not any(self._held.values())

    def run(self, seconds: float) -> None:
        shared, clock = self._shared, self._shared.clock.branch(seconds)
        if not shared.running():
            return
        shared.activity = f"proving with the {NAME}"
        work = [partial(self._work, worker, clock.remaining) for worker in range(self._workers)]
        side_by_side(shared, work)
        self._raise_bounds()

    def _work(self, worker: int, remaining: Callable[[], float]) -> None:
        shared = self._shared
        while remaining() and not self.finished() and not self._failed:
            with self._lock:
                held = self._held.setdefault(worker, [])
                while self._open and len(held) < (1 if self._branchers else parameters.JOB_BATCHES):
                    held.append(self._open.pop())
            if not held:
                time.sleep(0.002)
                continue
            front = self._front()
            if self._branchers:
                self._take(worker, [self._branchers[worker].work(held[0], front, bool)])
            else:
                self._take(worker, self._job(held, front, remaining()))
            if not worker and shared.clock.elapsed() > self._next_bounds:
                self._raise_bounds()

    def _job(self, held: list[Nodes], front: list[Vector], seconds: float) -> list[Progress]:
        """A job may have to begin an assignment anew, so one that ends none gets twice the time."""
        shared, seconds = self._shared, min(seconds, self._job_seconds)
        arguments = shared.goal, held, front, seconds
        done = shared.call(NAME, _work_on, *arguments, seconds=seconds + parameters.COMPILING)
        self._failed |= done is None
        if done and len(done[0].rest.choices) == len(held[0].choices):
            self._job_seconds = max(self._job_seconds, 2 * seconds)
        return done or []

    def _take(self, worker: int, done: list[Progress]) -> None:
        shared = self._shared
        for plan in (plan for progress in done for plan in progress.plans):
            checked = shared.add_checked(replace(plan, values=()))
            if shared.goal.point(checked.values) != plan.values or not shared.front.admits(checked):
                raise SolverError(f"the {NAME} priced at {plan.values} what costs {checked.values}")
        children = [nodes for progress in done for nodes in progress.children]
        with self._lock:
            for nodes in children:
                self._open.push(nodes, self._vectors.cut_offs(self._front()))
            self._held[worker][: len(done)] = [p.rest for p in done if len(p.rest.choices)]

    def _front(self) -> list[Vector]:
        with self._shared.lock:
            return list(self._shared.front.plans)

    def _raise_bounds(self) -> None:
        """Every schedule is at or above a point of the front, or the bound of an open node."""
        shared, began = self._shared, time.monotonic()
        with self._lock:
            batches = [*self._open, *(nodes for held in self._held.values() for nodes in held)]
        bounds = np.concatenate([np.zeros((0, 4), np.int64), *(each.bounds for each in batches)])
        groups = np.array_split(non_dominated(self._vectors.points(bounds)), parameters.OPEN_BOUNDS)
        corners = [tuple(group.min(axis=0).tolist()) for group in groups if len(group)]
        shared.raise_bounds(corners + self._front(), NAME)
        pause = max(parameters.BOUNDS_EVERY, 30 * (time.monotonic() - began))
        self._next_bounds = shared.clock.elapsed() + pause


def _work_on(
    context: Context, goal: Goal, held: list[Nodes], front: list[Vector], seconds: float
) -> list[Progress]:
    if (NAME, goal) not in context.cache:
        context.cache[NAME, goal] = Brancher(context.problem, goal)
        context.cache[NAME, goal].load_kernels()
    clock, done = context.clock.branch(seconds), list[Progress]()
    for nodes in held:
        if not done or clock.remaining():
            done.append(context.cache[NAME, goal].work(nodes, front, clock.remaining))
            front = front + [plan.values for plan in done[-1].plans]
    return done
