"""A checked schedule as bars on rows: what Gantt charts and dispatch lists are drawn from."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from greenshop.model.results.schedule import Schedule
from greenshop.model.rework.events import key_of
from greenshop.model.shop.grid import grid_of
from greenshop.model.shop.records import ASSEMBLY, SHARED, Shop
from greenshop.model.shop.tasks import TaskKey

Kind = Literal["task", "rework", "preheat", "restoration", "loaded", "empty"]

KIND_NAMES: dict[Kind, str] = {
    "task": "task",
    "rework": "rework",
    "preheat": "preheat",
    "restoration": "restoration",
    "loaded": "loaded trip",
    "empty": "empty trip",
}
KIND_COLOURS = {"preheat": "#f6dcae", "restoration": "#7a7f87", "empty": "#d5d8dc"}
# Paul Tol's muted scheme, which stays distinct for colour-blind readers.
PALETTE = ("#332288", "#44aa99", "#cc6677", "#88ccee", "#999933", "#aa4499", "#117733", "#882255")


class Row(NamedTuple):
    name: str
    is_vehicle: bool


class Bar(NamedTuple):
    """`task` is the one that the bar is, prepares, follows or delivers to."""

    row: int
    kind: Kind
    start: float
    end: float
    task: TaskKey
    part: str = ""
    origin: str = ""
    destination: str = ""
    moved: bool = False


def rows_of(shop: Shop) -> list[Row]:
    machines = [Row(machine.id, False) for machine in shop.machines]
    return machines + [Row(f"{name} #{number}", True) for name, number in _vehicles(shop)]


def bars_of(shop: Shop, schedule: Schedule) -> list[Bar]:
    """By row and time. The schedule must be one that the checker has priced."""
    bars = [*_machine_bars(shop, schedule), *_vehicle_bars(shop, schedule)]
    return sorted(bars, key=lambda bar: (bar.row, bar.start, bar.end))


def utilisation(rows: int, bars: list[Bar], makespan: float) -> list[float]:
    """For each row, the share of the makespan spent on tasks or trips."""
    busy = [0.0] * rows
    for bar in bars:
        if bar.kind not in ("preheat", "restoration"):
            busy[bar.row] += bar.end - bar.start
    return [time / makespan if makespan else 0.0 for time in busy]


def lines_served(shop: Shop, schedule: Schedule) -> list[str | None]:
    """For each machine the line that it works for, `shared` for several, or None if unused."""
    line_of = {product.id: product.line for product in shop.products}
    served: dict[str, set[str]] = {machine.id: set() for machine in shop.machines}
    for task in schedule.tasks:
        served[task.machine].add(line_of[task.product])
    return [SHARED if len(own) > 1 else min(own, default=None) for own in served.values()]


def _vehicles(shop: Shop) -> list[tuple[str, int]]:
    return [(each.id, number) for each in shop.vehicles for number in range(1, each.count + 1)]


def _machine_bars(shop: Shop, schedule: Schedule) -> Iterator[Bar]:
    grid, rows = grid_of(shop), {machine.id: m for m, machine in enumerate(shop.machines)}
    parts = {
        (p.id, step.id): part.id
        for p in shop.products
        for part in p.parts
        for step in part.operations
    }
    warm = set()
    for task in sorted(schedule.tasks, key=lambda task: task.start):
        row, key, end = rows[task.machine], key_of(task), task.end or task.start
        preheat = grid.steps(shop.machines[row].preheat_time)
        if preheat and row not in warm:
            ready = grid.nearest(task.start) if shop.standby == "span" else preheat
            yield Bar(row, "preheat", grid.time(ready - preheat), grid.time(ready), key)
        warm.add(row)
        part = "" if task.operation == ASSEMBLY else parts[task.product, task.operation]
        kind: Kind = "rework" if task.pass_ > 1 else "task"
        yield Bar(row, kind, task.start, end, key, part, moved=bool(task.moved))
        if task.release and task.release > end:
            yield Bar(row, "restoration", end, task.release, key)


def _vehicle_bars(shop: Shop, schedule: Schedule) -> Iterator[Bar]:
    rows = {name: row for row, name in enumerate(_vehicles(shop), len(shop.machines))}
    starts = {vehicle.id: vehicle.start or "" for vehicle in shop.vehicles}
    at: dict[int, str] = {}
    for trip in schedule.trips:
        row, key = rows[trip.vehicle, trip.number], key_of(trip)
        origin, goal = trip.origin or "", trip.destination or ""
        if trip.departure is not None and trip.departure < trip.pickup:
            here = at.get(row, starts[trip.vehicle])
            yield Bar(row, "empty", trip.departure, trip.pickup, key, "", here, origin)
        yield Bar(
            row, "loaded", trip.pickup, trip.arrival or trip.pickup, key, trip.part, origin, goal
        )
        at[row] = goal
