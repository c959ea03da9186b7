"""Multi-objective tabu search: a few walkers, each with its own weights for the objectives."""

from collections import deque

import numpy as np

from greenshop.heuristics.crew import Crew
from greenshop.heuristics.operators import mutate, reorder_segment
from greenshop.heuristics.ranking import excess
from greenshop.heuristics.workspace import Workspace
from greenshop.model.plan import Plan

TABU_LENGTH = 20
MUTATION_RATE = 0.3


class TabuSearch:
    """Each walker takes the best of its sampled neighbours, worse or not, that it has not just had.

    A tabu point is one visited before, so none could beat the walker's best and earn aspiration.
    `rows` and `scores` are the walkers.
    """

    def __init__(self, crew: Crew, template: Plan, seeds: list[Plan], size: int) -> None:
        self.crew = crew
        count = len(crew.goal.objectives)
        shares = np.vstack([np.eye(count) + 0.02, np.ones(count)])
        rows, scores = crew.population(size, template, seeds)
        self._weights = np.zeros((len(shares), scores.shape[1]))
        self._weights[:, crew.goal.objectives] = shares
        self._weights /= np.maximum(1, scores.min(axis=0) + crew.allowances)
        starts = (scores @ self._weights.T).argmin(axis=0)
        self.rows, self.scores = rows[starts], scores[starts]
        self._neighbours = max(2, size // 2)
        self._recent = [deque[bytes](maxlen=TABU_LENGTH) for _ in shares]

    def step(self) -> None:
        crew, rows = self.crew, np.repeat(self.rows, self._neighbours, axis=0)

        def vary(part: slice, space: Workspace) -> None:
            mutants, reordered = np.array_split(rows[part], 2)
            mutate(crew.tables, mutants, MUTATION_RATE, space)
            reorder_segment(crew.tables, reordered, space)

        shuffle = crew.rng.permutation(len(rows))
        rows = rows[shuffle]
        scores = crew.scores(rows, vary)
        penalty = 10 * excess(crew.goal, scores)
        for walker, recent in enumerate(self._recent):
            own = np.flatnonzero(shuffle // self._neighbours == walker)
            for i in own[np.argsort(scores[own] @ self._weights[walker] + penalty[own])]:
                if scores[i].tobytes() not in recent:
                    break
            else:
                i = own[0]  # every neighbour is tabu, so any will do
            recent.append(scores[i].tobytes())
            self.rows[walker], self.scores[walker] = rows[i], scores[i]
