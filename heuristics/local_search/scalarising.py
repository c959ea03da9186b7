"""Scalarisations of the objectives, on scales that suit any shop, and what they pay for."""

from collections.abc import Sequence
from functools import lru_cache
from statistics import fmean

from greenshop.heuristics.local_search.costs import Scalarisation
from greenshop.heuristics.local_search.parameters import TIE_BREAK, Worth
from greenshop.model.objectives import MAKESPAN, OF_ENERGY, TARDINESS, WASTE, Vector
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Problem


def _scalarisation(
    goal: Goal, scale: Vector, reference: Vector, chebyshev: float, weights: Sequence[float]
) -> Scalarisation:
    counts = [(k in goal.objectives) / max(1, size) for k, size in enumerate(scale)]
    return Scalarisation(
        tuple(map(float, reference)),
        tuple(chebyshev * each for each in counts),
        tuple(max(weight, TIE_BREAK) * each for weight, each in zip(weights, counts, strict=True)),
        tuple(map(float, goal.limits)),
    )


def weighted(goal: Goal, scale: Vector, shares: Sequence[float]) -> Scalarisation:
    """A weighted sum of the objectives, each as a share of its `scale`."""
    return _scalarisation(goal, scale, (0,) * len(scale), 0.0, shares)


def towards(
    goal: Goal, scale: Vector, bound: Vector, point: Vector, chebyshev: float
) -> Scalarisation:
    """Come as near as possible to a local lower bound, in all objectives at once.

    The largest distance has the share `chebyshev`. The rest is a weighted sum, mostly of the
    objectives in which `point` is furthest off.
    """
    above = {k: max(0, point[k] - bound[k]) / max(1, scale[k]) for k in goal.objectives}
    worst = max(above.values()) or 1.0
    pulls = {k: 0.1 + (share / worst) ** 3 for k, share in above.items()}
    weights = [(1 - chebyshev) * pulls.get(k, 0) / sum(pulls.values()) for k in range(len(scale))]
    return _scalarisation(goal, scale, bound, chebyshev, weights)


def price_of(scalarisation: Scalarisation, k: int) -> float:
    """Only one objective at a time is the furthest off, so each bears an equal part of that."""
    chebyshev = scalarisation.chebyshev
    return scalarisation.weight[k] + chebyshev[k] / max(1, sum(map(bool, chebyshev)))


def worth_of(problem: Problem, scalarisation: Scalarisation) -> Worth:
    """What a usual task is worth. Temperatures and penalties go by it."""
    worth = {k: each * price_of(scalarisation, k) for k, each in usual_amounts(problem).items()}
    return Worth(worth[MAKESPAN], worth[TARDINESS], sum(worth[k] for k in OF_ENERGY), worth[WASTE])


def lateness_in(worth: Worth) -> float:
    """The share of tardiness in the worth of time."""
    return worth.tardiness / (worth.tardiness + worth.makespan or 1)


@lru_cache(maxsize=4)
def usual_amounts(problem: Problem) -> dict[int, float]:
    """Of a task, in each objective. A machine waits for about a fifth of its time."""
    steps = max(1.0, fmean(min(o.duration for o in task.options) for task in problem.tasks))
    options = [o for task in problem.tasks for o in task.options]
    waiting = problem.auxiliary_power + fmean(switch.idle_power for switch in problem.switches)
    energy = fmean(option.energy for option in options) + 0.2 * steps * waiting
    return {
        MAKESPAN: steps,
        TARDINESS: steps * fmean([order.weight for order in problem.orders] or [0]),
        WASTE: fmean(option.waste for option in options),
        **{k: energy * fmean(problem.tariffs[k].rates) for k in OF_ENERGY},
    }
