"""Heads and tails: the time that precedence alone needs before and after each task."""

from dataclasses import dataclass
from functools import lru_cache
from operator import add
from typing import NamedTuple

from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.integers import UNLIMITED, Option, Problem, Station, Transfer


class _Lag(NamedTuple):
    previous: int | None
    task: int
    trips: dict[tuple[int, int], int]
    wait: int = 0
    source: tuple[int, int] = (0, 0)
    """The place and time of a part with no task before."""

    def between(self, origin: int, goal: int) -> int:
        return max(self.wait, self.trips.get((origin, goal), 0))


@dataclass(frozen=True)
class Windows:
    """For each task and each of its options, the earliest start and the least time after its end.

    Both follow the cheapest choice of machines along each chain separately, with every trip made
    at once by the quickest vehicle allowed. No empty drive is counted, since without the triangle
    inequality a vehicle may get anywhere sooner by way of other trips. The heads, and the earliest
    `ends`, see the machines' calendars. The tails count no closed time.
    """

    heads: tuple[tuple[int, ...], ...]
    ends: tuple[tuple[int, ...], ...]
    tails: tuple[tuple[int, ...], ...]
    critical_path: int


@lru_cache(maxsize=4)
def windows_of(problem: Problem) -> Windows:
    heads, ends = _forwards(problem)
    tasks = problem.tasks
    tails = [[0] * len(task.options) for task in tasks]
    for lag in (lag for into in reversed(_lags(problem)) for lag in into):
        if lag.previous is None:
            continue
        later = zip(tasks[lag.task].options, tails[lag.task], strict=True)
        ahead = [(o.place, o.duration + tail) for o, tail in later]
        for i, option in enumerate(tasks[lag.previous].options):
            rest = min(lag.between(option.place, place) + time for place, time in ahead)
            tails[lag.previous][i] = max(tails[lag.previous][i], rest)
    critical_path = max(min(map(add, *each)) for each in zip(ends, tails, strict=True))
    return Windows(
        tuple(map(tuple, heads)),
        tuple(map(tuple, ends)),
        tuple(map(tuple, tails)),
        max(critical_path, problem.past[MAKESPAN]),
    )


def first_use(problem: Problem, machine: Station) -> int:
    """In clock time, before which it starts no task."""
    ready = min(machine.switch.ready, (machine.under_way or (0, UNLIMITED))[1])
    return problem.calendar_of(machine).clock(ready)


def _forwards(problem: Problem) -> tuple[list[list[int]], list[list[int]]]:
    calendars = [problem.calendar_of(machine) for machine in problem.machines]
    ready = [first_use(problem, machine) for machine in problem.machines]
    heads: list[list[int]] = []
    ends: list[list[int]] = []
    left: list[list[tuple[int, int]]] = []  # where and when each task can leave its parts
    for task, lags in zip(problem.tasks, _lags(problem), strict=True):
        frees = [[lag.source] if lag.previous is None else left[lag.previous] for lag in lags]
        heads.append([])
        ends.append([])
        for option in task.options:
            calendar, start = calendars[option.machine], max(task.release, ready[option.machine])
            for lag, free in zip(lags, frees, strict=True):
                start = max(start, min(end + lag.between(at, option.place) for at, end in free))
            # Where no period holds an unbroken task, any head is valid.
            whole = calendar.first_start(start, option.duration * task.unbroken)
            heads[-1].append(whole if whole < UNLIMITED else calendar.first_start(start))
            ends[-1].append(calendar.end(heads[-1][-1], option.duration))
        left.append([(o.place, end) for o, end in zip(task.options, ends[-1], strict=True)])
    return heads, ends


def latest_ends(problem: Problem, makespan: int) -> list[list[int]]:
    """For each task and option, the last end that keeps the deadlines and that makespan."""
    tasks = problem.tasks
    ends = [
        [
            min(makespan, task.deadline, _end_from(problem, o, task.latest_start, makespan))
            for o in task.options
        ]
        for task in tasks
    ]
    for t, lags in reversed(list(enumerate(_lags(problem)))):
        later = zip(tasks[t].options, ends[t], strict=True)
        starts = [(o.place, _start_by(problem, o, end)) for o, end in later]
        for lag, previous in ((lag, lag.previous) for lag in lags if lag.previous is not None):
            for i, option in enumerate(tasks[previous].options):
                last = max(start - lag.between(option.place, place) for place, start in starts)
                ends[previous][i] = min(ends[previous][i], last)
    return ends


def _end_from(problem: Problem, option: Option, start: int, makespan: int) -> int:
    calendar = problem.calendar_of(problem.machines[option.machine])
    return calendar.end(start, option.duration) if 0 <= start < makespan else makespan


def _start_by(problem: Problem, option: Option, end: int) -> int:
    """The last start that ends by then; below 0 if there is none."""
    calendar = problem.calendar_of(problem.machines[option.machine])
    if end < 0 or not option.duration:
        return end
    worked = calendar.working(end) - option.duration
    return calendar.clock(worked) if worked >= 0 else -1


def quickest_legs(transfer: Transfer) -> dict[tuple[int, int], int]:
    """The shortest duration of the transfer for each origin and destination that differ."""
    slowest_first = sorted(transfer.legs, key=lambda leg: -leg.duration)
    return {(leg.origin, leg.destination): leg.duration for leg in slowest_first}


def least_lag(problem: Problem, before: int, t: int) -> int:
    """From a predecessor's end: the least wait, or the quickest trip that nothing avoids."""
    transfers = (problem.transfers[j] for j in problem.transfers_into[t])
    trips = (each.legs for each in transfers if each.previous == before and not each.optional)
    waits = (wait.least for wait in problem.tasks[t].waits if wait.previous == before)
    return max([0, *waits, *(min(leg.duration for leg in legs) for legs in trips)])


@lru_cache(maxsize=2)
def _lags(problem: Problem) -> list[list[_Lag]]:
    """For each task, every precedence into it, with its trip times and its least wait."""
    lags = []
    for t, task in enumerate(problem.tasks):
        transfers = [problem.transfers[j] for j in problem.transfers_into[t]]
        waits: dict[int | None, int] = {wait.previous: wait.least for wait in task.waits}
        into = [
            _Lag(
                transfer.previous,
                t,
                quickest_legs(transfer),
                waits.get(transfer.previous, 0),
                (transfer.origins[0], transfer.release),
            )
            for transfer in transfers
        ]
        others = set(task.predecessors).difference(transfer.previous for transfer in transfers)
        lags.append(into + [_Lag(other, t, {}, waits.get(other, 0)) for other in sorted(others)])
    return lags
