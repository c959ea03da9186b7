"""The rows of the dispatch lists, and of the list of promised dates."""

from collections.abc import Iterator
from datetime import UTC, datetime

from greenshop.model.checker.floor import Floor
from greenshop.model.errors import InputError
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.fields import parse_date
from greenshop.model.shop.opening import opening_of
from greenshop.model.shop.records import Product, Shop, machines_and_vehicles, pieces_in
from greenshop.report.bars import KIND_NAMES, Bar, Row, bars_of, moved_tasks, rows_of
from greenshop.report.footprints import footprints
from greenshop.report.laid_out import laid_out
from greenshop.report.orders import orders_of, part_numbers
from greenshop.report.shifts import Shifts

Table = list[list[object]]
_Entry = dict[str, object]

_UNDATED = "resource start end activity product unit part operation pass from to"
_DATED = "resource shift start end work activity order part operation quantity"
_PROMISES = "order customer part description quantity priority start promised due status lateness"
_FOOTPRINT = "carbon (kg)", "carbon (kg/pc)", "energy cost", "energy cost (per pc)"
_WHERE_GIVEN = "changeover load due customer description instruction"
_MOMENTS, _DURATIONS = ("start", "end", "due", "promised"), ("work", "lateness")


class Lists:
    """`start` dates a shop that has none of its own."""

    def __init__(self, shop: Shop, schedule: Schedule, start: datetime | None) -> None:
        self._floor = floor = Floor(shop)
        self._schedule, self._rows, self._dates = schedule, rows_of(floor), floor.grid.dates
        self._moved = moved_tasks(schedule)
        planned = shop.state.planned if shop.state else ()
        self._planned = {task.key: floor.grid.nearest(task.start) for task in planned}
        if start is not None and shop.start is None:
            self._dates = self._dates._replace(origin=start.replace(tzinfo=UTC), zone=None)
        elif start is not None and start != self._dates.date_of(0):
            raise InputError(
                f"the shop starts at {self._dates.text(0)}, and its shifts and dates count from "
                "then; give no other start, or change the shop's and solve it again"
            )

    def by_resource(self) -> dict[Row, Table]:
        """Each list with its headings, which are the same for all."""
        shop, bars = self._floor.shop, bars_of(laid_out(self._floor, self._schedule))
        owners = [o for o in machines_and_vehicles(shop) for _ in range(getattr(o, "count", 1))]
        own: dict[int, list[Bar]] = {}
        for bar in bars:
            own.setdefault(bar.row, []).append(bar)
        entries = {}
        for r, some in own.items():
            row = self._rows[r]
            if shop.standby == "switch" and not row.is_vehicle and owners[r].idle_kw:
                last = max(bar.end for bar in some)
                some.append(Bar(r, "off", last, last, some[-1].task))
            shifts = Shifts(opening_of(shop, self._floor.grid, owners[r])) if shop.start else None
            entries[row] = [each for bar in some for each in self._entries(bar, shifts)]
        columns = self._columns([entry for some in entries.values() for entry in some])
        return {row: self._table(columns, some) for row, some in entries.items()}

    def promised_dates(self) -> Table:
        grid, entries = self._floor.grid, []
        parts, shares = (
            part_numbers(self._floor.shop),
            footprints(laid_out(self._floor, self._schedule)),
        )
        for order in orders_of(self._floor.shop, grid, self._schedule):
            product = order.product
            entry = self._about(product) | {"quantity": product.quantity}
            entry["part"] = parts.get(product.id)
            entry |= {"start": self._moment(order.start), "promised": self._moment(order.end)}
            if order.due is not None:
                entry |= {"priority": product.priority, "lateness": grid.time(order.lateness)}
                entry["status"] = "late" if order.lateness else "on time"
            amounts = (
                x / n for x in shares.get(product.id, [0] * 3)[1:] for n in (1, product.quantity)
            )
            entries.append(
                entry | dict(zip(_FOOTPRINT, (round(x, 6) for x in amounts), strict=True))
            )
        footprint = [column for column in _FOOTPRINT if any(each[column] for each in entries)]
        return self._table([*_filled(_PROMISES, entries), *footprint], entries)

    def _entries(self, bar: Bar, shifts: Shifts | None) -> Iterator[_Entry]:
        """One for each shift that has a hand in the bar."""
        entry, row = self._entry(bar), self._rows[bar.row]
        if shifts is None:
            yield entry
        elif bar.kind == "off":  # it falls to those who did the work before it
            yield entry | {"shift": shifts.at(max(0, bar.start - 1))[0]}
        else:
            shares = shifts.shares(row.open_between(bar.start, bar.end))
            for shift, first, steps in shares or [(shifts.at(bar.start)[0], bar.start, 0)]:
                share = {"shift": shift, "start": self._moment(first)}
                yield entry | share | {"work": self._floor.grid.time(steps)}
                entry["activity"] = f"{KIND_NAMES[bar.kind]}, continued"

    def _entry(self, bar: Bar) -> _Entry:
        key, product = bar.task, self._floor.products[bar.task.product]
        entry: _Entry = {"resource": self._rows[bar.row].name, "activity": KIND_NAMES[bar.kind]}
        entry |= {"start": self._moment(bar.start), "end": self._moment(bar.end)}
        entry["status"] = None if self._schedule.changes is None else self._status(bar)
        if bar.kind == "off":
            return entry | {"activity": "switch off"}
        entry |= self._about(product) | {"product": product.id, "part": bar.part}
        entry |= {"unit": key.unit, "operation": key.operation, "pass": key.pass_}
        if bar.kind == "changeover":
            return entry | {"changeover": f"from {bar.origin} to {bar.destination}"}
        if bar.kind in ("task", "rework", "loaded"):
            entry["quantity"] = pieces_in(product, key.unit)
        if bar.kind in ("task", "rework"):
            entry["instruction"] = self._floor.tasks.work[key].description
            entry["load"] = bar.load and str(bar.load)
        return entry | {"from": bar.origin, "to": bar.destination}

    def _status(self, bar: Bar) -> str:
        """After a replan, so that the floor can tell the past and the news from the rest."""
        if bar.start < self._floor.now:
            return "done" if bar.end <= self._floor.now else "under way"
        if bar.kind not in ("task", "rework"):
            return ""
        if bar.task in self._moved:
            return "moved"
        if bar.task not in self._planned:
            return "new" if self._floor.shop.state else ""
        delay = bar.start - self._planned[bar.task]
        return "later" if delay > 0 else "earlier" if delay else ""

    def _about(self, product: Product) -> _Entry:
        due: object = product.due
        if isinstance(product.due, str) and (written := parse_date(product.due))[1]:
            due = written[0].date()  # its end would read as the next day
        elif product.due is not None:
            due = self._moment(self._floor.grid.last_by(product.due))
        texts = {"customer": product.customer, "description": product.description}
        return {"order": product.id, "due": due, **texts}

    def _columns(self, entries: list[_Entry]) -> list[str]:
        shop = self._floor.shop
        if shop.start is None:
            lots = ["quantity"] * any(product.lot_size > 1 for product in shop.products)
            return [*_UNDATED.split(), *lots, *_filled(_WHERE_GIVEN.replace("due", ""), entries)]
        counted = [c for c in ("unit", "pass") if any(e.get(c, 1) != 1 for e in entries)]
        return [*_DATED.split(), *counted, *_filled(f"status from to {_WHERE_GIVEN}", entries)]

    def _table(self, columns: list[str], entries: list[_Entry]) -> Table:
        with_unit = _DURATIONS if self._dates.origin else _DURATIONS + _MOMENTS
        unit = self._floor.shop.time_unit
        rows = ([None if (v := e.get(c)) == "" else v for c in columns] for e in entries)
        return [[f"{c} ({unit})" if c in with_unit else c for c in columns], *rows]

    def _moment(self, step: int) -> object:
        time = self._floor.grid.time(step)
        try:
            return self._dates.date_of(time) or time
        except OverflowError:
            raise InputError("the plan runs past the end of the calendar") from None


def _filled(columns: str, entries: list[_Entry]) -> list[str]:
    return [c for c in columns.split() if any(e.get(c) not in (None, "") for e in entries)]
