"""A step's machines, times and other fields, from its rows."""

import re
from collections.abc import Container, Iterator
from typing import Any, NamedTuple

from greenshop.data.sheets.routings import Step
from greenshop.data.sheets.tables import Cell, Table
from greenshop.data.sheets.typed import TypedCells
from greenshop.data.tables.cells import CellError
from greenshop.model.errors import FieldPath

Record = dict[str, Any]

_SETUPS = ("install_time", "remove_time")
_BY_MACHINE = (*_SETUPS, "power_kw")
_OTHERS = ["reworks", "vehicles", "after", "rework_probability", "joins", "family"]
_OTHERS += ["min_wait", "max_wait", "unbroken", "needs", "description", "awaits", "release", "size"]
_CANNOT = {"-", "--", "\u2013", "\u2014", "/", "n/a", "na", "none"}


class _Figure(NamedTuple):
    """What one row says of its `machines`: a figure for all, or one for each."""

    cell: Cell
    machines: list[str]
    value: float | dict[str, float]


class StepReader:
    """`machines` are the shop's machine ids."""

    def __init__(self, cells: TypedCells, machines: Container[str]) -> None:
        self._cells, self._machines = cells, machines

    def read(self, step: Step, path: FieldPath) -> Record:
        work: Record = {"times": {}}
        figures: dict[str, list[_Figure]] = {}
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
            self._add_fields(work, path, row)
            for name, figure in self._figures(row, [machine for machine, *_ in times]):
                figures.setdefault(name, []).append(figure)
        for name, given in figures.items():
            self._cells.places[*path, name] = given[0].cell
            work[name] = self._merged(given, step)
        return work

    def _add_fields(self, work: Record, path: FieldPath, row: Cell) -> None:
        table, r, _ = row
        for name in (name for name in _OTHERS if name in table.columns):
            if (value := self._cells.get(table, r, name)) is not None:
                self._cells.places.setdefault((*path, name), cell := Cell(table, r, name))
                if work.setdefault(name, value) != value and name != "description":
                    self._cells.complain(cell, "differs from the operation's row above")

    def _figures(self, row: Cell, machines: list[str]) -> Iterator[tuple[str, _Figure]]:
        table, r, _ = row
        fixtures = dict(self._fixtures(table, r))
        for name in _BY_MACHINE:
            value, cell = self._figure(table, r, name, machines), Cell(table, r, name)
            if name in fixtures and value is None:
                value, cell = fixtures[name], Cell(table, r, "fixture_times")
            elif fixtures.get(name, value) != value:
                self._cells.complain(cell, "differs from fixture_times")
            if value is not None:
                yield name, _Figure(cell, machines, value)

    def _merged(self, given: list[_Figure], step: Step) -> float | dict[str, float]:
        """A figure on the first row holds for all. Figures that differ must be on every row."""
        first = given[0]
        if first.cell[:2] == step.rows[0][:2] and all(g.value == first.value for g in given):
            return first.value
        if len(given) < len(step.rows):
            cause = "depends on the machine, so give it on each of the operation's rows, 0 included"
            self._cells.complain(given[-1].cell, cause)
        merged: dict[str, float] = {}
        for _, machines, value in given:
            merged |= value if isinstance(value, dict) else dict.fromkeys(machines, value)
        return merged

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

    def _figure(self, table: Table, r: int, name: str, machines: list[str]) -> Any:
        """The cell may have one figure, one for each of the row's machines, or `M1: 8; M2: 5`."""
        value = table.value(r, name)
        if isinstance(value, str) and re.search(r'[^\d\s:]\S*\s*:|:\s|^""$', value):
            return self._cells.get(table, r, name, "amounts")
        if len(machines) < 2 or not isinstance(value, str) or not _is_list(value, table, r):
            return self._cells.get(table, r, name)
        figures = self._cells.get(table, r, name, "times", len(machines))
        if figures and len(set(figures)) > 1:
            return dict(zip(machines, figures, strict=True))
        return figures[0] if figures else None

    def _fixtures(self, table: Table, r: int) -> list[tuple[str, float]]:
        both = self._cells.get(table, r, "fixture_times")
        if both is None:
            return []
        try:
            halves = re.split(r"\s*/\s*", both)
            if len(halves) != 2:
                raise CellError(f"must be two times with a slash between, not {both!r}")
            unit = table.columns["fixture_times"].unit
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
