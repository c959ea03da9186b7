"""Higher priorities for orders that stay late, early in a run.

Bringing in an order with long tasks makes many others late at first, so a walk that goes by the
true priorities seldom tries it.
"""

import numpy as np

from greenshop.heuristics.chromosome.tables import Records, Tables

_AGILITY = 5.0
_MOST = 6.0
_FORGETTING = 0.3
_VERY_LATE = 4.5  # usual tasks


class Urging:
    def __init__(self, tables: Tables, task: float) -> None:
        self._own, self._task, self._factors = tables, task, np.ones(len(tables.orders))

    @property
    def tables(self) -> Tables:
        orders = self._own.orders.copy()
        orders["weight"] = np.round(orders["weight"] * self._factors)
        return self._own._replace(orders=orders)

    def turn(self, slots: Records, cooled: float) -> None:
        orders = self._own.orders
        late = (slots["end"][orders["slot"]] - orders["due"]) / (_VERY_LATE * self._task)
        growth = np.exp(_AGILITY * cooled * (np.minimum(late, 1) - _FORGETTING))
        self._factors = np.clip(self._factors * growth, 1, _MOST)
