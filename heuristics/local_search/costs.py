"""The one number that the annealing minimises."""

from typing import NamedTuple

import numpy as np

from greenshop.heuristics.chromosome.decoder import Score
from greenshop.heuristics.chromosome.tables import Record
from greenshop.heuristics.kernels.jit import inner
from greenshop.heuristics.local_search.parameters import OVER_LIMIT

PerObjective = tuple[float, ...]


class Scalarisation(NamedTuple):
    """An augmented Chebyshev function, with a penalty above each `limit`.

    It is the largest `chebyshev` * (value - `reference`), plus the sum of `weight` * value.
    """

    reference: PerObjective
    chebyshev: PerObjective
    weight: PerObjective
    limit: PerObjective


class Guidance(NamedTuple):
    """Prices that give the search a slope where the objectives are flat, for a step of each.

    `moment` rises wherever the busiest shared resource idles. Any `violation` at all costs
    `infeasible` more, so that the search does not settle just outside.
    """

    setup: float
    driving: float
    moment: float
    violation: float
    infeasible: float


@inner
def cost_of(scalarisation: Scalarisation, score: Score) -> float:
    worst, total = -np.inf, 0.0
    for k in range(len(score)):
        limit = scalarisation.limit[k]
        worst = max(worst, scalarisation.chebyshev[k] * (score[k] - scalarisation.reference[k]))
        total += scalarisation.weight[k] * score[k]
        if score[k] > limit:
            total += OVER_LIMIT * (score[k] - limit) / (limit + 1.0)
    return worst + total


@inner
def guiding_cost(prices: Guidance, tally: Record) -> float:
    violation = tally.violation + tally.beyond
    cost = prices.setup * tally.setup + prices.driving * tally.driving
    cost += prices.moment * tally.moment + prices.violation * violation
    return float(cost + prices.infeasible * (violation > 0))
