"""Work must fit into the time that machines are open, and that shared resources have.

Restoration may outlast the makespan, so these rows count durations only.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar

from greenshop.model.problem.heads_and_tails import latest_ends, windows_of
from greenshop.solvers.bounds.choices import Choice, Choices
from greenshop.solvers.bounds.open_time import OpenTime
from greenshop.solvers.reductions.machine_loads import thresholds

_THRESHOLDS = 6


class _Demand(NamedTuple):
    """`amounts` of steps, of which each open step of the calendar has room for `capacity`."""

    calendar: int
    capacity: int
    amounts: dict[Choice, int]


def _demands(choices: Choices, horizon: int) -> Iterator[_Demand]:
    problem = choices.problem
    for m, own in choices.on.items():
        amounts = {each: (o := choices.option(each)).share(o.duration) for each in own}
        yield _Demand(problem.machines[m].switch.calendar, 1, amounts)
    for c, calendar in enumerate(problem.calendars) if problem.pools else ():
        # A task that works only while this calendar is open holds its needs for that long of it.
        inside = [each.lies_in(calendar, horizon) for each in problem.calendars]
        machines = (m for m in choices.on if inside[problem.machines[m].switch.calendar])
        options = {each: choices.option(each) for m in machines for each in choices.on[m]}
        for r, pool in enumerate(problem.pools):
            needs = {each: o.least_needs.get(r, 0) * o.duration for each, o in options.items()}
            yield _Demand(c, pool.capacity, {each: need for each, need in needs.items() if need})


def add_open_time(model: CpModel, choices: Choices, time: OpenTime, horizon: int) -> None:
    """What cannot start before some head lies between that head and the makespan."""
    problem, windows = choices.problem, windows_of(choices.problem)
    for c, capacity, amounts in (each for each in _demands(choices, horizon) if each.amounts):
        for head in thresholds({windows.heads[t][i] for t, i in amounts}, _THRESHOLDS):
            later = (((t, i), n) for (t, i), n in amounts.items() if windows.heads[t][i] >= head)
            # With none of these chosen it must still hold.
            lost = problem.calendars[c].working(min(head, windows.critical_path))
            model.add(choices.total(later) <= capacity * (time.worked(c) - lost))


def add_cycles(model: CpModel, choices: Choices, time: OpenTime, makespan: IntVar) -> None:
    """A machine's loads follow one another, each taking its whole time however full it is."""
    problem, windows = choices.problem, windows_of(choices.problem)
    for m, own in ((m, own) for m, own in choices.on.items() if choices.option(own[0]).load):
        busy = choices.on_machine(m, lambda option: option.duration)
        head = min(windows.critical_path, *(windows.heads[t][i] for t, i in own))
        tail = min(windows.critical_path - head, *(windows.tails[t][i] for t, i in own))
        model.add(makespan >= head + busy + tail)
        c = problem.machines[m].switch.calendar
        model.add(time.worked(c) >= problem.calendars[c].working(head) + busy)


def add_crews(model: CpModel, choices: Choices, time: OpenTime) -> None:
    """The tasks' time with their people is at most the time that those are there."""
    problem = choices.problem
    options = {each: choices.option(each) for own in choices.on.values() for each in own}
    for r, pool in ((r, pool) for r, pool in enumerate(problem.pools) if pool.crews):
        held = ((each, o.least_needs.get(r, 0) * o.duration) for each, o in options.items())
        crews = (n * time.worked(problem.calendars.index(crew)) for crew, n in pool.crews)
        model.add(choices.total(held) <= sum(crews, pool.always * time.worked(0)))


def add_windows(model: CpModel, choices: Choices, makespan: int) -> None:
    """Under a limit on the makespan every task has a last end, which sees calendars too."""
    problem, windows = choices.problem, windows_of(choices.problem)
    ends = latest_ends(problem, makespan)
    for t, counts in choices.count.items():
        for count, first, last in zip(counts, windows.ends[t], ends[t], strict=True):
            if first > last:
                model.add(count == 0)
    for c, capacity, amounts in (each for each in _demands(choices, makespan) if each.amounts):
        working = problem.calendars[c].working
        for head in thresholds({windows.heads[t][i] for t, i in amounts}, _THRESHOLDS):
            later = [((t, i), n) for (t, i), n in amounts.items() if windows.heads[t][i] >= head]
            for end in (
                -each for each in thresholds({-ends[t][i] for (t, i), _ in later}, _THRESHOLDS)
            ):
                inside = [((t, i), n) for (t, i), n in later if ends[t][i] <= end]
                room = capacity * (working(max(head, end)) - working(head))
                if choices.most(inside) > room:
                    model.add(choices.total(inside) <= room)
