"""From a shop to rows that read back as the same shop."""

from collections.abc import Iterable, Iterator
from typing import Any

from greenshop.data.sheets.columns import Column
from greenshop.data.sheets.schema import SERIES_SHEETS, SETTINGS, SHEETS, WHOLE_ROUTING, columns_of
from greenshop.data.tables.cells import in_quotes, quoted
from greenshop.data.tables.dates import readings
from greenshop.data.tables.saving import is_formula
from greenshop.model.shop.fields import parse_date
from greenshop.model.shop.records import ASSEMBLY, Shop

_Record = dict[str, Any]


def sheets_of(shop: Shop, blanks: bool = False) -> dict[str, list[list[object]]]:
    """Each sheet's heading and rows. `blanks`: also the occasional sheets and columns left empty.

    Those of the state are there only if the shop has one.
    """
    data = shop.model_dump(by_alias=True, exclude_defaults=True)
    layout, state = data.get("layout", {}), data.get("state")
    products = data["products"] + [
        {"id": each["id"] + WHOLE_ROUTING, "quantity": 0, "parts": each.pop("routing")}
        for each in data["products"]
        if "routing" in each
    ]
    records: dict[str, Iterable[_Record]] = {
        "machines": data["machines"],
        "vehicles": data.get("vehicles", ()),
        "aisles": ({"metres": 0} | aisle for aisle in layout.get("aisles", ())),
        "travel_times": (
            {"from": origin, "to": to, "time": time}
            for origin, row in layout.get("travel_times", {}).items()
            for to, time in row.items()
        ),
        "products": products,
        "parts": ({"product": p["id"], **part} for p in products for part in p["parts"]),
        "operations": (row for product in products for row in _routing(product)),
        "assembly_reworks": (
            {"product": product["id"], **rework}
            for product in products
            for rework in product.get("assembly", {}).get("reworks", ())
        ),
    }
    records |= {name: rows for name, rows in _week(data).items() if rows or blanks}
    if state:
        warming = state.pop("preheating", {}).items()
        state["preheating"] = [{"machine": name, "warm_at": time} for name, time in warming]
        records |= {
            name: state.get(name.removeprefix("state_"), ()) for name in SHEETS if "state" in name
        }
    settings = {
        **data,
        "format": 1,
        "name": shop.name,
        "time_unit": shop.time_unit,
        **(state or {}),
    }
    sheets: dict[str, list[list[object]]] = {"shop": [["setting", "value", "notes"]]}
    sheets["shop"] += [
        [setting.name, _cell(settings.get(setting.name), setting), setting.note]
        for setting in SETTINGS
        if state or setting.name != "now"
    ]
    for name, rows in records.items():
        rows = list(rows)
        filled = {field for row in rows for field in row}
        columns = [c for c in columns_of(name) if blanks or not c.occasional or c.name in filled]
        sheets[name] = [[column.name for column in columns]]
        sheets[name] += [
            [_cell(row.get(column.name), column) for column in columns] for row in rows
        ]
    return sheets


def _week(data: _Record) -> dict[str, list[_Record]]:
    """A series leaves the settings, as it has a sheet of its own."""
    calendars = data.get("calendars", ())
    sheets = {
        "calendars": [
            {"id": each["id"], **shift} for each in calendars for shift in each.get("shifts", [{}])
        ],
        **{
            kind: [
                {owner: each["id"], **period}
                for owner in ("calendar", "machine", "vehicle")
                for each in data.get(f"{owner}s", ())
                for period in each.get(kind, ())
            ]
            for kind in ("closed", "extra")
        },
        "changeovers": [row for table in data.get("changeovers", ()) for row in _changes(table)],
        "shared_resources": data.get("resources", []),
        "shift_crews": [
            {"resource": resource["id"], "crew": n, **crew, **period}
            for resource in data.get("resources", ())
            for n, crew in enumerate(resource.get("crews", ()), 1)
            for period in crew.get("closed", [{}])
        ],
        "pins": data.get("pins", []),
    }
    for field, name in SERIES_SHEETS.items():
        series = data.pop(field) if isinstance(data.get(field), dict) else {"values": ()}
        sheets[name] = [
            {"value": value, **({} if i else series)} for i, value in enumerate(series["values"])
        ]
    return sheets


def _changes(table: _Record) -> Iterator[_Record]:
    machines = {"machines": table.get("machines")}
    yield machines | {"time": table.get("default", 0)}
    for origin, row in table.get("times", {}).items():
        yield from (machines | {"from": origin, "to": to, "time": time} for to, time in row.items())


def _routing(product: _Record) -> Iterator[_Record]:
    """One machine to a row. An operation's other fields are on its first."""
    steps = [(part["id"], step) for part in product["parts"] for step in part.get("operations", ())]
    if "assembly" in product:
        steps.append((None, {**product["assembly"], "id": ASSEMBLY, "reworks": None}))
    for part, step in steps:
        names = {"product": product["id"], "part": part, "operation": step["id"]}
        for i, (machine, time) in enumerate(step["times"].items()):
            yield ({} if i else step) | names | {"machines": machine, "times": time}


def _cell(value: object, column: Column) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        amounts = (f"{_in_list(k)}: {v!r}".removesuffix(".0") for k, v in value.items())
        return "; ".join(amounts) or '""'
    if isinstance(value, str) and column.kind in ("moment", "date"):
        return date_cell(value)
    if isinstance(value, str):
        return quoted(value, in_list=column.kind == "names")
    if isinstance(value, list):
        names = map(_in_list, value)
        # A row that equals the heading would be passed over.
        return in_quotes(column.name) if value == [column.name] else ", ".join(names) or '""'
    return value


def _in_list(name: str) -> str:
    return in_quotes(name) if is_formula(name) or ":" in name else quoted(name, in_list=True)


def date_cell(text: str) -> object:
    """A real date where that reads back as the same text; else the text, as with an offset."""
    moment, bare = parse_date(text)
    date = moment.date() if bare else moment
    fits = moment.tzinfo is None and 1904 < moment.year < 9999 and text in readings(date).values()
    return date if fits else text
