"""How long a schedule need be, and what it can cost at most. docs/proofs.md has the reasons."""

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
    calendars = problem.calendars
    closed = [_closed_in_a_cycle(calendar) for calendar in calendars]
    gap = max(calendar.cycle for calendar in calendars) - 1

    def span(c: int, steps: int) -> int:
        """The most clock time that so many open steps in a row can take, and a gap before them."""
        return gap + steps + closed[c] * (1 + steps // (calendars[c].cycle - closed[c]))

    ready = (calendars[switch.calendar].clock(switch.ready) for switch in problem.switches)
    total = max(problem.past[MAKESPAN], *ready, *problem.releases, *(c.settled for c in calendars))
    around = [
        longest_changeover(problem, machine) + (machine.restart.after if machine.restart else 0)
        for machine in problem.machines
    ]
    for task in problem.tasks:
        blocks = ((problem.machines[o.machine], o.block + around[o.machine]) for o in task.options)
        total += max((span(machine.switch.calendar, steps) for machine, steps in blocks), default=0)
        total += max((wait.least for wait in task.waits), default=0)
    drive = max((max(row) for fleet in problem.fleets for row in fleet.travel), default=0)
    for move in problem.moves:
        steps = drive + max(leg.duration for leg in move.legs)
        total += max(span(problem.fleets[f].switch.calendar, steps) for f in move.fleets)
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
    energy += sum(max(leg.energy for leg in move.legs) for move in problem.moves)
    # A restart takes no more energy than the wait that it replaces.
    most = {k: energy * tariff.most for k, tariff in problem.tariffs.items()}
    most[WASTE] = sum(max((option.waste for option in task.options), default=0) for task in tasks)
    most[TARDINESS] = sum(order.weight * max(0, horizon - order.due) for order in problem.orders)
    return vector({MAKESPAN: horizon} | {k: problem.past[k] + most[k] for k in most}, 0)
