"""From a shop to rows that read back as the same shop."""

from collections.abc import Iterable, Iterator
from typing import Any

from greenshop.data.sheets.cells import in_quotes, quoted
from greenshop.data.sheets.grids import is_formula
from greenshop.data.sheets.schema import SETTINGS, SHEETS, Column, columns_of
from greenshop.model.shop.records import ASSEMBLY, Shop

_Record = dict[str, Any]


def sheets_of(shop: Shop) -> dict[str, list[list[object]]]:
    """Each sheet's heading and rows. Those of the state are there only if the shop has one."""
    data = shop.model_dump(by_alias=True, exclude_defaults=True)
    layout, products, state = data.get("layout", {}), data["products"], data.get("state")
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
        columns = columns_of(name)
        sheets[name] = [[column.name for column in columns]]
        sheets[name] += [
            [_cell(row.get(column.name), column) for column in columns] for row in rows
        ]
    return sheets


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
    if isinstance(value, str):
        return quoted(value, in_list=column.kind == "names")
    if isinstance(value, list):
        names = (
            in_quotes(name) if is_formula(name) else quoted(name, in_list=True) for name in value
        )
        # A row that equals the heading would be passed over.
        return in_quotes(column.name) if value == [column.name] else ", ".join(names) or '""'
    return value
