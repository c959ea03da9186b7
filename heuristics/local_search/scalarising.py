"""Single aims for the local search, on scales that suit any shop."""

from collections.abc import Sequence

from greenshop.heuristics.local_search.annealing import Aim
from greenshop.heuristics.local_search.routes import Prices
from greenshop.model.objectives import CARBON, MAKESPAN, TARDINESS, WASTE, Vector
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Problem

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


def towards(goal: Goal, scale: Vector, local_bound: Vector, point: Vector, stress: float) -> Aim:
    """Come as near as possible to a local lower bound of the bound set, in all objectives at once.

    The largest distance alone is a ridge that is hard to walk along. So it has only the share
    `stress`. The rest is a weighted sum, mostly of the objectives in which `point` is furthest off.
    """
    above = {k: max(0, point[k] - local_bound[k]) / max(1, scale[k]) for k in goal.objectives}
    worst = max(above.values()) or 1.0
    pulls = {k: 0.1 + (share / worst) ** 3 for k, share in above.items()}
    weights = [(1 - stress) * pulls.get(k, 0) / sum(pulls.values()) for k in range(len(scale))]
    return _aim(goal, scale, local_bound, stress, weights)


def with_less_driving(problem: Problem, aim: Aim) -> Aim:
    """Where vehicles are the bottleneck, less driving is the way to a shorter makespan."""
    return aim._replace(vehicle_load=_time_price(problem, aim) / len(problem.vehicle_fleets))


def is_priced(problem: Problem, aim: Aim) -> bool:
    """Whether `prices_of` speaks for the aim. It has no price for tardiness."""
    time = _time_price(problem, aim)
    return (
        time > 0 and time >= price_of(aim, TARDINESS) * sum(o.weight for o in problem.orders) / 10
    )


def prices_of(problem: Problem, aim: Aim) -> Prices:
    """A step of driving costs the aim's slope, and half the time adds to the makespan as well.

    With no slope the fleet has time to spare, and a wait seldom holds anything up.
    """
    time, driving = _time_price(problem, aim), 1.5 * aim.vehicle_load
    waiting = 1.2 * driving or 0.05 * time
    return Prices(driving, waiting, time, price_of(aim, CARBON), price_of(aim, WASTE))


def _time_price(problem: Problem, aim: Aim) -> float:
    return price_of(aim, MAKESPAN) + price_of(aim, CARBON) * problem.auxiliary_power


def price_of(aim: Aim, k: int) -> float:
    """Only one objective at a time is under stress, so each bears an equal part of it."""
    return aim.weight[k] + aim.stress[k] / max(1, sum(map(bool, aim.stress)))
