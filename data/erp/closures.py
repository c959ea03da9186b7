"""Holidays, downtime and overtime: the periods in which the weekly shifts do not hold."""

import datetime
import re
from typing import NamedTuple

from greenshop.data.erp.account import mapping_advice
from greenshop.data.erp.measures import words_of
from greenshop.data.erp.rows import Row
from greenshop.data.tables import dates
from greenshop.data.tables.cells import yes_or_no

_OPEN = re.compile(r"\b(overtime|extra|additional|open|working|sonderschicht|zusatzschicht)\b")
_CLOSED = re.compile(
    r"holiday|clos(ed|ure)|shut|down|maintenance|service|repair|non ?working|\boff\b"
    r"|feiertag|ferien"
)
_PEOPLE = r"staff|employees?|personal|personnel|operators?|workers?|mitarbeiter\w*"


class Period(NamedTuple):
    start: str
    end: str
    opens: bool

    def record(self) -> dict[str, str]:
        return {"from": self.start, "to": self.end}


def is_personal(row: Row) -> bool:
    """Whether it is one person's holiday, and not the plant's."""
    person, name = (words_of(row.text(column)) for column in ("person", "name"))
    if row.table.role != "closures" or {person, name} & {"all", "alle", "everyone", "all staff"}:
        return False
    if row.table.has("person"):
        return bool(person)
    sheet = words_of(row.table.grid.stem)
    theirs = re.search(rf"\b({_PEOPLE}|leaves?|absences?|abwesenheit\w*|sick\w*|time off)\b", sheet)
    if not theirs and re.search(r"\b(vacation|urlaub)", sheet):
        advice = mapping_advice(f"{row.table.grid.stem}:*", "ignore")
        row.table.account.doubt(
            f"{row.table.grid.name} closes the plant; if it is people's: {advice}"
        )
    return bool(theirs or re.fullmatch(rf"({_PEOPLE}) \d+", name))


def period_in(row: Row) -> Period | None:
    """A date, with or without hours; or a period from one date to another."""
    day = row.date("days" if dates.readings(row.raw("days")) else "date")
    start, end = (_moment(row, column, day) for column in ("start", "end"))
    if not (first := start or day):
        row.complain("date" if row.table.has("date") else "start", "a date is required")
        return None
    if day and start and end and end[:10] == day[:10] and end <= start and len(end) > 10:
        end = f"{datetime.date.fromisoformat(end[:10]) + datetime.timedelta(days=1)}{end[10:]}"
    last = end or first[:10]
    if first[10:] in ("", " 00:00") and last[10:] == " 00:00" and last[:10] == first[:10]:
        last = last[:10]
    timed = len(first) > 10 and (first[10:], last[10:]) != (" 00:00", "")
    opens = _opens(row, timed)
    if opens and not timed:
        row.complain(None, "extra working time needs its start and end, with the time of day")
    return Period(first, last, opens)


def _moment(row: Row, column: str, day: str | None) -> str | None:
    if day and row.raw(column) is not None and not dates.readings(row.raw(column)):
        return (clock := row.clock(column)) and f"{day[:10]} {clock}"
    return row.date(column)


def _opens(row: Row, timed: bool) -> bool:
    """The row's words tell, or else the sheet's name. A bare date that says nothing is closed."""
    if (working := row.read("working", yes_or_no)) is not None:
        return working
    for text in (row.text("kind"), row.table.grid.stem, row.text("name") or row.text("shift")):
        if _CLOSED.search(words_of(text)):
            return False
        if _OPEN.search(words_of(text)):
            return True
    if timed:
        cause = "may be closed or extra working time: write closed or overtime in a column Type"
        row.complain(None, cause)
    return False
