"""How hot an annealing run is in a shop with the rules of a working week."""

import numpy as np

from greenshop.heuristics.local_search.annealing import Mix
from greenshop.heuristics.local_search.cooling import Budget, Cooling
from greenshop.heuristics.local_search.week.worth import Worth, worth_of
from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.integers import Problem
from greenshop.solvers.search.starting_plans import Errand

# The temperatures at which each objective melts and freezes, in usual tasks.
_HOT = Worth(makespan=0.25, tardiness=1.5, energy=0.05, waste=0.05)
_COLD = Worth(makespan=0.02, tardiness=0.05, energy=0.001, waste=0.001)


def week_coolings(
    problem: Problem, errand: Errand, budget: Budget, busy: bool, rng: np.random.Generator
) -> tuple[Cooling | None, Cooling]:
    """The cooling without routes, if any, and the one with them. `busy` speaks of the fleet."""
    worth, unit = worth_of(problem, errand.aim), max(1, errand.start.values[MAKESPAN])
    hot, cold = (unit * (float(np.dot(worth, each)) or 1e-9) for each in (_HOT, _COLD))
    mix, melted = Mix(focus=0.4), errand.rough or rng.random() < 0.3
    if not melted:
        hot = cold * (hot / cold) ** rng.uniform(0.4, 0.8)
    if problem.moves and melted and not busy:
        settled = cold * (hot / cold) ** 0.35
        unrouted = Cooling(budget.part(0.6), hot, settled, mix)
        return unrouted, Cooling(budget.part(0.4), settled, cold, mix)
    return None, Cooling(budget, hot, cold, mix)
