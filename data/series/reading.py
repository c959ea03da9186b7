"""A published file as periods in UTC, each with its value for a kWh."""

from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from decimal import Decimal
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from greenshop.data.series.columns import Table, add_time_columns, add_value_column, table_of
from greenshop.data.series.stamps import (
    HOUR,
    Days,
    Stamp,
    instants_of,
    interval_of,
    length_between,
    stamp_of,
    zone_in,
)
from greenshop.data.series.units import Quantity
from greenshop.data.tables.cells import CellError, number_of
from greenshop.data.tables.workbooks import Cells
from greenshop.data.text import read_text
from greenshop.model.errors import InputError, warn

_MISSING = {"", "-", "--", "\N{EN DASH}", "n/e", "n/a", "#n/a", "na", "nan", "null", "none"}
_MINUTE = timedelta(minutes=1)


class Reading(NamedTuple):
    """A row of the file. `value` is None where the row has none, or has a `fault`."""

    begin: datetime
    length: timedelta
    value: float | None
    row: int
    cells: Cells
    fault: str = ""


class _Row(NamedTuple):
    number: int
    begin: Stamp
    end: Stamp | None
    value: float | None
    fault: str


def read_series(path: Path, quantity: Quantity, choice: str, zone: tzinfo | None) -> list[Reading]:
    """In the order of time. `zone` is the shop's, and serves for times that name none."""
    table = table_of(path, read_text(path))
    unit = add_value_column(table, quantity, choice)
    add_time_columns(table)
    rows = list(_rows(table, unit))
    heading = " ".join(table.label(name) for name in ("begin", "clock") if table.has(name))
    own = zone_in(heading)
    if zone is None and (own or any(row.begin.zone for row in rows)):
        raise InputError(
            "its times are in UTC or another named zone, so the shop needs a time_zone, "
            "such as Europe/Berlin, to place them on its own clock"
        )
    if zone and not own and not any(row.begin.zone for row in rows):
        warn(
            f"{path.name}: the times name no zone, so they are read as the shop's, {zone}. "
            "If they are not, add the zone to their heading, as in 'time (UTC)'"
        )
    # ENTSO-E, whose periods are market time units, writes the day first.
    days = Days([row.begin.day for row in rows], day_first="MTU" in heading.upper())
    readings = _with_lengths(sorted(_readings(table, rows, days, own or zone or UTC), key=_when))
    return _with_hours_filled(readings, path.name)


def _when(reading: Reading) -> datetime:
    return reading.begin


def _rows(table: Table, unit: Decimal) -> Iterator[_Row]:
    names = "begin", "clock", "end", "value"
    numbers = [table.columns[name].number if table.has(name) else 0 for name in names]
    for r in table.records:
        row = table.grid.rows[r]
        day, clock, until, typed = [str(row.get(number) or "").strip() for number in numbers]
        (begin, end), missing = interval_of(f"{day} {clock}".strip()), typed.lower() in _MISSING
        if begin is None or not begin.day:
            if missing or table.is_footer(r):
                continue
            raise InputError(f"row {r}: {day!r:.60} is no date and time such as 2026-03-02 06:00Z")
        value, fault = None, ""
        try:
            if not missing:
                value = float(Decimal(str(number_of(typed, table.decimal_comma, True))) * unit)
        except CellError as error:
            fault = f"row {r}, column {table.label('value')!r}: {error}"
        yield _Row(r, begin, stamp_of(until) if numbers[2] else end, value, fault)


def _readings(table: Table, rows: list[_Row], days: Days, zone: tzinfo) -> Iterator[Reading]:
    """Where the clocks go back and the file does not say which hour it means, its order does."""
    seen: Counter[datetime] = Counter()
    r = rows[0].number
    try:
        newest_first = days.wall_time(rows[0].begin) > days.wall_time(rows[-1].begin) + HOUR
        for r, begin, end, value, fault in rows:
            wall = days.wall_time(begin)
            instants = instants_of(wall, begin.zone or zone)
            if len(instants) == 2:
                del instants[(seen[wall] + newest_first + 1) % 2]
                seen[wall] += 1
            if instants:
                length = timedelta() if end is None else _length(wall, begin, end, days)
                if end and length <= timedelta():
                    length, value = timedelta(), None
                    fault = f"row {r}: the period ends before it begins"
                yield Reading(instants[0], length, value, r, table.grid.rows[r], fault)
            elif value is not None:
                raise CellError(
                    f"{wall:%Y-%m-%d %H:%M} does not exist in {zone}, as the clocks go forward; "
                    "are the times in another zone? Name it in their heading, as in 'time (UTC)'"
                )
    except CellError as error:
        raise InputError(f"row {r}: {error}") from None


def _length(wall: datetime, begin: Stamp, end: Stamp, days: Days) -> timedelta:
    if end.day and begin.zone and end.zone:
        length = days.wall_time(end).replace(tzinfo=end.zone) - wall.replace(tzinfo=begin.zone)
    elif end.day:
        length = length_between(wall, days.wall_time(end))
    else:
        length = length_between(wall, wall + (end.clock - begin.clock + HOUR) % (24 * HOUR) - HOUR)
    return length


def _with_lengths(readings: list[Reading]) -> list[Reading]:
    """A row with no end lasts until the next, but no longer than the row before it did.

    So a row that is left out shows as a hole, while steps may get shorter, as markets' have.
    """
    begins = list(dict.fromkeys(map(_when, readings)))
    gaps = [after - before for before, after in pairwise(begins)]
    if not all(reading.length for reading in readings):
        if not gaps:
            raise InputError("all rows have the same time, so they make no series")
        steps = map(min, [min(gaps[:2]), *gaps], [*gaps, min(gaps[-2:])])
        lengths = dict(zip(begins, steps, strict=True))
        readings = [r if r.length else r._replace(length=lengths[r.begin]) for r in readings]
    shortest = min((reading.length for reading in readings), default=HOUR)
    if not _MINUTE <= shortest <= HOUR:
        raise InputError(
            f"each value holds for {shortest / _MINUTE:g} minutes, but steps must be of 1 to 60; "
            "download the hourly data"
        )
    return readings


def _with_hours_filled(readings: list[Reading], name: str) -> list[Reading]:
    """An hourly value in a file of shorter steps stands in its hour's first row alone.

    A whole day of such hours, or a file with no other, is not a series with holes.
    """
    hours = [[*rows] for _, rows in groupby(readings, lambda r: r.begin.timestamp() // 3600)]
    needed = min(24, sum(any(r.value is not None for r in rows) for rows in hours))
    filled = []
    for once, run in ((once, [*run]) for once, run in groupby(hours, _is_given_once)):
        if once and len(run) >= max(2, needed):
            filled += [r._replace(value=rows[0].value) for rows in run for r in rows]
        else:
            filled += [r for rows in run for r in rows]
    if filled != readings:
        warn(f"{name}: a value that is given once an hour is taken to hold for that hour")
    return filled


def _is_given_once(hour: list[Reading]) -> bool:
    first, *others = hour
    whole = sum((r.length for r in hour), timedelta()) == HOUR and first.value is not None
    return whole and bool(others) and all(r.value is None and not r.fault for r in others)
