"""Which task follows which on a machine that changes over or switches off between them."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from greenshop.model.problem.integers import Problem, Restart
from greenshop.solvers.milp.program import Program, Term

_Arc = tuple[int | None, int]


class Succession:
    """`arcs[t, u]`: u is next after t, or first if t is None. `restarts[u]`: it is off before u."""

    def __init__(
        self, program: Program, problem: Problem, m: int, chosen: dict[int, Term], start: list[Term]
    ) -> None:
        self._program, self._problem, self._m, self._start = program, problem, m, start
        self._options = {t: o for t in chosen for o in problem.tasks[t].options if o.machine == m}
        self.arcs: dict[_Arc, Term] = {}
        self.restarts: dict[int, Term] = {}
        self._into: dict[int, list[int | None]] = defaultdict(list)
        leaving = defaultdict(list)
        for u in chosen:
            for t in (None, *(t for t in chosen if self._may_follow(t, u))):
                self._add_arc(t, u)
                leaving[t].append(self.arcs[t, u])
            program.add(sum(self.arcs[t, u] for t in self._into[u]) == chosen[u])
        for t, arcs in leaving.items():
            program.add(sum(arcs) <= (1 if t is None else chosen[t]))
        self._forbid_loops()

    def _may_follow(self, t: int, u: int) -> bool:
        """A task that takes no time may slip in at the very start of one that it must wait for."""
        if self._problem.precedes(u, t):
            return t != u and not self._options[u].duration and not self._options[t].block
        return True

    def _add_arc(self, t: int | None, u: int) -> None:
        name = f"follows_{self._m}_{'start' if t is None else t}_{u}"
        self.arcs[t, u] = arc = self._program.binary(name)
        self._into[u].append(t)
        first = self._start[u] - self._problem.ready_for(self._m, u)
        self._program.add_if([arc], first if t is None else self._wait(t, u))

    def _wait(self, t: int | None, u: int) -> Term:
        since = self._problem.machines[self._m].switch.since
        free = since if t is None else self._start[t] + self._options[t].block
        return self._start[u] - self._problem.changeover(self._m, t, u) - free

    def _forbid_loops(self) -> None:
        """Time rules out a loop of tasks, unless they take none."""
        program, instant = self._program, [t for t, o in self._options.items() if not o.block]
        position = {t: program.real(f"place_{self._m}_{t}", 0, len(instant)) for t in instant}
        for (t, u), arc in self.arcs.items():
            if t is not None and t in position and u in position:
                program.add_if([arc], position[u] - position[t] - 1)

    def changing_over(self, u: int | None = None) -> Term:
        """The steps that the machine changes over: for that task, or for all."""
        if u is None:
            return sum(map(self.changing_over, self._options))
        return sum(self._problem.changeover(self._m, t, u) * self.arcs[t, u] for t in self._into[u])

    def add_time_off(self, restart: Restart) -> Term:
        """The steps off or restarting. At one rate, a wait that allows it never gains by idling."""
        program, on_before, total = self._program, self._problem.machines[self._m].switch.since, 0
        for u in self._options:
            waits = [t for t in self._into[u] if t is not None or on_before is not None]
            if waits:
                self.restarts[u] = restarts = program.binary(f"restarts_{self._m}_{u}")
                off = program.real(f"asleep_{self._m}_{u}", 0, self._start[u].ub)
                program.add(restarts <= sum(self.arcs[t, u] for t in waits))
                program.add(off >= restart.after * restarts)
                program.add(off <= off.ub * restarts)
                for t in waits:
                    program.add_if([self.arcs[t, u]], self._wait(t, u) - off)
                total += off
        return total

    def read(self) -> list[int]:
        following = dict(arc for arc, variable in self.arcs.items() if variable.value > 0.5)
        queue: list[int] = []
        while (last := queue[-1] if queue else None) in following:
            queue.append(following.pop(last))
        return queue

    def start_from(self, queue: Sequence[int], restarting: frozenset[int]) -> None:
        taken = set(pairwise([None, *queue]))
        for arc, variable in self.arcs.items():
            variable.value = int(arc in taken)
        for u, variable in self.restarts.items():
            variable.value = int(u in restarting and u in queue)
