"""The kernels' objectives: carbon and cost are both one energy, at a constant rate."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from greenshop.model.objectives import MAKESPAN, OF_ENERGY, TARDINESS, WASTE, Vector, vector
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import UNLIMITED, Problem

Points = NDArray[np.int64]
"""A row each: makespan, energy, waste and tardiness."""
TIME, ENERGY, SCRAP, LATENESS = range(4)
_COLUMNS = {MAKESPAN: TIME, WASTE: SCRAP, TARDINESS: LATENESS} | dict.fromkeys(OF_ENERGY, ENERGY)


class Vectors:
    """From and to the goal's vectors."""

    def __init__(self, problem: Problem, goal: Goal) -> None:
        self._goal = goal
        self._rates = vector({k: problem.tariffs[k].least for k in OF_ENERGY}, 1)

    def cut_offs(self, front: Iterable[Vector]) -> Points:
        """Nothing at or above one of these is wanted: the front's points, and each limit's next."""
        objectives, limits = self._goal
        rows = [{k: point[k] // self._rates[k] for k in objectives if point[k]} for point in front]
        for k, (limit, rate) in enumerate(zip(limits, self._rates, strict=True)):
            if limit < 0 or (rate and limit < UNLIMITED):
                rows.append({k: max(0, limit // (rate or 1) + 1)})
        points = np.zeros((len(rows), 4), np.int64)
        for point, row in zip(points, rows, strict=True):
            for k, value in row.items():
                point[_COLUMNS[k]] = value
        return np.unique(points, axis=0)

    def minimised(self) -> Points:
        """1 for each column that is an objective, and else 0."""
        columns = [_COLUMNS[k] for k in self._goal.objectives if self._rates[k]]
        return np.isin(range(4), columns).astype(np.int64)

    def points(self, points: Points) -> NDArray[np.int64]:
        """The goal's point for each."""
        rates = self._goal.point(self._rates)
        return np.asarray(points[:, [_COLUMNS[k] for k in range(len(rates))]] * rates)
