"""A table's cells as the values of a shop's fields, with every fault noted and none raised."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from greenshop.data.sheets.columns import UNITS, Kind
from greenshop.data.sheets.tables import Cell, Table
from greenshop.data.tables import cells, dates
from greenshop.data.tables.cells import CellError
from greenshop.data.tables.table import Faults
from greenshop.model.errors import FieldPath
from greenshop.model.shop.fields import parse_date
from greenshop.model.shop.units import HOURS, exact


def _as_typed(value: object) -> str | None:
    """A shop keeps an ISO date as it was written."""
    if isinstance(value, str):
        with suppress(ValueError):
            parse_date(value.strip())
            return value.strip()
    return None


def _is_date(value: object) -> bool:
    """20260309 is a number here, since a moment may be one."""
    if isinstance(value, str) and value.strip().isdigit():
        return False
    return bool(_as_typed(value) or dates.readings(value))


class TypedCells:
    """`places` remembers each field's cell, so that a fault found later can name it."""

    def __init__(self, faults: Faults) -> None:
        self.faults = faults
        self.time_unit = "h"
        self.rounded = False
        """Whether the shop has a time step to which converted times will be rounded."""
        self.typed_by_hand = False
        """If so, a name is the same whichever of Unicode's two ways stores its accents."""
        self._known: dict[object, str | float] = {}
        self.places: dict[FieldPath, Cell] = {}

    def complain(self, where: Cell | str, cause: str) -> None:
        self.faults.add(str(where), cause)

    def get(self, table: Table, r: int, name: str, kind: Kind | None = None, count: int = 1) -> Any:
        """The cell's value, or None if it is blank or faulty. Like cells are read once."""
        if (cell := table.value(r, name)) is None:
            return None
        if (key := (table, name, kind, count, type(cell), cell)) in self._known:
            return self._known[key]

        def typed(value: object) -> Any:
            place = table.columns[name]
            wanted = kind or place.column.kind
            if wanted == "date" or (wanted == "moment" and _is_date(value)):
                return _as_typed(value) or dates.date_of(value, table.date_orders[name])
            return self.convert(value, wanted, place.unit, table.decimal_comma, count)

        read = table.read(r, name, typed)
        return self._known.setdefault(key, read) if isinstance(read, str | float) else read

    def record(
        self, table: Table, r: int, path: FieldPath, skip: Sequence[str] = ()
    ) -> dict[str, Any]:
        """The row's filled cells by their column, noted as the record at `path`."""
        names = [name for name in table.columns if name not in skip]
        self.places[path] = Cell(table, r)
        values = {name: self.get(table, r, name) for name in names}
        return {name: value for name, value in values.items() if value is not None}

    def records(self, tables: Sequence[Table], path: FieldPath) -> list[dict[str, Any]]:
        """Each row's record, noted as the items of the list at `path`."""
        rows = [(table, r) for table in tables for r in table.records]
        for table, r in rows:
            for name in (n for n, place in table.columns.items() if place.column.required):
                if table.value(r, name) is None:
                    self.complain(table.where(r, name), "is required")
        return [self.record(table, r, (*path, i)) for i, (table, r) in enumerate(rows)]

    def convert(
        self, value: object, kind: Kind, unit: str | None, comma: bool, count: int = 1
    ) -> Any:
        if kind == "name":
            return self.spelled(cells.name_of(value))
        if kind == "names":
            return [self.spelled(name) for name in cells.names_of(value)]
        if kind == "text":
            return cells.text_of(value)
        if kind == "clock":
            kept = isinstance(value, str) and re.fullmatch(r"\d?\d(:\d\d){1,2}", value)
            return value if kept else dates.clock_of(value)
        if kind == "amounts":
            amounts = cells.amounts_of(value, comma).items()
            return {self.spelled(name): self._time(amount, unit) for name, amount in amounts}
        if kind == "flag":
            return cells.yes_or_no(value)
        if isinstance(value, str) and (m := re.fullmatch(r"\s*([\d.,]+) ?([a-zA-Z/]+)\s*", value)):
            own = UNITS.get(m[2].lower())
            if own == kind or (own in HOURS and kind in ("time", "times", "moment")):
                value, unit = m[1], own
        if kind == "times":
            return [self._time(time, unit) for time in cells.numbers_of(value, count, comma)]
        number = cells.number_of(value, comma, signed=kind in ("moment", "signed"))
        if kind == "count":
            if not number.is_integer():
                raise CellError(f"must be a whole number, not {value}")
            return int(number)
        return self._time(number, unit) if kind in ("time", "moment") else number

    def spelled(self, name: str) -> str:
        return unicodedata.normalize("NFC", name) if self.typed_by_hand else name

    def _time(self, number: float, unit: str | None) -> float:
        if unit is None or unit not in HOURS:
            return number
        time = exact(number) * HOURS[unit] / HOURS[self.time_unit]
        if exact(float(time)) != time and not self.rounded:
            raise CellError(
                f"{number:g} {unit} is no exact decimal in {self.time_unit}: "
                f"on the sheet shop, set time_unit to {unit}, or set a time_step"
            )
        return float(time)
