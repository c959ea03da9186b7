"""The kick of the iterated local search: other priorities for an order or two.

Which orders are given up is settled while a run is hot. Bringing one back makes many others late at
first, so no move that goes by the true priorities is accepted.
"""

import numpy as np

from greenshop.heuristics.chromosome.tables import Indices, Records, Tables
from greenshop.heuristics.local_search import parameters


def kicked_orders(
    tables: Tables, slots: Records, nodes: Indices, rng: np.random.Generator
) -> Records:
    """Of the orders that end among those nodes, a late one gains. One on time may be given up."""
    orders = tables.orders.copy()
    weights = orders["weight"] * np.isin(tables.links[orders["first_task"]], nodes).astype(float)
    costs = weights * (slots["end"][orders["slot"]] - orders["due"])
    if costs.any():
        orders["weight"][rng.choice(len(orders), p=costs / costs.sum())] *= parameters.KICK_PRIORITY
    cheap = np.flatnonzero(weights * (costs == 0))
    if len(cheap) and rng.random() < parameters.KICK_SACRIFICE:
        odds = weights[cheap] ** -2
        orders["weight"][rng.choice(cheap, p=odds / odds.sum())] = 0
    return orders
