"""Under a series, each option's start in working time, cut wherever a phase meets a new rate."""

from collections.abc import Sequence
from functools import cache, partial
from itertools import accumulate

from ortools.sat.python.cp_model import LinearExpr

from greenshop.model.problem.calendars import Calendar, Rates, Tariff
from greenshop.model.problem.heads_and_tails import latest_ends
from greenshop.solvers.cpsat.expressions import Stretches
from greenshop.solvers.cpsat.tasks import Tasks
from greenshop.solvers.runs.clock import Clock


class Starts:
    """`of[t][i]` is for option i of task t. `size` is about how many stretches `add` makes."""

    def __init__(self, tasks: Tasks, tariffs: Sequence[Tariff]) -> None:
        self._tasks, self._problem, self._tariffs = tasks, tasks.problem, tariffs
        options = [option for task in self._problem.tasks for option in task.options]
        self._restoration = max(option.block - option.duration for option in options)
        self._last = latest_ends(self._problem, tasks.horizon)
        self.rates, self.furthest = cache(self._rates), cache(self._furthest)
        self._changes = cache(self._changes_in)
        self.of: list[list[Stretches]] = []
        calendars = [tasks.calendar_at(option.machine) for option in options]
        steps = [self.furthest(c) for c in calendars]
        changes = [len(self._changes(c)) for c in calendars]
        cuts = (n * (len(option.phases) + 1) for n, option in zip(changes, options, strict=True))
        self.size = sum(map(min, steps, cuts))

    def _furthest(self, c: int) -> int:
        """In working time. Nothing draws power later."""
        ready = (switch.ready for switch in self._problem.switches if switch.calendar == c)
        last = self._problem.calendars[c].working(self._tasks.horizon)
        return max([last + self._restoration, *ready])

    def _rates(self, tariff: Tariff, c: int) -> Rates:
        calendar = self._problem.calendars[c]
        return Rates(tariff.in_working_time(calendar, calendar.clock(self.furthest(c)) + 1))

    def _changes_in(self, c: int) -> set[int]:
        return {piece.begin for tariff in self._tariffs for piece in self.rates(tariff, c).pieces}

    def add(self, clock: Clock) -> None:
        for t in range(len(self._problem.tasks)):
            clock.check()
            self._add_task(t)

    def _add_task(self, t: int) -> None:
        tasks, problem = self._tasks, self._problem
        options, starts, ends = problem.tasks[t].options, [], []
        self.of.append([self._stretches(t, i) for i in range(len(options))])
        for option, stretches in zip(options, self.of[t], strict=True):
            calendar = problem.calendar_of(problem.machines[option.machine])
            starts.append(stretches.of(calendar.clock))
            ends.append(stretches.of(partial(_end, calendar, option.duration)))
        # Implied, but the LP would not see that the options' starts make up the task's.
        tasks.model.add(tasks.start[t] == LinearExpr.sum(starts))
        tasks.model.add(tasks.end[t] == LinearExpr.sum(ends))

    def _stretches(self, t: int, i: int) -> Stretches:
        tasks, task = self._tasks, self._problem.tasks[t]
        option, first, last = task.options[i], tasks.windows.heads[t][i], self._last[t][i]
        calendar = self._problem.calendars[c := tasks.calendar_at(option.machine)]
        in_a_row = max(1, option.duration * task.unbroken)
        ranges, breaks = [], set[int]()
        if first <= last:
            latest = calendar.working(last) - option.duration
            for low, high in tasks.times.open_starts(c, first, last, in_a_row):
                ranges.append((calendar.working(low), min(latest, calendar.working(high))))
            offsets = [0, *accumulate(phase.steps for phase in option.phases)]
            breaks = {change - offset for change in self._changes(c) for offset in offsets}
            breaks |= {period.worked - option.duration + 1 for period in calendar.periods(last)}
        begins = tasks.begins(t, option.machine)
        return Stretches(tasks.model, begins, ranges, breaks, tasks.chosen[t][i])


def _end(calendar: Calendar, duration: int, begin: int) -> int:
    return calendar.end(calendar.clock(begin), duration)
