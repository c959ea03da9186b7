"""Clock time and working time, joined by a calendar's open periods and not step by step."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable

from ortools.sat.python.cp_model import CpModel, Domain, IntVar

from greenshop.model.problem.calendars import OpenPeriod
from greenshop.model.problem.integers import Problem
from greenshop.solvers.cpsat.expressions import any_of, ends_of


class WorkingTimes:
    """A calendar goes by its index. One that is always open adds nothing to the model."""

    def __init__(self, model: CpModel, problem: Problem) -> None:
        self._model, self._calendars = model, problem.calendars
        self._known: dict[tuple[int, int], IntVar] = {}

    def closes(self, c: int) -> bool:
        return not self._calendars[c].always_open

    def working(self, c: int, time: IntVar) -> IntVar:
        """The open steps before that time, whether it is open or not."""
        if not self.closes(c):
            return time
        if (c, time.index) not in self._known:
            self._known[c, time.index] = self._add_working(c, time)
        return self._known[c, time.index]

    def _add_working(self, c: int, time: IntVar) -> IntVar:
        """Each period holds it from below up to the period's end, and from above from its start.

        Unlike a literal for each period, this passes on every bound in both directions.
        """
        model, (first, last) = self._model, ends_of(time)
        least, most = map(self._calendars[c].working, (first, last))
        working = model.new_int_var(least, most, "")
        for opens, closes, worked in self._periods(c, first, last):
            shift, full = opens - worked, worked + closes - opens
            lower = upper = time - shift
            if closes < last:
                lower = model.new_int_var(min(first - shift, full), full, "")
                model.add_min_equality(lower, [time - shift, full])
            if opens > first:
                upper = model.new_int_var(worked, last - shift, "")
                model.add_max_equality(upper, [time - shift, worked])
            model.add(working >= lower)
            model.add(working <= upper)
        return working

    def _periods(self, c: int, first: int, last: int) -> list[OpenPeriod]:
        periods = self._calendars[c].periods(last)
        return periods[bisect_right(periods, first, key=lambda period: period.closes) :]

    def open_starts(self, c: int, first: int, last: int, steps: int) -> list[tuple[int, int]]:
        """The ranges of those times that begin so many open steps in a row."""
        periods = self._periods(c, first, last + steps)
        ranges = ((max(first, opens), min(last, closes - steps)) for opens, closes, _ in periods)
        return [(low, high) for low, high in ranges if low <= high]

    def keep_open(self, c: int, time: IntVar, when: IntVar, steps: int = 1, back: int = 0) -> None:
        """So many steps in a row are open, from `back` steps before the time."""
        if self.closes(c):
            first, last = (max(0, each - back) for each in ends_of(time))
            ranges = Domain.from_intervals([*map(list, self.open_starts(c, first, last, steps))])
            self._model.add_linear_expression_in_domain(time - back, ranges).only_enforce_if(when)

    def add_work(
        self, start: IntVar, duration: IntVar, end: IntVar, ways: Iterable[tuple[int, int, IntVar]]
    ) -> IntVar:
        """Work that pauses while its resource is closed. Returns the clock time that it takes.

        Each of the `ways` is a calendar, a duration and a literal. With none, no time passes.
        """
        model, groups = self._model, defaultdict(list)
        for c, steps, literal in ways:
            groups[c, steps > 0].append(literal)
        if not any(self.closes(c) for c, _ in groups):
            return duration
        shortest = ends_of(duration)[0]
        elapsed = model.new_int_var(shortest, max(shortest, ends_of(end)[1]), "")
        model.add(elapsed >= duration)
        pausing = []
        for (c, lasts), literals in groups.items():
            self.keep_open(c, start, when := any_of(model, literals))
            if lasts and self.closes(c):
                pausing.append(when)
                self.keep_open(c, end, when, back=1)
                worked = self.working(c, end) - self.working(c, start)
                model.add(worked == duration).only_enforce_if(when)
        model.add(elapsed == duration).only_enforce_if([~when for when in pausing])
        return elapsed
