"""Single aims for the local search, on scales that suit any shop."""

from collections.abc import Sequence

from greenshop.heuristics.local_search.annealing import Aim
from greenshop.model.objectives import MAKESPAN, Vector
from greenshop.model.problem.front import Goal

# Enough to prefer a dominating schedule, too little to trade the aim for it.
_TIE_BREAK = 0.02


def _aim(
    goal: Goal, scale: Vector, target: Sequence[int], stress: float, weights: Sequence[float]
) -> Aim:
    counts = [(k in goal.objectives) / max(1, size) for k, size in enumerate(scale)]
    return Aim(
        tuple(map(float, target)),
        tuple(stress * each for each in counts),
        tuple(max(weight, _TIE_BREAK) * each for weight, each in zip(weights, counts, strict=True)),
        tuple(map(float, goal.limits)),
        0.0,
    )


def weighted(goal: Goal, scale: Vector, shares: Sequence[float]) -> Aim:
    """Minimise a weighted sum of the objectives, each as a share of its `scale`."""
    return _aim(goal, scale, [0] * len(scale), 0.0, shares)


def towards(goal: Goal, scale: Vector, corner: Vector) -> Aim:
    """Come as near as possible to a corner of the bound set, in all objectives at once."""
    return _aim(goal, scale, corner, 0.7, [0.1] * len(scale))


def with_less_driving(aim: Aim, vehicles: int) -> Aim:
    """Where vehicles are the bottleneck, less driving is the way to a shorter makespan."""
    return aim._replace(vehicle_load=(aim.weight[MAKESPAN] + aim.stress[MAKESPAN] / 2) / vehicles)
