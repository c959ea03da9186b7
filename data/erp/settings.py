"""What an export does not say itself: the sheet Shop, and the user's options."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from greenshop.data.erp.account import Account
from greenshop.data.erp.headings import Meaning, usual_meaning
from greenshop.data.erp.measures import split_measure, words_of
from greenshop.data.erp.notation import order_named
from greenshop.data.erp.rows import Row
from greenshop.data.erp.tables import Table
from greenshop.data.erp.times import SHOP_UNITS, Times
from greenshop.data.erp.vocabulary import COLUMNS
from greenshop.data.tables.cells import is_blank, names_of
from greenshop.data.tables.grids import Grid
from greenshop.model.errors import suggestion

_HEADINGS = ("setting", "settings", "key", "field", "parameter", "einstellung")
_CHOICES = {
    "same_step": ("alternatives", "side by side", "in turn"),
    "monday": ("0", "1", "2"),
    "clock": ("decimal", "minutes"),
}


@dataclass(eq=False)
class _Settings(Table):
    """The settings as the columns of one row. `origins` says where each was given."""

    origins: dict[str, str] = field(default_factory=dict)

    def where(self, r: int, column: str | None = None) -> str:
        return self.origins.get(column or "", "the settings")


def _pairs_in(grid: Grid) -> list[tuple[int, str, object]]:
    """A setting and its value on each row; or the settings on one row, over their values."""
    list(grid.unread)
    filled = {r: {n: v for n, v in row.items() if not is_blank(v)} for r, row in grid.rows.items()}
    rows = [(r, row) for r, row in filled.items() if row]
    if len(rows) == 2 and all(usual_meaning("settings", str(v)) for v in rows[0][1].values()):
        (_, names), (r, values) = rows
        return [(r, str(name).strip(), values[n]) for n, name in names.items() if n in values]
    for header, row in rows:
        places = {words_of(str(value)): n for n, value in row.items()}
        if name := next((places[each] for each in _HEADINGS if each in places), None):
            value = places.get("value", name + 1)
            pairs = [(r, own.get(name), own.get(value)) for r, own in rows if r > header]
            break
    else:
        pairs = [(r, row[min(row)], row.get(min(row) + 1)) for r, row in rows]
    named = ((r, str(name or "").strip(), value) for r, name, value in pairs if value is not None)
    return [pair for pair in named if words_of(pair[1]) not in _HEADINGS]


def settings_table(sheets: list[Table], given: Mapping[str, object], account: Account) -> Table:
    """What the user gives overrules the sheet."""
    entries = [
        (f"sheet {table.grid.name}, row {r} ({name})", name, value, False)
        for table in sheets
        for r, name, value in _pairs_in(table.grid)
    ]
    entries += [(f"the setting {name}", name, value, True) for name, value in given.items()]
    found: dict[str, tuple[str, str, object, Meaning]] = {}
    for where, name, value, overrules in entries:
        meaning = usual_meaning("settings", name)
        if meaning is None and overrules:
            account.faults.add(where, f"is unknown{suggestion(name, COLUMNS['settings'])}")
        elif meaning is None:
            account.passed_over.append(where)
        elif meaning.column in found and not overrules and found[meaning.column][2] != value:
            account.faults.add(where, f"{meaning.column} is set twice")
        else:
            found[meaning.column] = where, name, value, meaning
    wheres, names, values, meanings = (
        dict[int, Any](enumerate((each[i] for each in found.values()), 1)) for i in range(4)
    )
    grid = Grid("Shop", {1: values}, delimiter=sheets[0].grid.delimiter if sheets else "")
    origins = dict(zip(found, wheres.values(), strict=True))
    table = _Settings(grid, 0, names, 0, {}, account.faults, "settings", meanings, account)
    table.origins, table.records = origins, [1]
    account.stated = {name: Row(table, 1).text(name) for name in found}
    for name, choices in _CHOICES.items():
        if name in found and account.stated[name] not in choices:
            account.faults.add(origins[name], f"must be one of {', '.join(choices)}")
            del account.stated[name]
    if text := account.stated.get("date_order"):
        account.stated_order = order_named(text)
        if account.stated_order is None:
            account.faults.add(origins["date_order"], "must be day first or month first")
    return table


def time_unit_in(row: Row) -> str | None:
    rest, measure = split_measure(text := row.text("time_unit"))
    if text and (rest or measure.unit not in SHOP_UNITS):
        row.complain("time_unit", f"must be h, min or s, not {text!r}")
        return None
    return measure.unit


def shop_settings(row: Row, times: Times) -> dict[str, Any]:
    """The fields of the shop that are set."""
    fields: dict[str, Any] = {name: row.text(name) for name in ("name", "description", "time_zone")}
    fields |= {name: row.date(name) for name in ("start", "finish_by")}
    fields |= {name: row.number(name) for name in ("carbon_factor", "energy_price", "auxiliary_kw")}
    fields["standby"] = row.text("standby").lower()
    fields["default_objectives"] = row.read("default_objectives", names_of)
    fields["time_step"] = times.seconds(row, "time_step") or None
    return {name: value for name, value in fields.items() if value not in (None, "")}
