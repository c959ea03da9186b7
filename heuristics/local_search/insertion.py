"""Greedy insertion of new tasks into a plan, whose other tasks keep their machines and order."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.genome import ANY_VEHICLE, genome_in
from greenshop.heuristics.chromosome.side_constraints.coding import FullDecoder
from greenshop.heuristics.chromosome.side_constraints.decoder import VIOLATION
from greenshop.heuristics.chromosome.side_constraints.state import delays_in
from greenshop.heuristics.chromosome.tables import Indices, Records
from greenshop.model.problem.integers import UNLIMITED, Problem


class Insertion:
    """`tasks` are those of the given ones that no other must wait for. They begin last in `row`.

    With `ends`, those tasks are put no later than that, and no limit is missed by more.
    """

    def __init__(
        self,
        problem: Problem,
        coder: Coder,
        row: Indices,
        tasks: Sequence[int],
        ends: Mapping[int, int] | None,
    ) -> None:
        self._problem, self._tables, self.row = problem, coder.tables, row.copy()
        self._decoder, self._heeding = FullDecoder(problem, coder.dispatch), ends is not None
        free = set(tasks)
        for t in reversed(range(len(problem.tasks))):
            if t not in free:
                free.difference_update(problem.tasks[t].predecessors)
        self.tasks = [t for t in tasks if t in free]
        nodes = [n for t in self.tasks for n in self._with_trips(t)]
        genome = genome_in(self._tables, self.row)
        self._reorder(self.row, np.isin(genome.order, nodes), len(genome.order))
        delays_in(self._tables, self.row).nodes[nodes] = 0
        self._violation, self._slots = self._decoded(self.row)
        self._latest = np.full(len(self._slots), UNLIMITED)
        for t, end in (ends or {}).items():
            self._latest[t] = max(end, self._slots["end"][t])

    def insert(self, t: int) -> None:
        """In the place where it ends first. The tasks that it waits for must have been inserted."""
        node, best = self._tables.nodes[t], (self.row, self._violation, self._slots)
        for option in range(node["first_choice"], node["end_choice"]):
            for row in self._rows_with(t, option):
                violation, slots = self._decoded(row)
                if slots["end"][t] > best[2]["end"][t]:
                    break
                kept = violation <= self._violation and (slots["end"] <= self._latest).all()
                if kept or not self._heeding:
                    best = row, violation, slots
                    break
        self.row, self._violation, self._slots = best
        if not self._problem.node_graph[1][t]:
            self._latest[t] = self._slots["end"][t]

    def _rows_with(self, t: int, option: int) -> Iterator[Indices]:
        """With the task in each gap of that option's machine in turn."""
        genome, slots, nodes = genome_in(self._tables, self.row), self._slots, self._with_trips(t)
        machine, task = self._tables.options[option]["machine"], self._problem.tasks[t]
        if self._problem.machines[machine].dedicated and genome.line[machine] != task.line:
            return
        earlier = [p for n in nodes for p in self._problem.node_graph[0][n] if p not in nodes]
        first = max((genome.position[p] + 1 for p in earlier), default=0)
        last = genome.position[t]
        ready = max([task.release, *(slots["end"][p] for p in earlier)])
        ordered = slots[genome.order]
        times = np.maximum.accumulate(ordered["start"])
        others = first + np.flatnonzero(ordered["resource"][first:last] == machine)
        for following in (*others, last):
            moved = genome_in(self._tables, row := self.row.copy())
            moved.option[t], moved.vehicle[nodes[:-1]] = option, ANY_VEHICLE
            place = np.clip(np.searchsorted(times, ready), first, following)
            self._reorder(row, np.isin(genome.order, nodes), int(place))
            yield row
            first, ready = following + 1, max(ready, ordered["end"][following])

    def _with_trips(self, t: int) -> list[int]:
        return [*(len(self._problem.tasks) + j for j in self._problem.transfers_into[t]), t]

    def _reorder(self, row: Indices, taken: np.ndarray, place: int) -> None:
        """Put the nodes at the `taken` positions before the one at that place."""
        genome = genome_in(self._tables, row)
        ranks = np.where(taken, place - 0.5, np.arange(len(taken)))
        genome.order[:] = genome.order[np.argsort(ranks, kind="stable")]
        genome.position[genome.order] = np.arange(len(taken))

    def _decoded(self, row: Indices) -> tuple[int, Records]:
        violation = int(self._decoder.score(row)[VIOLATION])
        return violation, self._decoder.timing.slots[: len(self._tables.nodes)].copy()
