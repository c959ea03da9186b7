"""The annealing kernel from Python."""

from collections.abc import Sequence

import numpy as np

from greenshop.heuristics.chromosome.decoder import Dispatch, evaluate, new_scores, new_timing
from greenshop.heuristics.chromosome.genome import blank_rows
from greenshop.heuristics.chromosome.tables import tables_of
from greenshop.heuristics.chromosome.workspace import new_workspace
from greenshop.heuristics.local_search.annealing import BEST, CURRENT, Aim, Mix, Walk, anneal
from greenshop.heuristics.local_search.archive import Archive, new_archive
from greenshop.heuristics.local_search.incremental import new_survey
from greenshop.heuristics.local_search.scalarising import prices_of
from greenshop.model.objectives import Vector
from greenshop.model.problem.integers import Problem


class Walker:
    """`rows` are the walk's chromosomes. `effort` is the time of an evaluation, in nodes."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._tables = problem, tables_of(problem)
        tables = self._tables
        timing, _, stack, stream = new_workspace(tables, rng)
        self.rows, spare, survey = blank_rows(tables, 3), new_timing(tables), new_survey(tables)
        self.effort = len(tables.nodes) + len(tables.resources)
        notes = np.zeros((3, len(stack)), np.int32)
        self._walk = Walk(self.rows, timing, spare, survey, stack, stack.copy(), notes, stream)

    def new_archive(self, objectives: Sequence[int], known: Sequence[Vector]) -> Archive:
        return new_archive(self._tables, objectives, known)

    def best_starts(self, dispatch: Dispatch) -> np.ndarray:
        """Each node's, in the best chromosome."""
        timing = self._walk.timing
        evaluate(self._tables, self.rows[BEST : BEST + 1], new_scores(1), timing, dispatch)
        return timing.slots["start"]

    def begin(self, aim: Aim, dispatch: Dispatch) -> None:
        """Walk on from the best chromosome."""
        self.rows[CURRENT] = self.rows[BEST]
        self._bearing = aim, prices_of(self._problem, aim), dispatch

    def advance(self, archive: Archive, heat: float, mix: Mix, evaluations: int) -> None:
        anneal(self._tables, self._walk, *self._bearing, archive, heat, mix, evaluations)
