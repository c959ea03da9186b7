"""MOOA-LS: Wang, Shi, Wang and Li, Machines 2024, 12(4), 281, section 3.2.

docs/heuristics.md lists the choices made where the paper is silent.
"""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.decoder import Scores
from greenshop.heuristics.chromosome.tables import Indices
from greenshop.heuristics.population.batch_decoder import BatchDecoder
from greenshop.heuristics.population.nsga2 import Nsga2
from greenshop.heuristics.population.operators import reorder_segment
from greenshop.heuristics.population.ranking import dominates
from greenshop.model.problem.front import Goal
from greenshop.model.problem.plan import Plan

TABU_LENGTH = 20
ACCEPTANCE = 0.1
"""The paper's Pa."""
NEIGHBOURHOOD_TRIES = 4


class TabuList:
    """The latest children, first in, first out."""

    def __init__(self, goal: Goal) -> None:
        self._goal = goal
        self._rows: deque[bytes] = deque(maxlen=TABU_LENGTH)
        self._scores: deque[Scores] = deque(maxlen=TABU_LENGTH)

    def admits(self, row: Indices, score: Scores) -> bool:
        """List and admit a child that is not listed, or that no listed one beats (aspiration)."""
        key = row.tobytes()
        if key in self._rows and dominates(self._goal, np.array(self._scores), score).any():
            return False
        self._rows.append(key)
        self._scores.append(score)
        return True


class MooaLs(Nsga2):
    """NSGA-II whose children pass a tabu list and then a neighbourhood search."""

    def __init__(self, batch: BatchDecoder, template: Plan, seeds: list[Plan], size: int) -> None:
        super().__init__(batch, template, seeds, size)
        self._tabu = TabuList(batch.goal)

    def children(self) -> tuple[Indices, Scores]:
        rows, scores = super().children()
        admitted = [self._tabu.admits(*child) for child in zip(rows, scores.copy(), strict=True)]
        rows, scores = rows[admitted], scores[admitted]
        searching = np.arange(len(rows))
        for _ in range(NEIGHBOURHOOD_TRIES):
            searching = self._try_neighbours(rows, scores, searching)
        return rows, scores

    def _try_neighbours(
        self, rows: Indices, scores: Scores, searching: NDArray[np.intp]
    ) -> NDArray[np.intp]:
        """Give each searching child one neighbour, and return those that go on searching."""
        batch, neighbours = self.batch, rows[searching]
        found = batch.scores(
            neighbours, lambda part, space: reorder_segment(batch.tables, neighbours[part], space)
        )
        lucky = batch.rng.random(len(searching)) < ACCEPTANCE
        accepted = dominates(batch.goal, found, scores[searching]) | lucky
        rows[searching[accepted]], scores[searching[accepted]] = (
            neighbours[accepted],
            found[accepted],
        )
        return searching[~accepted]
