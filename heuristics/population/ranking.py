"""Non-dominated sorting, crowding and tournaments (Deb, Pratap, Agarwal and Meyarivan 2002)."""

import moocore
import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.decoder import Scores
from greenshop.model.problem.front import Goal

Places = NDArray[np.intp]


def violation(goal: Goal, scores: Scores) -> NDArray[np.float64]:
    """How far each score is above the goal's limits, in shares of them."""
    limits = np.array(goal.limits, float)
    over: NDArray[np.float64] = (np.maximum(scores - limits, 0) / (np.abs(limits) + 1)).sum(axis=-1)
    return over


def dominates(goal: Goal, these: Scores, those: Scores) -> NDArray[np.bool_]:
    """Row by row. Of two scores the one that is less above the limits wins outright."""
    a, b = these[..., goal.objectives], those[..., goal.objectives]
    better = (a <= b).all(axis=-1) & (a < b).any(axis=-1)
    ahead = violation(goal, those) - violation(goal, these)
    return np.where(ahead == 0, better, ahead > 0)


def best_first(goal: Goal, scores: Scores) -> Places:
    """Indices by violation of the limits, then front, then crowding. Repeated points come last."""
    points, firsts = np.unique(scores[:, goal.objectives], axis=0, return_index=True)
    # moocore needs two columns.
    fronts = moocore.pareto_rank(np.tile(points, 2) if points.shape[1] == 1 else points)
    order = np.lexsort((-_crowding(points, fronts), fronts, violation(goal, scores[firsts])))
    repeats = np.ones(len(scores), bool)
    repeats[firsts] = False
    return np.concatenate([firsts[order], np.flatnonzero(repeats)])


def tournament(rng: np.random.Generator, size: int, count: int) -> Places:
    """Winners of binary tournaments in a population of `size` that is sorted best first."""
    winners: Places = rng.integers(size, size=(2, count)).min(axis=0)
    return winners


def _crowding(points: Scores, fronts: NDArray[np.int32]) -> NDArray[np.float64]:
    room = np.zeros(len(points))
    for values in points.T:
        order = np.lexsort((values, fronts))
        between = np.full(len(points), np.inf)
        inside = fronts[order][2:] == fronts[order][:-2]
        between[1:-1][inside] = (values[order][2:] - values[order][:-2])[inside]
        room[order] += between / max(1, np.ptp(values))
    return room
