"""A multi-objective particle swarm on the four-segment chromosome.

As in discrete swarms for shop scheduling, mutation stands for inertia and crossover for the pulls
towards a particle's own best and towards a leader from an archive of the best.
"""

import numpy as np

from greenshop.heuristics.chromosome.genome import genome_in
from greenshop.heuristics.chromosome.tables import Indices
from greenshop.heuristics.chromosome.workspace import Workspace
from greenshop.heuristics.population.batch_decoder import BatchDecoder
from greenshop.heuristics.population.operators import cross, mutate
from greenshop.heuristics.population.ranking import best_first, dominates, tournament
from greenshop.model.problem.plan import Plan

INERTIA = 0.4
OWN_PULL = 0.5
LEADER_PULL = 0.7


class Swarm:
    """`rows` and `scores` are the archive, best first."""

    def __init__(self, batch: BatchDecoder, template: Plan, seeds: list[Plan], size: int) -> None:
        self.batch, self._size = batch, size
        self._particles, scores = batch.population(size, template, seeds)
        self._own_best, self._own_scores = self._particles.copy(), scores
        best = best_first(batch.goal, scores)
        self.rows, self.scores = self._particles[best], scores[best]

    def step(self) -> None:
        batch, particles = self.batch, self._particles
        leaders = self.rows[tournament(batch.rng, len(self.rows), len(particles))]
        self._pull_order(leaders)

        def fly(part: slice, space: Workspace) -> None:
            cross(batch.tables, particles[part], self._own_best[part], OWN_PULL, space)
            cross(batch.tables, particles[part], leaders[part], LEADER_PULL, space)
            mutate(batch.tables, particles[part], INERTIA, space)

        scores = batch.scores(particles, fly)
        renewed = dominates(batch.goal, scores, self._own_scores) | (
            ~dominates(batch.goal, self._own_scores, scores) & (batch.rng.random(len(scores)) < 0.5)
        )
        self._own_best[renewed], self._own_scores[renewed] = particles[renewed], scores[renewed]
        rows, scores = np.vstack([particles, self.rows]), np.vstack([scores, self.scores])
        best = best_first(batch.goal, scores)[: self._size]
        self.rows, self.scores = rows[best], scores[best]

    def _pull_order(self, leaders: Indices) -> None:
        """Blend positions. Any blend of orders that keep precedence keeps it too."""
        columns = genome_in(self.batch.tables, np.arange(leaders.shape[1], dtype=np.int32))
        shares = self.batch.rng.random((3, len(leaders), 1))
        shares *= np.reshape([INERTIA, OWN_PULL, LEADER_PULL], (3, 1, 1))
        guides = self._particles, self._own_best, leaders
        blend = sum(w * rows[:, columns.position] for w, rows in zip(shares, guides, strict=True))
        order = np.argsort(blend, axis=1)
        self._particles[:, columns.order] = order
        self._particles[:, columns.position] = np.argsort(order, axis=1)
