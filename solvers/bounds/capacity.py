"""Work must fit into the time that machines are open, and that shared resources have.

Restoration may outlast the makespan, so these rows count durations only.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel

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
        amounts = {each: choices.option(each).duration for each in own}
        yield _Demand(problem.machines[m].switch.calendar, 1, amounts)
    for c, calendar in enumerate(problem.calendars) if problem.pools else ():
        # A task that works only while this calendar is open holds its needs for that long of it.
        inside = [each.lies_in(calendar, horizon) for each in problem.calendars]
        machines = (m for m in choices.on if inside[problem.machines[m].switch.calendar])
        options = {each: choices.option(each) for m in machines for each in choices.on[m]}
        for r, pool in enumerate(problem.pools):
            needs = {each: dict(o.needs).get(r, 0) * o.duration for each, o in options.items()}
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
