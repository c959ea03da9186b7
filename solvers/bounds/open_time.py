"""Sums over the steps before the makespan, such as a calendar's open steps, as linear terms."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LinearExprT

from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.integers import Problem
from greenshop.solvers.reductions.counting import counting_bounds

Weights = NDArray[np.int64]
"""One for each piece of time."""

_MOST_STRETCHES = 160


class OpenTime:
    """Time is cut into pieces, within which nothing opens, closes or changes its rate.

    The pieces that the makespan may fall in are gathered into stretches, which it fills in turn.
    A sum is exact at each stretch's end, and in between as far as its weights there agree. Of the
    time `beyond` the last piece nothing is assumed.
    """

    def __init__(self, model: CpModel, problem: Problem, makespan: IntVar, horizon: int) -> None:
        self._model, self._problem, self._makespan, self._horizon = (
            model,
            problem,
            makespan,
            horizon,
        )
        self.worked = cache(self._worked)
        least, end = min(counting_bounds(problem)[MAKESPAN], horizon), horizon
        varying = [tariff for tariff in problem.tariffs.values() if tariff.varies]
        if not varying:
            if len(problem.calendars) == 1:
                return
            end = min(horizon, 3 * least + max(calendar.cycle for calendar in problem.calendars))
        edges = {0, least, end}
        for calendar in problem.calendars:
            edges.update(edge for period in calendar.periods(end) for edge in period[:2])
        edges.update(piece.begin for tariff in varying for piece in tariff.pieces(0, end))
        self._edges = np.array(sorted(edge for edge in edges if edge <= end), np.int64)
        self.lengths: Weights = np.diff(self._edges)
        first, last = int(np.searchsorted(self._edges, least)), len(self.lengths)
        cuts = np.linspace(first, last, min(last - first, _MOST_STRETCHES) + 1)
        self._cuts = np.unique(cuts.round().astype(np.int64))
        self._add_stretches(least, horizon - end)

    def _add_stretches(self, least: int, beyond: int) -> None:
        model, sizes = self._model, np.diff(self._edges[self._cuts]).tolist()
        *self._filled, self._beyond = (model.new_int_var(0, size, "") for size in (*sizes, beyond))
        self._full = [model.new_bool_var("") for _ in sizes]
        following = zip([*self._filled, self._beyond][1:], [*sizes, beyond][1:], strict=True)
        for filled, size, full, (later, room) in zip(
            self._filled, sizes, self._full, following, strict=True
        ):
            model.add(filled >= size * full)
            model.add(later <= room * full)
        model.add(self._makespan == least + LinearExpr.sum(self._filled) + self._beyond)

    def is_open(self, c: int) -> Weights:
        working = self._problem.calendars[c].working
        return (np.diff([*map(working, self._edges.tolist())]) > 0).astype(np.int64)

    def rates(self, k: int) -> Weights:
        pieces = list(self._problem.tariffs[k].pieces(0, int(self._edges[-1])))
        within = np.searchsorted([piece.begin for piece in pieces], self._edges[:-1], "right") - 1
        return np.array([piece.rate for piece in pieces], np.int64)[within]

    def at_least(self, weights: Weights) -> LinearExprT:
        return self._sum(weights, np.minimum)

    def at_most(self, weights: Weights, beyond: int) -> LinearExprT:
        """`beyond` is the largest weight that a step can have."""
        return self._sum(weights, np.maximum) + beyond * self._beyond

    def _sum(self, weights: Weights, extreme: np.ufunc) -> LinearExpr:
        sums = np.concatenate([[0], np.cumsum(weights * self.lengths)])[self._cuts]
        slopes = extreme.reduceat(weights, self._cuts[:-1]) if self._filled else sums[:0]
        corrections = np.diff(sums) - slopes * np.diff(self._edges[self._cuts])
        factors = [*slopes.tolist(), *corrections.tolist()]
        return LinearExpr.weighted_sum([*self._filled, *self._full], factors) + int(sums[0])

    def _worked(self, c: int) -> IntVar:
        """The calendar's open steps before the makespan."""
        if self._problem.calendars[c].always_open:
            return self._makespan
        worked, is_open = self._model.new_int_var(0, self._horizon, ""), self.is_open(c)
        self._model.add(worked >= self.at_least(is_open))
        self._model.add(worked <= self.at_most(is_open, 1))
        return worked
