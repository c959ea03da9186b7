"""Carbon and cost: the power drawn in each step, times that step's rate."""

from collections.abc import Iterable

from greenshop.model.problem.calendars import Rates
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Phase, Problem
from greenshop.solvers.milp.indexed.matrix import Sum, constant, times


class Bill:
    """`totals` has those of the two that the goal counts."""

    def __init__(self, problem: Problem, goal: Goal, horizon: int) -> None:
        tariffs = {k: tariff for k, tariff in problem.tariffs.items() if goal.counts(k)}
        self.totals = {k: constant(problem.past[k]) for k in tariffs}
        self.varies = any(tariff.varies for tariff in tariffs.values())
        # A restoration may go on beyond the horizon.
        over = max(o.block - o.duration for task in problem.tasks for o in task.options)
        self._rates = [
            {
                k: Rates(tariff.in_working_time(each, each.clock(each.working(horizon) + over)))
                for k, tariff in tariffs.items()
            }
            for each in problem.calendars
        ]

    def draw(self, calendar: int, begin: int, phases: Iterable[Phase], taken: Sum) -> None:
        """Charge the phases, which follow each other from `begin` in working time, if `taken`."""
        for k, rates in self._rates[calendar].items():
            amount, time = 0, begin
            for steps, power in phases:
                amount += power and steps and power * rates.between(time, time + steps)
                time += steps
            if amount:
                self.totals[k] += times(amount, taken)
