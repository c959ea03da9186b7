"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002) on the four-segment chromosome."""

import numpy as np

from greenshop.heuristics.crew import Crew
from greenshop.heuristics.decoder import Scores
from greenshop.heuristics.operators import cross, mutate
from greenshop.heuristics.ranking import best_first, tournament
from greenshop.heuristics.tables import Indices
from greenshop.heuristics.workspace import Workspace
from greenshop.model.plan import Plan

CROSSOVER_RATE = 0.8
MUTATION_RATE = 0.3


class Nsga2:
    """`rows` and `scores` are the population, best first."""

    def __init__(self, crew: Crew, template: Plan, seeds: list[Plan], size: int) -> None:
        self.crew, self._size = crew, size
        self._keep_best(*crew.population(size, template, seeds))

    def step(self) -> None:
        rows, scores = self.children()
        # Children go first, so that of two equal schedules the newer survives.
        self._keep_best(np.vstack([rows, self.rows]), np.vstack([scores, self.scores]))

    def children(self) -> tuple[Indices, Scores]:
        crew = self.crew
        rows, mates = (
            self.rows[tournament(crew.rng, len(self.rows), self._size)] for _ in range(2)
        )

        def breed(part: slice, space: Workspace) -> None:
            cross(crew.tables, rows[part], mates[part], CROSSOVER_RATE, space)
            mutate(crew.tables, rows[part], MUTATION_RATE, space)

        return rows, crew.scores(rows, breed)

    def _keep_best(self, rows: Indices, scores: Scores) -> None:
        best = best_first(self.crew.goal, scores)[: self._size]
        self.rows, self.scores = rows[best], scores[best]
