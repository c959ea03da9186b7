"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002) on the four-segment chromosome."""

import numpy as np

from greenshop.heuristics.chromosome.decoder import Scores
from greenshop.heuristics.chromosome.tables import Indices
from greenshop.heuristics.chromosome.workspace import Workspace
from greenshop.heuristics.population.batch_decoder import BatchDecoder
from greenshop.heuristics.population.operators import cross, mutate
from greenshop.heuristics.population.ranking import best_first, tournament
from greenshop.model.problem.plan import Plan

CROSSOVER_RATE = 0.8
MUTATION_RATE = 0.3


class Nsga2:
    """`rows` and `scores` are the population, best first."""

    def __init__(self, batch: BatchDecoder, template: Plan, seeds: list[Plan], size: int) -> None:
        self.batch, self._size = batch, size
        self._keep_best(*batch.population(size, template, seeds))

    def step(self) -> None:
        rows, scores = self.children()
        # Children go first, so that of two equal schedules the newer survives.
        self._keep_best(np.vstack([rows, self.rows]), np.vstack([scores, self.scores]))

    def children(self) -> tuple[Indices, Scores]:
        batch = self.batch
        rows, mates = (
            self.rows[tournament(batch.rng, len(self.rows), self._size)] for _ in range(2)
        )

        def breed(part: slice, space: Workspace) -> None:
            cross(batch.tables, rows[part], mates[part], CROSSOVER_RATE, space)
            mutate(batch.tables, rows[part], MUTATION_RATE, space)

        return rows, batch.scores(rows, breed)

    def _keep_best(self, rows: Indices, scores: Scores) -> None:
        best = best_first(self.batch.goal, scores)[: self._size]
        self.rows, self.scores = rows[best], scores[best]
