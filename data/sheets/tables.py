"""Finding the table in a grid: which sheet it is, its heading row, and its typed cells."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from greenshop.data.sheets.cells import has_decimal_comma, is_blank, is_footer
from greenshop.data.sheets.grids import Grid
from greenshop.data.sheets.schema import REMARKS, SHEETS, Column, normal, spellings, split_heading
from greenshop.model.errors import Fault, suggestion
from greenshop.model.units import HOURS

_TITLE_ROWS = 20
_SPLIT = "; is a comma in a value not in quotes?"
_SPELLINGS = {kind: spellings(columns) for kind, columns in SHEETS.items()}
_SHEET_NAMES = {"settings": "shop", "routing": "operations", "routings": "operations"}
_SHEET_NAMES |= {"agv": "vehicles", "agvs": "vehicles", "travel": "travel_times"}
_SHEET_NAMES |= {name: kind for kind in SHEETS for name in (kind, kind.removesuffix("s"))}


class Place(NamedTuple):
    """Where a column is, and the unit that its heading names."""

    number: int
    column: Column
    unit: str | None


@dataclass(eq=False)
class Table:
    grid: Grid
    kind: str
    header: int
    places: dict[str, Place]

    def __post_init__(self) -> None:
        single = [
            p.number
            for p in self.places.values()
            if p.column.kind not in ("times", "name", "names")
        ]
        typed = (row.get(index) for row in self.grid.rows.values() for index in single)
        self.decimal_comma = self.grid.decimal_comma or any(map(has_decimal_comma, typed))

    def title(self) -> str:
        """The sheet's name and whatever stands above the heading."""
        above = (
            value for r, row in self.grid.rows.items() if r < self.header for value in row.values()
        )
        return " ".join(map(str, [self.grid.name, *above]))

    def data_rows(self) -> Iterator[int]:
        heading = self.grid.rows[self.header]
        for r, row in self.grid.rows.items():
            filled = any(not is_blank(row.get(place.number)) for place in self.places.values())
            if r > self.header and filled and row != heading:
                yield r

    def value(self, r: int, name: str) -> object:
        value = self.grid.rows[r].get(self.places[name].number) if name in self.places else None
        return None if is_blank(value) else value

    def where(self, r: int, name: str | None = None) -> str:
        if name not in self.places:
            return f"sheet {self.grid.name}, row {r}"
        return f"{_cell(self.grid, r, self.places[name].number)} ({name})"


def merit(grid: Grid) -> int:
    """How many headings the grid has of the sheet that it most resembles."""
    return max((len(table.places) for table in _candidates(grid)), default=0)


def is_remark(grid: Grid) -> bool:
    blank = all(is_blank(value) for row in grid.rows.values() for value in row.values())
    return blank or _stem(grid) in REMARKS


def find_table(grid: Grid, faults: list[Fault]) -> Table | None:
    """The sheet's name says what it is, or else its headings. None if neither does."""
    named = _stem(grid) in _SHEET_NAMES
    tables = [table for table in _candidates(grid) if named or not _missing(table)]
    table = max(tables, key=lambda table: len(table.places), default=None)
    if table is None:
        if named:
            wanted = ", ".join(c.name for c in SHEETS[_SHEET_NAMES[_stem(grid)]] if c.required)
            faults.append(Fault((), f"sheet {grid.name}: there is no heading row with {wanted}"))
        return None
    causes = [
        f"{table.where(table.header)}: there is no column {name!r}" for name in _missing(table)
    ]
    faults += [Fault((), cause) for cause in (*causes, *_stray_cells(table))]
    return None if causes else table


def _stem(grid: Grid) -> str:
    return normal(grid.name.lower().removesuffix(".csv").removesuffix(".tsv"))


def _cell(grid: Grid, r: int, index: int) -> str:
    letters = ""
    while index:
        index, letter = divmod(index - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"sheet {grid.name}, row {r}, column {letters}"


def _column(kind: str, heading: object) -> tuple[Column | None, str | None]:
    name, unit = split_heading(str(heading))
    return _SPELLINGS[kind].get(name.replace("_", "")), unit


def _candidates(grid: Grid) -> Iterator[Table]:
    named = _SHEET_NAMES.get(_stem(grid))
    filled = [r for r, row in grid.rows.items() if not all(map(is_blank, row.values()))]
    for kind in [named] if named else (kind for kind in SHEETS if not kind.startswith("state")):
        best: tuple[int, dict[str, Place]] = 0, {}
        for r in filled[:_TITLE_ROWS]:
            places: dict[str, Place] = {}
            for index, heading in grid.rows[r].items():
                column, unit = _column(kind, heading)
                if column:
                    places.setdefault(column.name, Place(index, column, unit))
            best = max(best, (r, places), key=lambda found: len(found[1]))
        if len(best[1]) > (0 if named else 1):
            yield Table(grid, kind, *best)


def _missing(table: Table) -> list[str]:
    return [c.name for c in SHEETS[table.kind] if c.required and c.name not in table.places]


def _stray_cells(table: Table) -> Iterator[str]:
    """Whatever would otherwise be passed over in silence."""
    grid, headings = table.grid, table.grid.rows[table.header]
    yield from _stray_headings(table)
    below = {r: row for r, row in grid.rows.items() if r > table.header}
    for r, row in below.items():
        if is_footer(first := row.get(min(headings))):
            yield f"{table.where(r)}: {first} is no record; delete it, or put the name in quotes"
        for index in (
            i for i, value in row.items() if not is_blank(value) and is_blank(headings.get(i))
        ):
            yield f"{_cell(grid, r, index)}: the column has no heading{_SPLIT}"
    widths = [(r, grid.widths[r]) for r in table.data_rows()] if grid.widths else []
    usual = (
        max(grid.widths[table.header], min(w for _, w in widths)) if grid.widths and widths else 0
    )
    for r in (r for r, width in widths if width > usual and max(below[r]) <= max(headings)):
        yield f"{table.where(r)}: more cells than headings{_SPLIT}"


def _stray_headings(table: Table) -> Iterator[str]:
    for index, heading in table.grid.rows[table.header].items():
        column, unit = _column(table.kind, heading)
        at = _cell(table.grid, table.header, index)
        if column is None:
            if not is_blank(heading) and normal(str(heading)) not in REMARKS:
                near = suggestion(str(heading), (c.name for c in SHEETS[table.kind]))
                advice = near or "; remarks go under notes"
                yield f"{at}: unknown column {str(heading).strip()!r}{advice}"
        elif table.places[column.name].number != index:
            yield f"{at}: a second column for {column.name}"
        elif unit in HOURS and "time" in column.kind + column.name:
            continue
        elif unit not in (None, column.kind):
            yield f"{at}: {column.name} cannot be in {unit}"
