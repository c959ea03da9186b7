"""The population methods behind one interface."""

from collections.abc import Callable, Iterator
from contextlib import closing
from typing import NamedTuple, Protocol

import numpy as np

from greenshop.heuristics.chromosome.decoder import Scores
from greenshop.heuristics.chromosome.side_constraints.decoder import VIOLATION
from greenshop.heuristics.chromosome.tables import Indices
from greenshop.heuristics.population.batch_decoder import BatchDecoder
from greenshop.heuristics.population.mooa_ls import MooaLs
from greenshop.heuristics.population.nsga2 import Nsga2
from greenshop.heuristics.population.pso import Swarm
from greenshop.heuristics.population.tabu import TabuSearch
from greenshop.model.problem.front import Front, Goal
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan


class _Search(Protocol):
    """`rows` and `scores` are its chromosomes after the latest `step`."""

    rows: Indices
    scores: Scores

    def step(self) -> None: ...


_METHODS: dict[str, Callable[[BatchDecoder, Plan, list[Plan], int], _Search]] = {
    "mooa-ls": MooaLs,
    "nsga2": Nsga2,
    "pso": Swarm,
    "tabu": TabuSearch,
}


class Evolution(NamedTuple):
    """A run of a population method. `template` is any valid plan; `seeds` join the population."""

    method: str
    goal: Goal
    template: Plan
    seeds: list[Plan]
    seed: int
    workers: int = 1
    evaluations: float = np.inf
    size: int = 100


def evolve(problem: Problem, run: Evolution, running: Callable[[], object]) -> Iterator[Plan]:
    """Each new plan that is non-dominated when it is found. At least one generation is made."""
    front = Front(run.goal)
    for seed in run.seeds:
        front.add(seed)
    with closing(BatchDecoder(problem, run.goal, run.seed, run.workers)) as batch:
        search = _METHODS[run.method](batch, run.template, run.seeds, run.size)
        while True:
            search.step()
            plans = (batch.coder.plan(search.rows[i]) for i in _uncovered(search.scores, front))
            yield from filter(front.add, plans)
            if not running() or batch.evaluations >= run.evaluations:
                return


def load_population_kernels(problem: Problem, plan: Plan, method: str) -> None:
    """Make a token run, so that the next is not slowed by loading or compiling."""
    list(evolve(problem, Evolution(method, Goal(), plan, [], seed=0, size=4), lambda: False))


def _uncovered(scores: Scores, front: Front) -> Iterator[int]:
    """The scores within the limits that neither the front nor another of them beats."""
    objectives, limits = front.goal
    points = scores[:, objectives]
    known = np.array([*front.plans], np.int64).reshape(-1, len(limits))[:, objectives]
    covered = np.ones((len(known), len(points)), bool)
    for k in range(len(objectives)):
        covered &= known[:, k, np.newaxis] <= points[:, k]
    within = (scores[:, :VIOLATION] <= limits).all(axis=1) & ~scores[:, VIOLATION:].any(axis=1)
    new = np.flatnonzero(within & ~covered.any(axis=0))
    for i in new:
        if not (
            (points[new] <= points[i]).all(axis=1) & (points[new] < points[i]).any(axis=1)
        ).any():
            yield int(i)
