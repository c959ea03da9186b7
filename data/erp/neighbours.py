"""Headings of a routing or a list of machines that only the others beside them explain."""

import re
from collections.abc import Mapping

from greenshop.data.erp.headings import Meaning, key_of, usual_meaning
from greenshop.data.erp.measures import Measure, words_of
from greenshop.data.erp.vocabulary import TIMES, Role

_UNIT = re.compile(r"(.*?) ?\b(?:units?(?: of meas\w*)?(?: code)?|uo ?m|un|einheit)(?: \d)?")
_AMOUNTS = ("quantity", "open quantity", "done quantity", "step quantity", "base quantity")

Meanings = dict[int, Meaning]


def in_context(role: Role, headings: Mapping[int, str], meanings: Meanings) -> Meanings:
    """The meanings by column number. Those that the user has mapped stay."""
    found = dict(meanings)
    if role in ("routings", "centres"):
        _pair_units(headings, found, role)
    for number, heading in headings.items() if role in ("routings", "centres") else ():
        others = {each.column for n, each in found.items() if n != number}
        if column := _by_others(key_of(heading), others):
            found[number] = Meaning(column, 0, Measure())
        elif key_of(heading) == "duration" and "durationper" in map(key_of, headings.values()):
            found[number] = Meaning("fixed", 0, Measure())
        elif re.fullmatch(r"(?i)(operation )?time \(operations\)", heading):
            whole = any(key_of(each) == "qtytomanufacture" for each in headings.values())
            found[number] = Meaning("run", 0, Measure("min", whole_order=whole))
    return found | {number: meaning for number, meaning in meanings.items() if meaning.rank < 0}


def _by_others(key: str, others: set[str]) -> str | None:
    if key in ("resource", "resourceno") and "work centre" in others and "machine" not in others:
        return "machine"
    if key == "workorder" and "order" in others:
        return "operation"
    if key == "no" and "step" in others and not others & {"work centre", "machine"}:
        return "work centre"
    if key in ("no", "reference") and "order" not in others and {"part", "quantity"} <= others:
        return "order" if others & {"due", "status", "delivered quantity"} else None
    return None


def _pair_units(headings: Mapping[int, str], found: Meanings, role: Role) -> None:
    """`Setup, Unit, Machine, Unit` gives each time its unit, and makes Machine a time."""
    for number, heading in headings.items():
        if not (match := _UNIT.fullmatch(words_of(heading))) or (
            role == "centres" and not match[1]
        ):
            continue
        owner = usual_meaning("routings", match[1]) if match[1] else found.get(number - 1)
        timed = any(meaning.column == "run" for meaning in found.values())
        if not match[1] and not timed and key_of(headings.get(number - 1, "")) == "machine":
            owner = found[number - 1] = Meaning("run", 0, Measure())
        if owner and owner.column in TIMES and match[1] != "time":
            found[number] = Meaning(f"{owner.column} unit", 0, Measure())
        elif not match[1] and number > 1 and (owner is None or owner.column in _AMOUNTS):
            found.pop(number, None)  # the unit of something else
