"""The sheets of side constraints: calendars, periods, changeovers, resources, series and pins."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from greenshop.data.sheets.schema import SERIES_SHEETS
from greenshop.data.sheets.steps import Record
from greenshop.data.sheets.tables import Cell, Table
from greenshop.data.sheets.typed import TypedCells
from greenshop.model.errors import suggestion
from greenshop.model.shop.fields import parse_date
from greenshop.model.shop.units import HOURS, exact

_OWNERS = {"calendar": "calendars", "machine": "machines", "vehicle": "vehicles"}


class Week:
    def __init__(self, cells: TypedCells, tables: Mapping[str, list[Table]]) -> None:
        self._cells, self._tables = cells, tables

    def add_to(self, shop: Record) -> None:
        """`shop` has its settings, machines and vehicles already."""
        shop["calendars"] = self._calendars()
        for kind in ("closed", "extra"):
            for row, period in self._rows(kind):
                self._add_period(shop, kind, row, period)
        shop["changeovers"] = self._changeovers()
        shop["resources"] = self._cells.records(self._tables["shared_resources"], ("resources",))
        self._add_crews(shop["resources"])
        shop["pins"] = self._cells.records(self._tables["pins"], ("pins",))
        for field, sheet in SERIES_SHEETS.items():
            if rows := list(self._rows(sheet)):
                if field in shop:
                    cause = f"{field} is also given by the sheet {sheet}; leave one of them blank"
                    self._cells.complain(self._cells.places[field,], cause)
                self._cells.places[field,] = rows[0][0]
                shop[field] = self._series(rows)

    def _rows(self, kind: str) -> Iterator[tuple[Cell, Record]]:
        for i, record in enumerate(self._cells.records(self._tables[kind], ("rows", kind))):
            yield self._cells.places["rows", kind, i], record

    def _calendars(self) -> list[Record]:
        index: dict[str | None, int] = {}
        calendars: list[Record] = []
        for row, shift in self._rows("calendars"):
            c = index.setdefault(name := shift.pop("id", None), len(index))
            if c == len(calendars):
                calendars.append({"id": name, "shifts": []})
                self._cells.places["calendars", c] = row
            if shift:
                self._cells.places["calendars", c, "shifts", len(calendars[c]["shifts"])] = row
                calendars[c]["shifts"].append(shift)
        return calendars

    def _add_period(self, shop: Record, kind: str, row: Cell, period: Record) -> None:
        owners = {column: period.pop(column) for column in _OWNERS if column in period}
        if not owners and kind == "closed":
            self._cells.complain(row, "name the calendar, machine or vehicle that is closed")
        for column, name in owners.items():
            sheet = _OWNERS[column]
            ids = [each.get("id") or "" for each in shop[sheet]]
            if name not in ids:
                cause = f"{name!r} is not on the sheet {sheet}{suggestion(name, ids)}"
                self._cells.complain(row._replace(column=column), cause)
                continue
            periods = shop[sheet][ids.index(name)].setdefault(kind, [])
            self._cells.places[sheet, ids.index(name), kind, len(periods)] = row
            periods.append(period)

    def _add_crews(self, resources: list[Record]) -> None:
        ids, crews = [each.get("id") or "" for each in resources], dict[object, Record]()
        for row, given in self._rows("shift_crews"):
            if (name := given.pop("resource", "")) not in ids:
                cause = f"{name!r} is not on the sheet shared_resources{suggestion(name, ids)}"
                self._cells.complain(row._replace(column="resource"), cause)
                continue
            own, key = (
                resources[ids.index(name)].setdefault("crews", []),
                (name, given.pop("crew", row)),
            )
            away = {column: given.pop(column) for column in ("from", "to") if column in given}
            if key not in crews:
                self._cells.places["resources", ids.index(name), "crews", len(own)] = row
                own.append(crews.setdefault(key, given | {"closed": []}))
            elif any(crews[key].get(column) != value for column, value in given.items()):
                self._cells.complain(row, "differs from an earlier row of the same crew")
            crews[key]["closed"] += [away] if away else []

    def _changeovers(self) -> list[Record]:
        """Rows that name the same machines make one table."""
        tables: dict[frozenset[str] | None, Record] = {}
        for row, change in self._rows("changeovers"):
            machines, time = change.get("machines"), change.get("time", 0)
            key = None if machines is None else frozenset(machines)
            if key not in tables:
                self._cells.places["changeovers", len(tables)] = row
                tables[key] = {"machines": machines, "times": {}}
            if ("from" in change) != ("to" in change):
                self._cells.complain(row, "give both from and to, or neither for any change")
                continue
            within = tables[key]
            if "from" in change:
                within = within["times"].setdefault(change["from"], {})
            if within.setdefault(change.get("to", "default"), time) != time:
                self._cells.complain(row, "a second time for this changeover")
        return list(tables.values())

    def _series(self, rows: list[tuple[Cell, Record]]) -> Record:
        first = rows[0][1]
        every = first.get("every")
        for (_, above), (row, record) in pairwise(rows):
            gap = self._between(above.get("from"), record.get("from"))
            every = gap if every is None else every
            if record.get("every", every) != every or ("from" in record and gap != every):
                cause = "the rows must be evenly spaced: give from on the first row, or on each"
                self._cells.complain(row, cause)
                break
        values = [record.get("value", 0) for _, record in rows]
        series = {"from": first.get("from"), "every": every, "values": values}
        return {name: value for name, value in series.items() if value is not None}

    def _between(self, earlier: object, later: object) -> float | None:
        if isinstance(earlier, float) and isinstance(later, float):
            return float(exact(later) - exact(earlier))
        if isinstance(earlier, str) and isinstance(later, str):
            a, b = parse_date(earlier)[0], parse_date(later)[0]
            if (a.tzinfo is None) == (b.tzinfo is None):
                return float(exact((b - a).total_seconds()) / 3600 / HOURS[self._cells.time_unit])
        return None
