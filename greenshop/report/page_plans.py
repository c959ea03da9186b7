"""Each plan as the report's script reads it. Times are in steps.

A front may have a hundred plans of thousands of tasks. So tasks and names are listed once and
go by their places in those lists, and times are given as differences.
"""

from dataclasses import asdict
from itertools import pairwise

from greenshop.model.checker.floor import Floor
from greenshop.model.objectives import stated
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.records import pieces_in
from greenshop.model.shop.tasks import TaskKey
from greenshop.report import energy
from greenshop.report.bars import (
    KIND_NAMES,
    Bar,
    bars_of,
    lines_served,
    moved_tasks,
    rows_of,
    utilisation,
)
from greenshop.report.footprints import footprints
from greenshop.report.laid_out import RATES, LaidOut, laid_out
from greenshop.report.orders import has_orders, late_orders, lateness_text, orders_of
from greenshop.report.resources import held_curves


class Packer:
    """`names` and `end`, the last step of any bar, grow with each plan."""

    def __init__(self, floor: Floor) -> None:
        self._floor, self._rows = floor, rows_of(floor)
        self._tasks = {key: t for t, key in enumerate(floor.tasks.work)}
        for trip in floor.shop.state.trips if floor.shop.state else ():
            # Its order may since have been cancelled, and its task with it.
            self._tasks.setdefault(TaskKey(*trip.key), len(self._tasks))
        self._kinds = {kind: k for k, kind in enumerate(KIND_NAMES)}
        self.names: dict[str, int] = {}
        self.end = 1

    def tasks(self) -> list[list[int]]:
        products = self._floor.shop.products
        places = {product.id: p for p, product in enumerate(products)}
        parts = {
            (p.id, o.id): part.id for p in products for part in p.parts for o in part.operations
        }
        texts = {key: work.description for key, work in self._floor.tasks.work.items()}
        return [
            [
                *(places[name], unit, pass_, pieces_in(products[places[name]], unit)),
                *map(self._short, (step, parts.get((name, step), ""), texts.get(key, ""))),
            ]
            for key in self._tasks
            for name, unit, step, pass_ in [key]
        ]

    def plan(self, schedule: Schedule) -> dict[str, object]:
        shop, grid = self._floor.shop, self._floor.grid
        plan, orders = laid_out(self._floor, schedule), orders_of(shop, grid, schedule)
        bars, values = bars_of(plan), stated(schedule)
        shares = footprints(plan) if has_orders(shop) else {}
        self.end = max([self.end, *(bar.end for bar in bars)])
        return {
            **values,
            "end": plan.makespan,
            "proved": schedule.proved,
            "changes": schedule.changes,
            "label": schedule.label,
            "footprints": [
                [_digits(x, 5) for x in shares.get(p.id, [0] * 3)[1:]] for p in shop.products
            ],
            "moved": sorted(self._tasks[key] for key in moved_tasks(schedule)),
            "late": len(late_orders(orders)),
            "lateness": lateness_text(shop, grid, orders),
            "simulation": asdict(schedule.simulation) if schedule.simulation else None,
            "terms": {n: energy.by_term(plan, schedule, n) for n in RATES if n in values},
            "savings": energy.savings_text(plan, schedule),
            "power": _power(plan),
            "held": [packed_curve(curve) for curve in held_curves(plan)],
            "utilisation": [round(x, 4) for x in utilisation(self._rows, bars, plan.makespan)],
            "lines": lines_served(shop, schedule),
            "bars": self._bars(bars),
        }

    def _bars(self, bars: list[Bar]) -> list[list[list[float]]]:
        """By row: the kind, the task, the time since the bar before, the length, and any way.

        A task in a load has its band in place of a way.
        """
        rows: list[list[list[float]]] = [[] for _ in self._rows]
        ends = [0] * len(rows)
        for bar in bars:
            times = bar.start - ends[bar.row], bar.end - bar.start
            way = (bar.origin, bar.destination, bar.part) if bar.destination else ()
            what = self._kinds[bar.kind], self._tasks[bar.task]
            band = [_digits(share, 4) for share in bar.band] if bar.load else []
            rows[bar.row].append([*what, *times, *map(self._short, way), *band])
            ends[bar.row] = bar.end
        return rows

    def _short(self, name: str) -> int:
        return self.names.setdefault(name, len(self.names))


def packed_curve(curve: energy.Curve) -> dict[str, object]:
    lengths = [b - a for a, b in pairwise(curve.edges)]
    return {"lengths": lengths, "values": [_digits(value, 7) for value in curve.values]}


def _power(plan: LaidOut) -> dict[str, object] | None:
    exact = energy.power_curve(plan)
    if not any(exact.values):
        return None
    every = energy.averaging_steps(plan.floor, exact.edges[-1])
    means = [_digits(value, 4) for value in energy.averaged(exact, every).values]
    peak = max(exact.values)
    at = exact.edges[exact.values.index(peak)]
    return {"every": every, "end": exact.edges[-1], "values": means, "peak": peak, "peakAt": at}


def _digits(value: float, digits: int) -> float:
    rounded = float(f"{round(value, 7):.{digits}g}")
    return int(rounded) if rounded.is_integer() else rounded
