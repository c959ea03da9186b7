"""A weighted sum in place of an aim's largest distance, which is a ridge and hard to walk along."""

import math
from collections.abc import Sequence

import numpy as np

from greenshop.heuristics.local_search.annealing import Aim

_AGILITY = 20.0
_LEAST_SHARE = 0.02


class Steering:
    """The objectives share the stress. As the run cools, those furthest off get more of it."""

    def __init__(self, aim: Aim) -> None:
        self._own, self._stress, self._heat = aim, np.array(aim.stress), 0.0
        self._shares = np.sign(self._stress) / max(1, np.count_nonzero(self._stress))

    @property
    def aim(self) -> Aim:
        weights = self._own.weight + self._shares * self._stress
        return self._own._replace(stress=(0.0,) * len(weights), weight=tuple(weights.tolist()))

    def turn(self, values: Sequence[int], heat: float) -> None:
        cooled, self._heat = math.log(max(1.0, self._heat / heat)), heat
        if self._stress.any():
            off = self._stress * np.subtract(values, self._own.target)
            growth = np.exp(np.clip(_AGILITY * cooled * (off - off @ self._shares), -1, 1))
            shares = np.maximum(self._shares * growth, _LEAST_SHARE * np.sign(self._stress))
            self._shares = shares / shares.sum()
