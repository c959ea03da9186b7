"""Runs a kernel over a population on all workers, and counts the evaluations."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.decoder import Scores, evaluate
from greenshop.heuristics.chromosome.side_constraints.coding import FullDecoder
from greenshop.heuristics.chromosome.side_constraints.decoder import VIOLATION
from greenshop.heuristics.chromosome.side_constraints.state import blank_full_rows
from greenshop.heuristics.chromosome.tables import Indices
from greenshop.heuristics.chromosome.workspace import Workspace, new_workspace
from greenshop.heuristics.population.operators import randomise
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan

# Below this many nodes for each worker, handing work over takes longer than doing it.
_WORTH_A_THREAD = 4_000


class BatchDecoder:
    """What every population method stands on: the decoder, the workers and the random numbers.

    With side constraints a score ends in its constraint violation, which `goal` limits to 0.
    """

    def __init__(self, problem: Problem, goal: Goal, seed: int, workers: int) -> None:
        self.goal, self.allowances = goal, problem.allowances
        self.rng = np.random.default_rng(seed)
        self.coder = Coder(problem)
        self.tables = self.coder.tables
        self.evaluations = 0
        self._spaces = [new_workspace(self.tables, self.rng) for _ in range(workers)]
        self._full_decoders: dict[int, FullDecoder] = {}
        if self.coder.full:
            self.goal = goal._replace(limits=(*goal.limits, 0))
            self.allowances += (0,)
            spares = blank_full_rows(self.tables, workers)
            self._spaces = [s._replace(spare=r) for s, r in zip(self._spaces, spares, strict=True)]
            self._full_decoders = {
                id(s): FullDecoder(problem, self.coder.dispatch) for s in self._spaces
            }
        self._pool = ThreadPoolExecutor(max(1, workers - 1))

    def close(self) -> None:
        self._pool.shutdown()

    def share(self, count: int, job: Callable[[slice, Workspace], object]) -> None:
        """Split `count` chromosomes between the workers."""
        nodes = count * len(self.tables.nodes)
        hands = max(1, min(len(self._spaces), nodes // _WORTH_A_THREAD))
        parts = [slice(*ends) for ends in pairwise(count * i // hands for i in range(hands + 1))]
        others = [self._pool.submit(job, parts[i], self._spaces[i]) for i in range(1, hands)]
        job(parts[0], self._spaces[0])
        for other in others:
            other.result()

    def scores(
        self, rows: Indices, first: Callable[[slice, Workspace], object] | None = None
    ) -> Scores:
        """Decode the chromosomes, after each worker has run `first` on its part."""
        scores = np.zeros((len(rows), len(self.goal.limits)), np.int64)

        def job(part: slice, space: Workspace) -> None:
            if first:
                first(part, space)
            if self._full_decoders:
                scores[part] = self._full_decoders[id(space)].scores(rows[part])
            else:
                evaluate(self.tables, rows[part], scores[part], space.timing, self.coder.dispatch)

        self.share(len(rows), job)
        self.evaluations += len(rows)
        return scores

    def population(self, size: int, template: Plan, seeds: list[Plan]) -> tuple[Indices, Scores]:
        """The seeds and random chromosomes. Where random lines cannot be mended, the template's.

        An exact seed may delay a task where the decoder would not. It is ranked by its own values.
        """
        rows = np.tile(self.coder.row(template), (size, 1))
        self.share(size, lambda part, space: randomise(self.tables, rows[part], space))
        rows = np.vstack([*map(self.coder.row, seeds), rows[len(seeds) :]])
        scores = self.scores(rows)
        for score, seed in zip(scores, seeds, strict=False):
            if seed.values and not seed.violation and (seed.values <= score[:VIOLATION]).all():
                score[:VIOLATION], score[VIOLATION:] = seed.values, 0
        return rows, scores
