"""Multi-objective tabu search: a few walkers, each with its own weights for the objectives."""

from collections import deque

import numpy as np

from greenshop.heuristics.chromosome.workspace import Workspace
from greenshop.heuristics.population.batch_decoder import BatchDecoder
from greenshop.heuristics.population.operators import mutate, reorder_segment
from greenshop.heuristics.population.ranking import violation
from greenshop.model.problem.plan import Plan

TABU_LENGTH = 20
MUTATION_RATE = 0.3


class TabuSearch:
    """Each walker takes the best of its sampled neighbours, worse or not, that it has not just had.

    A tabu point is one visited before, so none could beat the walker's best and earn aspiration.
    `rows` and `scores` are the walkers.
    """

    def __init__(self, batch: BatchDecoder, template: Plan, seeds: list[Plan], size: int) -> None:
        self.batch = batch
        count = len(batch.goal.objectives)
        shares = np.vstack([np.eye(count) + 0.02, np.ones(count)])
        rows, scores = batch.population(size, template, seeds)
        self._weights = np.zeros((len(shares), scores.shape[1]))
        self._weights[:, batch.goal.objectives] = shares
        self._weights /= np.maximum(1, scores.min(axis=0) + batch.allowances)
        starts = (scores @ self._weights.T).argmin(axis=0)
        self.rows, self.scores = rows[starts], scores[starts]
        self._neighbours = max(2, size // 2)
        self._recent = [deque[bytes](maxlen=TABU_LENGTH) for _ in shares]

    def step(self) -> None:
        batch, rows = self.batch, np.repeat(self.rows, self._neighbours, axis=0)

        def vary(part: slice, space: Workspace) -> None:
            mutants, reordered = np.array_split(rows[part], 2)
            mutate(batch.tables, mutants, MUTATION_RATE, space)
            reorder_segment(batch.tables, reordered, space)

        shuffle = batch.rng.permutation(len(rows))
        rows = rows[shuffle]
        scores = batch.scores(rows, vary)
        penalty = 10 * violation(batch.goal, scores)
        for walker, recent in enumerate(self._recent):
            own = np.flatnonzero(shuffle // self._neighbours == walker)
            for i in own[np.argsort(scores[own] @ self._weights[walker] + penalty[own])]:
                if scores[i].tobytes() not in recent:
                    break
            else:
                i = own[0]  # every neighbour is tabu, so any will do
            recent.append(scores[i].tobytes())
            self.rows[walker], self.scores[walker] = rows[i], scores[i]
