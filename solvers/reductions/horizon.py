"""How far ahead a model must look to answer a query."""

from greenshop.model.objectives import MAKESPAN, TARDINESS
from greenshop.model.problem.horizon import is_endless, last_deadline, sufficient_horizon
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.solvers.reductions.counting import counting_bounds
from greenshop.solvers.runs.oracle import Query


def horizon_for(problem: Problem, query: Query) -> int:
    """A makespan beyond which the box holds nothing that a shorter schedule does not beat."""
    box = query.box
    horizon = min(box[MAKESPAN], last_deadline(problem), _within_tardiness(problem, box[TARDINESS]))
    if not is_endless(problem):
        hinted = query.hint.values[MAKESPAN] if query.hint else 0
        horizon = min(horizon, max(sufficient_horizon(problem), hinted))
    calendar, least = problem.calendars[problem.calendar], counting_bounds(problem)
    for k, tariff in problem.tariffs.items():
        if (each := problem.auxiliary_power * tariff.least) and box[k] < UNLIMITED:
            lit = calendar.working(least[MAKESPAN]) + (box[k] - least[k]) // each
            if lit < calendar.working(max(0, horizon)):
                horizon = calendar.clock(lit) if lit >= 0 else -1
    return horizon


def _within_tardiness(problem: Problem, limit: int) -> int:
    """Where every task leads to an order, none can be later than the limit allows that order."""
    last = set(range(len(problem.tasks))).difference(*(task.predecessors for task in problem.tasks))
    if limit >= UNLIMITED or last.difference(*(order.last_tasks for order in problem.orders)):
        return UNLIMITED
    spare = limit - problem.past[TARDINESS]
    return max(
        problem.past[MAKESPAN], *(due + spare // weight for _, due, weight in problem.orders)
    )
