"""Which columns of a published file hold the times and the values, and which rows are meant."""

import re
from decimal import Decimal
from functools import partial
from itertools import islice
from pathlib import Path

from greenshop.data.series.stamps import interval_of, zone_in
from greenshop.data.series.units import CARBON, Quantity, folded
from greenshop.data.tables import table as tables
from greenshop.data.tables.dates import from_serial
from greenshop.data.tables.grids import Grid, split_csv
from greenshop.data.tables.table import Column, Faults, heading_rows
from greenshop.data.tables.workbooks import Cells
from greenshop.model.errors import InputError, warn

Table = tables.Table[Column]

_NUMBER = re.compile(r"'?[-+\N{MINUS SIGN}]?[.,]?\d[\d.,' \xa0\u202f]*([eE][-+]?\d+)?")
_PRICED = re.compile(r"[€$£] ?(-?[\d.,]+)|(-?[\d.,]+)\s?[€$£]")
_CURRENCIES = frozenset("€$£")
_AN_END = re.compile(r"(?<![a-z])(to|end|ending|until|bis|ende)(?![a-z])|endtime|validto")
_OF_THE_RECORD = re.compile(r"creat|updat|publi|issued|ingest|intraday")
# The British service gives g/kWh under these bare headings.
_BRITISH = {"forecast", "actual", "index"}
# WattTime gives lbs/MWh under these.
_WATTTIME = {"point_time", "value"}
_ROWS_SEARCHED = 100


def table_of(path: Path, text: str) -> Table:
    if text.lstrip()[:1] in ("{", "<") or text.startswith("PK\x03\x04"):
        raise InputError("a series is read from a CSV file; save or download it as one")
    grid = split_csv(path, text, lambda sample: len(_table_in(sample).headings))
    list(grid.unread)
    if not (table := _table_in(grid)).headings:
        raise InputError("there are no rows that have a date and time, such as 2026-03-02 06:00")
    table.refuse_split_cells()
    table.faults.raise_any()
    return table


def _dated(row: dict[int, str]) -> set[int]:
    return {c for c, cell in row.items() if (begin := interval_of(cell)[0]) and begin.day}


def _table_in(grid: Grid) -> Table:
    """The heading is the first row without a date that is followed by rows with one.

    In a file with no such row, the columns go by their numbers.
    """
    _undo_formats(grid)
    rows = [(r, _dated(grid.texts(r))) for r in islice(grid.filled(), _ROWS_SEARCHED)]
    first = next((min(dated) for _, dated in reversed(rows) if dated), 0)
    for r, texts, last in heading_rows(grid, partial(_is_units, first), _ROWS_SEARCHED):
        below = [dated for each, dated in rows if each > last][:2]
        if below and set.intersection(*below) and grid.widths[r] > 1 and not _dated(texts):
            return Table(grid, r, texts, last, {}, Faults())
    width = max((grid.widths[r] for r, dated in rows[:3] if dated), default=0)
    names = {c: f"column {c}" for c in range(1, width + 1) if width > 1}
    return Table(grid, 0, names, 0, {}, Faults())


def _undo_formats(grid: Grid) -> None:
    """A spreadsheet may have saved times as its count of days, and prices with their currency."""
    rows = iter(grid.rows.values())
    if any(re.search("(?i)time|date|zeit|datum", str(row.get(1))) for row in rows):
        for row in rows:
            if date := from_serial(row.get(1)):
                row[1] = str(date)
    for row in grid.rows.values():
        for c, cell in row.items():
            if not _CURRENCIES.isdisjoint((text := str(cell))[:1] + text[-1:]):
                row[c] = (m[1] or m[2]) if (m := _PRICED.fullmatch(text)) else cell


def _is_units(dates: int, row: Cells) -> bool:
    """It has nothing over the dates, and beside them no more than units."""
    units = (text for cell in row.values() if (text := str(cell).strip()) != "-")
    return str(row.get(dates, "-")).strip() == "-" and all(
        re.search("/|^.{0,8}$", u) for u in units
    )


def add_time_columns(table: Table) -> None:
    """`begin`, and perhaps `end`, and `clock` beside a bare date.

    Of several beginnings, one that says its time zone is the safest.
    """
    sample = [*map(table.grid.texts, table.records[:3])]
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
    clocks = (c for c, cell in sample[0].items() if c not in names and interval_of(cell)[0])
    clock = None if any(":" in row.get(begin, "") for row in sample) else next(clocks, None)
    found = {"begin": begin, "end": end, "clock": clock}
    table.columns |= {name: Column(number) for name, number in found.items() if number}


def add_value_column(table: Table, quantity: Quantity, choice: str) -> Decimal:
    """Name the column `value`, keep the rows that are meant, and return its unit's factor.

    `choice` lists, between commas, words of the heading, a label of the rows, or the unit.
    """
    numeric = [c for c in table.headings if any(map(_is_number, table.distinct_at(c)))]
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
            table.records = rows
        else:
            raise InputError(
                f"no column of numbers and no row is named {term!r}; "
                f"the columns are {_listed(table, found)}"
            )
    column = _only_one(table, found, quantity, named)
    table.columns["value"] = Column(column)
    return _unit(table, column, quantity, stated)


def _is_number(cell: object) -> bool:
    return bool(_NUMBER.fullmatch(text := str(cell).strip())) and not interval_of(text)[0]


def _labelled(table: Table, label: str) -> list[int]:
    cells = {str(cell) for c in table.headings for cell in table.values_at(c)}
    words = (cell for cell in cells if cell.strip()[0].isalpha())
    fitting = {cell for cell in words if re.search(rf"(^|[ |]){re.escape(label)}$", folded(cell))}
    return [r for r in table.records if not fitting.isdisjoint(table.grid.rows[r].values())]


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
            warn(f"the headings are WattTime's, whose values are in lbs/MWh, {taken}")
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
