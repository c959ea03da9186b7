"""The order of a machine's tasks, where changeovers or switching off make neighbours matter."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np
from ortools.sat.python.cp_model import Domain, IntVar, LinearExpr, LiteralT

from greenshop.solvers.cpsat.expressions import ends_of, weighted
from greenshop.solvers.cpsat.tasks import Tasks
from greenshop.solvers.runs.clock import Clock

IDLE = -1
"""Stands before a machine's first task, and after its last."""


class Queue:
    """A circuit through the machine's tasks. `arcs[u, t]`: it does task t next after task u."""

    def __init__(self, tasks: Tasks, m: int, clock: Clock) -> None:
        self._tasks, self._model, self._problem, self._m = tasks, tasks.model, tasks.problem, m
        self._options = {t: option for t, option, _ in tasks.on(m)}
        self._chosen = {t: literal for t, _, literal in tasks.on(m)}
        self._begins = {t: tasks.begins(t, m) for t in self._options}
        self.arcs: dict[tuple[int, int], IntVar] = {}
        self._before: dict[int, list[int]] = {}
        for t in self._options:
            clock.check()
            self._before[t] = [u for u in self._options if self._can_precede(u, t)]
            self._add_arcs(t)
        node = {t: n for n, t in enumerate([IDLE, *self._options])}
        self._unused = unused = self._model.new_bool_var("")
        arcs: list[tuple[int, int, LiteralT]] = [(0, 0, unused)]
        arcs += [(node[u], node[t], literal) for (u, t), literal in self.arcs.items()]
        for t, literal in self._chosen.items():
            arcs.append((node[t], node[t], ~literal))
            self._model.add_implication(literal, ~unused)
        self._model.add_circuit(arcs)
        if self._problem.machines[m].changeovers is not None:
            self._add_load()

    def _can_precede(self, u: int, t: int) -> bool:
        """Tasks that take no time can share an instant, and are then done in any order."""
        block = self._options[u].block
        if u == t or (self._problem.precedes(t, u) and (block or self._options[t].duration)):
            return False
        return ends_of(self._begins[u])[0] + block <= ends_of(self._begins[t])[1]

    def _add_arcs(self, t: int) -> None:
        model, problem, begins = self._model, self._problem, self._begins
        for arc in ((IDLE, t), (t, IDLE), *((u, t) for u in self._before[t])):
            self.arcs[arc] = model.new_bool_var("")
        model.add(begins[t] >= problem.ready_for(self._m, t)).only_enforce_if(self.arcs[IDLE, t])
        for u in self._before[t]:
            lag = self._options[u].block + problem.changeover(self._m, u, t)
            model.add(begins[t] >= begins[u] + lag).only_enforce_if(self.arcs[u, t])

    @cached_property
    def changeovers(self) -> dict[int, IntVar | int]:
        """The steps of changing over for each task; 0 if it is done elsewhere."""
        model, found = self._model, dict[int, IntVar | int]((t, 0) for t in self._options)
        for t, before in self._before.items():
            ways = [(self.arcs[IDLE, t], self._problem.changeover(self._m, None, t))]
            ways += [(self.arcs[u, t], self._problem.changeover(self._m, u, t)) for u in before]
            if any(lengths := [steps for _, steps in ways]):
                found[t] = model.new_int_var_from_domain(Domain.from_values([0, *lengths]), "")
                model.add(found[t] == weighted(ways))
                for arc, steps in ways:
                    model.add(found[t] == steps).only_enforce_if(arc)
        return found

    def _add_load(self) -> None:
        """Blocks and changeovers follow one another, up to the last task's restoration."""
        tasks, machine = self._tasks, self._problem.machines[self._m]
        restoration = max(option.block - option.duration for option in self._options.values())
        busy = tasks.load(self._m) + LinearExpr.sum(list(self.changeovers.values()))
        ready = min(machine.switch.ready, (machine.under_way or (0, machine.switch.ready))[1])
        available = tasks.times.working(machine.switch.calendar, tasks.makespan) + restoration
        self._model.add(busy + ready * (1 - self._unused) <= available)

    @cached_property
    def waits(self) -> dict[int, IntVar]:
        """The working time from the last release to each task's changeover, or else 0."""
        model, begins, found = self._model, self._begins, {}
        since = self._problem.machines[self._m].switch.since
        for t, before in self._before.items():
            found[t] = wait = model.new_int_var(0, ends_of(begins[t])[1], "")
            model.add(wait == 0).only_enforce_if(~self._chosen[t])
            prepares = begins[t] - self._problem.changeover(self._m, None, t)
            first = 0 if since is None else prepares - since
            model.add(wait == first).only_enforce_if(self.arcs[IDLE, t])
            for u in before:
                lag = self._options[u].block + self._problem.changeover(self._m, u, t)
                model.add(wait == begins[t] - begins[u] - lag).only_enforce_if(self.arcs[u, t])
        return found

    def read(self, value: Callable[[IntVar], int]) -> list[int]:
        following = dict(arc for arc, literal in self.arcs.items() if value(literal))
        queue = [following.get(IDLE, IDLE)]
        while queue[-1] != IDLE:
            queue.append(following[queue[-1]])
        return queue[:-1]

    def settings(self, queue: Sequence[int]) -> list[tuple[IntVar, int]]:
        taken = set(pairwise([IDLE, *queue, IDLE]))
        return [(literal, int(arc in taken)) for arc, literal in self.arcs.items()]


class Pairs:
    """Changeovers as a least distance between any two of a machine's tasks.

    A changeover can be avoided only by way of another task. So the distance is the lesser of the
    changeover and the quickest such way. Where that is always the changeover, this is `exact`.
    """

    def __init__(self, tasks: Tasks, m: int) -> None:
        self._tasks, self._m, problem = tasks, m, tasks.problem
        self._on = on = tasks.on(m)
        self._family = {t: problem.tasks[t].family for t, _, _ in on}
        one = {family: t for t, family in self._family.items()}
        shortest = {self._family[t]: o.block for t, o, _ in sorted(on, key=lambda e: -e[1].block)}
        self._index = {family: n for n, family in enumerate(one)} | {IDLE: len(one)}
        rows = [[problem.changeover(m, u, t) for t in one.values()] for u in one.values()]
        distance = direct = np.array([*rows, [problem.ready_for(m, t) for t in one.values()]])
        for via, family in enumerate(one):
            distance = np.minimum(distance, distance[:, [via]] + shortest[family] + distance[via])
        self._distances: list[list[int]] = distance.tolist()
        # Tasks that take no time would leave their order open.
        self.exact = np.array_equal(distance, direct) and all(shortest.values())

    def _distance(self, before: int, after: int) -> int:
        return self._distances[self._index[before]][self._index[after]]

    def add_first(self) -> None:
        for t, _, literal in self._on:
            ready = self._distance(IDLE, self._family[t])
            self._tasks.model.add(self._tasks.begins(t, self._m) >= ready).only_enforce_if(literal)

    def add_distances(self, clock: Clock) -> None:
        model, problem, family = self._tasks.model, self._tasks.problem, self._family
        begins = {t: self._tasks.begins(t, self._m) for t in family}
        # Tasks are listed in topological order, so only u can be bound to precede t.
        for (u, early, x), (t, late, y) in combinations(self._on, 2):
            clock.check()
            forth, back = self._distance(family[u], family[t]), self._distance(family[t], family[u])
            if not forth and not back:
                continue
            after = model.add(begins[t] >= begins[u] + early.block + forth)
            if problem.precedes(u, t) and (early.duration or late.block):
                after.only_enforce_if(x, y)
            else:
                after.only_enforce_if(x, y, in_order := model.new_bool_var(""))
                before = model.add(begins[u] >= begins[t] + late.block + back)
                before.only_enforce_if(x, y, ~in_order)
