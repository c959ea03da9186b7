"""Dates and times of day as people and their systems spell them."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Literal

from greenshop.data.tables.cells import CellError, Unreadable

Order = Literal["day first", "month first", "year first"]
ORDERS: tuple[Order, ...] = ("day first", "month first", "year first")

_MONTHS = (
    "january januar janvier enero gennaio januari",
    "february februar fevrier febrero febbraio februari",
    "march marz maerz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
)
_CLOCK = r"(\d\d?)(?:[:.h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?)?\s*(?:([ap])\.?m\.?|uhr|h)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so)\b[.,]*\s*"
_FIELD = r"(\d{1,4}|[a-z]{3,10})(?:st|nd|rd|th)?"
_DATE = re.compile(
    rf"(?:{_WEEKDAY})?(?:{_FIELD}([-/., ]+){_FIELD}[-/., ]+(\d{{1,4}})|(\d{{8}}))\.?"
    r"(?:(?:t|[ ,]+(?:at )?)(\d.*?)\s*(z|utc|[-+]\d\d:?\d\d)?)?"
)
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")


def from_serial(value: object) -> datetime.date | None:
    """The date in a spreadsheet's count of days, if that lies in the years 2000 to 2099."""
    if not _SERIAL.fullmatch(text := str(value).strip()):
        return None
    days = float(text.replace(",", "."))
    date = datetime.datetime(1899, 12, 30) + datetime.timedelta(minutes=round(days * 1440))
    return (date.date() if days.is_integer() else date) if 2000 <= date.year < 2100 else None


def clock_of(value: object) -> str:
    """A time of day as 06:00. The end of a day is 24:00."""
    if isinstance(value, Unreadable):
        raise CellError(value.cause)
    seconds = _seconds_in(value)
    if seconds is None or not 0 <= seconds <= 24 * 3600:
        raise CellError(f"must be a time of day such as 06:00, not {str(value).strip()!r:.60}")
    minutes, rest = divmod(seconds, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def _seconds_in(value: object) -> int | None:
    if isinstance(value, datetime.timedelta):
        return round(value.total_seconds())
    if isinstance(value, datetime.datetime) and value.year <= 1904:  # a spreadsheet's day 0 or 1
        return _seconds_in(value.time()) or 24 * 3600
    if isinstance(value, datetime.time):
        return 3600 * value.hour + 60 * value.minute + value.second + round(value.microsecond / 1e6)
    if isinstance(value, float) and not value.is_integer():
        return None  # 0.25 may be a share of a day or of an hour, and 6.3 is anyone's guess
    text = unicodedata.normalize("NFKC", str(value)).strip().lower().removesuffix(".0")
    match = re.fullmatch(_CLOCK, text) or re.fullmatch(r"(\d\d?)(\d\d)(\d\d)?()", text)
    if not match or re.fullmatch(r"0?0\.(?!00)\d+", text):
        return None
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
    if minutes > 59 or seconds > 59 or (match[4] and not 1 <= hours <= 12):
        return None
    if match[4]:
        hours = hours % 12 + 12 * (match[4] == "p")
    return 3600 * hours + 60 * minutes + seconds


def readings(value: object) -> dict[Order, str]:
    """The ISO date that the cell is under each order of day and month. Empty if it is no date."""
    if isinstance(value, datetime.datetime):
        moment = (value + datetime.timedelta(milliseconds=500)).replace(microsecond=0)
        return dict.fromkeys(ORDERS, moment.isoformat(" ").removesuffix(":00"))
    if isinstance(value, datetime.date):
        return dict.fromkeys(ORDERS, value.isoformat())
    return _readings(value) if isinstance(value, str) else {}


def orders_of(values: Iterable[object]) -> list[Order]:
    """The orders under which all the dates among the values can be read."""
    found = [each for each in map(readings, values) if each]
    return [order for order in ORDERS if all(order in each for each in found)]


def date_of(value: object, orders: Iterable[Order], cure: str = "") -> str:
    """`orders` are those that the cell's column allows. `cure` is another way to settle it."""
    if isinstance(value, Unreadable):
        raise CellError(value.cause)
    found, shown = readings(value), f"{str(value).strip()!r:.60}"
    if not found:
        raise CellError(f"must be a date such as 2026-03-09 or 2026-03-09 14:00, not {shown}")
    dates = sorted({found[order] for order in orders if order in found})
    if not dates and len(found) < len(ORDERS):
        raise CellError(
            f"{shown} is in a column with dates both day first and month first: write them alike"
        )
    dates = dates or sorted({*found.values()})
    if len(dates) > 1:
        raise CellError(
            f"{shown} is ambiguous, as it may be {' or '.join(dates)}, and the rest of its column "
            f"does not settle it: write the year first{cure}"
        )
    return dates[0]


@lru_cache(maxsize=1 << 14)
def _readings(typed: str) -> dict[Order, str]:
    text = unicodedata.normalize("NFKD", typed).strip().removeprefix("'").lower()
    text = re.sub("[\u0300-\u036f]", "", re.sub("[年月]", "-", text).replace("日", " ")).strip()
    if not (match := _DATE.fullmatch(text)):
        return {}
    first, sign, second, third, packed, clock, offset = match.groups()
    try:
        time = f" {clock_of(clock)}{_offset(offset)}" if clock else ""
    except CellError:
        return {}
    fields = (packed[:4], packed[4:6], packed[6:]) if packed else (first, second, third)
    found: dict[Order, str] = {}
    for order, (year, month, day) in _arrangements(*fields, sign).items():
        with suppress(ValueError):
            if len(year) in (2, 4) and len(day) <= 2:
                date = datetime.date(int(year) + 2000 * (len(year) == 2), _month(month), int(day))
                found[order] = date.isoformat() + time
    return found


def _arrangements(a: str, b: str, c: str, sign: str) -> dict[Order, tuple[str, str, str]]:
    """Year, month and day. A spelling that is plain in itself says nothing of other cells."""
    if a.isalpha():
        return dict.fromkeys(ORDERS, (c, a, b))
    if len(a) == 4:
        return dict.fromkeys(ORDERS, (a, b, c))
    if b.isalpha():
        return dict.fromkeys(ORDERS, (c, b, a))
    if "." in sign:  # no country's dates have dots and the month first
        return dict.fromkeys(ORDERS, (c, b, a))
    both: dict[Order, tuple[str, str, str]] = {"day first": (c, b, a), "month first": (c, a, b)}
    return both | {"year first": (a, b, c)} if sign == "-" and len(c) == 2 else both


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    (month,) = (
        m for m, names in enumerate(_MONTHS, 1) if any(n.startswith(text) for n in names.split())
    )
    return month


def _offset(text: str | None) -> str:
    if text is None:
        return ""
    return "+00:00" if text.isalpha() else f"{text[:3]}:{text[-2:]}"
