"""The elite pool, which says where each tabu search starts and how it behaves.

Nobody knows how long a run will be, so the pool lives in eras. The first is small and impatient,
and pays at once. Each later one is a restart, larger and more patient, and meets the best solution
of those before only when it has stalled: sooner, that one would take it over.
"""

from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.tables import Tables
from greenshop.heuristics.tabu_search.blending import at_random, relinked, spliced
from greenshop.heuristics.tabu_search.memory import TabuParameters
from greenshop.heuristics.tabu_search.solution import Solution

_SIZES = 6, 12, 20, 30
_PATIENCE = 2, 4, 8, 20  # steps for each task
_STALL = 10  # searches for each member
_ALIKE = 0.2  # the share of tasks in which two members must differ
_SPLICING = 0.15  # the share of starts
_GUESTS = 3
_MAKESPAN = attrgetter("makespan")
# The range of each parameter but patience. No value suits all shops, so each search draws its own.
_NO_TRIPS = (
    TabuParameters(patience=0, pair_tenure=8, choice_tenure=8, thrift=0.2, haul=0, sample=0),
    TabuParameters(patience=0, pair_tenure=20, choice_tenure=40, thrift=1.0, haul=0, sample=0),
)
_TRIPS = (
    TabuParameters(patience=0, pair_tenure=20, choice_tenure=8, thrift=0.0, haul=0.7, sample=2),
    TabuParameters(patience=0, pair_tenure=80, choice_tenure=40, thrift=0.4, haul=1.7, sample=6),
)


class _Member(NamedTuple):
    """`places` has, for each task, a number for its machine and the task before it there."""

    makespan: int
    solution: Solution
    places: NDArray[np.int64]


class Pool:
    """It needs one `invite` before the first start. The caller keeps threads apart."""

    def __init__(self, tables: Tables, rng: np.random.Generator) -> None:
        self._tables, self._rng = tables, rng
        self._members: list[_Member] = []
        self._invited: list[_Member] = []
        self._champion: _Member | None = None
        self._era = self._stalled = self._founded = 0

    def invite(self, solution: Solution, makespan: int) -> None:
        """Have a search start from there. Of many that wait, the best few do."""
        guest = _Member(makespan, solution, self._places(solution))
        self._invited = sorted([guest, *self._invited], key=_MAKESPAN)[:_GUESTS]
        if not self._champion or makespan < self._champion.makespan:
            self._champion = guest

    def next_start(self) -> tuple[Solution, TabuParameters]:
        return self._start(), self._parameters()

    def add(self, solution: Solution, makespan: int) -> None:
        """Take in a search's best. Of solutions that are alike, the best and newest stays."""
        new = _Member(makespan, solution, self._places(solution))
        leads = all(makespan < member.makespan for member in self._members)
        self._stalled = 0 if leads else self._stalled + 1
        if not self._champion or makespan <= self._champion.makespan:
            self._champion = new
        self._admit(new)
        if self._stalled >= _STALL * self._size():
            self._stalled = 0
            if self._members[0].makespan > self._champion.makespan:
                self._admit(self._champion)
            else:
                self._members, self._founded = [], 0
                self._era = min(self._era + 1, len(_SIZES) - 1)

    def _size(self) -> int:
        return _SIZES[self._era]

    def _admit(self, new: _Member) -> None:
        kept = [new]
        for member in self._members:
            if np.count_nonzero(member.places != new.places) > _ALIKE * len(new.places):
                kept.append(member)
            elif member.makespan < new.makespan:
                return
        self._members = sorted(kept, key=_MAKESPAN)[: self._size()]

    def _start(self) -> Solution:
        tables, rng, members = self._tables, self._rng, self._members
        if self._invited:
            return self._invited.pop(0).solution
        if self._founded < self._size() or len(members) < 2:
            self._founded += 1
            assert self._champion
            return at_random(tables, self._champion.solution, rng)
        origin, guide = (members[i].solution for i in rng.permutation(len(members))[:2])
        if rng.random() < _SPLICING:
            return spliced(tables, origin, guide, rng.uniform(0.2, 0.8))
        return relinked(tables, origin, guide, rng.uniform(0.3, 0.5), rng)

    def _parameters(self) -> TabuParameters:
        tables = self._tables
        ranges = _TRIPS if len(tables.nodes) > tables.tasks else _NO_TRIPS
        _, pair_tenure, choice_tenure, *weights = self._rng.uniform(*ranges).tolist()
        patience = _PATIENCE[self._era] * (100 + tables.tasks)
        return TabuParameters(patience, int(pair_tenure), int(choice_tenure), *weights)

    def _places(self, solution: Solution) -> NDArray[np.int64]:
        tasks = self._tables.tasks
        machines = self._tables.options["machine"][solution.choices[:tasks]]
        order = solution.order[solution.order < tasks]
        queued = order[np.argsort(machines[order], kind="stable")]
        previous = np.zeros(len(queued), np.int64)
        previous[queued[1:]] = queued[:-1]
        places: NDArray[np.int64] = previous * self._tables.machines + machines
        return places
