"""From grids to a valid shop. All faults come at once, each with its sheet, row and column."""

from typing import Any

from greenshop.data.sheets.columns import TIME_UNITS, spellings, split_heading
from greenshop.data.sheets.loading import load_tables
from greenshop.data.sheets.products import Products
from greenshop.data.sheets.schema import SETTINGS, WHOLE_ROUTING
from greenshop.data.sheets.tables import Cell, Table
from greenshop.data.sheets.typed import TypedCells
from greenshop.data.sheets.week import Week
from greenshop.data.tables.grids import Grid
from greenshop.data.tables.table import Faults
from greenshop.model.errors import FieldPath, InputError, suggestion, warn
from greenshop.model.shop.records import Shop
from greenshop.model.validation.size import MAX_MACHINES
from greenshop.model.validation.stages import validate


def shop_from(grids: list[Grid], name: str) -> Shop:
    return _Reader(grids).shop(name)


def _with_routings(shop: Shop) -> Shop:
    """Sheets have a product's `routing` as another product, of which none is to be made."""
    names = {each.id + WHOLE_ROUTING for each in shop.products}
    whole = {
        each.id: each.parts for each in shop.products if each.id in names and not each.quantity
    }
    products = [
        each.model_copy(update={"routing": whole.get(each.id + WHOLE_ROUTING, [])})
        for each in (shop.products if whole else ())
        if each.id not in whole
    ]
    return shop.model_copy(update={"products": products}) if whole else shop


class _Reader:
    def __init__(self, grids: list[Grid]) -> None:
        self._cells = TypedCells(faults := Faults())
        self._tables, self._lost_a_sheet = load_tables(grids, faults)
        routings = self._tables["operations"]
        self._cells.typed_by_hand = not all(table.has_written_headings for table in routings)

    def shop(self, name: str) -> Shop:
        cells = self._cells
        for kind in ("machines", "operations"):
            if not self._tables[kind] and not self._lost_a_sheet:
                cells.faults.add("", f"there is no sheet {kind}")
        data = self._data(name)
        if self._lost_a_sheet or not (self._tables["machines"] and self._tables["operations"]):
            cells.faults.raise_any()
        try:
            validate(shop := Shop(**data))
        except InputError as error:
            for fault in error.faults:
                where = self._cell_of(fault.path)
                cells.faults.add(where or "", fault.cause if where else str(fault))
        cells.faults.raise_any()
        return _with_routings(shop)

    def _cell_of(self, path: FieldPath) -> str | None:
        for size in range(len(path), 0, -1):
            if cell := self._cells.places.get(path[:size]):
                if cell.column or size == len(path):
                    return str(cell)
                if path[size] in cell.table.columns:
                    return cell.table.where(cell.r, str(path[size]))
                return f"{cell}, {path[size]}"
        return None

    def _data(self, name: str) -> dict[str, Any]:
        data = {"name": name, **self._settings()}
        data["machines"], data["vehicles"] = (
            self._machines(),
            self._records("vehicles", ("vehicles",)),
        )
        machines = {machine["id"]: machine for machine in data["machines"]}
        data["products"] = Products(self._cells, machines).read(self._tables)
        data["layout"] = self._layout(data)
        Week(self._cells, self._tables).add_to(data)
        state = {
            field: self._records(f"state_{field}", ("state", field))
            for field in ("failures", "tasks", "trips", "drives", "changeovers", "planned")
        }
        preheating = self._preheating()
        if "now" in data or preheating or any(state.values()):
            data["state"] = {**state, "now": data.pop("now", None), "preheating": preheating}
        return data

    def _preheating(self) -> dict[str | None, float | None]:
        times: dict[str | None, float | None] = {}
        for i, each in enumerate(self._records("state_preheating", ("warming",))):
            if times.setdefault(each.get("machine"), each.get("warm_at")) != each.get("warm_at"):
                self._cells.complain(self._cells.places["warming", i], "a second time for it")
        return times

    def _rows(self, kind: str) -> list[tuple[Table, int]]:
        return [(table, r) for table in self._tables[kind] for r in table.records]

    def _records(self, kind: str, path: FieldPath) -> list[dict[str, Any]]:
        return self._cells.records(self._tables[kind], path)

    def _settings(self) -> dict[str, Any]:
        cells, known, settings = self._cells, spellings(SETTINGS), dict[str, Any]()
        for table, r in self._rows("shop"):
            typed = cells.get(table, r, "setting") or ""
            name, unit = split_heading(typed)
            column = known.get(name.replace("_", ""))
            if column is None or unit not in (None, column.kind):
                near = suggestion(typed, (setting.name for setting in SETTINGS))
                cells.complain(table.where(r, "setting"), f"unknown setting {typed!r}{near}")
            elif column.name in settings:
                cells.complain(table.where(r, "setting"), f"{column.name} is set twice")
            elif (value := cells.get(table, r, "value", column.kind)) is not None:
                settings[column.name] = value
                cells.places[column.name,] = Cell(table, r, "value")
        if "standby" in settings:
            settings["standby"] = settings["standby"].lower()
        headed = (
            table.columns[name].unit
            for table in self._tables["operations"]
            for name in table.machine_columns or ["times"]
        )
        stated = settings.get("time_unit") or next(filter(None, headed), None)
        if stated is None:
            warn("no time_unit is set on a sheet shop, so times are taken as hours")
        unit = str(stated or "h").lower()
        settings["time_unit"] = TIME_UNITS.get(unit, unit)
        cells.time_unit, cells.rounded = TIME_UNITS.get(unit, "h"), "time_step" in settings
        return settings

    def _machines(self) -> list[dict[str, Any]]:
        machines: list[dict[str, Any]] = []
        places = self._cells.places
        for i, group in enumerate(self._records("machines", ("groups",))):
            for name in group.get("id", ()):
                places["machines", len(machines)] = places["groups", i]
                machines.append({**group, "id": name})
            if len(machines) > MAX_MACHINES:
                break
        return machines

    def _layout(self, data: dict[str, Any]) -> dict[str, Any] | None:
        aisles = self._records("aisles", ("layout", "aisles"))
        times: dict[str, dict[str, float]] = {}
        for i, way in enumerate(self._records("travel_times", ("ways",))):
            row = times.setdefault(way["from"], {}) if len(way) == 3 else None
            if row is not None and row.setdefault(way["to"], way["time"]) != way["time"]:
                self._cells.complain(self._cells.places["ways", i], "a second time for this way")
        layout_sheets = self._tables["aisles"] or self._tables["travel_times"]
        if data["vehicles"] and not layout_sheets and len(data["machines"]) <= MAX_MACHINES:
            warn("there is no sheet aisles or travel_times, so trips take only their handling time")
            names = [machine.get("location", machine["id"]) for machine in data["machines"]]
            names += [
                part.get("source") for product in data["products"] for part in product["parts"]
            ]
            names += [vehicle.get("start") for vehicle in data["vehicles"]]
            places = dict.fromkeys(filter(None, names))
            times = {origin: dict.fromkeys(places, 0) for origin in places}
        return (
            {"aisles": aisles or None, "travel_times": times or None} if aisles or times else None
        )
