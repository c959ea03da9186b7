"""Criteria that pick one schedule: a weighted sum of the objectives, or a lexicographic order.

Neither prefers a schedule to one that dominates it. So the least rank of the local lower bounds is
a bound on the rank of every schedule.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from operator import mul
from typing import NamedTuple

from greenshop.model.objectives import Vector, vector
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.shop.units import exact


class WeightedSum(NamedTuple):
    """`weights` are for the objectives' whole units, and 1 of their sum is worth `unit`."""

    weights: Vector
    unit: Fraction

    def rank(self, point: Vector) -> Vector:
        return (sum(map(mul, self.weights, point)),)

    def zone_above(self, local_bound: Vector, best: Vector) -> Vector:
        """It holds all that is at or above the local lower bound, and ranks before `best`."""
        room = self.rank(best)[0] - self.rank(local_bound)[0] - 1
        pairs = zip(local_bound, self.weights, strict=True)
        return tuple(least + room // weight if weight else UNLIMITED for least, weight in pairs)


class Lexicographic(NamedTuple):
    order: tuple[int, ...]

    def rank(self, point: Vector) -> Vector:
        return tuple(point[k] for k in self.order)

    def zone_above(self, local_bound: Vector, best: Vector) -> Vector:
        decided = self.order[: self.tied(local_bound, best) + 1]
        return vector({k: best[k] for k in decided}, UNLIMITED)

    def tied(self, local_bound: Vector, best: Vector) -> int:
        """In how many of the first objectives the two agree, short of the last."""
        differing = (n for n, k in enumerate(self.order) if local_bound[k] != best[k])
        return next(differing, len(self.order) - 1)


Criterion = WeightedSum | Lexicographic


def weighted_sum(problem: Problem, weights: Mapping[int, float]) -> WeightedSum:
    """From weights for the units that schedules are stated in."""
    each = {k: exact(weight) * problem.units[k] for k, weight in weights.items()}
    scale = math.lcm(*(weight.denominator for weight in each.values()))
    whole = vector({k: int(weight * scale) for k, weight in each.items()}, 0)
    return WeightedSum(whole, Fraction(1, scale))
