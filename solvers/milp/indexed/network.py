"""A machine, or a fleet's vehicles, as a flow through working time.

A machine's state is the family that it is set up for, and a vehicle's is its place. Both wait,
then prepare by changing over or by driving empty, and then do a job at once. So one network serves
both, and each of its arcs has an exact price.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from greenshop.model.problem.integers import Phase, Restart, Switch
from greenshop.solvers.milp.indexed.bill import Bill
from greenshop.solvers.milp.indexed.matrix import Matrix, Sum, constant, total, value
from greenshop.solvers.runs.clock import Clock


class Job(NamedTuple):
    """Task or transfer `number`, from the step `begin` and one state, to `end` and another."""

    number: int
    begin: int
    end: int
    needs: int
    leaves: int
    taken: Sum


class Resource(NamedTuple):
    """`prepare` leads from one state to another. `under_way` is as in `Station` and `Fleet`."""

    units: int
    switch: Switch
    state: int | None
    prepare: Callable[[int | None, int], Phase]
    under_way: tuple[int, int] | None
    preheat: Phase = Phase(0, 0)
    restart: Restart | None = None


class _Stage(IntEnum):
    FREE = 0
    OFF = 1
    WAITED = 2
    PREPARED = 3


class _Node(NamedTuple):
    """`position` counts the jobs done in no time at this step, so that no flow is circular."""

    step: int
    position: int
    stage: _Stage
    state: int

    def later(self, steps: int, stage: _Stage, state: int | None = None) -> "_Node":
        position = 0 if steps else self.position
        return _Node(self.step + steps, position, stage, self.state if state is None else state)


class _Arc(NamedTuple):
    flow: Sum
    to: _Node | None
    job: int | None = None


class Network:
    """`finishing[step]`: the units that have their last release then."""

    def __init__(
        self, matrix: Matrix, bill: Bill, resource: Resource, jobs: Sequence[Job], clock: Clock
    ) -> None:
        self._matrix, self._bill, self._resource = matrix, bill, resource
        self._jobs: dict[tuple[int, int], list[tuple[Job, Sum]]] = defaultdict(list)
        for job in jobs:
            self._jobs[job.begin, job.needs].append((job, []))
        self._states = sorted({job.needs for job in jobs})
        self._last = max((job.begin for job in jobs), default=0)
        self._instant_jobs = len({job.number for job in jobs if job.begin == job.end})
        # Otherwise whole jobs leave the flow between them no choice that matters.
        self._whole = resource.units > 1 or self._instant_jobs > 0
        self._into: dict[_Node, Sum] = {}
        self._out: dict[_Node | None, list[_Arc]] = defaultdict(list)
        self._open: list[_Node] = []
        self._releases: set[_Node] = set()
        self.finishing: dict[int, Sum] = defaultdict(list)
        self._add_beginnings()
        while self._open:
            clock.check()
            self._leave(heapq.heappop(self._open))
        for job, arcs in (each for listed in self._jobs.values() for each in listed):
            matrix.equal(job.taken, arcs)

    def _add_beginnings(self) -> None:
        units, switch, state, prepare, under_way, preheat, _ = self._resource
        heading, begun = under_way or (None, 0)
        for step, needed in self._jobs:
            phase = prepare(state, needed)
            prepares = step - phase.steps
            if prepares >= (begun if needed == heading else switch.ready):
                on = prepares if switch.since is None else switch.since
                phases = [preheat, *self._waiting(prepares - on), phase]
                node = _Node(step, 0, _Stage.PREPARED, needed)
                self._arc(None, node, on - preheat.steps, phases)
        used = total(arc.flow for arc in self._out[None])
        self._matrix.at_most(used, constant(units))
        if switch.stays_on:
            unused = self._matrix.column(units, whole=False)
            self._matrix.equal(used + unused, constant(units))
            self.finishing[switch.since or 0] += unused

    def _waiting(self, steps: int) -> list[Phase]:
        restart = self._resource.restart
        if restart and steps >= max(1, restart.after):
            return [Phase(steps - restart.phase.steps, 0), restart.phase]
        return [Phase(steps, self._resource.switch.idle_power)]

    def _arc(self, node: _Node | None, to: _Node | None, begin: int, phases: list[Phase]) -> Sum:
        flow = self._matrix.column(self._resource.units, self._whole)
        self._bill.draw(self._resource.switch.calendar, begin, phases, flow)
        self._join(node, _Arc(flow, to))
        return flow

    def _join(self, node: _Node | None, arc: _Arc) -> None:
        self._out[node].append(arc)
        if arc.to:
            if arc.to not in self._into:
                heapq.heappush(self._open, arc.to)
            self._into.setdefault(arc.to, []).extend(arc.flow)

    def _leave(self, node: _Node) -> None:
        if node.stage == _Stage.PREPARED:
            self._add_jobs(node)
        else:
            for to, phases in self._ways_on(node):
                if to.step <= self._last:
                    self._arc(node, to, node.step, phases)
        if node in self._releases:
            self.finishing[node.step] += self._arc(node, None, 0, [])
        self._matrix.equal(self._into[node], total(arc.flow for arc in self._out[node]))

    def _add_jobs(self, node: _Node) -> None:
        for job, arcs in self._jobs[node.step, node.state]:
            position = node.position + 1 if job.begin == job.end else 0
            if position <= self._instant_jobs:
                flow = self._matrix.column() if self._instant_jobs else job.taken
                to = _Node(job.end, position, _Stage.FREE, job.leaves)
                self._join(node, _Arc(flow, to, job.number))
                self._releases.add(to)
                arcs += flow

    def _ways_on(self, node: _Node) -> Iterator[tuple[_Node, list[Phase]]]:
        """At one rate it never pays to stay on through a long wait, so that need not be barred."""
        restart = self._resource.restart
        if restart is None:
            yield node.later(1, _Stage.FREE), self._waiting(1)
            yield from self._preparations(node)
        elif node.stage == _Stage.WAITED:
            yield from self._preparations(node)
        elif node.stage == _Stage.OFF:
            yield node.later(1, _Stage.OFF), []
            yield node.later(restart.phase.steps, _Stage.WAITED), [restart.phase]
        else:
            after = max(1, restart.after)
            yield node.later(after - restart.phase.steps, _Stage.OFF), []
            if self._bill.varies:
                for steps in range(min(after, self._last + 1 - node.step)):
                    yield node.later(steps, _Stage.WAITED), self._waiting(steps)
            else:
                yield node.later(0, _Stage.WAITED), []
                yield node.later(1, _Stage.FREE), [Phase(1, self._resource.switch.idle_power)]

    def _preparations(self, node: _Node) -> Iterator[tuple[_Node, list[Phase]]]:
        for state in self._states:
            phase = self._resource.prepare(node.state, state)
            if (node.step + phase.steps, state) in self._jobs:
                yield node.later(phase.steps, _Stage.PREPARED, state), [phase]

    def routes(self, solution: Sequence[float]) -> list[tuple[int, ...]]:
        """Each unit's jobs in order. The flow must be whole, or have no choice."""
        used: dict[int, int] = defaultdict(int)

        def onward(node: _Node | None) -> _Arc | None:
            left = (a for a in self._out[node] if value(a.flow, solution) > used[id(a)])
            return next(left, None)

        def route() -> Iterator[int]:
            arc = onward(None)
            while arc:
                used[id(arc)] += 1
                if arc.job is not None:
                    yield arc.job
                arc = onward(arc.to) if arc.to else None

        return [tuple(route()) for _ in range(self._resource.units)]
