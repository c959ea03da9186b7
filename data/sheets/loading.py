"""Reading each grid no further than needed, so that a shop far over the limit is refused early."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from greenshop.data.sheets.cells import CellError, is_blank, name_of, names_of, number_of
from greenshop.data.sheets.grids import Grid
from greenshop.data.sheets.headings import Machines
from greenshop.data.sheets.jobs import beginnings
from greenshop.data.sheets.tables import (
    TITLE_ROWS,
    Table,
    find_table,
    is_remark,
    likeliest_table,
    records_above,
)
from greenshop.data.sheets.typed import warn
from greenshop.model.errors import Fault, InputError
from greenshop.model.shop.records import ASSEMBLY
from greenshop.model.validation.size import MAX_MACHINES, MAX_TASKS


def load_tables(grids: list[Grid], faults: list[Fault]) -> tuple[dict[str, list[Table]], bool]:
    """The tables of each kind, and whether a sheet was too faulty to be among them."""
    for grid in grids:
        read_top(grid)
    grids = [grid for grid in grids if not is_remark(grid)]
    machines = Machines(_machine_ids(grids))
    tops = [table for grid in grids if (table := likeliest_table(grid, machines))]
    _refuse_too_many_tasks(tops)
    for top in tops:
        list(top.grid.unread)
    tables, lost = defaultdict(list), False
    for grid in grids:
        known = len(faults)
        if table := find_table(grid, machines, faults):
            tables[table.kind].append(table)
            for r in records_above(table)[:1]:
                warn(f"{table.where(r)} looks like a record, but is above the heading: passed over")
        elif len(faults) == known:
            warn(f"the sheet {grid.name} is passed over: its name and headings are unknown")
        else:
            lost = True
    return tables, lost


def read_top(grid: Grid) -> None:
    filled = 0
    for r in grid.unread:
        filled += not all(map(is_blank, grid.rows[r].values()))
        if filled == TITLE_ROWS:
            return


def _records(table: Table) -> Iterator[int]:
    return filter(table.is_record, chain(list(table.grid.rows), table.grid.unread))


def _machine_ids(grids: list[Grid]) -> set[str]:
    ids: set[str] = set()
    tops = (likeliest_table(grid, Machines(())) for grid in grids)
    for table in (table for table in tops if table and table.kind == "machines"):
        for r in _records(table):
            with suppress(CellError):
                ids.update(() if (value := table.value(r, "id")) is None else names_of(value))
            if len(ids) > MAX_TASKS:  # short of that, validation gives the count
                raise _over_limit(table, r, "machines", MAX_MACHINES)
    return ids


def _refuse_too_many_tasks(tables: list[Table]) -> None:
    """A product that is made has a task at least, and so has each of its operations."""
    made: set[str] = set()
    unmade: set[str] = set()
    for table in (table for table in tables if table.kind == "products"):
        for r in _records(table):
            (unmade if _is_unmade(table, r) else made).add(_name(table, r, "id"))
            if len(made) > MAX_TASKS:
                raise _over_limit(table, r, "tasks", MAX_TASKS)
    operations: set[tuple[str, ...]] = set()
    for table in (table for table in tables if table.kind == "operations"):
        for r, operation in _operations(table):
            if not unmade or unmade.isdisjoint(beginnings(operation[0])):
                operations.add(operation)
            if len(operations) > MAX_TASKS:
                raise _over_limit(table, r, "tasks", MAX_TASKS)


def _operations(table: Table) -> Iterator[tuple[int, tuple[str, ...]]]:
    """Each row that names an operation, with what tells that operation from the others."""
    owners = [name for name in ("product", "job", "part") if name in table.places]
    above = [""] * max(1, len(owners))
    for r in _records(table):
        for i, name in enumerate(_name(table, r, column) for column in owners):
            if name and name != above[i]:
                above[i:] = [name, *[""] * (len(above) - i - 1)]
        if operation := _name(table, r, "step") or _name(table, r, "operation"):
            yield r, (*(above[:1] if operation == ASSEMBLY else above), operation)


def _name(table: Table, r: int, column: str) -> str:
    """A faulty cell counts as blank here. Its fault is told when the records are read."""
    try:
        return "" if (value := table.value(r, column)) is None else name_of(value)
    except CellError:
        return ""


def _is_unmade(table: Table, r: int) -> bool:
    try:
        return not number_of(_name(table, r, "quantity") or 1, decimal_comma=False)
    except CellError:
        return False


def _over_limit(table: Table, r: int, noun: str, limit: int) -> InputError:
    cause = f"the shop has more than {limit:,} {noun}; the limit is {limit:,}"
    return InputError(f"{table.where(r)}: {cause}")
