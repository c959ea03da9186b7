"""Time stamps and intervals as instants, the hours in which clocks change included."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from greenshop.data.tables.cells import CellError
from greenshop.data.tables.dates import Order, clock_of, date_of, orders_of, readings

HOUR = timedelta(hours=1)

_STAMP = re.compile(
    r"'?(?:(.{6,30}?)(?:T|[ ,]+(?:at )?))?"
    r"(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[AaPp]\.?[Mm]\.?)?)"
    r"\s*(?:\(?([A-Za-z]{1,4})\)?|(?:UTC|GMT)?([-+]\d\d?(?::?\d\d)?))?"
)
_UNTIL = re.compile(r"\s[-\N{EN DASH}]\s|(?<=[\dZ])/(?=\d{4}-)")
_OFFSETS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1}
_OFFSETS |= {"cet": 1, "cest": 2, "eet": 2, "eest": 3}
# In a heading these name a zone with its summer time, as ENTSO-E uses them.
_ZONES = {
    "CET": "Europe/Brussels",
    "EET": "Europe/Athens",
    "WET": "Europe/Lisbon",
    "BST": "Europe/London",
}


class Stamp(NamedTuple):
    """A date as it was written, which is empty if there was none, and the time into that day."""

    day: str
    clock: timedelta
    zone: tzinfo | None


@lru_cache(maxsize=64)
def stamp_of(text: str) -> Stamp | None:
    if not (match := _STAMP.fullmatch(text := " ".join(text.split()))):
        # Spreadsheets drop the time of midnight.
        return Stamp(text, timedelta(), None) if not text.isdigit() and readings(text) else None
    day, clock, label, offset = match.groups()
    if (day and not readings(day)) or (label and label.lower() not in _OFFSETS):
        return None
    try:
        zone = _fixed(str(_OFFSETS[label.lower()]) if label else offset)
        return Stamp(day or "", _into_day(clock), zone)
    except (CellError, ValueError):
        return None


def interval_of(text: str) -> tuple[Stamp | None, Stamp | None]:
    """A beginning, and an end if the cell has one."""
    begin, *end = _UNTIL.split(text, maxsplit=1)
    return stamp_of(begin), stamp_of(end[0]) if end else None


@lru_cache(maxsize=2048)
def _into_day(clock: str) -> timedelta:
    hours, minutes, seconds = (*map(int, clock_of(clock).split(":")), 0)[:3]
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


@cache
def _fixed(offset: str | None) -> tzinfo | None:
    if offset is None:
        return None
    digits = offset.lstrip("+-").replace(":", "")
    hours, minutes = (digits[:-2], digits[-2:]) if len(digits) > 2 else (digits, "0")
    size = timedelta(hours=int(hours), minutes=int(minutes))
    return timezone(-size if offset[0] == "-" else size)


def zone_in(heading: str) -> tzinfo | None:
    """The time zone that a column's heading names."""
    if match := re.search(r"[A-Z][a-z]+/[A-Z][A-Za-z_/]+", heading):
        with suppress(KeyError, ValueError, OSError):
            return ZoneInfo(match[0])
    words = re.sub(r"(?<=[a-z])(?=[A-Z]{3})", " ", heading).upper()
    for label, name in _ZONES.items():
        if re.search(rf"(?<![A-Z]){label}(?![A-Z])", words):
            return ZoneInfo(name)
    match = re.search(r"(?<![A-Z])(?:UTC|GMT)(?![A-Z])\s*([-+][01]?\d(?::?[0-5]\d)?)?", words)
    return _fixed(match[1] or "0") if match else None


class Days:
    """The dates of one column, which share an order of day and month."""

    def __init__(self, written: Sequence[str], day_first: bool) -> None:
        distinct = list(dict.fromkeys(written))
        orders = orders_of(distinct)
        if day_first and "day first" in orders:
            orders = ["day first"]
        elif len(distinct) > 1:
            orders = [order for order in orders if _run_on(distinct, order)] or orders
        self._orders, self._known = orders, dict[str, datetime]()

    def wall_time(self, stamp: Stamp) -> datetime:
        if stamp.day not in self._known:
            day = datetime.fromisoformat(date_of(stamp.day, self._orders))
            if not 1900 < day.year < 2999:
                raise CellError(f"{stamp.day!r} is not in the years 1901 to 2998")
            self._known[stamp.day] = day
        return self._known[stamp.day] + stamp.clock


def _run_on(written: list[str], order: Order) -> bool:
    """Whether no day is left out. 01/03, 02/03 and 03/03 are days of March, not a day a month."""
    days = {datetime.fromisoformat(readings(day)[order]).toordinal() for day in written}
    return max(days) - min(days) < len(days)


def instants_of(wall: datetime, zone: tzinfo) -> list[datetime]:
    """When the zone's clocks show that time: once, twice or never."""
    first = wall.replace(tzinfo=zone).astimezone(UTC)
    if isinstance(zone, timezone):
        return [first]
    second = wall.replace(tzinfo=zone, fold=1).astimezone(UTC)
    return [first] if first == second else [first, second] if first < second else []


def length_between(begin: datetime, end: datetime) -> timedelta:
    """Of two wall times at most an hour apart, less the hour by which the clocks may change."""
    length = end - begin
    return length % HOUR or HOUR if -HOUR < length <= 2 * HOUR else length
