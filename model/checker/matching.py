"""A schedule's entries matched to the shop, with every end worked out from the listed starts."""

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.timeline import TimedTask, TimedTrip, Timeline, Violation, trip_name
from greenshop.model.results.schedule import Schedule, ScheduledTask, Trip
from greenshop.model.shop.records import ASSEMBLY, VehicleType, location_of, on_machine
from greenshop.model.shop.tasks import TaskKey, Transfer, cycles_of
from greenshop.model.shop.units import exact


def lay_out(floor: Floor, schedule: Schedule) -> Timeline:
    timeline = Timeline()
    _add_tasks(floor, timeline, schedule.tasks)
    _add_trips(floor, timeline, schedule.trips)
    for route in timeline.routes.values():
        route.sort(key=lambda trip: trip.pickup)  # stable: equal times stay as listed
        _add_empty_drives(floor, timeline, route)
    return timeline


def _on_grid(floor: Floor, timeline: Timeline, time: float, what: object) -> int:
    step = floor.grid.step
    value = exact(time)
    steps, rest = divmod(value.numerator * step.denominator, value.denominator * step.numerator)
    if rest:
        steps = round(value / step)
        if abs(value - steps * step) > min(1e-6, float(step) / 100):
            message = f"{what} begins at {time:.12g}, not a multiple of the step {float(step):.12g}"
            timeline.violations.append(Violation("grid", message))
    if abs(steps) > floor.furthest:
        timeline.leave_out("grid", f"{what} begins at {time:.12g}, which is out of range")
        return 0
    return steps


def _add_tasks(floor: Floor, timeline: Timeline, entries: tuple[ScheduledTask, ...]) -> None:
    listed = set()
    for entry in entries:
        key = TaskKey(entry.product, entry.unit, entry.operation, entry.pass_)
        work = floor.tasks.work.get(key)
        if work is None:
            timeline.leave_out("unknown task", f"the shop has no task {key}")
        elif key in listed:
            timeline.leave_out("duplicate task", f"{key} is listed twice")
        elif entry.machine not in work.times:
            message = f"{key} is on {entry.machine}, but can run only on {', '.join(work.times)}"
            timeline.leave_out("machine", message)
        else:
            machine, steps = floor.machines[entry.machine], floor.grid.steps
            task = TimedTask(
                key,
                machine,
                floor.machine_hours[machine.id],
                start=_on_grid(floor, timeline, entry.start, key),
                install=steps(on_machine(work.install_time, machine.id)),
                air_cut=0 if key.operation == ASSEMBLY else steps(machine.air_cut_time),
                cutting=steps(work.times[machine.id]) * cycles_of(machine, work),
                removal=steps(on_machine(work.remove_time, machine.id)),
                restoration=steps(machine.restore_time) if key.pass_ > 1 else 0,
            )
            if key in floor.begun_tasks:
                end = task.hours.worked(steps(floor.begun_tasks[key].end or 0))
                late = max(0, end - task.begins - task.duration)
                task = task._replace(cutting=task.cutting + late)
            timeline.tasks[key] = task
        listed.add(key)
    for key in floor.tasks.work:
        if key not in listed:
            timeline.leave_out("missing task", f"{key} is not scheduled")


def _way(floor: Floor, timeline: Timeline, transfer: Transfer) -> tuple[str, str] | None:
    """From where to where the part goes; None where one of its tasks was left out."""
    task = timeline.tasks.get(transfer.task)
    if transfer.previous is None:
        origin = transfer.part.source
    else:
        previous = timeline.tasks.get(transfer.previous)
        origin = location_of(previous.machine) if previous else None
    begun = floor.begun_trips.get((transfer.task, transfer.part.id))
    goal = location_of(task.machine) if task else begun.destination if begun else None
    return (origin, goal) if origin and goal else None


def _add_trips(floor: Floor, timeline: Timeline, entries: tuple[Trip, ...]) -> None:
    listed = set()
    for entry in entries:
        key = TaskKey(entry.product, entry.unit, entry.operation, entry.pass_), entry.part
        transfer = floor.transfers.get(key)
        way = _way(floor, timeline, transfer) if transfer else None
        vehicle = floor.vehicles.get(entry.vehicle)
        if key in listed:
            timeline.leave_out("duplicate trip", f"{trip_name(*key)} is listed twice")
        elif transfer is None or (way and way[0] == way[1]):
            timeline.leave_out("needless trip", f"{trip_name(*key)} is not one the shop needs")
        elif vehicle is None or not 1 <= entry.number <= vehicle.count:
            message = (
                f"{trip_name(*key)} uses {entry.vehicle} #{entry.number}, which the shop lacks"
            )
            timeline.leave_out("vehicle", message)
        elif way:
            _add_trip(floor, timeline, entry, transfer, way)
        listed.add(key)
    for key, transfer in floor.transfers.items() if floor.vehicles else ():
        if key not in listed and (way := _way(floor, timeline, transfer)) and way[0] != way[1]:
            message = f"{trip_name(*key)}, from {way[0]} to {way[1]}, is not scheduled"
            timeline.leave_out("missing trip", message)


def _add_trip(
    floor: Floor, timeline: Timeline, entry: Trip, transfer: Transfer, way: tuple[str, str]
) -> None:
    vehicle = floor.vehicles[entry.vehicle]
    trip = TimedTrip(
        transfer,
        vehicle,
        floor.vehicle_hours[vehicle.id],
        entry.number,
        *way,
        pickup=_on_grid(floor, timeline, entry.pickup, trip_name(transfer.task, entry.part)),
        handling=floor.grid.steps(vehicle.handling_time),
        loaded=_drive(floor, timeline, vehicle, *way),
    )
    timeline.routes[f"{vehicle.id} #{entry.number}"].append(trip)


def _add_empty_drives(floor: Floor, timeline: Timeline, route: list[TimedTrip]) -> None:
    here = route[0].vehicle.start or route[0].origin
    for i, trip in enumerate(route):
        route[i] = trip._replace(empty=_drive(floor, timeline, trip.vehicle, here, trip.origin))
        here = trip.destination


def _drive(floor: Floor, timeline: Timeline, vehicle: VehicleType, origin: str, to: str) -> int:
    steps = floor.travel.row(vehicle, origin).get(to)
    if steps is None:
        timeline.leave_out("no way", f"{vehicle.id} cannot drive from {origin} to {to}")
    return steps or 0
