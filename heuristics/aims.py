"""Single aims for the local search, on scales that suit any shop."""

from collections.abc import Sequence

from greenshop.heuristics.annealing import Aim, Triple
from greenshop.model.front import Goal
from greenshop.model.problem import MAKESPAN, Vector

# Enough to prefer a dominating schedule, too little to trade the aim for it.
_TIE_BREAK = 0.02


def _triple(values: Sequence[float]) -> Triple:
    return float(values[0]), float(values[1]), float(values[2])


def _aim(goal: Goal, scale: Vector, target: Vector, stress: Triple, weight: Triple) -> Aim:
    def scaled(shares: Triple, least: float) -> Triple:
        return _triple(
            [max(shares[k], least) / max(1, scale[k]) * (k in goal.objectives) for k in range(3)]
        )

    return Aim(
        _triple(target),
        scaled(stress, 0),
        scaled(weight, _TIE_BREAK),
        _triple(goal.limits),
        0.0,
    )


def weighted(goal: Goal, scale: Vector, shares: Sequence[float]) -> Aim:
    """Minimise a weighted sum of the objectives, each as a share of its `scale`."""
    return _aim(goal, scale, (0, 0, 0), (0, 0, 0), _triple(shares))


def towards(goal: Goal, scale: Vector, corner: Vector) -> Aim:
    """Come as near as possible to a corner of the bound set, in all objectives at once."""
    return _aim(goal, scale, corner, (0.7, 0.7, 0.7), (0.1, 0.1, 0.1))


def with_less_driving(aim: Aim, vehicles: int) -> Aim:
    """Where vehicles are the bottleneck, less driving is the way to a shorter makespan."""
    return aim._replace(vehicle_load=(aim.weight[MAKESPAN] + aim.stress[MAKESPAN] / 2) / vehicles)
