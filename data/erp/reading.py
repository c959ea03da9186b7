"""From the sheets of an export to a valid shop, with an account of how they were understood."""

import re
from pathlib import Path

from greenshop.data.erp import finding, notation, suspects
from greenshop.data.erp.account import Account, listed, mapping_advice
from greenshop.data.erp.answers import Guidance, SavedAnswers
from greenshop.data.erp.building import build_shop
from greenshop.data.erp.days import looks_like_days
from greenshop.data.erp.headings import IGNORE, Headings, usual_meaning
from greenshop.data.erp.measures import words_of
from greenshop.data.erp.rows import Row
from greenshop.data.erp.settings import settings_table
from greenshop.data.erp.tables import Table
from greenshop.data.erp.vocabulary import OF_AN_ORDER, WEEKDAYS
from greenshop.data.sheets.tables import is_remark
from greenshop.data.tables.grids import Grid
from greenshop.model.shop.records import Shop

_ODOO = re.compile(r"(manual|default|expected) duration|time efficiency|oee target|time cycle")


def merit(grid: Grid, guidance: Guidance) -> int:
    return finding.merit(grid, Headings(guidance.columns))


def export_in(grids: list[Grid], path: Path, name: str, guidance: Guidance) -> Shop | None:
    """The shop, or None if the sheets are no export."""
    tables = finding.find_tables(grids, headings := Headings({}), account := Account())
    own = {words_of(h) for each in tables.values() for t in each for h in t.headings.values()}
    saved = SavedAnswers(path, own)
    if columns := {**saved.own.columns, **guidance.columns}:
        tables = finding.find_tables(grids, headings := Headings(columns), account := Account())
    elif not finding.is_export(grids, tables):
        return None
    given = {**saved.own.settings, **guidance.settings}
    _mention_saved(saved, guidance, account)
    read = [table for role, each in tables.items() for table in each if role != "settings"]
    for table in read:
        table.check()
        for heading in table.headings.values():
            headings.note_use(table.role, table.grid.stem, heading)
    for heading, meaning in (pair for pair in headings.unused() if pair[0] in guidance.columns):
        account.faults.add("", f"no sheet has a heading {heading!r} that could be its {meaning}")
    settings = settings_table(tables["settings"], given, account)
    notation.settle_numbers([*read, settings])
    notation.settle_dates([*read, settings], account)
    for table in tables["shifts"]:
        notation.settle_hours(table)
        notation.settle_weekdays(table)
    _require_columns(tables, account)
    for table in tables["routings"] if tables["orders"] else ():
        _leave_to_orders(table)
    if any(_ODOO.match(heading) for heading in own):
        _take_capacity_as_pieces(tables["centres"])
    taken = [table.grid for each in tables.values() for table in each]
    others = (g for g in grids if g not in taken and headings.name_of(g.stem) != IGNORE)
    if rest := [
        g.name for g in others if not is_remark(g) and suspects.judge_sheet(g, headings, account)
    ]:
        named = "a sheet that is read has a name such as Orders, Calendar or Holidays"
        account.passed_over.append(f"{listed(rest, 30)} ({named})")
    account.raise_faults()
    shop = build_shop(name, tables, Row(settings, 1), account)
    orders = {
        str(n).strip() for t in tables["orders"] or tables["routings"] for n in t.values("order")
    }
    for table in read:
        suspects.judge_columns(table, orders, has_shifts=bool(tables["shifts"]))
    account.raise_faults()
    assert shop is not None
    if guidance.save:
        saved.save(columns, given)
    account.tell(name)
    return shop


def _mention_saved(saved: SavedAnswers, guidance: Guidance, account: Account) -> None:
    answers = {**saved.own.columns, **saved.own.settings}
    used = {n: v for n, v in answers.items() if n not in {*guidance.columns, *guidance.settings}}
    if used:
        account.note(
            "Answers", f"from {saved.path}: {listed((f'{n}={v}' for n, v in used.items()), 30)}"
        )
    if guidance.save:
        account.note("Answers", f"saved in {saved.path}")
    for name in (name for name in used if name in saved.own.settings):
        if (meaning := usual_meaning("settings", name)) and meaning.column == "start":
            account.doubt(f"the start {used[name]} is a saved one; --set gives today's")


def _take_capacity_as_pieces(centres: list[Table]) -> None:
    """In Odoo it is those of a cycle. Elsewhere it counts machines."""
    for table in (t for t in centres if t.has("capacity") and not t.has("cycle quantity")):
        advice = mapping_advice(heading := table.label("capacity"), "count")
        table.account.doubt(
            f"{heading!r} is taken as pieces in a cycle; if it is machines: {advice}"
        )
        table.columns["cycle quantity"] = table.columns.pop("capacity")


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
        table.require("run", "load time", meaning="run (min/pc)")
    for table in tables["centres"]:
        table.require("work centre", "machine")
    for table in tables["shifts"]:
        if any(map(looks_like_days, map(table.values_at, table.unread_columns()))):
            table.require("days", "date", *WEEKDAYS)
        if not table.has("date", "hours", *WEEKDAYS):
            table.require("start")
            table.require("end")
    for table in tables["closures"]:
        table.require("date", "start")
    for table in tables["crews"]:
        table.require("count", "person")


def _leave_to_orders(routings: Table) -> None:
    """What a sheet of orders says is not read from the routings as well."""
    if not routings.has("order", "base quantity"):
        sizes = {str(value).strip() for value in routings.values("quantity")} - {"0", "1", "1.0"}
        if sizes and routings.has("run") and not routings.columns["run"].measure.says_per():
            heading = routings.label("quantity")
            yes, no = mapping_advice(heading, "base quantity"), mapping_advice(heading, IGNORE)
            cause = f"if the run time is for so many pieces, give {yes}; else {no}"
            routings.complain(routings.header, "quantity", cause)
    kept = {"order", "part", "version", "family", "size"}
    kept |= {"open quantity", "done quantity"} if routings.has("order") else set()
    for column in OF_AN_ORDER.keys() - kept:
        routings.columns.pop(column, None)
