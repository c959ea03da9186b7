"""The time-indexed MILP's tasks: their starts, their order, and the resources that they share."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from greenshop.model.problem.integers import UNLIMITED, Option, Problem
from greenshop.solvers.milp.indexed.matrix import Matrix, Steps, Sum, constant, times, total, value
from greenshop.solvers.milp.indexed.moments import Moments, kinds_of
from greenshop.solvers.reductions.symmetry import ordered_starts
from greenshop.solvers.runs.clock import Clock


class Way(NamedTuple):
    """One option of a kind of `alike` tasks, which goes by the first of them, `task`."""

    task: int
    alike: int
    option: Option
    steps: Steps


class Tasks:
    """`ways[t]` has an entry for each option, for the first task t of each kind."""

    def __init__(self, matrix: Matrix, problem: Problem, moments: Moments, clock: Clock) -> None:
        self._matrix, self._problem, self._moments = matrix, problem, moments
        self.kinds = {kind[0]: kind for kind in kinds_of(problem)}
        self.ways: dict[int, list[Way]] = {}
        for t, kind in self.kinds.items():
            clock.check()
            self.ways[t] = [self._way(t, i) for i in range(len(problem.tasks[t].options))]
            matrix.equal(total(way.steps.ever for way in self.ways[t]), constant(len(kind)))
            self._add_precedence(t)
        for t, u in ordered_starts(problem):
            if u in self.kinds:
                for time in self.starts(u):
                    matrix.at_most(self.begun(u, time), self.begun(t, time))
        self.on_machine: dict[int, list[Way]] = defaultdict(list)
        for way in (way for ways in self.ways.values() for way in ways if way.steps.starts):
            self.on_machine[way.option.machine].append(way)
        for r in range(len(problem.pools)):
            clock.check()
            self._add_pool(r)

    def _way(self, t: int, i: int) -> Way:
        task, (first, last) = self._problem.tasks[t], self._moments.tasks[t][i]
        option, alike = task.options[i], len(self.kinds[t])
        calendar = self._problem.calendar_of(self._problem.machines[option.machine])
        starts = [calendar.clock(step) for step in range(first, last + 1)]
        if task.unbroken:
            starts = [s for s in starts if calendar.end(s, option.duration) == s + option.duration]
        ends = [calendar.end(start, option.duration) for start in starts]
        return Way(t, alike, option, Steps(self._matrix, starts, ends, alike))

    def _at(self, t: int, place: int | None) -> list[Steps]:
        return [way.steps for way in self.ways[t] if place in (None, way.option.place)]

    def starts(self, t: int, place: int | None = None) -> list[int]:
        return sorted({start for steps in self._at(t, place) for start in steps.starts})

    def begun(self, t: int, time: int, place: int | None = None) -> Sum:
        return total(steps.begun(time) for steps in self._at(t, place))

    def ended(self, t: int, time: int, place: int | None = None) -> Sum:
        return total(steps.ended(time) for steps in self._at(t, place))

    def _add_precedence(self, t: int) -> None:
        task, matrix = self._problem.tasks[t], self._matrix
        least = dict.fromkeys(task.predecessors, 0) | {w.previous: w.least for w in task.waits}
        for time in self.starts(t):
            for p, lag in least.items():
                matrix.at_most(self.begun(t, time), self.ended(p, time - lag))
        for p, _, most in (wait for wait in task.waits if wait.most < UNLIMITED):
            for time in sorted({end for way in self.ways[p] for end in way.steps.ends}):
                matrix.at_most(self.ended(p, time), self.begun(t, time + most))

    def _add_pool(self, r: int) -> None:
        pool, every = self._problem.pools[r], chain(*self.on_machine.values())
        users = [(n, way.steps) for way in every for p, n in way.option.needs if p == r]
        unit = math.gcd(*(amount for amount, _ in users))
        for time in sorted({start for _, steps in users for start in steps.starts}):
            left = pool.capacity - sum(amount for end, amount in pool.held if end > time)
            held = total(times(amount // unit, steps.under_way(time)) for amount, steps in users)
            self._matrix.at_most(held, constant(left // unit))

    def last_end(self, tasks: Iterable[int], earliest: int) -> Steps:
        """A time from `earliest` on by which those tasks have all ended."""
        kinds, horizon = [t for t in tasks if t in self.kinds], self._moments.horizon
        earliest = max([earliest, *(self._moments.earliest_ends[t] for t in kinds)])
        moments = range(earliest, max(earliest, horizon) + 1)
        last = Steps(self._matrix, moments, moments)
        self._matrix.equal(last.ever, constant(1))
        for t in kinds:
            for time in moments[:-1]:
                self._matrix.at_most(
                    times(len(self.kinds[t]), last.ended(time)), self.ended(t, time)
                )
        return last

    def read(self, solution: Sequence[float]) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """Each task's option and start."""
        chosen: dict[int, tuple[int, int]] = {}
        for t, kind in self.kinds.items():
            taken = (
                (i, start)
                for i, way in enumerate(self.ways[t])
                for start, count in way.steps.each()
                for _ in range(value(count, solution))
            )
            chosen.update(zip(kind, taken, strict=True))
        options, starts = zip(*(chosen[t] for t in range(len(chosen))), strict=True)
        return options, starts
