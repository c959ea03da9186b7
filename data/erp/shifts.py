"""The weekly shifts of an export, each with whom it is for."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from greenshop.data.erp.days import days_of, in_words, spans_of
from greenshop.data.erp.measures import words_of
from greenshop.data.erp.rows import Row
from greenshop.data.erp.vocabulary import WEEKDAYS
from greenshop.data.tables import dates
from greenshop.data.tables.cells import yes_or_no
from greenshop.model.shop.week import seconds_into_day

_DAY = 24 * 3600
_OFF = re.compile(r"closed|off|none|frei|geschlossen")
_BREAK = re.compile(
    r"(?!.*\b(before|after|no|with\w*|incl\w*)\b)(.+ )?(break|lunch|\w*pause)( \d)?"
)


class Shift(NamedTuple):
    days: str
    start: str
    end: str

    def __str__(self) -> str:
        return f"{self.days} {self.start}-{self.end}"

    def record(self) -> dict[str, str]:
        return {"days": self.days, "from": self.start, "to": self.end}

    def span(self) -> tuple[int, int]:
        begin = seconds_into_day(self.start)
        return begin, begin + ((seconds_into_day(self.end) - begin) % _DAY or _DAY)


def is_dated(row: Row) -> bool:
    """Whether a row among the shifts is for one date, as a holiday is."""
    return row.raw("date") is not None or any(dates.readings(row.raw(c)) for c in ("days", "start"))


def shifts_in(row: Row) -> Iterator[Shift]:
    """A break parts a shift in two."""
    breaks = _breaks(row)
    for days, (start, end) in _spans(row):
        if start == end:
            cause = "a shift that ends when it starts lasts 24 hours; leave a closed day blank"
            row.table.account.doubt(cause, str(row))
        begin, finish = Shift("", start, end).span()
        cuts = sorted([(seconds_into_day(each) - begin) % _DAY for each in span] for span in breaks)
        edges = [0, *(edge for cut in cuts for edge in cut), finish - begin]
        if edges != sorted(edges):
            row.complain(None, "a break must lie within its shift")
        for a, b in zip(edges[::2], edges[1::2], strict=True):
            if days and a < b:
                yield _shift(days, begin + a, begin + b)


def is_break(row: Row) -> bool:
    return any(_BREAK.fullmatch(words_of(row.text(column))) for column in ("kind", "shift"))


def without(shift: Shift, breaks: list[Shift]) -> list[Shift]:
    """What the breaks, which have rows of their own, leave of a shift."""
    left: dict[tuple[int, int], set[int]] = {}
    for day in sorted(days_of(shift.days)):
        spans = [shift.span()]
        for cut, on in ((each.span(), d) for each in breaks for d in days_of(each.days)):
            a, b = (edge + ((on - day + 1) % 7 - 1) * _DAY for edge in cut)
            parts = (
                p for begin, end in spans for p in ((begin, min(end, a)), (max(begin, b), end))
            )
            spans = [(begin, end) for begin, end in parts if begin < end]
        for span in spans:
            left.setdefault(span, set()).add(day)
    return [_shift(days, *span) for span, days in left.items()]


def _shift(days: set[int], begin: int, end: int) -> Shift:
    later = {(day + begin // _DAY) % 7 for day in days}
    return Shift(in_words(later), _clock(begin % _DAY), _clock(end))


def _clock(seconds: int) -> str:
    minutes, rest = divmod(seconds if seconds == _DAY else seconds % _DAY, 60)
    return dates.clock_of(f"{minutes // 60}:{minutes % 60:02}:{rest:02}")


def _spans(row: Row) -> Iterator[tuple[set[int], tuple[str, str]]]:
    """A column for each weekday has either that day's hours, or a mark that the row's hold."""
    days = row.read("days", lambda value: days_of(value, row.table.monday)) or set()
    if not row.table.has("days", *WEEKDAYS):
        row.table.account.doubt("hours with no weekday hold on every day", row.table.grid.name)
        days = set(range(7))
    if row.read("enabled", yes_or_no) is False:
        return
    for day, column in enumerate(WEEKDAYS):
        if re.search(r"\d.*[-\u2013].*\d", row.text(column)):
            yield from (({day}, span) for span in row.read(column, spans_of) or ())
        elif not _is_off(row, column) and row.read(column, yes_or_no):
            days.add(day)
    if any(_is_off(row, column) for column in ("start", "hours", "kind")):
        return
    if row.raw("start") is None and row.raw("end") is None:
        yield from ((days, span) for span in row.read("hours", spans_of) or ())
        return
    start, end = row.clock("start"), row.clock("end")
    if start and end:
        yield days, (start, end)
    by_days = row.table.has("days", "date") and not row.table.has(*WEEKDAYS)
    for column in ("start", "end", "days"):
        if row.raw(column) is None and (column != "days" or by_days):
            row.complain(column, f"a shift needs its {column}")


def _is_off(row: Row, column: str) -> bool:
    return bool(_OFF.fullmatch(words_of(row.text(column))))


def _breaks(row: Row) -> list[tuple[str, str]]:
    start, end = row.clock("break start"), row.clock("break end")
    if start and end:
        return [(start, end)]
    if re.search(r"\d.*[-\u2013].*\d", text := row.text("break")):
        return row.read("break", spans_of) or []
    if start or end or text.strip("0:."):
        cause = "a break is not counted unless it has its hours, as in 10:00-10:30"
        row.table.account.doubt(cause, str(row))
    return []
