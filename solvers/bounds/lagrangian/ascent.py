"""The search for the Lagrangian multipliers and weights that show a search zone to be empty.

It is a subgradient method that steps along the running mean of the slopes, by ever less. It works
on a coarse grid and in floating point, and proves nothing.
"""

from collections.abc import Iterator, Mapping
from itertools import count
from typing import NamedTuple

import numpy as np

from greenshop.solvers.bounds.lagrangian.relaxed import Reals, Relaxed

_MOST_MULTIPLIERS = 1024.0  # in all, so that no task's charge overflows
_FRESH = 0.05  # the newest slope's part in the mean
_MULTIPLIER_STEP = 0.01  # over all periods, for a resource that is booked twice
_GROWTH = 0.02  # and that much of the dearest resource's multipliers besides
_SHARE_STEP = 0.05  # the most that a weight or a level changes by, as a share of itself
_HALVED_AFTER = 100  # steps


class Target(NamedTuple):
    """A zone: its `limits` but for the makespan, the `scales` of those, and its `horizon`.

    `unit` is what a weighted sum of 1 comes to in whole numbers.
    """

    limits: Mapping[int, int]
    scales: Mapping[int, int]
    horizon: int
    unit: int


class Point(NamedTuple):
    """The `margin` is by how much the bound on the weighted sum lies above the zone."""

    shares: Reals
    multipliers: Reals
    margin: float = -np.inf

    def weights(self, target: Target) -> dict[int, int]:
        pairs = zip(target.scales.items(), self.shares.tolist(), strict=True)
        return {k: int(share * target.unit / scale) for (k, scale), share in pairs}


def margin_of(coarse: Relaxed, target: Target, point: Point) -> float:
    weights = point.weights(target)
    bound = coarse.bound(weights, point.multipliers * target.unit, target.horizon)
    return (bound - sum(w * target.limits[k] for k, w in weights.items())) / target.unit


def ascend(coarse: Relaxed, target: Target, trial: Point) -> Iterator[Point]:
    """The best point so far, after each step. From multipliers that are known, it starts gently."""
    best, periods = trial._replace(margin=-np.inf), trial.multipliers.shape[1]
    towards_shares = np.zeros_like(trial.shares)
    towards_multipliers = np.zeros_like(trial.multipliers)
    for iteration in count(_HALVED_AFTER if trial.multipliers.any() else 0):
        margin = margin_of(coarse, target, trial)
        if (slope := coarse.slope()) is None:
            return
        if margin > best.margin:
            best = trial._replace(margin=margin)
        yield best
        over = np.array(
            [(slope.values[k] - target.limits[k]) / s for k, s in target.scales.items()]
        )
        towards_shares += _FRESH * (over - towards_shares)
        towards_multipliers += _FRESH * (slope.overbooked - towards_multipliers)
        shift = (towards_shares - trial.shares @ towards_shares).clip(-_SHARE_STEP, _SHARE_STEP)
        pace = 1 / (1 + iteration / _HALVED_AFTER)
        dearest = float(trial.multipliers.sum(axis=1).max())
        step = (_MULTIPLIER_STEP + _GROWTH * dearest) / periods
        trial = _within_reason(
            trial.shares * np.exp(pace * shift),
            trial.multipliers * np.exp(pace * _rise(trial.multipliers, towards_multipliers))
            + pace * step * towards_multipliers,
        )


def _rise(multipliers: Reals, overbooked: Reals) -> Reals:
    """Each resource's multipliers rise together as far as it is overbooked where it has them.

    Steps that are small enough to shape the multipliers would take thousands of iterations to find
    that level.
    """
    mean = (overbooked * multipliers).sum(axis=1) / np.maximum(1e-12, multipliers.sum(axis=1))
    return np.asarray(mean.clip(-_SHARE_STEP, _SHARE_STEP)[:, None])


def _within_reason(shares: Reals, multipliers: Reals) -> Point:
    """No share falls to where it could not come back."""
    shares, multipliers = np.maximum(shares, 1e-4), np.maximum(multipliers, 0)
    return Point(
        shares / shares.sum(), multipliers / max(1.0, multipliers.sum() / _MOST_MULTIPLIERS)
    )
