"""When each task and trip can begin, and which tasks need not be told apart."""

from collections import defaultdict
from typing import NamedTuple

from greenshop.model.objectives import MAKESPAN, TARDINESS
from greenshop.model.problem.calendars import Calendar
from greenshop.model.problem.front import replaced
from greenshop.model.problem.integers import Option, Problem, Station
from greenshop.solvers.reductions.horizon import horizon_for
from greenshop.solvers.runs.oracle import Query


class Span(NamedTuple):
    """The first and the last start in working time. There may be none."""

    first: int
    last: int

    @property
    def width(self) -> int:
        return max(0, self.last + 1 - self.first)


def kinds_of(problem: Problem) -> list[list[int]]:
    """The tasks in groups. Those of one group are alike, and linked to no other task or trip."""
    linked = {transfer.task for transfer in problem.transfers}
    for t, task in enumerate(problem.tasks):
        if task.predecessors or not all(option.block for option in task.options):
            linked.update([t, *task.predecessors])
    order_of = {t: o for o, order in enumerate(problem.orders) for t in order.last_tasks}
    kinds: dict[object, list[int]] = defaultdict(list)
    for t, task in enumerate(problem.tasks):
        kinds[t if t in linked else (order_of.get(t), *task[2:])].append(t)
    return list(kinds.values())


class Moments:
    """`tasks[t][i]` and `trips[j][i]` have the `Span` of an option and of a leg.

    Each chain of tasks is followed by itself, with every trip made at once by the quickest vehicle.
    """

    def __init__(self, problem: Problem, horizon: int, most_tardiness: int) -> None:
        self._problem, self.horizon = problem, horizon
        self._latest_ends = [min(horizon, task.deadline) for task in problem.tasks]
        for last_tasks, due, weight in problem.orders:
            allowed = due + (most_tardiness - problem.past[TARDINESS]) // weight
            for t in last_tasks:
                self._latest_ends[t] = min(self._latest_ends[t], allowed)
        self._lags = [self._lags_before(t) for t in range(len(problem.tasks))]
        self.earliest_ends: list[int] = []
        firsts = [self._first_starts(t) for t in range(len(problem.tasks))]
        self._latest_starts = [0] * len(firsts)
        self.tasks: list[list[Span]] = [[] for _ in firsts]
        for t in reversed(range(len(firsts))):
            self._close(t, firsts[t])
        self.trips = [self._pickups(j) for j in range(len(problem.transfers))]

    @property
    def possible(self) -> bool:
        fit = all(any(span.width for span in spans) for spans in self.tasks)
        return fit and self.horizon >= self._problem.past[MAKESPAN]

    def _lags_before(self, t: int) -> dict[int, int]:
        task = self._problem.tasks[t]
        lags = dict.fromkeys(task.predecessors, 0) | {w.previous: w.least for w in task.waits}
        for transfer in (self._problem.transfers[j] for j in self._problem.transfers_into[t]):
            if transfer.previous is not None and not transfer.optional:
                quickest = min(leg.duration for leg in transfer.legs)
                lags[transfer.previous] = max(lags[transfer.previous], quickest)
        return lags

    def _calendar(self, option: Option) -> Calendar:
        return self._problem.calendar_of(self._problem.machines[option.machine])

    def _first_starts(self, t: int) -> list[int]:
        task, firsts, ends = self._problem.tasks[t], [], []
        after = (self.earliest_ends[p] + lag for p, lag in self._lags[t].items())
        free = min(self.horizon + 1, max([0, task.release, *after]))
        for option in task.options:
            calendar, machine = self._calendar(option), self._problem.machines[option.machine]
            firsts.append(max(calendar.working(free), _first_step(machine)))
            ends.append(calendar.end(calendar.clock(firsts[-1]), option.duration))
        self.earliest_ends.append(min(ends, default=free))
        return firsts

    def _close(self, t: int, firsts: list[int]) -> None:
        task, latest = self._problem.tasks[t], -1
        for option, first in zip(task.options, firsts, strict=True):
            calendar, end = self._calendar(option), self._latest_ends[t]
            last = _last_start(calendar, end, option.duration)
            last = min(last, _last_start(calendar, min(end, task.latest_start), 0))
            self.tasks[t].append(Span(first, last))
            latest = max(latest, calendar.clock(last) if first <= last else -1)
        self._latest_starts[t] = latest
        for p, lag in self._lags[t].items():
            self._latest_ends[p] = min(self._latest_ends[p], latest - lag)

    def _pickups(self, j: int) -> list[Span]:
        problem, transfer, spans = self._problem, self._problem.transfers[j], []
        free = (
            transfer.release if transfer.previous is None else self.earliest_ends[transfer.previous]
        )
        for leg in transfer.legs:
            calendar = problem.calendar_of(problem.fleets[leg.fleet])
            last = _last_start(calendar, self._latest_starts[transfer.task], leg.duration)
            spans.append(Span(calendar.working(min(free, self.horizon + 1)), last))
        return spans


def below_the_hint(query: Query) -> Query:
    """Only what beats the hint is searched for."""
    k, zone = query.objective, query.zone
    most = min(zone[k], query.hint.values[k] - 1) if query.hint else zone[k]
    return query._replace(zone=replaced(zone, k, most))


def moments_for(problem: Problem, query: Query) -> Moments:
    return Moments(problem, horizon_for(problem, query), query.zone[TARDINESS])


def _first_step(machine: Station) -> int:
    """A changeover under way shows that the machine is warm already."""
    ready = machine.switch.ready
    return min(ready, machine.under_way[1]) if machine.under_way else ready


def _last_start(calendar: Calendar, end: int, duration: int) -> int:
    """In working time. Even what takes no time begins in an open step."""
    if end < 0:
        return -1
    return calendar.working(end) - duration if duration else calendar.working(end + 1) - 1
