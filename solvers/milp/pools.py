"""Shared resources as flows: a task takes its needs from the store, or from tasks that ended."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import Protocol

from greenshop.model.problem.integers import Problem
from greenshop.solvers.milp.program import Program, Term
from greenshop.solvers.runs.clock import Clock


class Tasks(Protocol):
    chosen: list[list[Term]]
    start: list[Term]
    end: list[Term]


class Pools:
    """`ahead[t, u]`: task t ends before u starts. `after[time, u]`: u starts no sooner."""

    def __init__(self, program: Program, problem: Problem, tasks: Tasks, clock: Clock) -> None:
        self._program, self._problem, self._tasks = program, problem, tasks
        self.ahead: dict[tuple[int, int], Term] = {}
        self.after: dict[tuple[int, int], Term] = {}
        for r in range(len(problem.pools)):
            self._add_pool(r, clock)

    def _add_pool(self, r: int, clock: Clock) -> None:
        program, problem, pool = self._program, self._problem, self._problem.pools[r]
        amounts = {
            t: each
            for t, task in enumerate(problem.tasks)
            if any(each := [dict(option.needs).get(r, 0) for option in task.options])
        }
        unit = math.gcd(pool.capacity, *(n for _, n in pool.held), *chain(*amounts.values())) or 1
        most = {t: max(each) // unit for t, each in amounts.items()}
        needs = {
            t: sum(n // unit * x for n, x in zip(each, self._tasks.chosen[t], strict=True))
            for t, each in amounts.items()
        }
        stores = [(0, pool.capacity - sum(n for _, n in pool.held)), *pool.held]
        supply = {f"store{s}": n // unit for s, (_, n) in enumerate(stores)}
        supply |= {str(t): need for t, need in needs.items()}
        given = defaultdict(list)
        for u in needs:
            clock.check()
            gates = {f"store{s}": self._after(time, u) for s, (time, _) in enumerate(stores)}
            gates |= {str(t): self._ahead(t, u) for t in needs if not problem.precedes(u, t)}
            for giver, gate in gates.items():
                given[giver].append(flow := program.real(f"gives_{r}_{giver}_{u}", 0, most[u]))
                program.add(flow <= most[u] * gate)
            program.add(sum(given[giver][-1] for giver in gates) == needs[u])
        for giver, flows in given.items():
            program.add(sum(flows) <= supply[giver])

    def _after(self, time: int, u: int) -> Term:
        if time and (time, u) not in self.after:
            self.after[time, u] = self._program.binary(f"after_{time}_{u}")
            self._program.add_if([self.after[time, u]], self._tasks.start[u] - time)
        return self.after.get((time, u), 1)

    def _ahead(self, t: int, u: int) -> Term:
        if not self._problem.precedes(t, u) and (t, u) not in self.ahead:
            self.ahead[t, u] = self._program.binary(f"ahead_{t}_{u}")
            self._program.add_if([self.ahead[t, u]], self._tasks.start[u] - self._tasks.end[t])
        return self.ahead.get((t, u), 1)

    def start_from(self, starts: Sequence[int], ends: Sequence[int]) -> None:
        for (t, u), variable in self.ahead.items():
            variable.value = int(ends[t] <= starts[u])
        for (time, u), variable in self.after.items():
            variable.value = int(time <= starts[u])
