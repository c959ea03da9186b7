"""Which column a heading names: one of the sheet's own, or the times on one machine."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from greenshop.data.sheets.columns import TIME_UNITS, Column, normal, spellings, split_heading
from greenshop.data.sheets.other_names import LABELS, REMARKS
from greenshop.data.sheets.schema import SHEETS
from greenshop.data.tables.cells import name_of
from greenshop.data.tables.workbooks import Cells

TIME_ON = "time on "

_SPELLINGS = {kind: spellings(columns) for kind, columns in SHEETS.items()}
_UNIT_LAST = re.compile(rf"(.+?)_(?:in_)?({'|'.join(TIME_UNITS)})")
_AROUND_MACHINE = re.compile(r"^(processing_)?time_(on_)?|_time$")


class Place(NamedTuple):
    """Where a column is, and the unit that its heading names."""

    number: int
    column: Column
    unit: str | None


class Machines:
    """The shop's machines, as a heading may spell them."""

    def __init__(self, ids: Iterable[str]) -> None:
        self.ids = dict.fromkeys(ids)
        alike = Counter(map(normal, self.ids))
        self._by_normal = {normal(id_): id_ for id_ in self.ids if alike[normal(id_)] == 1}
        self._by_normal.pop("", None)

    def named(self, text: str) -> str | None:
        return text if text in self.ids else self._by_normal.get(normal(text))

    def column_of(self, heading: str) -> tuple[Column | None, str | None]:
        machine, unit = self.named(name_of(heading).removeprefix(TIME_ON)), None
        if machine is None:
            name, unit = split_heading(heading)
            machine = self.named(name) or self.named(_AROUND_MACHINE.sub("", name))
        return (Column(TIME_ON + machine, "time") if machine else None), unit


@lru_cache(maxsize=4096)
def column_of(kind: str, heading: str) -> tuple[Column | None, str | None]:
    name, unit = split_heading(heading)
    column = _SPELLINGS[kind].get(name.replace("_", ""))
    if column is None and unit is None and (match := _UNIT_LAST.fullmatch(name)):
        return _SPELLINGS[kind].get(match[1].replace("_", "")), TIME_UNITS[match[2]]
    return column, unit


def is_label(kind: str, heading: str) -> bool:
    """Whether the column may be passed over, as words for people."""
    name = normal(heading)
    return name in REMARKS or any(name in labels for labels in LABELS.get(kind, {}).values())


def places_in(kind: str, row: Cells, machines: Machines) -> dict[str, Place]:
    """The columns that the row would head, by name."""
    places: dict[str, Place] = {}
    for index, heading in row.items():
        column, unit = column_of(kind, str(heading))
        if column:
            places.setdefault(column.name, Place(index, column, unit))
    _add_labels(kind, row, places)
    if places.keys() & {"operation", "step"} and kind == "operations":
        _add_machines(row, places, machines)
    return places


def _add_labels(kind: str, row: Cells, places: dict[str, Place]) -> None:
    numbers = {normal(str(heading)): index for index, heading in row.items()}
    for name, labels in LABELS.get(kind, {}).items():
        taken = name in places or (name == "product" and "job" in places)
        if not taken and (label := next((each for each in labels if each in numbers), None)):
            places[name] = Place(numbers[label], _SPELLINGS[kind][name], None)


def _add_machines(row: Cells, places: dict[str, Place], machines: Machines) -> None:
    if not machines.ids or places.keys() & {"machines", "times"}:
        return
    taken = {place.number for place in places.values()}
    for index in (index for index in row if index not in taken):
        column, unit = machines.column_of(str(row[index]))
        if column:
            places.setdefault(column.name, Place(index, column, unit))
