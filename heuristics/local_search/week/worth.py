"""What a usual task is worth to an aim. Temperatures and penalties go by it."""

from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

from greenshop.heuristics.local_search.annealing import Aim
from greenshop.heuristics.local_search.scalarising import price_of
from greenshop.model.objectives import MAKESPAN, OF_ENERGY, TARDINESS, WASTE
from greenshop.model.problem.integers import Problem


class Worth(NamedTuple):
    """Of its length in the makespan or in one order's lateness, and of its energy and its waste."""

    makespan: float
    tardiness: float
    energy: float
    waste: float

    @property
    def total(self) -> float:
        return sum(self)

    @property
    def lateness(self) -> float:
        """The share of tardiness in the worth of time."""
        return self.tardiness / (self.tardiness + self.makespan or 1)


@lru_cache(maxsize=4)
def usual_task(problem: Problem) -> float:
    """Its length in steps."""
    return max(1.0, fmean(min(o.duration for o in task.options) for task in problem.tasks))


@lru_cache(maxsize=4)
def _usual_amounts(problem: Problem) -> dict[int, float]:
    steps, options = usual_task(problem), [o for task in problem.tasks for o in task.options]
    energy = fmean(option.energy for option in options) + 0.2 * steps * problem.auxiliary_power
    energy += 0.2 * steps * fmean(switch.idle_power for switch in problem.switches)
    return {
        MAKESPAN: steps,
        TARDINESS: steps * fmean([order.weight for order in problem.orders] or [0]),
        WASTE: fmean(option.waste for option in options),
        **{k: energy * fmean(problem.tariffs[k].rates) for k in OF_ENERGY},
    }


def worth_of(problem: Problem, aim: Aim) -> Worth:
    worth = {k: amount * price_of(aim, k) for k, amount in _usual_amounts(problem).items()}
    return Worth(worth[MAKESPAN], worth[TARDINESS], sum(worth[k] for k in OF_ENERGY), worth[WASTE])
