"""One sheet of an export: its heading row, its columns, and which of its rows are records."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from greenshop.data.erp.account import Account, listed, mapping_advice
from greenshop.data.erp.headings import IGNORE, Headings, Meaning
from greenshop.data.erp.measures import WORKING_DAYS, Measure, split_measure
from greenshop.data.erp.neighbours import in_context
from greenshop.data.erp.vocabulary import NUMBERS, TIMES, Role
from greenshop.data.tables import table as plain
from greenshop.data.tables.cells import is_blank, is_footer
from greenshop.data.tables.grids import Grid
from greenshop.data.tables.workbooks import Cells

_NAMES = ("order", "part", "step", "work centre", "machine", "start", "date", "from", "to", "count")


class Column(NamedTuple):
    number: int
    measure: Measure


@dataclass(eq=False)
class Table(plain.Table[Column]):
    """`meanings` has those of all headings that are known, by column number."""

    role: Role
    meanings: dict[int, Meaning]
    account: Account
    decimal_sign: str | None = None
    decimal_hours: bool = False
    monday: int = 1

    def __post_init__(self) -> None:
        self.flags: list[str] = []
        for number, (name, _, measure) in sorted(self.meanings.items(), key=lambda e: e[1].rank):
            if name == "finished" and self.role != "settings":  # any one of them may say so
                self.flags.append(name := f"finished {number}")
            if name != IGNORE:
                self.columns.setdefault(name, Column(number, measure))

    def numeric(self) -> Iterable[int]:
        return [column.number for name, column in self.columns.items() if name in NUMBERS]

    def require(self, *columns: str, meaning: str = "") -> None:
        """Complain unless it has one of them."""
        if not self.has(*columns):
            others = listed(map(repr, self.unread_columns().values()), 8)
            advice = mapping_advice("HEADING", meaning or columns[0])
            timed = [h for h in self.unread_columns().values() if split_measure(h)[1].unit]
            if meaning and timed:
                own = ((h, m) for h in timed for m in self.time_meanings(h, columns[0]))
                advice = " or ".join(mapping_advice(*each) for each in own)
            cure = f"; if it is one of {others}, say which: {advice}" if others else ""
            self.complain(self.header, None, f"there is no column for the {columns[0]}{cure}")

    def time_meanings(self, heading: str, only: str = "") -> list[str]:
        """What a time may be here, in its heading's own unit."""
        measure = split_measure(heading)[1]
        unit = measure.unit or "min"
        runs = ["run"] if measure.says_per() else [f"run ({unit}/pc)", f"run (total {unit})"]
        others = {"routings": "setup wait", "centres": "setup teardown queue"}.get(self.role, "")
        meanings = [f"{name} ({unit})" for name in others.split() or ["changeover"]]
        meanings += runs * (self.role == "routings")
        return [each for each in meanings if each.startswith(only)]

    def unread_columns(self) -> dict[int, str]:
        read = {column.number for column in self.columns.values()}
        read |= {number for number, meaning in self.meanings.items() if meaning.column == IGNORE}
        return {number: heading for number, heading in self.headings.items() if number not in read}

    @cached_property
    def records(self) -> list[int]:
        """The rows that are no totals, page lines or rules."""
        list(self.grid.unread)
        below, records = [*filter(self.is_record, self.grid.rows)], list[int]()
        for r in below:
            if self._is_footer(r, may_be_sums=r == below[-1] and len(records) > 1):
                self.account.note("Left out", "totals and page lines", self.where(r))
            elif any(str(value).strip() not in ("", "-") for value in self.grid.rows[r].values()):
                records.append(r)
        return records

    def check(self) -> None:
        self._refuse_twins()
        self._doubt_mapped_units()
        self.refuse_split_cells()
        if any(self.unheaded_cells()):
            self.account.passed_over.append(f"cells under no heading in {self.grid.name}")
        for r in self.records_above([*self.columns][:3]):
            if len(self.grid.rows[r]) >= len(self.columns) > 2:
                self.account.doubt("a full row above the heading is passed over", self.where(r))

    def _is_footer(self, r: int, may_be_sums: bool) -> bool:
        """A part or a customer may be called Total, but then its row names other things too."""
        names = (self.value(r, name) for name in _NAMES if name in self.columns)
        if not all(name is None or is_footer(name, of_a_report=True) for name in names):
            return False
        texts = self.grid.texts(r).values()
        summed = may_be_sums and self.role in ("orders", "routings")
        return any(is_footer(text, of_a_report=True) for text in texts) or (
            summed and all(re.fullmatch(r"[\d.,' ]+", text) for text in texts)
        )

    def _doubt_mapped_units(self) -> None:
        for number, (column, rank, given) in self.meanings.items():
            own = split_measure(heading := self.headings[number])[1]
            days = (own.unit, given.unit) == (WORKING_DAYS, "days")
            if rank < 0 and column in TIMES and own.over(given) != given and not days:
                said = own.over(given) if own.says_per() else own.unit
                self.account.doubt(f"{heading!r} says {said}, but --column has it read in {given}")

    def _refuse_twins(self) -> None:
        for number, (column, rank, _) in self.meanings.items():
            first = self.columns[column].number if column in self.columns else number
            if first != number and self.meanings[first].rank == rank:
                self.faults.add(
                    self.grid.where(self.header, number),
                    f"{self.label(column)!r} and {self.headings[number]!r} both give the "
                    f"{column}: rename one, or pass it over with "
                    + mapping_advice(self.headings[number], IGNORE),
                )


def best_table(grid: Grid, role: Role, headings: Headings, account: Account) -> Table | None:
    """The table under the row that has the most of the role's headings."""
    tables = []
    for r, texts, last in plain.heading_rows(grid, _is_units):
        found = {n: headings.meaning(role, grid.stem, text[:200]) for n, text in texts.items()}
        meanings = in_context(role, texts, {n: meaning for n, meaning in found.items() if meaning})
        tables.append(Table(grid, r, texts, last, {}, account.faults, role, meanings, account))
    return max(tables, key=lambda table: (len(table.columns), len(table.headings)), default=None)


def _is_units(row: Cells) -> bool:
    """Whether it is the second line of a heading, with nothing but units."""
    measures = [split_measure(str(value)[:200]) for value in row.values() if not is_blank(value)]
    return all(rest in ("", "kw") for rest, _ in measures) and any(m.unit for _, m in measures)
