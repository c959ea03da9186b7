"""Between the public encoding and plans or scores."""

from collections.abc import Sequence
from contextlib import closing

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.decoder import Scores, evaluate, new_scores, new_timing
from greenshop.heuristics.chromosome.genome import blank_rows
from greenshop.heuristics.chromosome.side_constraints.coding import FullDecoder
from greenshop.heuristics.chromosome.side_constraints.decoder import VIOLATION
from greenshop.heuristics.chromosome.side_constraints.state import blank_full_rows
from greenshop.heuristics.chromosome.tables import Indices
from greenshop.heuristics.population.batch_decoder import BatchDecoder
from greenshop.heuristics.population.keys import Keys, keys_of, layout_of, new_tally, translate
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan

_NODES_AT_A_TIME = 60_000  # so that the chromosomes are still in the cache when they are decoded


class KeyCoder:
    """Each call has a work space of its own. `template` is any plan whose lines are split."""

    def __init__(self, problem: Problem, template: Plan) -> None:
        coder = Coder(problem)
        self._problem, self._template = problem, template
        self._tables, self._dispatch = coder.tables, coder.dispatch
        self._full = bool(coder.full)
        self.layout = layout = layout_of(problem, coder.tables, coder.row(template))
        self.segments = {
            "order": slice(0, layout.machine),
            "machine": slice(layout.machine, layout.vehicle),
            "vehicle": slice(layout.vehicle, layout.line),
            "line": slice(layout.line, layout.length),
        }

    def random(self, count: int, seed: int) -> Keys:
        if not count:
            return self._keys([])
        with closing(BatchDecoder(self._problem, Goal(), seed, 1)) as batch:
            return self._keys(list(batch.population(count, self._template, [])[0]))

    def keys(self, plans: Sequence[Plan]) -> Keys:
        return self._keys(list(map(Coder(self._problem).row, plans)))

    def _keys(self, rows: Sequence[Indices]) -> Keys:
        keys = [keys_of(self._tables, self.layout, row) for row in rows]
        return np.reshape(keys, (len(rows), self.layout.length))

    def scores(self, keys: Keys) -> tuple[Scores, NDArray[np.int64]]:
        """Each row's values and its constraint violation."""
        if self._full:
            both = FullDecoder(self._problem, self._dispatch).scores(self._rows(keys))
            return both[:, :VIOLATION], both[:, VIOLATION]
        tables, step = self._tables, max(1, _NODES_AT_A_TIME // len(self._tables.nodes))
        rows, scores = blank_rows(tables, min(step, len(keys))), new_scores(len(keys))
        timing, tally = new_timing(tables), new_tally(tables)
        for first in range(0, len(keys), step):
            part = keys[first : first + step]
            translate(tables, self.layout, part, rows, tally)
            evaluate(tables, rows[: len(part)], scores[first:], timing, self._dispatch)
        return scores, np.zeros(len(keys), np.int64)

    def plan(self, keys: Keys) -> Plan:
        return Coder(self._problem).plan(self._rows(keys[np.newaxis])[0])

    def _rows(self, keys: Keys) -> Indices:
        rows = (blank_full_rows if self._full else blank_rows)(self._tables, len(keys))
        translate(self._tables, self.layout, keys, rows, new_tally(self._tables))
        return rows
