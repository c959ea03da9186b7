"""Finding the table in a grid: which sheet it is, its heading row, and its typed cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from greenshop.data.sheets.cells import has_decimal_comma, is_blank, is_footer
from greenshop.data.sheets.columns import normal
from greenshop.data.sheets.dates import Order, orders_of
from greenshop.data.sheets.grids import Grid
from greenshop.data.sheets.headings import TIME_ON, Machines, Place, column_of, is_label, places_in
from greenshop.data.sheets.other_names import REMARK_SHEETS, SHEET_NAMES
from greenshop.data.sheets.schema import SHEETS, USUAL_SHEETS, columns_of
from greenshop.model.errors import Fault, suggestion
from greenshop.model.shop.units import HOURS

TITLE_ROWS = 20
_SPLIT = "; is a comma in a value not in quotes?"
_NO_MACHINES = Machines(())


@dataclass(eq=False)
class Table:
    grid: Grid
    kind: str
    header: int
    places: dict[str, Place]

    @cached_property
    def decimal_comma(self) -> bool:
        single = [
            p.number
            for p in self.places.values()
            if p.column.kind not in ("times", "name", "names", "text", "amounts")
        ]
        typed = (row.get(index) for row in self.grid.rows.values() for index in single)
        return self.grid.decimal_comma or any(map(has_decimal_comma, typed))

    @cached_property
    def title(self) -> str:
        """The sheet's name and whatever stands above the heading."""
        above = (
            value for r, row in self.grid.rows.items() if r < self.header for value in row.values()
        )
        return " ".join(map(str, [self.grid.name, *above]))

    @cached_property
    def machine_columns(self) -> dict[str, str]:
        """In a routing with a column of times for each machine, each column's machine."""
        return {n: n.removeprefix(TIME_ON) for n in self.places if n.startswith(TIME_ON)}

    @cached_property
    def has_written_headings(self) -> bool:
        """Whether the headings are just those that greenshop writes."""
        headings = list(self.grid.rows[self.header].values())
        columns = columns_of(self.kind)
        return headings == [c.name for c in columns if not c.occasional or c.name in headings]

    @cached_property
    def date_orders(self) -> dict[str, list[Order]]:
        """For each column, the orders of day and month that its dates allow."""
        rows = list(self.data_rows())
        return {name: orders_of(self.value(r, name) for r in rows) for name in self.places}

    def data_rows(self) -> Iterator[int]:
        return (r for r in self.grid.rows if self.is_record(r))

    def is_record(self, r: int) -> bool:
        row = self.grid.rows[r]
        filled = any(not is_blank(row.get(place.number)) for place in self.places.values())
        return r > self.header and filled and row != self.grid.rows[self.header]

    def value(self, r: int, name: str) -> object:
        place = self.places.get(name)
        value = self.grid.rows[r].get(place.number) if place else None
        return None if value is None or is_blank(value) else value

    def where(self, r: int, name: str | None = None) -> str:
        if name not in self.places:
            return f"sheet {self.grid.name}, row {r}"
        return f"{cell_in_words(self.grid, r, self.places[name].number)} ({name})"


class Cell(NamedTuple):
    """A cell, or with no column a row. It is put in words only if it turns out to be at fault."""

    table: Table
    r: int
    column: str | None = None

    def __str__(self) -> str:
        return self.table.where(self.r, self.column)


def merit(grid: Grid) -> int:
    """How many headings the grid has of the sheet that it most resembles."""
    return max((len(table.places) for table in _candidates(grid, _NO_MACHINES)), default=0)


def is_remark(grid: Grid) -> bool:
    blank = all(is_blank(value) for row in grid.rows.values() for value in row.values())
    return blank or _stem(grid) in REMARK_SHEETS


def likeliest_table(grid: Grid, machines: Machines) -> Table | None:
    """The sheet's name says what it is, or else its headings. None if neither does."""
    named = _stem(grid) in SHEET_NAMES
    tables = [table for table in _candidates(grid, machines) if named or not _missing(table)]
    return max(tables, key=lambda table: len(table.places), default=None)


def find_table(grid: Grid, machines: Machines, faults: list[Fault]) -> Table | None:
    """The likeliest table, if it has the columns it needs. What it cannot hold is a fault."""
    table = likeliest_table(grid, machines)
    if table is None:
        if kind := SHEET_NAMES.get(_stem(grid)):
            wanted = ", ".join(c.name for c in SHEETS[kind] if c.required)
            faults.append(Fault((), f"sheet {grid.name}: there is no heading row with {wanted}"))
        return None
    causes = [
        f"{table.where(table.header)}: there is no column {name!r}" for name in _missing(table)
    ]
    strays = (*_stray_headings(table, machines), *_stray_cells(table))
    faults += [Fault((), cause) for cause in (*causes, *strays)]
    return None if causes else table


def records_above(table: Table) -> list[int]:
    """Rows above the heading that look like records, as sorting a sheet whole leaves them."""
    places = table.places.values()
    keys = [p.column.name for p in places if p.column.required]
    numeric = [p.column.name for p in places if p.column.kind not in ("name", "names", "text")]
    return [
        r
        for r in table.grid.rows
        if r < table.header
        and all(table.value(r, name) is not None for name in keys)
        and any(re.fullmatch(r"[\d.,; ]+", str(table.value(r, name))) for name in numeric)
    ]


def _stem(grid: Grid) -> str:
    return normal(grid.name.lower().removesuffix(".csv").removesuffix(".tsv"))


def cell_in_words(grid: Grid, r: int, index: int) -> str:
    letters = ""
    while index:
        index, letter = divmod(index - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"sheet {grid.name}, row {r}, column {letters}"


def _candidates(grid: Grid, machines: Machines) -> Iterator[Table]:
    named = SHEET_NAMES.get(_stem(grid))
    filled = (r for r, row in grid.rows.items() if not all(map(is_blank, row.values())))
    top = list(islice(filled, TITLE_ROWS))
    for kind in [named] if named else USUAL_SHEETS:
        found = (Table(grid, kind, r, places_in(kind, grid.rows[r], machines)) for r in top)
        best = max(found, key=lambda table: len(table.places), default=None)
        if best and len(best.places) > (0 if named else 1):
            yield best


def _missing(table: Table) -> list[str]:
    present = {*table.places, *(("machines", "times") if table.machine_columns else ())}
    present |= {"operation"} if "step" in present else set()
    return [c.name for c in SHEETS[table.kind] if c.required and c.name not in present]


def _stray_cells(table: Table) -> Iterator[str]:
    """Whatever would otherwise be passed over in silence."""
    grid, headings = table.grid, table.grid.rows[table.header]
    headed = {index for index, heading in headings.items() if not is_blank(heading)}
    below = {r: row for r, row in grid.rows.items() if r > table.header}
    for r, row in below.items():
        if is_footer(first := row.get(min(headings))):
            yield f"{table.where(r)}: {first} is no record; delete it, or put the name in quotes"
        for index in (i for i, value in row.items() if i not in headed and not is_blank(value)):
            yield f"{cell_in_words(grid, r, index)}: the column has no heading{_SPLIT}"
    widths = [(r, grid.widths[r]) for r in table.data_rows()] if grid.widths else []
    usual = (
        max(grid.widths[table.header], min(w for _, w in widths)) if grid.widths and widths else 0
    )
    for r in (r for r, width in widths if width > usual and max(below[r]) <= max(headings)):
        yield f"{table.where(r)}: more cells than headings{_SPLIT}"


def _stray_headings(table: Table, machines: Machines) -> Iterator[str]:
    by_number = {place.number: place for place in table.places.values()}
    for index, heading in table.grid.rows[table.header].items():
        text = str(heading).strip()
        if place := by_number.get(index):
            cause = _unit_fault(place) or _double_meaning(table, place, text, machines)
        else:
            cause = _unknown_heading(table, text, machines)
        if cause:
            yield f"{cell_in_words(table.grid, table.header, index)}: {cause}"


def _unit_fault(place: Place) -> str | None:
    _, column, unit = place
    timed = unit in HOURS and ("time" in column.kind + column.name or column.kind == "moment")
    return None if timed or unit in (None, column.kind) else f"{column.name} cannot be in {unit}"


def _double_meaning(table: Table, place: Place, text: str, machines: Machines) -> str | None:
    if not table.machine_columns or place.column.name in table.machine_columns:
        return None
    if (machine := machines.named(text)) is None or TIME_ON + machine in table.places:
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
