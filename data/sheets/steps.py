"""A step's machines, times and other fields, from its rows."""

import re
from collections.abc import Container
from typing import Any

from greenshop.data.sheets.cells import CellError
from greenshop.data.sheets.routings import Step
from greenshop.data.sheets.tables import Cell, Table
from greenshop.data.sheets.typed import TypedCells
from greenshop.model.errors import FieldPath

Record = dict[str, Any]

_SETUPS = ("install_time", "remove_time")
_OTHERS = ("reworks", "vehicles", "after", "rework_probability")
_CANNOT = {"-", "--", "\u2013", "\u2014", "/", "n/a", "na", "none"}
_ONE_SETUP = (
    "a setup time that depends on the machine is not supported: "
    "give one for all the operation's machines, or add each to that machine's time"
)


class StepReader:
    """`machines` are the shop's machine ids."""

    def __init__(self, cells: TypedCells, machines: Container[str]) -> None:
        self._cells, self._machines = cells, machines

    def read(self, step: Step, path: FieldPath) -> Record:
        work: Record = {"times": {}}
        self._cells.places[path] = step.rows[0]
        self._cells.places[*path, "id"] = step.cell()
        for row in step.rows:
            times = self._columns(row) if row.table.machine_columns else self._listed(row)
            if not times:
                self._cells.places[*path, "times"] = row._replace(column="machines")
            for machine, time, cell in times:
                if machine in work["times"]:
                    self._cells.complain(cell, f"{machine!r} is listed twice")
                work["times"][machine] = time
                if machine not in self._machines:
                    self._cells.places[*path, "times", machine] = cell
            self._add_fields(work, path, row, len(times), first=row is step.rows[0])
        return work

    def _add_fields(
        self, work: Record, path: FieldPath, row: Cell, count: int, first: bool
    ) -> None:
        table, r, _ = row
        fixtures = self._fixtures(table, r)
        values = {name: self._setup(table, r, name, count) for name in _SETUPS}
        values |= {name: self._cells.get(table, r, name) for name in _OTHERS}
        filled = [(name, value, name) for name, value in values.items() if value is not None]
        for name, value, column in [*((n, v, "fixture_times") for n, v in fixtures), *filled]:
            cell = Cell(table, r, column)
            self._cells.places.setdefault((*path, name), cell)
            if name in _SETUPS and not first and work.get(name, 0) != value:
                self._cells.complain(cell, f"differs from the operation's row above; {_ONE_SETUP}")
            elif work.setdefault(name, value) != value:
                other = "fixture_times" if first else "the operation's row above"
                self._cells.complain(cell, f"differs from {other}")

    def _listed(self, row: Cell) -> list[tuple[str, float, Cell]]:
        cells, (table, r, _) = self._cells, row
        machines = cells.get(table, r, "machines")
        if machines and (whole := cells.get(table, r, "machines", "name")) in self._machines:
            machines = [whole]
        times = cells.get(table, r, "times", count=len(machines)) if machines else None
        for name in ("machines", "times"):
            if table.value(r, name) is None or (name == "machines" and machines == []):
                cells.complain(table.where(r, name), "is required")
        cell = Cell(table, r, "machines")
        return [(name, times[i] if times else 0, cell) for i, name in enumerate(machines or ())]

    def _columns(self, row: Cell) -> list[tuple[str, float, Cell]]:
        table, r, _ = row
        times = []
        for column, machine in table.machine_columns.items():
            if (value := table.value(r, column)) is None or str(value).strip().lower() in _CANNOT:
                continue
            cell, time = Cell(table, r, column), self._cells.get(table, r, column)
            if time == 0:
                self._cells.complain(
                    cell,
                    "0 may mean no time, or that the machine cannot do it: leave the cell blank "
                    "if it cannot, or use the columns machine and time",
                )
            times.append((self._cells.spelled(machine), time or 0, cell))
        if not times:
            self._cells.complain(row, "no machine has a time")
        return times

    def _setup(self, table: Table, r: int, name: str, count: int) -> Any:
        """One time, though the cell may give it once for each of the row's `count` machines."""
        value = table.value(r, name)
        if count < 2 or not isinstance(value, str) or not _is_list(value, table, r):
            return self._cells.get(table, r, name)
        times = self._cells.get(table, r, name, "times", count)
        if times and len(set(times)) > 1:
            self._cells.complain(table.where(r, name), _ONE_SETUP)
        return times[0] if times else None

    def _fixtures(self, table: Table, r: int) -> list[tuple[str, float]]:
        both = self._cells.get(table, r, "fixture_times")
        if both is None:
            return []
        try:
            halves = re.split(r"\s*/\s*", both)
            if len(halves) != 2:
                raise CellError(f"must be two times with a slash between, not {both!r}")
            unit = table.places["fixture_times"].unit
            times = [
                self._cells.convert(half, "time", unit, table.decimal_comma) for half in halves
            ]
        except CellError as error:
            self._cells.complain(table.where(r, "fixture_times"), str(error))
            return []
        return list(zip(_SETUPS, times, strict=True))


def _is_list(value: str, table: Table, r: int) -> bool:
    """`8,5` is one number only where the row's times are not parted by commas themselves."""
    if re.search(r",\s|;", value.strip()):
        return True
    commas_part = "," in str(table.value(r, "times")) and ";" not in str(table.value(r, "times"))
    return commas_part and "," in value and not value.strip().startswith("0,")
