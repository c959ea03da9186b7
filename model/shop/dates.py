"""Between dates and the shop's times, which count from its `start`."""

from datetime import UTC, datetime, timedelta, tzinfo
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from greenshop.model.errors import InputError
from greenshop.model.shop.fields import Moment, parse_date
from greenshop.model.shop.records import Shop
from greenshop.model.shop.units import HOURS, exact

_TICK = timedelta(microseconds=1)


class Dates(NamedTuple):
    """`origin` is time 0 in UTC, or None if the shop has no `start`. `seconds` make a time unit.

    A shop without a time zone is treated as if it lay in UTC, where no clock changes.
    """

    origin: datetime | None
    zone: tzinfo | None
    seconds: int

    def time_of(self, moment: Moment, end_of_day: bool = False) -> Fraction:
        """The moment in the shop's time unit. `end_of_day` says how to take a bare date."""
        if not isinstance(moment, str):
            return exact(moment)
        if self.origin is None:
            raise InputError(f"{moment!r} is a date, so the shop needs a start: its time 0")
        ticks = (_instant(moment, self.zone, end_of_day) - self.origin) // _TICK
        return Fraction(ticks, 10**6 * self.seconds)

    def date_of(self, time: float) -> datetime | None:
        """What the shop's clocks show then, to the second. None if it has no `start`."""
        if self.origin is None:
            return None
        instant = self.origin + timedelta(seconds=round(time * self.seconds))
        return instant.astimezone(self.zone or UTC).replace(tzinfo=None)

    def clock_changes(self) -> set[int]:
        """The seconds by which the clocks come to differ from those at time 0, within ten years."""
        if self.origin is None or self.zone is None:
            return set()
        weeks = (self.origin + timedelta(weeks=n) for n in range(520))
        first, *later = (week.astimezone(self.zone).utcoffset() or timedelta() for week in weeks)
        return {round((offset - first).total_seconds()) for offset in later} - {0}

    def clocks_differ(self, time: Fraction, other: Fraction) -> bool:
        """Whether the clocks are put forward or back from the one time to the other."""
        if self.origin is None or self.zone is None:
            return False
        try:
            instants = [
                self.origin + timedelta(seconds=int(t * self.seconds)) for t in (time, other)
            ]
            return len({instant.astimezone(self.zone).utcoffset() for instant in instants}) > 1
        except OverflowError:
            return False

    def text(self, time: float) -> str:
        """A time for people: its date if there is one."""
        try:
            date = self.date_of(time)
        except OverflowError:
            date = None
        if date is None:
            return f"{time:.12g}"
        return date.isoformat(" ", "seconds" if date.second else "minutes")


def dates_of(shop: Shop) -> Dates:
    zone = None if shop.time_zone is None else ZoneInfo(shop.time_zone)
    origin = None if shop.start is None else _instant(shop.start, zone, end_of_day=False)
    return Dates(origin, zone, int(HOURS[shop.time_unit] * 3600))


@lru_cache(maxsize=1 << 14)
def _instant(text: str, zone: tzinfo | None, end_of_day: bool) -> datetime:
    try:
        date, bare = parse_date(text)
    except ValueError as error:
        raise InputError(str(error)) from None
    if not 1900 <= date.year < 3000:
        raise InputError(f"{text!r} is not in the years 1900 to 2999")
    if date.tzinfo is not None:
        if zone is None:
            raise InputError(f"{text!r} has an offset, so the shop needs a time_zone")
        return date.astimezone(UTC)
    local = (date + timedelta(days=bare and end_of_day)).replace(tzinfo=zone or UTC)
    first, second = (local.replace(fold=fold).astimezone(UTC) for fold in (0, 1))
    if first < second and not bare:
        raise InputError(f"{text!r} comes twice in {zone}, as the clocks go back; add its offset")
    if first > second and not bare:
        raise InputError(f"{text!r} does not exist in {zone}, as the clocks go forward")
    return first
