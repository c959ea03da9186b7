"""When a machine, a vehicle or the shop is open, in steps."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from functools import lru_cache

from greenshop.model.errors import InputError
from greenshop.model.shop.grid import Grid
from greenshop.model.shop.records import Machine, Shop, VehicleType
from greenshop.model.shop.week import Calendar, Crew, Period, seconds_into_day, weekdays

FOR_EVER = 2**62
FURTHEST_YEARS = 1000

_DAY = 24 * 3600
_Span = tuple[Fraction, Fraction]


@dataclass(frozen=True)
class Opening:
    """`shifts` are seconds since Monday's midnight; `extra` and `closed` are unrounded steps."""

    grid: Grid
    shifts: tuple[tuple[int, int], ...] = ()
    extra: tuple[_Span, ...] = ()
    closed: tuple[_Span, ...] = ()

    @property
    def settled(self) -> int:
        """From then on only the shifts count."""
        return max([0, *(math.ceil(end) for _, end in (*self.extra, *self.closed))])

    @property
    def furthest(self) -> int:
        """The last step for which shifts are laid out."""
        return int(FURTHEST_YEARS * 365 * 24 / self.grid.hours) if self.shifts else FOR_EVER

    def periods(self, until: int) -> list[tuple[int, int]]:
        """The runs of open steps from 0, in order. They are right up to the step `until` at least.

        Without shifts they are all there, and the last ends at `FOR_EVER`.
        """
        if until > self.furthest:
            raise InputError(f"the work would take more than {FURTHEST_YEARS:,} years of shifts")
        return [*self._periods(until)]

    @lru_cache(maxsize=256)  # noqa: B019 (machines share calendars, and each check lays them out)
    def _periods(self, until: int) -> list[tuple[int, int]]:
        spans: Iterable[tuple[Fraction | int, Fraction | int]] = [(0, FOR_EVER)]
        if self.shifts:
            spans = sorted([*self._shifts(until), *self.extra])
        # A step is open only if all of it is, so shifts join before they are rounded.
        runs = [(max(0, math.ceil(begin)), math.floor(end)) for begin, end in _joined(spans)]
        closed = _joined(sorted((math.floor(a), math.ceil(b)) for a, b in self.closed))
        return list(_without(runs, [(int(a), int(b)) for a, b in closed]))

    def _shifts(self, until: int) -> Iterator[tuple[Fraction | int, Fraction | int]]:
        dates, seconds = self.grid.dates, self.grid.hours * 3600
        assert dates.origin is not None
        origin, zone = dates.origin, dates.zone or UTC
        today = origin.astimezone(zone).date()
        monday = datetime.fromordinal(today.toordinal() - today.weekday()).replace(tzinfo=zone)

        def in_steps(offset: int) -> Fraction | int:
            since = ((monday + timedelta(seconds=offset)).astimezone(UTC) - origin).total_seconds()
            steps, rest = divmod(round(since) * seconds.denominator, seconds.numerator)
            return round(since) / seconds if rest else steps

        for week in range(-1, int(until * seconds) // (7 * _DAY) + 3):
            for begin, end in self.shifts:
                yield in_steps(7 * _DAY * week + begin), in_steps(7 * _DAY * week + end)


def opening_of(
    shop: Shop, grid: Grid, owner: Machine | VehicleType | Crew | None = None
) -> Opening:
    """That of a machine, a vehicle type or a crew, or with no `owner`, of the shop."""
    name = (owner and owner.calendar) or shop.calendar
    calendar = next((each for each in shop.calendars if each.id == name), None)
    return opening_under(calendar or Calendar(id="always"), grid, owner.closed if owner else ())


def opening_under(calendar: Calendar, grid: Grid, closed: Iterable[Period] = ()) -> Opening:
    def spans(periods: Iterable[Period]) -> tuple[_Span, ...]:
        ends = {(grid.unrounded(each.from_), grid.unrounded(each.to, True)) for each in periods}
        return tuple(sorted((begin, end) for begin, end in ends if end > 0 and end > begin))

    shifts: set[tuple[int, int]] = set()
    for shift in calendar.shifts:
        begin, end = seconds_into_day(shift.from_), seconds_into_day(shift.to)
        end += _DAY * (end <= begin)
        shifts.update((day * _DAY + begin, day * _DAY + end) for day in weekdays(shift.days))
    extra = spans(calendar.extra if shifts else ())
    return Opening(grid, tuple(sorted(shifts)), extra, spans([*calendar.closed, *closed]))


def _joined(spans: Iterable[tuple[Fraction | int, Fraction | int]]) -> list[list[Fraction | int]]:
    """Spans in the order of their beginnings, made one where they touch."""
    runs: list[list[Fraction | int]] = []
    for begin, end in spans:
        if runs and begin <= runs[-1][1]:
            runs[-1][1] = max(runs[-1][1], end)
        else:
            runs.append([begin, end])
    return runs


def _without(
    runs: list[tuple[int, int]], closed: list[tuple[int, int]]
) -> Iterator[tuple[int, int]]:
    index = 0
    for begin, end in runs:
        since = begin
        while index < len(closed) and closed[index][0] < end:
            if since < closed[index][0]:
                yield since, closed[index][0]
            since = max(since, closed[index][1])
            if closed[index][1] > end:
                break
            index += 1
        if since < end:
            yield since, end
