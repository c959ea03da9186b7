"""The population methods behind one interface."""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from greenshop.heuristics.crew import Crew
from greenshop.heuristics.decoder import Scores
from greenshop.heuristics.mooa_ls import MooaLs
from greenshop.heuristics.nsga2 import Nsga2
from greenshop.heuristics.tables import Indices
from greenshop.model.front import Front
from greenshop.model.plan import Plan


class PopulationSearch(Protocol):
    """`rows` and `scores` are its chromosomes after the latest `step`."""

    crew: Crew
    rows: Indices
    scores: Scores

    def step(self) -> None: ...


# Each takes the crew, any valid plan, the plans to start from, and the population's size.
POPULATION_METHODS: dict[str, Callable[[Crew, Plan, list[Plan], int], PopulationSearch]] = {
    "mooa-ls": MooaLs,
    "nsga2": Nsga2,
}


def new_points(search: PopulationSearch, front: Front) -> Iterator[Plan]:
    """The population's plans that the front does not cover yet."""
    objectives, limits = front.goal
    known = np.array([*front.plans], np.int64).reshape(-1, 1, 3)
    covered = np.ones((len(known), len(search.scores)), bool)
    for k in objectives:
        covered &= known[..., k] <= search.scores[:, k]
    for i in np.flatnonzero((search.scores <= limits).all(axis=1) & ~covered.any(axis=0)):
        yield search.crew.coder.plan(search.rows[i])
