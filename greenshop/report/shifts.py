"""Which shift of a machine or vehicle a moment falls in."""

import math
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from greenshop.model.shop.opening import Opening
from greenshop.model.shop.week import DAYS

_DAY = 24 * 3600
_WEEK = 7 * _DAY


class Shifts:
    """Those of a shop with a `start`. Open time outside any shift goes by the day."""

    def __init__(self, opening: Opening) -> None:
        self._grid = opening.grid
        # Sunday's night shift runs into the next week, and Monday's first may take over from it.
        self._shifts = [(a + w, b + w) for w in (-_WEEK, 0, _WEEK) for a, b in opening.shifts]

    def at(self, step: int) -> tuple[str, int]:
        """The shift's name, and a later step up to which it lasts. The later of two has it."""
        now = self._grid.dates.date_of(self._grid.time(step))
        assert now is not None
        monday = datetime.fromordinal(now.toordinal() - now.weekday())
        second = (now - monday).total_seconds()
        if current := [(a, b) for a, b in self._shifts if a <= second < b]:
            begin, end = max(current)
            first, last = (monday + timedelta(seconds=each) for each in (begin, end))
            name = f"{_day(first)} {first:%H:%M}-{last:%H:%M}"
        else:
            name, end = _day(now) + " extra" * bool(self._shifts), (now.weekday() + 1) * _DAY
        end = min([end, *(a for a, _ in self._shifts if a > second)])
        return name, max(step + 1, self._step(monday + timedelta(seconds=end)))

    def shares(self, stretches: Iterable[tuple[int, int]]) -> list[tuple[str, int, int]]:
        """For each shift that has some of that time: its name, the first step, and how many."""
        shares: list[tuple[str, int, int]] = []
        for step, end in stretches:
            while step < end:
                name, until = self.at(step)
                _, first, steps = (
                    shares.pop() if shares and shares[-1][0] == name else ("", step, 0)
                )
                shares.append((name, first, steps + min(until, end) - step))
                step = until
        return shares

    def _step(self, clock: datetime) -> int:
        dates = self._grid.dates
        assert dates.origin is not None
        since = clock.replace(tzinfo=dates.zone or UTC).astimezone(UTC) - dates.origin
        return math.ceil(round(since.total_seconds()) / (self._grid.hours * 3600))


def _day(date: datetime) -> str:
    """It sorts by date, and is the same in every locale."""
    return f"{date:%Y-%m-%d} {DAYS[date.weekday()][:3].title()}"
