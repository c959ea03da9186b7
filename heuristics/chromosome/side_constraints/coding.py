"""The full decoder from Python: scores for chromosomes, and delays for a plan's times."""

import numpy as np

from greenshop.heuristics.chromosome.decoder import Dispatch, Scores
from greenshop.heuristics.chromosome.side_constraints.decoder import VIOLATION, evaluate_fully
from greenshop.heuristics.chromosome.side_constraints.state import (
    AWAITED,
    blank_full_rows,
    delays_in,
    new_full_timing,
)
from greenshop.heuristics.chromosome.side_constraints.tables import side_constraints_of
from greenshop.heuristics.chromosome.tables import NONE, Indices, tables_of
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan

_LARGEST_GENE = np.iinfo(np.int32).max


class FullDecoder:
    """It has a work space, `timing`, so each thread needs its own."""

    def __init__(self, problem: Problem, dispatch: Dispatch) -> None:
        self.tables, self.rules, self._dispatch = (
            tables_of(problem),
            side_constraints_of(problem),
            dispatch,
        )
        self.timing = new_full_timing(self.tables, self.rules)

    def scores(self, rows: Indices, dispatch: Dispatch | None = None) -> Scores:
        """The objectives, and then the violation."""
        scores = np.zeros((len(rows), VIOLATION + 1), np.int64)
        evaluate_fully(
            self.tables, self.rules, rows, scores, self.timing, dispatch or self._dispatch
        )
        return scores

    def score(self, row: Indices) -> Scores:
        score: Scores = self.scores(row[np.newaxis])[0]
        return score

    def with_delays(self, genes: Indices, plan: Plan) -> Indices:
        """The chromosome, with as few delays as it takes to be no worse than the plan.

        They are none, those of each resource's first node, or those of all nodes. With the former,
        each load waits for its tasks.
        """
        tables, rows = self.tables, blank_full_rows(self.tables, 3)
        rows[:, : len(genes)] = genes
        firsts, every = delays_in(tables, rows[1]).firsts, delays_in(tables, rows[2]).nodes
        times = np.array(plan.starts + plan.pickups) // self.rules.stride
        every[:] = np.clip(times, 0, _LARGEST_GENE)
        held, slots = self.score(rows[2]), self.timing.slots[: len(times)]
        for n in np.flatnonzero((slots["fill"] > 0) & (slots["free"] > slots["begins"])):
            delays_in(tables, rows[0]).nodes[n] = delays_in(tables, rows[1]).nodes[n] = AWAITED
        if not self.rules.timed:
            first = (slots["previous"] == NONE) & (slots["resource"] != NONE)
            firsts[slots["resource"][first]] = every[first]
        for row, score in zip(rows, self.scores(rows[:2]), strict=False):
            if score[VIOLATION] < held[VIOLATION] or (score <= held).all():
                return np.array(row)
        return np.array(rows[2])
