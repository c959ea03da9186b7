"""A weighted sum in place of an aim's largest distance, which is a ridge and hard to walk along."""

from collections.abc import Sequence

import numpy as np

from greenshop.heuristics.local_search.annealing import Aim

_AGILITY = 20.0
_LEAST_SHARE = 0.02


class Steering:
    """The objectives share the stress. As the run cools, those furthest off get more of it.

    One that is better than its target counts for nothing.
    """

    def __init__(self, aim: Aim) -> None:
        self._own, self._stress = aim, np.array(aim.stress)
        self._counts = np.ones(len(aim.stress), bool)
        self._shares = np.sign(self._stress) / max(1, np.count_nonzero(self._stress))

    @property
    def aim(self) -> Aim:
        weights = (self._own.weight + self._shares * self._stress) * self._counts
        return self._own._replace(stress=(0.0,) * len(weights), weight=tuple(weights.tolist()))

    def turn(self, values: Sequence[int], cooled: float) -> None:
        """The temperature's logarithm has fallen by `cooled` since the last turn."""
        if self._stress.any():
            off = self._stress * np.subtract(values, self._own.target)
            self._counts = off >= min(0, off.max())
            growth = np.exp(np.clip(_AGILITY * cooled * (off - off @ self._shares), -1, 1))
            shares = np.maximum(self._shares * growth, _LEAST_SHARE * np.sign(self._stress))
            self._shares = shares / shares.sum()
