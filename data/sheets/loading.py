"""Reading each grid no further than needed, so that a shop far over the limit is refused early."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

from greenshop.data.sheets.columns import normal
from greenshop.data.sheets.headings import Machines
from greenshop.data.sheets.jobs import beginnings
from greenshop.data.sheets.other_names import SHEET_NAMES
from greenshop.data.sheets.schema import SHEETS
from greenshop.data.sheets.tables import Table, is_remark, is_sound, likeliest_table
from greenshop.data.tables.cells import CellError, name_of, names_of, number_of
from greenshop.data.tables.grids import Grid
from greenshop.data.tables.table import Faults
from greenshop.model.errors import InputError, warn
from greenshop.model.shop.records import ASSEMBLY
from greenshop.model.validation.size import MAX_MACHINES, MAX_TASKS


def load_tables(grids: list[Grid], faults: Faults) -> tuple[dict[str, list[Table]], bool]:
    """The tables of each kind, and whether a sheet was too faulty to be among them."""
    grids = [grid for grid in grids if not is_remark(grid)]
    machines = Machines(_machine_ids(grids))
    found = {grid: likeliest_table(grid, machines, faults) for grid in grids}
    _refuse_too_many_tasks([*filter(None, found.values())])
    tables, lost = defaultdict(list), False
    for grid, table in found.items():
        if table and is_sound(table, machines):
            tables[table.kind].append(table)
        elif table:
            lost = True
        elif kind := SHEET_NAMES.get(normal(grid.stem)):
            wanted, lost = ", ".join(c.name for c in SHEETS[kind] if c.required), True
            faults.add(f"sheet {grid.name}", f"there is no heading row with {wanted}")
        else:
            warn(f"the sheet {grid.name} is passed over: its name and headings are unknown")
    return tables, lost


def _records(table: Table) -> Iterator[int]:
    return filter(table.is_record, chain(list(table.grid.rows), table.grid.unread))


def _machine_ids(grids: list[Grid]) -> set[str]:
    ids: set[str] = set()
    tops = (likeliest_table(grid, Machines(()), Faults()) for grid in grids)
    for table in (table for table in tops if table and table.kind == "machines"):
        for r in _records(table):
            ids.update(table.read(r, "id", names_of) or ())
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
    owners = [name for name in ("product", "job", "part") if name in table.columns]
    above = [""] * max(1, len(owners))
    for r in _records(table):
        for i, name in enumerate(_name(table, r, column) for column in owners):
            if name and name != above[i]:
                above[i:] = [name, *[""] * (len(above) - i - 1)]
        if operation := _name(table, r, "step") or _name(table, r, "operation"):
            yield r, (*(above[:1] if operation == ASSEMBLY else above), operation)


def _name(table: Table, r: int, column: str) -> str:
    return table.read(r, column, name_of) or ""


def _is_unmade(table: Table, r: int) -> bool:
    try:
        return not number_of(_name(table, r, "quantity") or 1, decimal_comma=False)
    except CellError:
        return False


def _over_limit(table: Table, r: int, noun: str, limit: int) -> InputError:
    cause = f"the shop has more than {limit:,} {noun}; the limit is {limit:,}"
    return InputError(f"{table.where(r)}: {cause}")
