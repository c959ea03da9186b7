"""The rules a timeline must keep, one function each."""

from collections.abc import Iterator

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.limits import broken_limits
from greenshop.model.checker.timeline import (
    TimedTask,
    Timeline,
    Violation,
    by_machine,
    loads_by_machine,
)
from greenshop.model.shop.records import SHARED, can_carry, on_machine
from greenshop.model.shop.units import thousandths, watts


def broken_rules(floor: Floor, timeline: Timeline) -> Iterator[Violation]:
    for rule in (_precedence, _preheat, _overlap, _lines, _loads, _part_times, _vehicle_times):
        yield from rule(floor, timeline)
    for name, rule in (
        ("calendars", _open),
        ("changeovers", _changeovers),
        ("releases", _releases),
        ("awaited orders", _awaited_pickups),
        ("loads", _machine_loads),
    ):
        yield from rule(floor, timeline) if name in floor.rules else ()
    yield from (breach.violation for breach in broken_limits(floor, timeline) if not breach.past)


def _precedence(floor: Floor, timeline: Timeline) -> Iterator[Violation]:
    for earlier, later in floor.tasks.graph.edges:
        first, second = timeline.tasks.get(earlier), timeline.tasks.get(later)
        if first and second and second.start < first.end:
            yield Violation(
                "precedence",
                f"{later} starts at {floor.at(second.start)} on {second.machine.id}, "
                f"before {earlier} ends at {floor.at(first.end)} on {first.machine.id}",
            )


def _preheat(floor: Floor, timeline: Timeline) -> Iterator[Violation]:
    for task in timeline.tasks.values():
        warm = floor.grid.steps(task.machine.preheat_time)
        if task.begins < warm:
            yield Violation(
                "preheat",
                f"{task.key} starts at {floor.at(task.start)}, "
                f"before {task.machine.id} can be ready at {floor.at(task.hours.step(warm))}",
            )


def _overlap(floor: Floor, timeline: Timeline) -> Iterator[Violation]:
    for machine, queue in by_machine(timeline).items():
        holder = queue[0]
        for task in queue[1:]:
            if task.begins < holder.frees:
                yield Violation(
                    "overlap" if task.start < holder.end else "restoration",
                    f"{task.key} starts at {floor.at(task.start)} on {machine}, which {holder.key} "
                    f"holds from {floor.at(holder.start)} to {floor.at(holder.release)}",
                )
            if task.frees > holder.frees:
                holder = task


def _lines(floor: Floor, timeline: Timeline) -> Iterator[Violation]:
    for name, loads in loads_by_machine(timeline).items() if floor.shop.dedicated_lines else ():
        queue = [task for load in loads for task in load]
        fixed = floor.machines[name].line
        line = fixed or floor.lines[queue[0].key.product]
        reason = "is fixed to" if fixed else f"already runs {queue[0].key} of"
        for task in queue if fixed != SHARED else ():
            if (own := floor.lines[task.key.product]) != line:
                yield Violation(
                    "line",
                    f"{task.key} of line {own} starts at {floor.at(task.start)} on {name}, "
                    f"which {reason} line {line}",
                )


def _loads(floor: Floor, timeline: Timeline) -> Iterator[Violation]:
    for vehicle, route in timeline.routes.items():
        for trip in route:
            part, capacity = trip.transfer.part, trip.vehicle.capacity_kg
            work = floor.tasks.work.get(trip.transfer.task)  # None if its order is cancelled
            if work is None or can_carry(trip.vehicle, part, work):
                continue
            uses = f"{trip} at {floor.at(trip.pickup)} uses {vehicle}"
            if capacity is not None and part.weight_kg > capacity:
                message = f"{uses}, which takes {capacity:g} kg, not {part.weight_kg:g}"
                yield Violation("capacity", message)
            else:
                yield Violation("vehicle", f"{uses}, a type that the operation does not allow")


def _part_times(floor: Floor, timeline: Timeline) -> Iterator[Violation]:
    for vehicle, route in timeline.routes.items():
        for trip in route:
            previous, task = trip.transfer.previous, timeline.tasks.get(trip.transfer.task)
            free = timeline.tasks[previous].end if previous else 0
            if trip.pickup < free:
                yield Violation(
                    "pickup",
                    f"{vehicle} picks up for {trip} at {floor.at(trip.pickup)}, "
                    f"before the part is free at {floor.at(free)}",
                )
            if task and task.start < trip.arrival:
                yield Violation(
                    "arrival",
                    f"{task.key} starts at {floor.at(task.start)} on {task.machine.id}, before "
                    f"{vehicle} brings {trip.transfer.part.id} at {floor.at(trip.arrival)}",
                )


def _vehicle_times(floor: Floor, timeline: Timeline) -> Iterator[Violation]:
    for vehicle, route in timeline.routes.items():
        free = 0
        for trip in route:
            if trip.begins < free:
                yield Violation(
                    "vehicle overlap",
                    f"{vehicle} is due at {trip.origin} at {floor.at(trip.pickup)} for {trip}, "
                    f"but cannot be there before {floor.at(trip.hours.step(free + trip.empty))}",
                )
            free = max(free, trip.frees)


def _open(floor: Floor, timeline: Timeline) -> Iterator[Violation]:
    for task in timeline.tasks.values():
        if not task.hours.is_open(task.start):
            message = (
                f"{task.key} starts at {floor.at(task.start)}, when {task.machine.id} is closed"
            )
            yield Violation("closed", message)
    for vehicle, route in timeline.routes.items():
        for trip in (trip for trip in route if not trip.hours.is_open(trip.pickup)):
            message = f"{vehicle} picks up for {trip} at {floor.at(trip.pickup)}, when it is closed"
            yield Violation("closed", message)


def _changeovers(floor: Floor, timeline: Timeline) -> Iterator[Violation]:
    for name, queue in by_machine(timeline).items():
        machine = floor.machines[name]
        free, family = floor.grid.steps(machine.preheat_time), machine.family
        changeovers = floor.changeovers(machine, (task.key for task in queue))
        for task, changeover in zip(queue, changeovers, strict=True):
            if free <= task.begins < free + changeover:
                yield Violation(
                    "changeover",
                    f"{task.key} starts at {floor.at(task.start)} on {name}, which cannot change "
                    f"over from {family} to {floor.family_of(task.key)} "
                    f"before {floor.at(task.hours.step(free + changeover))}",
                )
            free, family = max(free, task.frees), floor.family_of(task.key)


def _releases(floor: Floor, timeline: Timeline) -> Iterator[Violation]:
    releases = {name: floor.grid.first_from(each.release) for name, each in floor.products.items()}
    beginnings = [(task.key, task.start, task.key.product) for task in timeline.tasks.values()]
    trips = (trip for route in timeline.routes.values() for trip in route)
    pickups = [(trip, trip.pickup, trip.transfer.task.product) for trip in trips]
    for what, time, product in (*beginnings, *pickups):
        if time < releases[product]:
            released = f"{product} is released at {floor.at(releases[product])}"
            yield Violation("release", f"{what} begins at {floor.at(time)}, before {released}")
    for key, task in timeline.tasks.items():
        moment = floor.tasks.work[key].release
        if moment and task.start < (release := floor.grid.first_from(moment)):
            message = f"{key} begins at {floor.at(task.start)}, before its own release"
            yield Violation("release", f"{message} at {floor.at(release)}")


def _awaited_pickups(floor: Floor, timeline: Timeline) -> Iterator[Violation]:
    """That tasks wait for awaited orders is part of precedence."""
    ends = {t.key.product: t.end for t in sorted(timeline.tasks.values(), key=lambda t: t.end)}
    for trip in (trip for route in timeline.routes.values() for trip in route):
        begun = (trip.transfer.task, trip.transfer.part.id) in floor.begun_trips
        for name in () if begun else floor.products[trip.transfer.task.product].awaits:
            if trip.pickup < ends.get(name, 0):
                awaited = f"the awaited {name} ends at {floor.at(ends[name])}"
                yield Violation("awaits", f"{trip} is at {floor.at(trip.pickup)}, before {awaited}")


def _machine_loads(floor: Floor, timeline: Timeline) -> Iterator[Violation]:
    def cycle(task: TimedTask) -> tuple[object, ...]:
        power = floor.tasks.work[task.key].power_kw
        lengths = task.install, task.air_cut, task.cutting, task.removal, task.restoration
        return *lengths, watts(on_machine(power, task.machine.id, task.machine.power_kw))

    for name, loads in loads_by_machine(timeline).items():
        for first, *others in (load for load in loads if len(load) > 1):
            what = f"the load of {first.key} on {name} at {floor.at(first.start)}"
            for task in others:
                if floor.family_of(task.key) != floor.family_of(first.key):
                    yield Violation("load", f"{task.key} is in {what}, but of another family")
                elif cycle(task) != cycle(first):
                    yield Violation(
                        "load", f"{task.key} is in {what}, but has other times or power"
                    )
            size = sum(thousandths(floor.tasks.work[task.key].size) for task in (first, *others))
            if size > (capacity := thousandths(first.machine.capacity or 0)):
                over = f"{size / 1000:.12g}, above the capacity of {capacity / 1000:.12g}"
                yield Violation("load", f"{what} has a size of {over}")
