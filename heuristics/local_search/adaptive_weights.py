"""Weights that change as a run cools. `cooled` is the fall in the temperature's logarithm."""

from collections.abc import Sequence

import numpy as np

from greenshop.heuristics.chromosome.tables import Records, Tables
from greenshop.heuristics.local_search import parameters
from greenshop.heuristics.local_search.costs import Scalarisation


class ObjectiveWeights:
    """A weighted sum in place of a Chebyshev function, along whose kink few moves succeed.

    The objectives furthest off gain weight. One that is better than its reference has none.
    """

    def __init__(self, goal: Scalarisation) -> None:
        self._goal, self._chebyshev = goal, np.array(goal.chebyshev)
        self._counts = np.ones(len(goal.chebyshev), bool)
        self._shares = np.sign(self._chebyshev) / max(1, np.count_nonzero(self._chebyshev))

    @property
    def scalarisation(self) -> Scalarisation:
        weights = (self._goal.weight + self._shares * self._chebyshev) * self._counts
        return self._goal._replace(chebyshev=(0.0,) * len(weights), weight=tuple(weights.tolist()))

    def update(self, values: Sequence[int], cooled: float) -> None:
        if self._chebyshev.any():
            off = self._chebyshev * np.subtract(values, self._goal.reference)
            self._counts = off >= min(0, off.max())
            rise = parameters.WEIGHT_AGILITY * cooled * (off - off @ self._shares)
            least = parameters.LEAST_WEIGHT * np.sign(self._chebyshev)
            shares = np.maximum(self._shares * np.exp(np.clip(rise, -1, 1)), least)
            self._shares = shares / shares.sum()


class OrderWeights:
    """Higher priorities for orders that stay late.

    Bringing in an order from after a weekend makes many others late at first, so a search that goes
    by the true priorities seldom tries it.
    """

    def __init__(self, tables: Tables, task: float) -> None:
        self._own, self._task, self._factors = tables, task, np.ones(len(tables.orders))

    @property
    def tables(self) -> Tables:
        orders = self._own.orders.copy()
        orders["weight"] = np.round(orders["weight"] * self._factors)
        return self._own._replace(orders=orders)

    def update(self, slots: Records, cooled: float) -> None:
        orders = self._own.orders
        late = (slots["end"][orders["slot"]] - orders["due"]) / (parameters.VERY_LATE * self._task)
        rise = parameters.ORDER_AGILITY * (np.minimum(late, 1) - parameters.ORDER_FORGETTING)
        grown = self._factors * np.exp(cooled * rise)
        self._factors = np.clip(grown, 1, parameters.MOST_ORDER_WEIGHT)
