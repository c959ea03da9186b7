"""How far ahead a model must look to answer a query."""

from greenshop.model.objectives import CARBON, MAKESPAN
from greenshop.model.problem.integers import Problem
from greenshop.solvers.reductions.counting import counting_bounds
from greenshop.solvers.runs.oracle import Query


def horizon_for(problem: Problem, query: Query) -> int:
    """A makespan beyond which the box holds nothing that a shorter schedule does not beat."""
    horizon = max(problem.horizon, query.hint.values[MAKESPAN] if query.hint else 0)
    if problem.auxiliary_power:
        least = counting_bounds(problem)
        spare = (query.box[CARBON] - least[CARBON]) // problem.auxiliary_power
        horizon = min(horizon, least[MAKESPAN] + spare)
    return min(horizon, query.box[MAKESPAN])
