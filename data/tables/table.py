"""A table in a grid: its heading, its records, how it writes numbers and dates, and its faults."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Generic, NamedTuple, Protocol, TypeVar

from greenshop.data.tables.cells import CellError, is_blank, is_footer
from greenshop.data.tables.dates import Order, orders_of
from greenshop.data.tables.grids import TITLE_ROWS, Grid
from greenshop.data.tables.workbooks import Cells
from greenshop.model.errors import Fault, InputError

_DECIMAL = re.compile(
    r"\s*(?:0([.,])\d+|(?:\d+|\d{1,3}([.,' ])\d{3}(?:\2\d{3})*(?!\2))([.,])(?:\d\d?|\d{4,}))\s*"
)


class Numbered(Protocol):
    @property
    def number(self) -> int: ...


class Column(NamedTuple):
    """One of which a reader needs to know no more than where it is."""

    number: int


_Column = TypeVar("_Column", bound=Numbered)
_Value = TypeVar("_Value")


class Faults(dict[str, str]):
    """Each in words, with its place. A cell gets one, as any later one follows from the first."""

    def add(self, where: str, cause: str) -> None:
        text = f"{where}: {cause}" if where else cause
        self.setdefault(where if ", column " in where else text, text)

    def raise_any(self) -> None:
        if self:
            raise InputError(Fault((), text) for text in self.values())


def heading_rows(
    grid: Grid, is_units: Callable[[Cells], bool] = lambda _: False, most: int = TITLE_ROWS
) -> Iterator[tuple[int, dict[int, str], int]]:
    """Each row near the top, its texts, and where it ends: a row of units may belong to it."""
    top = list(islice(grid.filled(), most))
    for r, below in zip(top, [*top[1:], 0], strict=False):
        texts, last = grid.texts(r), r
        if below and is_units(grid.rows[below]) and not is_units(grid.rows[r]):
            units, last = {n: u for n, u in grid.texts(below).items() if u != "-"}, below
            texts |= {
                n: f"{texts.get(n, '')} ({unit.strip('()[]')})".strip() for n, unit in units.items()
            }
        yield r, dict(sorted(texts.items())), last


@dataclass(eq=False)
class Table(Generic[_Column]):
    """The heading runs from row `header` to row `last`. `columns` are those read, by meaning."""

    grid: Grid
    header: int
    headings: dict[int, str]
    last: int
    columns: dict[str, _Column]
    faults: Faults

    def has(self, *columns: str) -> bool:
        """Whether it has any of them."""
        return not self.columns.keys().isdisjoint(columns)

    def value(self, r: int, column: str) -> object:
        place = self.columns.get(column)
        value = self.grid.rows[r].get(place.number) if place else None
        return None if isinstance(value, str) and not value.strip() else value

    def values(self, column: str) -> list[object]:
        """The column's filled cells."""
        return self.values_at(self.columns[column].number) if column in self.columns else []

    def values_at(self, number: int) -> list[object]:
        cells = (self.grid.rows[r].get(number) for r in self.records)
        return [value for value in cells if not is_blank(value)]

    def distinct_at(self, number: int) -> set[object]:
        """The column's different cells, blank ones among them."""
        rows = self.grid.rows
        return {rows[r].get(number) for r in self.records}

    def read(self, r: int, column: str, convert: Callable[[object], _Value]) -> _Value | None:
        """None for a cell that is blank, or whose fault is noted."""
        if column not in self.columns or (value := self.value(r, column)) is None:
            return None
        try:
            return convert(value)
        except CellError as error:
            self.complain(r, column, str(error))
            return None

    def label(self, column: str) -> str:
        return self.headings.get(self.columns[column].number, column)

    def where(self, r: int, column: str | None = None) -> str:
        if column is None or column not in self.columns:
            return self.grid.where(r)
        return f"{self.grid.where(r, self.columns[column].number)} ({self.label(column)})"

    def complain(self, r: int, column: str | None, cause: str) -> None:
        self.faults.add(self.where(r, column), cause)

    @cached_property
    def top(self) -> list[Cells]:
        """The rows down to the heading's last. A page break may repeat them."""
        return [row for r, row in self.grid.rows.items() if r <= self.last]

    @cached_property
    def title(self) -> str:
        """Whatever stands above the heading."""
        above = (row for r, row in self.grid.rows.items() if r < self.header)
        return " ".join(str(value) for row in above for value in row.values())

    @cached_property
    def records(self) -> list[int]:
        list(self.grid.unread)
        return [*filter(self.is_record, self.grid.rows)]

    def is_record(self, r: int) -> bool:
        row = self.grid.rows[r]
        return r > self.last and row not in self.top and not all(map(is_blank, row.values()))

    def is_footer(self, r: int) -> bool:
        return is_footer(self.grid.rows[r].get(min(self.headings)))

    def records_above(self, needed: Iterable[str]) -> list[int]:
        """Rows above the heading that fill those columns, as sorting a sheet whole leaves them."""
        above, names = (r for r in self.grid.rows if r < self.header), [*needed]
        return [r for r in above if all(self.value(r, name) is not None for name in names)]

    def refuse_split_cells(self) -> None:
        """A separator within a value shifts the cells after it into other columns."""
        widths, width = self.grid.widths, max(self.headings)
        if widths and self.records:
            usual = max(widths.get(self.header, width), min(widths[r] for r in self.records))
            for r in (r for r in self.records if widths[r] > width):
                if widths[r] > usual or max(self.grid.texts(r)) > width:
                    cause = f"more cells than headings; is a {self.grid.delimiter!r} not in quotes?"
                    self.complain(r, None, cause)

    def unheaded_cells(self) -> Iterator[tuple[int, int]]:
        for r in (r for r in self.grid.rows if r > self.last):
            if not self.grid.rows[r].keys() <= self.headings.keys():
                yield from ((r, n) for n in self.grid.texts(r) if n not in self.headings)

    def numeric(self) -> Iterable[int]:
        """The columns whose cells show how numbers are written."""
        return self.headings

    @cached_property
    def _numbers(self) -> set[str]:
        return {v for n in self.numeric() for v in self.distinct_at(n) if isinstance(v, str)}

    @cached_property
    def decimal_signs(self) -> set[str]:
        """Those that some number shows beyond doubt: 1,5 does, and 1,500 does not."""
        return {m[1] or m[3] for m in map(_DECIMAL.fullmatch, self._numbers) if m}

    @cached_property
    def decimal_comma(self) -> bool:
        """A file with semicolons has one, unless it has decimal points."""
        points = (re.search(r"\d\.\d", text) for text in self._numbers)
        return "," in self.decimal_signs or (self.grid.delimiter == ";" and not any(points))

    @cached_property
    def date_orders(self) -> dict[str, list[Order]]:
        """For each column, the orders of day and month that its dates allow."""
        return _Orders(self.values)


class _Orders(dict[str, list[Order]]):
    def __init__(self, values: Callable[[str], list[object]]) -> None:
        self._values = values

    def __missing__(self, column: str) -> list[Order]:
        return self.setdefault(column, orders_of(set(self._values(column))))
