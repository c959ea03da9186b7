"""Whether sheets are an export at all, and what each of them is for."""

import re
from collections import defaultdict

from greenshop.data.erp.account import Account
from greenshop.data.erp.headings import IGNORE, Headings, role_named
from greenshop.data.erp.measures import words_of
from greenshop.data.erp.tables import Table, best_table
from greenshop.data.erp.vocabulary import WEEKDAYS, Role
from greenshop.data.sheets import tables as own
from greenshop.data.sheets.columns import normal
from greenshop.data.sheets.headings import column_of, is_label
from greenshop.data.sheets.other_names import SHEET_NAMES
from greenshop.data.tables.grids import Grid

Tables = dict[Role, list[Table]]

_ONLY_OWN = ("vehicles", "aisles", "travel_times", "assembly_reworks")
_PLACE = ("work centre", "machine")
_AMOUNT = ("quantity", "open quantity", "step quantity", "due")
_NEEDED: dict[Role, tuple[tuple[str, ...], ...]] = {
    "routings": (_PLACE, ("run", "setup"), ("part", "order", "version")),
    "shifts": (("start", "hours", "Mon"), ("days", *WEEKDAYS)),
    "orders": (("order",), _AMOUNT),
    "changeovers": (("from",), ("to",), ("changeover",)),
    "centres": (_PLACE,),
    "closures": (("date", "start"), ("name",)),
}
"""A sheet whose name says nothing is for the first role of whose groups it has a column each."""
_LINKS: dict[Role | None, tuple[str, str]] = {
    "pegging": ("parent", "component"),
    "purchases": ("order", "release"),
}
"""A sheet of such a name is read only if it has these columns."""


def merit(grid: Grid, headings: Headings) -> int:
    """How well a CSV file is split: by the headings that are known, or else by its cells."""
    roles = [role] if (role := role_named(headings.name_of(grid.stem))) else list(_NEEDED)
    tables = [table for role in roles if (table := best_table(grid, role, headings, Account()))]
    known = max([own.merit(grid), *(len(table.columns) for table in tables)])
    return 1000 * known or min(999, max((len(table.headings) for table in tables), default=0))


def find_tables(grids: list[Grid], headings: Headings, account: Account) -> Tables:
    named: Tables = defaultdict(list)
    unnamed: Tables = defaultdict(list)
    for grid in grids:
        name = headings.name_of(grid.stem)
        if name == IGNORE or own.is_remark(grid) or words_of(name).startswith("state "):
            continue
        role = role_named(name)
        if table := _table_in(grid, role, headings, account):
            doubtful = role is None or re.match(r"sales|customer", words_of(name))
            (unnamed if doubtful else named)[table.role].append(table)
    _take_resources_as_crews(named, headings)
    # Beside a sheet that is named for a role, one that only looks like it is something else.
    return defaultdict(list, unnamed | {role: each for role, each in named.items() if each})


def is_export(grids: list[Grid], tables: Tables) -> bool:
    """Whatever reads as greenshop's own sheets stays those, where a quantity counts units."""
    if any(SHEET_NAMES.get(normal(grid.stem)) in _ONLY_OWN for grid in grids):
        return False
    if any(table.has("order") and table.has(*_AMOUNT) for table in tables["routings"]):
        return True
    if tables["orders"] and any(map(_has_two_ids, tables["centres"])):
        return True
    orders = [t for t in tables["orders"] if words_of(t.grid.stem) not in ("products", "parts")]
    pairs = [("products", table) for table in orders]
    pairs += [("operations", table) for table in tables["routings"] if table.has(*_PLACE)]
    foreign = any(
        not column_of(kind, heading)[0] and not is_label(kind, heading)
        for kind, table in pairs
        for heading in table.headings.values()
    )
    return bool(orders) and (foreign or any(table.has("shift") for table in tables["shifts"]))


def _has_two_ids(table: Table) -> bool:
    """A work centre beside each machine, which greenshop's own sheet has no place for."""
    columns = (column_of("machines", heading)[0] for heading in table.headings.values())
    return sum(column is not None and column.name == "id" for column in columns) > 1


def _table_in(grid: Grid, role: Role | None, headings: Headings, account: Account) -> Table | None:
    """Orders with a row for each step are routings, whatever the sheet is called."""
    if role in _LINKS:
        table = role and best_table(grid, role, headings, account)
        return table if table and all(map(table.has, _LINKS[role])) else None
    others: list[Role] = ["routings"] if role in ("orders", "closures") else []
    for each in others if role else _NEEDED:
        table = best_table(grid, each, headings, account)
        filled = table and (role or table.last < max(grid.rows))
        if table and filled and all(table.has(*group) for group in _NEEDED[table.role]):
            return table
    return best_table(grid, role, headings, account) if role else None


def _take_resources_as_crews(named: Tables, headings: Headings) -> None:
    """Resources are the machines, unless those have a sheet of their own."""
    for table in named["centres"][:] if len(named["centres"]) > 1 else ():
        if words_of(table.grid.stem) == "resources" and not table.has("machine", "power"):
            crews = best_table(table.grid, "crews", headings, table.account)
            if crews and crews.has("count"):
                named["centres"].remove(table)
                named["crews"].append(crews)
