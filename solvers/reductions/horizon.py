"""How far ahead a model must look to answer a query."""

from bisect import bisect_right
from collections import Counter

from greenshop.model.objectives import MAKESPAN, TARDINESS
from greenshop.model.problem.calendars import Rates, Tariff
from greenshop.model.problem.horizon import is_endless, last_deadline, sufficient_horizon
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.solvers.reductions.counting import counting_bounds
from greenshop.solvers.runs.oracle import Query


def horizon_for(problem: Problem, query: Query) -> int:
    """A makespan beyond which the zone holds nothing that a shorter schedule does not beat."""
    zone = query.zone
    horizon = min(
        zone[MAKESPAN], last_deadline(problem), _within_tardiness(problem, zone[TARDINESS])
    )
    if not is_endless(problem):
        hinted = query.hint.values[MAKESPAN] if query.hint else 0
        horizon = min(horizon, max(sufficient_horizon(problem), hinted))
    calendar, least = problem.calendars[problem.calendar], counting_bounds(problem)
    for k, tariff in problem.tariffs.items():
        if (each := problem.auxiliary_power * tariff.least) and zone[k] < UNLIMITED:
            lit = calendar.working(least[MAKESPAN]) + (zone[k] - least[k]) // each
            if lit < calendar.working(max(0, horizon)):
                horizon = calendar.clock(lit) if lit >= 0 else -1
        if tariff.varies and zone[k] < UNLIMITED and 0 < horizon < UNLIMITED:
            horizon = _within_series(problem, tariff, zone[k] - problem.past[k], horizon)
    return horizon


def _within_series(problem: Problem, tariff: Tariff, limit: int, horizon: int) -> int:
    """What is on up to the makespan pays each step's own rate, and the tasks the least for more."""
    bases = _base_powers(problem)
    loads = Counter({(problem.calendar, 0): problem.auxiliary_power})
    for machine, power in zip(problem.machines, bases, strict=True):
        loads[machine.switch.calendar, machine.switch.since or 0] += power
    limit -= tariff.least * sum(
        min(o.share(o.energy - bases[o.machine] * o.block) for o in task.options)
        for task in problem.tasks
    )
    rates = {c: Rates(tariff.in_working_time(problem.calendars[c], horizon)) for c, _ in +loads}

    def drawn(makespan: int) -> int:
        return sum(
            power * rates[c].between(since, max(since, problem.calendars[c].working(makespan)))
            for (c, since), power in (+loads).items()
        )

    return bisect_right(range(horizon + 1), limit, key=drawn) - 1


def _base_powers(problem: Problem) -> list[int]:
    """The least that each machine is sure to draw in each open step, once it is warm."""
    needed = {task.options[0].machine for task in problem.tasks if len(task.options) == 1}
    bases = []
    for m, machine in enumerate(problem.machines):
        switch = machine.switch
        on = (m in needed or switch.stays_on) and switch.since is not None
        power = switch.idle_power if on and not problem.span and not machine.restart else 0
        bases.append(power if machine.changeovers is None else min(power, machine.changeover_power))
    for option in (option for task in problem.tasks for option in task.options):
        bases[option.machine] = min([bases[option.machine], *(p.power for p in option.phases)])
    return bases


def _within_tardiness(problem: Problem, limit: int) -> int:
    """Where every task leads to an order, none can be later than the limit allows that order."""
    last = set(range(len(problem.tasks))).difference(*(task.predecessors for task in problem.tasks))
    if limit >= UNLIMITED or last.difference(*(order.last_tasks for order in problem.orders)):
        return UNLIMITED
    spare = limit - problem.past[TARDINESS]
    return max(
        problem.past[MAKESPAN], *(due + spare // weight for _, due, weight in problem.orders)
    )
