"""One sheet of an export: its heading row, its columns, and which of its rows are records."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from greenshop.data.erp.account import Account, listed, mapping_advice
from greenshop.data.erp.headings import IGNORE, Headings, Meaning
from greenshop.data.erp.measures import Measure, split_measure
from greenshop.data.erp.neighbours import in_context
from greenshop.data.erp.vocabulary import Role
from greenshop.data.sheets.cells import is_blank
from greenshop.data.sheets.dates import Order
from greenshop.data.sheets.grids import Grid
from greenshop.data.sheets.tables import TITLE_ROWS, cell_in_words

_FOOTER = re.compile(
    r"\W*((grand |sub ?-?|report )?totals?\b|(gesamt|zwischen)?summe\b|gesamt\b|sum\b|合计|总计"
    r"|(page|seite) \d|printed\b|generated\b|exported\b|end of\b|count:|records?:"
    r"|\d+ (rows?|records?|orders?|items?|lines?)\b).*|.+ totals?:?|[-=_*+|: ]{3,}|```\w*",
    re.I | re.S,
)
_NAMES = ("order", "part", "step", "work centre", "machine", "start", "date", "from", "to", "count")


class Column(NamedTuple):
    number: int
    heading: str
    measure: Measure


@dataclass(eq=False)
class Table:
    """`headings` has them all by column number, `columns` those that are read by their meaning."""

    grid: Grid
    role: Role
    header: int
    headings: dict[int, str]
    meanings: dict[int, Meaning]
    account: Account
    columns: dict[str, Column] = field(default_factory=dict)
    records: list[int] = field(default_factory=list)
    decimal_sign: str | None = None
    date_orders: dict[str, list[Order]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for number, meaning in sorted(self.meanings.items(), key=lambda each: each[1].rank):
            if meaning.column != IGNORE:
                column = Column(number, self.headings[number], meaning.measure)
                self.columns.setdefault(meaning.column, column)

    def has(self, *columns: str) -> bool:
        """Whether it has any of them."""
        return any(column in self.columns for column in columns)

    def heading(self, column: str) -> str:
        return self.columns[column].heading

    def values(self, column: str) -> list[object]:
        """The column's filled cells."""
        number = self.columns[column].number if column in self.columns else 0
        cells = (self.grid.rows[r].get(number) for r in self.records)
        return [value for value in cells if not is_blank(value)]

    def where(self, r: int, column: str | None = None) -> str:
        if column not in self.columns:
            return f"sheet {self.grid.name}, row {r}"
        return (
            f"{cell_in_words(self.grid, r, self.columns[column].number)} ({self.heading(column)})"
        )

    def require(self, *columns: str, meaning: str = "") -> None:
        """Complain unless it has one of them."""
        if not self.has(*columns):
            others = listed(map(repr, self.unread_headings()), 8)
            advice = mapping_advice("HEADING", meaning or columns[0])
            cure = f"; if it is one of {others}, say which: {advice}" if others else ""
            cause = f"{self.where(self.header)}: there is no column for the {columns[0]}{cure}"
            self.account.complain("", cause)

    def unread_columns(self) -> dict[int, str]:
        read = {column.number for column in self.columns.values()}
        read |= {number for number, meaning in self.meanings.items() if meaning.column == IGNORE}
        return {number: heading for number, heading in self.headings.items() if number not in read}

    def unread_headings(self) -> list[str]:
        return list(self.unread_columns().values())

    def load(self) -> None:
        """Read the rest of the sheet, and tell its records from titles, totals and page breaks."""
        list(self.grid.unread)
        rows = self.grid.rows
        above = [row for r, row in rows.items() if r <= self.header]
        below = [r for r in _filled_rows(self.grid) if r > self.header and rows[r] not in above]
        for r in below:
            if self._is_footer(r, last=r == below[-1]):
                self.account.note("Left out", "totals and page lines", self.where(r))
            elif not (r == below[0] and _is_units(rows[r])) and not _is_dashes(rows[r]):
                self.records.append(r)
        self._refuse_twins()
        self._refuse_split_cells()
        for r in (r for r in rows if r < self.header and len(rows[r]) >= len(self.columns) > 2):
            if all(column.number in rows[r] for column in islice(self.columns.values(), 3)):
                self.account.doubt("a full row above the heading is passed over", self.where(r))

    def _is_footer(self, r: int, last: bool) -> bool:
        """A part or a customer may be called Total, but then its row names other things too."""
        row = self.grid.rows[r]
        names = (row.get(self.columns[name].number) for name in _NAMES if name in self.columns)
        named = [str(name).strip() for name in names if not is_blank(name)]
        if not all(map(_FOOTER.fullmatch, named)):
            return False
        texts = [str(value).strip() for value in row.values() if not is_blank(value)]
        summed = last and self.role in ("orders", "routings") and len(self.records) > 1
        return any(map(_FOOTER.fullmatch, texts)) or (
            summed and all(re.fullmatch(r"[\d.,' ]+", text) for text in texts)
        )

    def _refuse_twins(self) -> None:
        for number, meaning in self.meanings.items():
            first = self.columns.get(meaning.column)
            if (
                first
                and first.number != number
                and self.meanings[first.number].rank == meaning.rank
            ):
                self.account.complain(
                    cell_in_words(self.grid, self.header, number),
                    f"{first.heading!r} and {self.headings[number]!r} both give the "
                    f"{meaning.column}: rename one, or pass it over with "
                    + mapping_advice(self.headings[number], IGNORE),
                )

    def _refuse_split_cells(self) -> None:
        """A separator within a value shifts the cells after it into other columns."""
        grid, widths = self.grid, self.grid.widths
        filled = {r: {n for n, v in grid.rows[r].items() if not is_blank(v)} for r in self.records}
        if widths and self.records:
            usual = max(widths[self.header], min(widths[r] for r in self.records))
            for r in self.records:
                if widths[r] > usual or max(filled[r]) > max(self.headings):
                    cause = f"more cells than headings; is a {grid.delimiter!r} not in quotes?"
                    self.account.complain(self.where(r), cause)
        if any(numbers - self.headings.keys() for numbers in filled.values()):
            self.account.passed_over.append(f"cells under no heading in {grid.name}")


def stem_of(grid: Grid) -> str:
    return re.sub(r"(?i)\.[ct]sv$", "", grid.name)


def best_table(grid: Grid, role: Role, headings: Headings, account: Account) -> Table | None:
    """The table under the row that has the most of the role's headings."""
    top, tables = list(islice(_filled_rows(grid), TITLE_ROWS)), []
    for r, following in zip(top, [*top[1:], 0], strict=False):
        texts = {n: " ".join(str(v).split()) for n, v in grid.rows[r].items() if not is_blank(v)}
        if following and _is_units(units := grid.rows[following]) and not _is_units(grid.rows[r]):
            texts = {n: f"{text} {units.get(n, '')}".strip() for n, text in texts.items()}
        found = {n: headings.meaning(role, stem_of(grid), text[:200]) for n, text in texts.items()}
        meanings = in_context(role, texts, {n: meaning for n, meaning in found.items() if meaning})
        tables.append(Table(grid, role, r, texts, meanings, account))
    return max(tables, key=lambda table: (len(table.columns), len(table.headings)), default=None)


def _filled_rows(grid: Grid) -> Iterator[int]:
    return (r for r, row in grid.rows.items() if not all(map(is_blank, row.values())))


def _is_dashes(row: dict[int, object]) -> bool:
    return all(str(value).strip() in ("", "-") for value in row.values())


def _is_units(row: dict[int, object]) -> bool:
    """Whether it is the second line of a heading, with nothing but units."""
    measures = [split_measure(str(value)[:200]) for value in row.values() if not is_blank(value)]
    return all(rest in ("", "kw") for rest, _ in measures) and any(m.unit for _, m in measures)
