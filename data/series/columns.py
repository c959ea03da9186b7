"""Which columns of a published file hold the times and the values, and which rows are meant."""

import re
import warnings
from collections.abc import Iterable
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from greenshop.data.series.stamps import interval_of, zone_in
from greenshop.data.series.units import CARBON, Quantity, folded
from greenshop.data.sheets.grids import Grid, split_csv
from greenshop.model.errors import InputError, ShopWarning

Cells = dict[int, str]

_NUMBER = re.compile(r"'?[-+\N{MINUS SIGN}]?[.,]?\d[\d.,' \xa0\u202f]*([eE][-+]?\d+)?")
_AN_END = re.compile(r"(?<![a-z])(to|end|ending|until|bis|ende)(?![a-z])|endtime|validto")
_OF_THE_RECORD = re.compile(r"creat|updat|publi|issued|ingest|intraday")
# The British service gives g/kWh under these bare headings.
_BRITISH = {"forecast", "actual", "index"}
# WattTime gives lbs/MWh under these.
_WATTTIME = {"point_time", "value"}
_ROWS_SEARCHED = 100


class Table(NamedTuple):
    """The headings and the rows under them, by their numbers in the file."""

    headings: Cells
    rows: dict[int, Cells]
    decimal_comma: bool


class Times(NamedTuple):
    """The columns of a row's beginning, of its end, and of a time of day beside a bare date."""

    begin: int
    end: int | None
    clock: int | None


def table_of(name: str, text: str) -> Table:
    if text.lstrip()[:1] in ("{", "<") or text.startswith("PK\x03\x04"):
        raise InputError("a series is read from a CSV file; save or download it as one")
    if not text.strip():
        raise InputError("the file is empty")
    grid = split_csv(name, text, lambda sample: len(_heading_row(sample)[1]))
    top, headings = _heading_row(grid)
    if not headings:
        raise InputError("there are no rows that have a date and time, such as 2026-03-02 06:00")
    rows = {r: _cells(row) for r, row in grid.rows.items() if r > top}
    rows = {r: row for r, row in rows.items() if row and row != headings}
    for r in (r for r, row in rows.items() if max(row) > grid.widths.get(top, len(headings))):
        raise InputError(
            f"row {r} has more cells than there are headings; is a comma out of place?"
        )
    return Table(headings, rows, grid.decimal_comma)


def _cells(row: dict[int, object]) -> Cells:
    return {c: text for c, cell in row.items() if (text := str(cell).strip())}


def _dated(row: Cells) -> set[int]:
    return {c for c, cell in row.items() if (begin := interval_of(cell)[0]) and begin.day}


def _heading_row(grid: Grid) -> tuple[int, Cells]:
    """The first row without a date that is followed by rows with one, and with a value.

    In a file with no such row, the columns go by their numbers.
    """
    found = ((r, _cells(row)) for r, row in islice(grid.rows.items(), _ROWS_SEARCHED))
    rows = [(r, row) for r, row in found if row]
    for i, (r, row) in enumerate(rows[:-1]):
        below = [_dated(each) for _, each in rows[i + 1 : i + 3]]
        if grid.widths[r] > 1 and not _dated(row) and (dated := set.intersection(*below)):
            above = rows[i - 1][1] if i else {}
            if len(above) > 1 and row.get(min(dated), "-") == "-":  # a row of units
                units = {c: f" ({unit})" for c, unit in row.items() if unit != "-"}
                return r, {c: above.get(c, "") + units.get(c, "") for c in sorted(above | units)}
            return r, row
    width = max((grid.widths[r] for r, row in rows[:3] if _dated(row)), default=0)
    return 0, {c: f"column {c}" for c in range(1, width + 1) if width > 1}


def time_columns(table: Table) -> Times:
    """Of several beginnings, one that says its time zone is the safest."""
    sample = list(islice(table.rows.values(), 3))
    names = {c: folded(table.headings.get(c, "")) for c in sorted(_dated(sample[0]))}
    names = {c: name for c, name in names.items() if not _OF_THE_RECORD.search(name)} or names
    ends = [c for c, name in names.items() if _AN_END.search(name) and "from" not in name]
    if not (begins := [c for c in names if c not in ends]):
        raise InputError(
            f"the column {table.headings[ends[0]]!r} gives each period's end; "
            "a column with its beginning is needed"
        )

    def has_zone(c: int) -> bool:
        stamp = interval_of(sample[0][c])[0]
        return bool(zone_in(table.headings.get(c, "")) or (stamp and stamp.zone))

    begin = max(begins, key=has_zone)
    end = next((c for c in ends if has_zone(c) == has_zone(begin)), None)
    if any(":" in row.get(begin, "") for row in sample):
        return Times(begin, end, None)
    clocks = (c for c, cell in sample[0].items() if c not in names and interval_of(cell)[0])
    return Times(begin, end, next(clocks, None))


def value_column(table: Table, quantity: Quantity, choice: str) -> tuple[Table, int, Decimal]:
    """The table with the rows that are meant, the column, and the factor of its unit.

    `choice` lists, between commas, words of the heading, a label of the rows, or the unit.
    """
    numeric = [c for c in table.headings if _has_a_number(table.rows.values(), c)]
    if not numeric:
        raise InputError("no column has numbers")
    found, stated, named = numeric, None, False
    whole = any(folded(choice) == folded(table.headings[c]) for c in numeric)
    for term in filter(None, map(folded, [choice] if whole else choice.split(","))):
        headings = {c: folded(table.headings[c]) for c in found}
        if exact := [c for c in found if term == headings[c]]:
            found, named = exact, True
        elif partly := [c for c in found if term in headings[c]]:
            found, named = partly, True
        elif unit := quantity.unit_in(term):
            stated = unit
        elif rows := _labelled(table, term):
            table = table._replace(rows=rows)
        else:
            raise InputError(
                f"no column of numbers and no row is named {term!r}; "
                f"the columns are {_listed(table, found)}"
            )
    column = _only_one(table, found, quantity, named)
    return table, column, _unit(table, column, quantity, stated)


def _has_a_number(rows: Iterable[Cells], column: int) -> bool:
    cells = (row[column] for row in rows if column in row)
    return any(_NUMBER.fullmatch(cell) and not interval_of(cell)[0] for cell in cells)


def _labelled(table: Table, label: str) -> dict[int, Cells]:
    cells = {cell for row in table.rows.values() for cell in row.values() if cell[0].isalpha()}
    fitting = {cell for cell in cells if re.search(rf"(^|[ |]){re.escape(label)}$", folded(cell))}
    return {r: row for r, row in table.rows.items() if not fitting.isdisjoint(row.values())}


def _only_one(table: Table, found: list[int], quantity: Quantity, named: bool) -> int:
    with_unit = [c for c in found if quantity.unit_in(table.headings[c])]
    by_word = [c for c in found if re.search(quantity.words, folded(table.headings[c]))]
    likely = with_unit or (found if named else by_word or found)
    if len(likely) > 1:
        raise InputError(
            f"several columns could be the {quantity.name}: {_listed(table, likely)}. "
            f"Name one, or a word of it, with {quantity.option}"
        )
    return likely[0]


def _unit(table: Table, column: int, quantity: Quantity, stated: Decimal | None) -> Decimal:
    heading = table.headings[column]
    own = quantity.unit_in(heading)
    if own and stated and own != stated:
        raise InputError(f"the column {heading!r} has another unit than the one named for it")
    names = set(map(folded, table.headings.values())) if quantity is CARBON else set()
    if names >= _WATTTIME and folded(heading) == "value":
        pounds = CARBON.unit_in("lbs/MWh")
        if stated != pounds:
            taken = "but the unit named for it is taken" if stated else "so they are read as that"
            message = f"the headings are WattTime's, whose values are in lbs/MWh, {taken}"
            warnings.warn(message, ShopWarning, stacklevel=2)
        stated = stated or pounds
    if unit := own or stated:
        return unit
    if names >= _BRITISH and folded(heading) in _BRITISH:
        return Decimal("0.001")
    raise InputError(
        f"the column {heading!r} has no known unit of {quantity.name}. Look it up at the source, "
        f"and write it into the heading, or give it with {quantity.option} as '{heading}, UNIT', "
        f"where UNIT is such as {quantity.units}"
    )


def _listed(table: Table, columns: list[int]) -> str:
    more = f" and {len(columns) - 12} more" if len(columns) > 12 else ""
    return ", ".join(repr(table.headings[c]) for c in columns[:12]) + more
