"""From the sheets of an export to a valid shop, with an account of how they were understood."""

from collections.abc import Mapping
from typing import NamedTuple

from greenshop.data.erp import finding, notation
from greenshop.data.erp.account import Account, listed, mapping_advice
from greenshop.data.erp.building import build_shop
from greenshop.data.erp.headings import IGNORE, Headings
from greenshop.data.erp.rows import Row
from greenshop.data.erp.settings import settings_table
from greenshop.data.erp.tables import Table
from greenshop.data.erp.vocabulary import OF_AN_ORDER, WEEKDAYS
from greenshop.data.sheets.columns import normal
from greenshop.data.sheets.tables import is_remark
from greenshop.data.tables.grids import Grid
from greenshop.model.shop.records import Shop


class Guidance(NamedTuple):
    """What the user says of an export: the meanings of its headings, and the shop's settings."""

    columns: Mapping[str, str] = {}
    settings: Mapping[str, object] = {}


def merit(grid: Grid, guidance: Guidance) -> int:
    return finding.merit(grid, Headings(guidance.columns))


def export_in(grids: list[Grid], name: str, guidance: Guidance) -> Shop | None:
    """The shop, or None if the sheets are no export."""
    headings, account = Headings(guidance.columns), Account()
    tables = finding.find_tables(grids, headings, account)
    if not (guidance.columns or finding.is_export(grids, tables)):
        return None
    read = [table for role, each in tables.items() for table in each if role != "settings"]
    for table in read:
        table.check()
        for heading in table.headings.values():
            headings.note_use(table.role, table.grid.stem, heading)
    for heading, meaning in headings.unused():
        account.faults.add("", f"no sheet has a heading {heading!r} that could be its {meaning}")
    settings = settings_table(tables["settings"], guidance.settings, account)
    notation.settle_numbers([*read, settings])
    notation.settle_dates([*read, settings], account)
    _require_columns(tables, account)
    for table in tables["routings"] if tables["orders"] else ():
        _leave_to_orders(table)
    taken = [table.grid for each in tables.values() for table in each]
    if others := [grid.name for grid in grids if grid not in taken and not is_remark(grid)]:
        named = "a sheet that is read has a name such as Orders, Calendar or Holidays"
        account.passed_over.append(f"{listed(others, 30)} ({named})")
    account.raise_faults()
    shop = build_shop(name, tables, Row(settings, 1), account)
    for table in read:
        if unread := [
            h for h in table.unread_columns().values() if normal(h) not in ("note", "notes")
        ]:
            account.passed_over.append(f"{listed(map(repr, unread), 30)} in {table.grid.name}")
    account.raise_faults()
    assert shop is not None
    account.tell(name)
    return shop


def _require_columns(tables: finding.Tables, account: Account) -> None:
    if not tables["routings"]:
        account.faults.add(
            "", "there is no sheet Routings, with a part, a work centre and a run time"
        )
    elif not tables["orders"] and not all(table.has("order") for table in tables["routings"]):
        account.faults.add("", "there is no sheet Orders, with an order, a part and a quantity")
    for table in tables["orders"]:
        table.require("order")
        if table.unread_columns():  # one of them may be it, and 1 piece would be far from right
            table.require("quantity", "open quantity")
    for table in tables["routings"]:
        table.require("work centre", "machine")
        table.require("run", meaning="run (min/pc)")
    for table in tables["centres"]:
        table.require("work centre", "machine")
    for table in tables["shifts"]:
        table.require("days", "date", *WEEKDAYS)
        if not table.has("date", "hours", *WEEKDAYS):
            table.require("start")
            table.require("end")
    for table in tables["closures"]:
        table.require("date", "start")
    for table in tables["crews"]:
        table.require("count")


def _leave_to_orders(routings: Table) -> None:
    """What a sheet of orders says is not read from the routings as well."""
    if not routings.has("order", "base quantity"):
        sizes = {str(value).strip() for value in routings.values("quantity")} - {"0", "1", "1.0"}
        if sizes and routings.has("run") and not routings.columns["run"].measure.says_per():
            heading = routings.label("quantity")
            yes, no = mapping_advice(heading, "base quantity"), mapping_advice(heading, IGNORE)
            cause = f"if the run time is for so many pieces, give {yes}; else {no}"
            routings.complain(routings.header, "quantity", cause)
    for column in OF_AN_ORDER.keys() - {"order", "part", "version", "family"}:
        routings.columns.pop(column, None)
