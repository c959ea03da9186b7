"""A checked schedule as bars on rows: what Gantt charts and dispatch lists are drawn from."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.phases import Phase
from greenshop.model.checker.timeline import by_machine, loads_by_machine
from greenshop.model.checker.working_time import WorkingTime
from greenshop.model.results.schedule import Schedule
from greenshop.model.rework.events import key_of
from greenshop.model.shop.records import SHARED, Shop
from greenshop.model.shop.tasks import TaskKey
from greenshop.model.shop.units import thousandths
from greenshop.report.laid_out import LaidOut

Kind = Literal[
    "task", "rework", "preheat", "changeover", "restoration", "off", "restart", "loaded", "empty"
]

KIND_NAMES: dict[Kind, str] = {
    "task": "task",
    "rework": "rework",
    "preheat": "preheat",
    "changeover": "changeover",
    "restoration": "restoration",
    "off": "switched off",
    "restart": "restart",
    "loaded": "loaded trip",
    "empty": "empty trip",
}
KIND_COLOURS = {
    "preheat": "#f6dcae",
    "changeover": "#2b333b",
    "restoration": "#7a7f87",
    "off": "#bfe3c6",
    "restart": "#f0b45a",
    "empty": "#d5d8dc",
}
LOAD: tuple[Kind, ...] = ("task", "rework", "changeover", "loaded", "empty")
"""What counts as a row's load."""

# Paul Tol's muted scheme, which stays distinct for colour-blind readers.
PALETTE = ("#332288", "#44aa99", "#cc6677", "#88ccee", "#999933", "#aa4499", "#117733", "#882255")

_AROUND_TASKS: dict[str, Kind] = {
    kind: kind for kind in ("preheat", "changeover", "restoration", "off", "restart")
}


class Row(NamedTuple):
    name: str
    is_vehicle: bool
    hours: WorkingTime

    def open_between(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        return self.hours.stretches(self.hours.worked(start), self.hours.worked(end))

    def closed_before(self, end: int) -> list[tuple[int, int]]:
        edges = [0, *(edge for stretch in self.open_between(0, end) for edge in stretch), end]
        return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


class Load(NamedTuple):
    """The tasks that a machine with a capacity does at once, and the share that each takes."""

    tasks: tuple[TaskKey, ...]
    shares: tuple[float, ...]

    def __str__(self) -> str:
        orders = ", ".join(dict.fromkeys(key.product for key in self.tasks))
        return f"{orders} ({sum(self.shares):.0%} full)"


class Bar(NamedTuple):
    """From `start` to `end` in steps of clock time, pauses included.

    `task` is the one that the bar is, prepares, follows or delivers to. `origin` and `destination`
    are a trip's locations, or a changeover's families.
    """

    row: int
    kind: Kind
    start: int
    end: int
    task: TaskKey
    part: str = ""
    origin: str = ""
    destination: str = ""
    load: Load | None = None

    @property
    def joined(self) -> bool:
        """Whether another bar of its load stands for the machine's time."""
        return self.load is not None and self.load.tasks[0] != self.task

    @property
    def band(self) -> tuple[float, float]:
        """The share of its row's height that lies below it, and its own."""
        if self.load is None:
            return 0, 1
        place = self.load.tasks.index(self.task)
        return sum(self.load.shares[:place]), self.load.shares[place]


def rows_of(floor: Floor) -> list[Row]:
    machines = [Row(name, False, hours) for name, hours in floor.machine_hours.items()]
    return machines + [
        Row(f"{each.id} #{number}", True, floor.vehicle_hours[each.id])
        for each in floor.shop.vehicles
        for number in range(1, each.count + 1)
    ]


def bars_of(plan: LaidOut) -> list[Bar]:
    """By row and time."""
    bars = [*_bars_around_tasks(plan), *_task_bars(plan), *_vehicle_bars(plan)]
    return sorted(bars, key=lambda bar: (bar.row, bar.start, bar.end))


def utilisation(rows: list[Row], bars: list[Bar], makespan: int) -> list[float]:
    """For each row, its load as a share of its open time up to the makespan."""
    busy = [0] * len(rows)
    for bar in bars:
        if bar.kind in LOAD and not bar.joined:
            worked = rows[bar.row].hours.worked
            busy[bar.row] += worked(bar.end) - worked(bar.start)
    return [time / (row.hours.worked(makespan) or 1) for row, time in zip(rows, busy, strict=True)]


def moved_tasks(schedule: Schedule) -> set[TaskKey]:
    return {key_of(task) for task in schedule.tasks if task.moved}


def lines_served(shop: Shop, schedule: Schedule) -> list[str | None]:
    """For each machine the line that it works for, `shared` for several, or None if unused."""
    line_of = {product.id: product.line for product in shop.products}
    served: dict[str, set[str]] = {machine.id: set() for machine in shop.machines}
    for task in schedule.tasks:
        served[task.machine].add(line_of[task.product])
    return [SHARED if len(own) > 1 else min(own, default=None) for own in served.values()]


def _task_bars(plan: LaidOut) -> Iterator[Bar]:
    rows = {name: row for row, name in enumerate(plan.floor.machines)}
    parts = {
        (p.id, step.id): part.id
        for p in plan.floor.shop.products
        for part in p.parts
        for step in part.operations
    }
    for name, queue in loads_by_machine(plan.timeline).items():
        for together in queue:
            load = _load(plan.floor, name, tuple(task.key for task in together))
            for task in together:
                kind: Kind = "rework" if task.key.pass_ > 1 else "task"
                part = parts.get((task.key.product, task.key.operation), "")
                yield Bar(rows[name], kind, task.start, task.end, task.key, part, load=load)


def _load(floor: Floor, machine: str, keys: tuple[TaskKey, ...]) -> Load | None:
    """A task that takes several cycles has its share of them all."""
    if not (capacity := thousandths(floor.machines[machine].capacity or 0)):
        return None
    sizes = [thousandths(floor.tasks.work[key].size) for key in keys]
    room = capacity * max(1, -(-sum(sizes) // capacity))
    return Load(keys, tuple(size / room for size in sizes))


def _bars_around_tasks(plan: LaidOut) -> Iterator[Bar]:
    rows = {name: row for row, name in enumerate(plan.floor.machines)}
    families = _family_changes(plan) if plan.floor.shop.changeovers else {}
    for name, hours, phases in (use for use in plan.uses if use.name in rows):
        for phase in phases:
            kind = _AROUND_TASKS.get(phase.kind)
            if kind and phase.task and (phase.begin < phase.end or kind != "preheat"):
                change = families[phase.task] if kind == "changeover" else ("", "")
                yield Bar(rows[name], kind, *_in_clock_time(hours, phase), phase.task, "", *change)


def _family_changes(plan: LaidOut) -> dict[TaskKey, tuple[str, str]]:
    """For each task, the family that its machine had before it, and its own."""
    changes = {}
    for queue in by_machine(plan.timeline).values():
        before = queue[0].machine.family or ""
        for task in queue:
            changes[task.key] = before, (before := plan.floor.family_of(task.key))
    return changes


def _in_clock_time(hours: WorkingTime, phase: Phase) -> tuple[int, int]:
    if phase.kind == "off":  # from the moment that it is free, though it may close just then
        return hours.step(phase.begin - 1) + 1, hours.step(phase.end)
    start = hours.step(phase.begin)
    return start, hours.after(start, phase.end - phase.begin)


def _vehicle_bars(plan: LaidOut) -> Iterator[Bar]:
    rows = {row.name: r for r, row in enumerate(rows_of(plan.floor)) if row.is_vehicle}
    for name, route in plan.timeline.routes.items():
        row, here = rows[name], route[0].vehicle.start or ""
        for trip in route:
            key, part = trip.transfer.task, trip.transfer.part.id
            if trip.empty:
                there = trip.hours.after(trip.departure, trip.empty)
                yield Bar(row, "empty", trip.departure, there, key, "", here, trip.origin)
            here = trip.destination
            yield Bar(row, "loaded", trip.pickup, trip.arrival, key, part, trip.origin, here)
