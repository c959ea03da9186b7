"""The rules of a shop in mid-run: the past stays, and nothing else starts in it."""

from collections.abc import Iterator

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.matching import lay_out
from greenshop.model.checker.rules import broken_rules
from greenshop.model.checker.timeline import TimedTask, Timeline, Violation, by_machine
from greenshop.model.errors import Fault
from greenshop.model.results.schedule import schedule_so_far
from greenshop.model.shop.records import Shop, location_of
from greenshop.model.shop.tasks import TaskKey


def broken_past(floor: Floor, timeline: Timeline) -> Iterator[Violation]:
    if floor.shop.state:
        for rule in (_tasks, _preparations, _trips):
            yield from (Violation("past", message) for message in rule(floor, timeline))


def _tasks(floor: Floor, timeline: Timeline) -> Iterator[str]:
    for key, task in timeline.tasks.items():
        begun = floor.begun_tasks.get(key)
        where = f"{key} starts at {floor.at(task.start)} on {task.machine.id}"
        if begun is None and task.start < floor.now:
            yield f"{where}, before now ({floor.at(floor.now)})"
        elif begun and (begun.machine, floor.grid.nearest(begun.start)) != (
            task.machine.id,
            task.start,
        ):
            yield f"{where}, but it began at {begun.start:.12g} on {begun.machine}"


def _preparations(floor: Floor, timeline: Timeline) -> Iterator[str]:
    """A preheat or a changeover cannot have begun before now, unless the state says so."""
    for name, queue in by_machine(timeline).items():
        changeovers = floor.changeovers(floor.machines[name], (task.key for task in queue))
        position = sum(task.key in floor.begun_tasks for task in queue)
        if position < len(queue) and (first := queue[position]).start >= floor.now:
            ready = _ready_to_prepare(floor, first, used=position > 0)
            if first.begins < ready + changeovers[position]:
                state = "not changed over" if changeovers[position] else "cold"
                until = floor.at(first.hours.step(ready + changeovers[position]))
                starts = f"{first.key} starts at {floor.at(first.start)}"
                yield f"{starts}, but {name} is {state} until {until}"


def _ready_to_prepare(floor: Floor, first: TimedTask, used: bool) -> int:
    """In working time, for a machine's first task that has not begun."""
    state, machine, worked = floor.state, first.machine, first.hours.worked
    for begun in state.changeovers:
        if (begun.machine, begun.family) == (machine.id, floor.family_of(first.key)):
            return worked(floor.grid.nearest(begun.start))
    if floor.shop.standby == "horizon":
        return worked(floor.now)
    if machine.id in state.preheating:
        return worked(max(floor.now, floor.grid.nearest(state.preheating[machine.id])))
    return worked(floor.now) + (0 if used else floor.grid.steps(machine.preheat_time))


def _trips(floor: Floor, timeline: Timeline) -> Iterator[str]:
    nearest = floor.grid.nearest
    drives = {(d.vehicle, d.number, d.to): nearest(d.departure) for d in floor.state.drives}
    made = set()
    for vehicle, route in timeline.routes.items():
        for trip in route:
            key = trip.transfer.task, trip.transfer.part.id
            made.add(key)
            driver = trip.vehicle.id, trip.number
            what = f"{vehicle} picks up for {trip} at {floor.at(trip.pickup)}"
            if begun := floor.begun_trips.get(key):
                was = begun.vehicle, begun.number, nearest(begun.pickup), begun.destination
                if was != (*driver, trip.pickup, trip.destination):
                    yield (
                        f"{what}, but {begun.vehicle} #{begun.number} began it at "
                        f"{begun.pickup:.12g}, for {begun.destination}"
                    )
            elif trip.pickup < floor.now:
                yield f"{what}, before now ({floor.at(floor.now)})"
            elif trip.begins < trip.hours.worked(drives.get((*driver, trip.origin), floor.now)):
                yield f"{what}, and would have had to set off at {floor.at(trip.departure)}"
    for task, part in floor.begun_trips.keys() - made:
        yield f"the trip of {part} to {task} has begun, but is left out"


def state_faults(shop: Shop) -> Iterator[Fault]:
    """Whether the state is the beginning of a valid schedule."""
    state = shop.state
    if state is None:
        return
    floor = Floor(shop)
    timeline = lay_out(floor, schedule_so_far(state))
    violations = [*timeline.violations, *broken_rules(floor, timeline)]
    causes = [v.message for v in violations if v.rule != "missing task"]
    yield from (Fault(("state",), cause) for cause in causes or _gaps_in_the_past(floor, timeline))


def _gaps_in_the_past(floor: Floor, timeline: Timeline) -> Iterator[str]:
    state, graph = floor.state, floor.tasks.graph
    for key, begun in floor.begun_tasks.items():
        task = timeline.tasks[key]
        if task.start >= floor.now:
            yield f"{key} is listed as begun, but starts at {floor.at(task.start)}, not before now"
        if begun.end is not None and floor.grid.steps(begun.end) < task.end:
            yield f"{key} cannot end at {begun.end:.12g}, before its due end {floor.at(task.end)}"
        for missing in (other for other in graph.predecessors(key) if other not in timeline.tasks):
            yield f"{key} has begun, but not {missing}, which comes before it"
    laid_out = {(t.transfer.task, t.transfer.part.id) for r in timeline.routes.values() for t in r}
    for (key, part), trip in floor.begun_trips.items():
        work = floor.tasks.work.get(key)  # None if its order is cancelled
        places = {location_of(floor.machines[name]) for name in (work.times if work else ())}
        if (key, part) not in laid_out or floor.grid.nearest(trip.pickup) >= floor.now:
            yield f"the trip of {part} to {key} is listed as begun, but cannot have"
        elif work and trip.destination not in places:
            yield f"{key} has no machine at {trip.destination}, where its {part} was taken"
    if len({(t.key, t.destination) for t in state.trips}) > len({t.key for t in state.trips}):
        yield "the parts of one task were taken to different places"
    yield from _trips(floor, timeline)
    for failure in state.failures:
        if failure.key not in timeline.tasks:
            yield f"{TaskKey(*failure.key)} is listed as failed, but has not begun"
    for name in state.preheating.keys() - floor.machines.keys():
        yield f"unknown machine {name!r} is listed as preheating"
    for begun_changeover in state.changeovers:
        if begun_changeover.machine not in floor.machines or begun_changeover.start > state.now:
            yield f"{begun_changeover.machine!r} cannot have begun to change over"
    if len({each.machine for each in state.changeovers}) < len(state.changeovers):
        yield "a machine is listed in two changeovers"
    for drive in state.drives:
        route = timeline.routes.get(f"{drive.vehicle} #{drive.number}")
        if (
            not (route[-1].arrival if route else 0)
            <= floor.grid.nearest(drive.departure)
            <= floor.now
        ):
            yield f"{drive.vehicle} #{drive.number} cannot have set off at {drive.departure:.12g}"
    if len({(drive.vehicle, drive.number) for drive in state.drives}) < len(state.drives):
        yield "a vehicle is listed in two drives"
    if len(timeline.tasks) == len(graph):
        yield "every task has begun, so there is nothing left to plan"
