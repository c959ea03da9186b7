"""How long a schedule need be, and what it can cost at most. docs/proofs.md has the reasons."""

import math
from collections.abc import Iterator
from functools import lru_cache

from greenshop.model.objectives import MAKESPAN, TARDINESS, WASTE, Vector, vector
from greenshop.model.problem.calendars import Calendar
from greenshop.model.problem.integers import UNLIMITED, Problem, Station


def last_deadline(problem: Problem) -> int:
    """No schedule is longer than this. It is `UNLIMITED` unless every task has a deadline."""
    return max(problem.past[MAKESPAN], *(task.deadline for task in problem.tasks))


def is_endless(problem: Problem) -> bool:
    """Whether a later week can differ from all before it, so that only a limit ends the search."""
    drifts = any(calendar.drifts for calendar in problem.calendars)
    return drifts or any(tariff.varies for tariff in problem.tariffs.values())


def longest_changeover(problem: Problem, machine: Station) -> int:
    return 0 if machine.changeovers is None else _longest_changeovers(problem)[machine.changeovers]


@lru_cache(maxsize=4)
def _longest_changeovers(problem: Problem) -> list[int]:
    return [max([table.default, *table.times.values()]) for table in problem.changeovers]


@lru_cache(maxsize=4)
def sufficient_horizon(problem: Problem) -> int:
    """A makespan that no front needs to exceed, unless the problem `is_endless`.

    After the last release and the last exception to the shifts, a longer schedule has a whole
    cycle of the calendars in which nothing works, drives, changes over or has to wait. Cutting
    that cycle out breaks no rule and raises no objective.
    """
    return _periodic_horizon(problem, max(calendar.cycle for calendar in problem.calendars))


def feasibility_horizon(problem: Problem, limits: Vector) -> int:
    """If any schedule keeps the limits, one does that ends by then. It may be `UNLIMITED`."""
    limited = [tariff for k, tariff in problem.tariffs.items() if limits[k] < UNLIMITED]
    horizon = last_deadline(problem)
    if not any(calendar.drifts for calendar in problem.calendars):
        repeats = ((len(each.rates) * each.every).numerator for each in limited if each.varies)
        cycle = math.lcm(*repeats, *(calendar.cycle for calendar in problem.calendars))
        horizon = _periodic_horizon(problem, cycle)
    waits = (wait.most for task in problem.tasks for wait in task.waits)
    rigid = any(task.unbroken for task in problem.tasks) or min([UNLIMITED, *waits]) < UNLIMITED
    rigid = rigid or "crews" in problem.rules
    return horizon if limited or rigid else min(horizon, _left_shifted_horizon(problem))


def _left_shifted_horizon(problem: Problem) -> int:
    """No schedule ends later in which each task and trip starts as early as its order allows.

    Once all before it have ended, the next needs at most the longest wait and work of any.
    """
    wait, work = 0, [0] * len(problem.calendars)
    for least, options in _activities(problem):
        wait = max(wait, least)
        for c, steps in options:
            work[c] = max(work[c], steps + 1)
    time = _last_release(problem)
    for _ in range(len(problem.tasks) + len(problem.transfers)):
        time = max(
            each.end(time + wait, n) for each, n in zip(problem.calendars, work, strict=True)
        )
    return time


def _last_release(problem: Problem) -> int:
    """From then on every task, part, machine and vehicle is available."""
    calendars = problem.calendars
    ready = (calendars[switch.calendar].clock(switch.ready) for switch in problem.switches)
    return max(problem.past[MAKESPAN], *ready, *problem.releases)


def _activities(problem: Problem) -> Iterator[tuple[int, list[tuple[int, int]]]]:
    """Each task's and trip's least wait, and for each resource a calendar and its longest work."""
    around = [
        longest_changeover(problem, machine) + (machine.restart.after if machine.restart else 0)
        for machine in problem.machines
    ]
    calendars = [machine.switch.calendar for machine in problem.machines]
    for task in problem.tasks:
        blocks = [(calendars[o.machine], o.block + around[o.machine]) for o in task.options]
        yield max((wait.least for wait in task.waits), default=0), blocks
    drive = max((max(row) for fleet in problem.fleets for row in fleet.travel), default=0)
    for transfer in problem.transfers:
        steps = drive + max(leg.duration for leg in transfer.legs)
        yield 0, [(problem.fleets[f].switch.calendar, steps) for f in transfer.fleets]


def _periodic_horizon(problem: Problem, cycle: int) -> int:
    """A longer schedule has an idle stretch of `cycle` steps after the last exception."""
    calendars = problem.calendars
    closed = [_closed_in_a_cycle(calendar) for calendar in calendars]
    gap = cycle - 1

    def span(c: int, steps: int) -> int:
        """The most clock time that so many open steps in a row can take, and a gap before them."""
        return gap + steps + closed[c] * (1 + steps // (calendars[c].cycle - closed[c]))

    total = max(_last_release(problem), *(calendar.settled for calendar in calendars))
    for wait, options in _activities(problem):
        total += wait + max((span(c, steps) for c, steps in options), default=0)
    return min(total, last_deadline(problem), UNLIMITED)


def _closed_in_a_cycle(calendar: Calendar) -> int:
    begin, end = calendar.settled, calendar.settled + calendar.cycle
    return min(calendar.cycle - 1, end - begin - calendar.working(end) + calendar.working(begin))


def worst_values(problem: Problem, horizon: int) -> Vector:
    """No schedule that ends within the horizon has more of any objective."""
    machines, tasks = problem.machines, problem.tasks
    powers = [problem.auxiliary_power, *(switch.idle_power for switch in problem.switches)]
    powers += [problem.fleets[f].empty_power for f in problem.vehicle_fleets]
    powers += [machine.changeover_power for machine in machines]
    energy = horizon * sum(powers) + sum(machine.preheat_energy for machine in machines)
    energy += sum(max((option.energy for option in task.options), default=0) for task in tasks)
    energy += sum(max(leg.energy for leg in transfer.legs) for transfer in problem.transfers)
    # A restart takes no more energy than the wait that it replaces.
    most = {k: energy * tariff.most for k, tariff in problem.tariffs.items()}
    most[WASTE] = sum(max((option.waste for option in task.options), default=0) for task in tasks)
    most[TARDINESS] = sum(order.weight * max(0, horizon - order.due) for order in problem.orders)
    return vector({MAKESPAN: horizon} | {k: problem.past[k] + most[k] for k in most}, 0)
