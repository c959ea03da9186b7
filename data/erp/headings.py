"""What a heading means: by the usual names, or as the user has mapped it."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from greenshop.data.erp.measures import Measure, split_measure, words_of
from greenshop.data.erp.vocabulary import COLUMNS, DATES, SHEET_WORDS, TIMES, Role
from greenshop.model.errors import InputError, suggestion

IGNORE = "ignore"
_ALIKE = (
    ("cent(?:er|re)|cntr", "centre"),
    ("operation|oper(?!a)|^opr", "op"),
    ("quantity", "qty"),
    ("description|descr", "desc"),
    ("labor", "labour"),
    ("(?<=[aou])e", ""),  # an umlaut, spelled out
    ("(?:number|nummer|numero|num|nbr|nr|id|code)$", "no"),
    ("^(?:number|num|nr)(?=of)", "no"),
)
_SHORT = {
    "dt": "date",
    "tm": "time",
    "mach": "machine",
    "ord": "order",
    "cust": "customer",
    "ctr": "centre",
    "wrk": "work",
    "mat": "material",
    "matl": "material",
    "ext": "external",
    "subcon": "subcontract",
    "del": "delivery",
    "deliv": "delivery",
    "starting": "start",
    "ending": "end",
}
_FIELD_NAME = re.compile(r"\(=?[A-Z]{5}\)$")  # as SAP adds to a heading
OF_A_STEP = re.compile(r"(?i) \(operations\)$|^(work ?orders|operations)/")  # a list within a list
DATE_PATTERN = re.compile(
    r"(?i)\b(dd?|tt|mm?|y{2,4})[-/.](dd?|mm?)[-/.](y{2,4}|j{2,4}|dd?)\b( hh?:mm(:ss)?)?"
)


class Meaning(NamedTuple):
    """Of two headings for one `column`, that of the lower `rank` is read."""

    column: str
    rank: int
    measure: Measure


@lru_cache(maxsize=8192)
def key_of(heading: str) -> str:
    key = "".join(_SHORT.get(word, word) for word in words_of(heading).split())
    for pattern, plain in _ALIKE:
        key = re.sub(pattern, plain, key)
    return key


@cache
def _known(role: Role) -> dict[str, tuple[str, int]]:
    known: dict[str, tuple[str, int]] = {}
    for column, headings in COLUMNS[role].items():
        for rank, heading in enumerate(headings.split("|")):
            known.setdefault(key_of(heading), (column, rank))
    return known


@lru_cache(maxsize=8192)
def usual_meaning(role: Role, heading: str) -> Meaning | None:
    heading, nested = OF_A_STEP.subn("", _FIELD_NAME.sub("", DATE_PATTERN.sub("", heading)))
    if nested and key_of(heading) in ("status", "state"):
        heading = "step status"
    if nested and (role != "routings" or key_of(heading) == "no"):
        return None
    rest, measure = split_measure(heading)
    if key_of(heading) and (found := _look_up(role, heading)):
        return Meaning(*found, measure)
    if measure == Measure():
        return None
    if measure.unit and (found := _known(role).get(key_of(f"{rest} time"))) and found[0] in TIMES:
        return Meaning(*found, measure)  # Machine (h) is a time, though Machine is none
    found = _look_up(role, rest)
    timed = found and found[0] in TIMES | DATES | {"time_step"}
    return Meaning(*found, measure) if found and (timed or not measure.unit) else None


def _look_up(role: Role, heading: str) -> tuple[str, int] | None:
    """Two words may be turned, as in kW idle. A number of things is not a thing's number."""
    words = words_of(heading).split()
    turned = " ".join(words[-1:] + words[:-1]) if len(words) == 2 and words[0] != "no" else heading
    return _known(role).get(key_of(heading)) or _known(role).get(key_of(turned))


class Headings:
    """`mapped` gives a heading, or `Sheet:heading`, the name of a column or `ignore`.

    It gives `Sheet:*` the name to read that sheet by, or `ignore`.
    """

    def __init__(self, mapped: Mapping[str, str]) -> None:
        self._mapped = {words_of(heading): (heading, to) for heading, to in mapped.items()}
        self._used: set[str] = set()
        names = [IGNORE, *(name for columns in COLUMNS.values() for name in columns)]
        for heading, to in mapped.items():
            if heading.endswith(":*"):
                self._mapped[f"{words_of(heading)}*"] = self._mapped.pop(words_of(heading))
                if to != IGNORE and not role_named(to):
                    raise InputError(f"{heading!r} is mapped to {to!r}, which is no kind of sheet")
            elif to != IGNORE and not any(_target(role, to) for role in COLUMNS):
                hint = (
                    suggestion(to, names) or "; name one such as order, part, due or run (min/pc)"
                )
                raise InputError(f"{heading!r} is mapped to {to!r}, which is no column{hint}")

    def meaning(self, role: Role, sheet: str, heading: str) -> Meaning | None:
        if (to := self._mapping(sheet, heading)) == IGNORE:
            return Meaning(IGNORE, -1, Measure())
        if to and (target := _target(role, to)):
            return Meaning(target.column, -1, target.measure.over(split_measure(heading)[1]))
        return usual_meaning(role, heading)

    def name_of(self, sheet: str) -> str:
        self._used.add(key := f"{words_of(sheet)}*")
        return self._mapped.get(key, ("", sheet))[1]

    def note_use(self, role: Role, sheet: str, heading: str) -> None:
        if (to := self._mapping(sheet, heading)) and (to == IGNORE or _target(role, to)):
            self._used.update((words_of(f"{sheet} {heading}"), words_of(heading)))

    def unused(self) -> list[tuple[str, str]]:
        return [pair for key, pair in self._mapped.items() if key not in self._used]

    def _mapping(self, sheet: str, heading: str) -> str | None:
        for text in (f"{sheet} {heading}", heading) if self._mapped else ():
            if pair := self._mapped.get(words_of(text)):
                return pair[1]
        return None


def role_named(sheet: str) -> Role | None:
    name = words_of(sheet)
    return next((r for r, words in SHEET_WORDS.items() if re.search(rf"\b({words})\b", name)), None)


def _target(role: Role, name: str) -> Meaning | None:
    rest, measure = split_measure(name)
    for column in COLUMNS[role]:
        if key_of(column) in (key_of(name), key_of(rest)):
            return Meaning(column, 0, measure)
    return usual_meaning(role, name)
