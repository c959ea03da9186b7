"""Weights of the objectives that change as a run cools."""

from collections.abc import Sequence

import numpy as np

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
        """`cooled` is the fall in the temperature's logarithm."""
        if self._chebyshev.any():
            off = self._chebyshev * np.subtract(values, self._goal.reference)
            self._counts = off >= min(0, off.max())
            rise = parameters.WEIGHT_AGILITY * cooled * (off - off @ self._shares)
            least = parameters.LEAST_WEIGHT * np.sign(self._chebyshev)
            shares = np.maximum(self._shares * np.exp(np.clip(rise, -1, 1)), least)
            self._shares = shares / shares.sum()
