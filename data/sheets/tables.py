"""Which of greenshop's own sheets a grid is, and what in it has no place there."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from greenshop.data.sheets.columns import UNITS, normal
from greenshop.data.sheets.headings import TIME_ON, Machines, Place, column_of, is_label, places_in
from greenshop.data.sheets.other_names import REMARK_SHEETS, SHEET_NAMES
from greenshop.data.sheets.schema import SHEETS, USUAL_SHEETS, columns_of
from greenshop.data.tables import table as tables
from greenshop.data.tables.grids import Grid
from greenshop.data.tables.table import Faults, heading_rows
from greenshop.data.tables.workbooks import Cells
from greenshop.model.errors import suggestion, warn
from greenshop.model.shop.units import HOURS

_WORDS = "name", "names", "text"


@dataclass(eq=False)
class Table(tables.Table[Place]):
    kind: str

    def label(self, column: str) -> str:
        return column

    def is_record(self, r: int) -> bool:
        filled = any(self.value(r, name) is not None for name in self.columns)
        return filled and r > self.last and self.grid.rows[r] not in self.top

    def numeric(self) -> list[int]:
        """Where commas part the cells, they may also part a list of times."""
        lists = () if self.grid.delimiter not in ("", ",") else (*_WORDS, "times", "amounts")
        return [place.number for place in self.columns.values() if place.column.kind not in lists]

    @cached_property
    def machine_columns(self) -> dict[str, str]:
        """In a routing with a column of times for each machine, each column's machine."""
        return {n: n.removeprefix(TIME_ON) for n in self.columns if n.startswith(TIME_ON)}

    @cached_property
    def has_written_headings(self) -> bool:
        """Whether the headings are just those that greenshop writes."""
        headings = list(self.grid.rows[self.header].values())
        columns = columns_of(self.kind)
        return headings == [c.name for c in columns if not c.occasional or c.name in headings]


class Cell(NamedTuple):
    """A cell, or with no column a row. It is put in words only if it turns out to be at fault."""

    table: Table
    r: int
    column: str | None = None

    def __str__(self) -> str:
        return self.table.where(self.r, self.column)


def merit(grid: Grid) -> int:
    """How many headings the grid has of the sheet that it most resembles."""
    return max((len(each.columns) for each in _candidates(grid, Machines(()), Faults())), default=0)


def is_remark(grid: Grid) -> bool:
    return not any(grid.filled()) or normal(grid.stem) in REMARK_SHEETS


def likeliest_table(grid: Grid, machines: Machines, faults: Faults) -> Table | None:
    """The sheet's name says what it is, or else its headings. None if neither does."""
    named = normal(grid.stem) in SHEET_NAMES
    found = [table for table in _candidates(grid, machines, faults) if named or not _missing(table)]
    return max(found, key=lambda table: len(table.columns), default=None)


def is_sound(table: Table, machines: Machines) -> bool:
    """Whether it has the columns it needs. What it cannot hold is a fault."""
    for name in _missing(table):
        table.complain(table.header, None, f"there is no column {name!r}")
    _refuse_stray_headings(table, machines)
    names = [place.number for place in table.columns.values() if place.column.kind == "name"]
    for r in [*filter(table.is_footer, table.records)]:
        if table.grid.texts(r).keys().isdisjoint({*names} - {min(table.headings)}):
            first = table.grid.rows[r][min(table.headings)]
            warn(
                f"{table.where(r)} is passed over as no record; if it is one, put {first} in quotes"
            )
            table.records.remove(r)
    for cell in table.unheaded_cells():
        cause = "the column has no heading; is a comma in a value not in quotes?"
        table.faults.add(table.grid.where(*cell), cause)
    table.refuse_split_cells()
    numeric = [name for name, place in table.columns.items() if place.column.kind not in _WORDS]
    for r in table.records_above(n for n, place in table.columns.items() if place.column.required):
        if any(re.fullmatch(r"[\d.,; ]+", str(table.value(r, name))) for name in numeric):
            warn(f"{table.where(r)} looks like a record, but is above the heading: passed over")
            break
    return not _missing(table)


def _candidates(grid: Grid, machines: Machines, faults: Faults) -> Iterator[Table]:
    left = min((min(grid.texts(r)) for r in islice(grid.filled(), 3)), default=1)

    def is_units(row: Cells) -> bool:
        """A machine may be called M, so nothing stands under the first heading."""
        words = {str(value).strip("()[] ").lower() for value in row.values()}
        return str(row.get(left, "-")).strip() == "-" and words <= {*UNITS, "-", ""}

    named, top = SHEET_NAMES.get(normal(grid.stem)), list(heading_rows(grid, is_units))
    for kind in [named] if named else USUAL_SHEETS:
        found = ((places_in(kind, _as_headed(grid, *row), machines), row) for row in top)
        places, row = max(found, key=lambda each: len(each[0]), default=({}, None))
        if row and len(places) > (0 if named else 1):
            yield Table(grid, *row, places, faults, kind)


def _as_headed(grid: Grid, header: int, texts: dict[int, str], last: int) -> Cells:
    return grid.rows[header] if last == header else {**texts}


def _missing(table: Table) -> list[str]:
    present = {*table.columns, *(("machines", "times") if table.machine_columns else ())}
    present |= {"operation"} if "step" in present else set()
    return [c.name for c in SHEETS[table.kind] if c.required and c.name not in present]


def _refuse_stray_headings(table: Table, machines: Machines) -> None:
    by_number = {place.number: place for place in table.columns.values()}
    for index, heading in table.grid.rows[table.header].items():
        text = str(heading).strip()
        if place := by_number.get(index):
            cause = _unit_fault(place) or _double_meaning(table, place, text, machines)
        else:
            cause = _unknown_heading(table, text, machines)
        if cause:
            table.faults.add(table.grid.where(table.header, index), cause)


def _unit_fault(place: Place) -> str | None:
    _, column, unit = place
    timed = unit in HOURS and ("time" in column.kind + column.name or column.kind == "moment")
    return None if timed or unit in (None, column.kind) else f"{column.name} cannot be in {unit}"


def _double_meaning(table: Table, place: Place, text: str, machines: Machines) -> str | None:
    if not table.machine_columns or place.column.name in table.machine_columns:
        return None
    if (machine := machines.named(text)) is None or TIME_ON + machine in table.columns:
        return None
    return (
        f"{text!r} may be the column {place.column.name} or the machine {machine!r}: "
        f"head the machine's column {TIME_ON + machine!r}"
    )


def _unknown_heading(table: Table, text: str, machines: Machines) -> str | None:
    if column := column_of(table.kind, text)[0]:
        return f"a second column for {column.name}"
    if table.machine_columns and (machine := machines.column_of(text)[0]):
        return f"a second column for {machine.name}"
    if not text or is_label(table.kind, text):
        return None
    known = [column.name for column in SHEETS[table.kind]]
    if table.machine_columns:
        near = suggestion(text, [*known, *machines.ids])
        return f"unknown column {text!r}, which is not on the sheet machines either{near}"
    return f"unknown column {text!r}{suggestion(text, known) or '; remarks go under notes'}"
