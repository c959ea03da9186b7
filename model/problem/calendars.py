"""Calendars and tariffs for the solvers. Both repeat for ever, and are laid out as far as asked."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from greenshop.model.shop.opening import FOR_EVER, Opening

_WEEK_HOURS = 7 * 24
_WEEKS_OF_A_YEAR = 54


class OpenPeriod(NamedTuple):
    """The steps from `opens` up to `closes`, with `worked` open steps before them."""

    opens: int
    closes: int
    worked: int


class Calendar:
    """Joins clock time to working time, the count of open steps. No time is negative.

    From `settled` on it repeats after `cycle` steps, unless its clocks change (`drifts`).
    """

    def __init__(self, opening: Opening) -> None:
        self._opening, self.settled = opening, opening.settled
        self.always_open = not opening.shifts and not opening.closed
        self.weekly = bool(opening.shifts)
        self.cycle = (_WEEK_HOURS / opening.grid.hours).numerator if self.weekly else 1
        self.drifts = self.weekly and bool(opening.grid.dates.clock_changes())
        self._known: tuple[int, list[OpenPeriod]] = -1, []

    def periods(self, until: int) -> list[OpenPeriod]:
        """Those that open at or before `until`. The last may run on to `FOR_EVER`.

        Where weekly shifts never close, the last is cut off somewhere after `until`.
        """
        periods = self._laid_out(until)
        return periods[: bisect_right(periods, (until, FOR_EVER + 1))]

    def working(self, time: int) -> int:
        """The open steps before that time."""
        if self.always_open:
            return time
        periods = self._laid_out(time)
        if not (count := bisect_left(periods, (time,))):
            return 0
        opens, closes, worked = periods[count - 1]
        return worked + min(time, closes) - opens

    def clock(self, working: int) -> int:
        """The open step with so many open steps before it."""
        if self.always_open:
            return working
        until = max(working, self._known[0])
        while self.working(until) <= working:
            until = 2 * until + 1
        periods = self._laid_out(until)
        opens, _, worked = periods[bisect_right(periods, working, key=lambda p: p.worked) - 1]
        return opens + working - worked

    def end(self, start: int, duration: int) -> int:
        """When work ends that starts in that open step."""
        return self.clock(self.working(start) + duration - 1) + 1 if duration else start

    def first_start(self, time: int, unbroken: int = 0) -> int:
        """The first open step from `time` on that begins so many in a row; else `FOR_EVER`."""
        if self.always_open:
            return time
        start = self.clock(self.working(time))
        cycles = _WEEKS_OF_A_YEAR if self.drifts else 2
        hopeless = max(time, self.settled) + cycles * self.cycle
        while self.end(start, unbroken) > start + unbroken:
            periods = self._laid_out(start + unbroken)
            closes = periods[bisect_right(periods, (start, FOR_EVER + 1)) - 1].closes
            if (start := self.clock(self.working(closes))) > hopeless:
                return FOR_EVER
        return start

    def closing(self, start: int, until: int) -> int:
        """When the period of that open step closes, or `until` if that is sooner."""
        if self.always_open:
            return until
        periods = self._laid_out(until)
        return min(until, periods[bisect_right(periods, (start, FOR_EVER + 1)) - 1].closes)

    def lies_in(self, other: "Calendar", horizon: int) -> bool:
        """Whether the other is open in each of its open steps up to the horizon."""
        if other is self or other.always_open:
            return True
        if not (self.drifts or other.drifts):
            repeated = max(self.settled, other.settled) + max(self.cycle, other.cycle)
            horizon = min(horizon, repeated)
        spans = ((opens, min(closes, horizon)) for opens, closes, _ in self.periods(horizon))
        return all(other.working(b) - other.working(a) == b - a for a, b in spans)

    def _laid_out(self, until: int) -> list[OpenPeriod]:
        known, periods = self._known
        if until > known:
            known = max(until, min(2 * until, self._opening.furthest))
            periods, worked = [], 0
            for opens, closes in self._opening.periods(known):
                periods.append(OpenPeriod(opens, closes, worked))
                worked += closes - opens
            self._known = known, periods
        return periods


class Piece(NamedTuple):
    """The steps from `begin` up to `end`, all at one rate."""

    begin: int
    end: int
    rate: int


@dataclass(frozen=True, eq=False)
class Tariff:
    """What a unit of energy adds to carbon or to cost, by the step in which it is drawn.

    The `rates` each hold for `every` steps from the step `first`, and repeat in both directions.
    """

    rates: tuple[int, ...]
    first: Fraction = Fraction(0)
    every: Fraction = Fraction(1)

    @cached_property
    def least(self) -> int:
        return min(self.rates)

    @cached_property
    def most(self) -> int:
        return max(self.rates)

    @property
    def varies(self) -> bool:
        return self.least < self.most

    def end_of_repeat(self, time: int) -> int:
        """The end of the series as given, or of as many repeats as it takes to reach `time`."""
        length = len(self.rates) * self.every
        return math.floor(self.first + max(1, math.ceil((time - self.first) / length)) * length)

    def pieces(self, begin: int, end: int) -> Iterator[Piece]:
        """Those steps of clock time. Neighbours may have the same rate."""
        while begin < end:
            period = (begin - self.first) // self.every
            change = math.ceil(self.first + (period + 1) * self.every) if self.varies else end
            yield Piece(begin, min(change, end), self.rates[period % len(self.rates)])
            begin = change

    def in_working_time(self, calendar: Calendar, until: int) -> list[Piece]:
        """The calendar's open steps before the clock time `until`, in pieces of working time."""
        joined: list[Piece] = []
        for opens, closes, worked in calendar.periods(until):
            for begin, end, rate in self.pieces(opens, min(closes, until)):
                since = joined.pop().begin if joined and joined[-1].rate == rate else None
                shift = worked - opens
                joined.append(Piece(begin + shift if since is None else since, end + shift, rate))
        return joined


class Rates:
    """Sums over pieces that follow each other from 0. The last one's rate goes on."""

    def __init__(self, pieces: list[Piece]) -> None:
        self.pieces = pieces or [Piece(0, 1, 0)]
        self.sums = [0, *accumulate((end - begin) * rate for begin, end, rate in self.pieces)]

    def before(self, time: int) -> int:
        i = max(0, bisect_right(self.pieces, time, key=lambda piece: piece.begin) - 1)
        return self.sums[i] + (time - self.pieces[i].begin) * self.pieces[i].rate

    def between(self, begin: int, end: int) -> int:
        return self.before(end) - self.before(begin)
