"""What each machine and vehicle does, and draws, from switching on to switching off."""

from collections.abc import Iterator
from typing import NamedTuple

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.timeline import TimedTask, TimedTrip, Timeline, by_machine
from greenshop.model.checker.working_time import WorkingTime
from greenshop.model.shop.records import Machine, on_machine
from greenshop.model.shop.tasks import TaskKey
from greenshop.model.shop.units import watts

TERMS = {
    "preheat": "preheating",
    "restart": "preheating",
    "cutting": "cutting",
    "install": "fixtures",
    "removal": "fixtures",
    "air cut": "air_cutting",
    "restoration": "restoration",
    "standby": "standby",
    "off": "standby",
    "auxiliary": "auxiliary",
    **dict.fromkeys(("waiting", "empty", "handling", "loaded"), "transport"),
    "changeover": "changeover",
}
"""The energy term of each kind of phase."""


class Phase(NamedTuple):
    """`begin` and `end` are in working time. `task` is the one that it prepares, is, or follows."""

    kind: str
    begin: int
    end: int
    watts: int
    task: TaskKey | None = None


class Use(NamedTuple):
    """A machine, a vehicle, or with no `name` the shop's auxiliary power."""

    name: str
    hours: WorkingTime
    phases: list[Phase]


def uses(floor: Floor, timeline: Timeline) -> Iterator[Use]:
    makespan = timeline.makespan
    for name, queue in by_machine(timeline).items():
        yield Use(name, queue[0].hours, [*_machine_phases(floor, queue, makespan)])
    for name, route in timeline.routes.items():
        yield Use(name, route[0].hours, [*_vehicle_phases(floor, route, makespan)])
    on = floor.shop_hours.worked(makespan)
    yield Use("", floor.shop_hours, [Phase("auxiliary", 0, on, watts(floor.shop.auxiliary_kw))])


def _machine_phases(floor: Floor, queue: list[TimedTask], makespan: int) -> Iterator[Phase]:
    machine, first = queue[0].machine, queue[0]
    idle, preheat = watts(machine.idle_kw), floor.grid.steps(machine.preheat_time)
    changeovers = floor.changeovers(machine, (task.key for task in queue))
    free = preheat if floor.shop.standby == "horizon" else first.begins - changeovers[0]
    yield Phase("preheat", free - preheat, free, _power(machine, machine.preheat_kw), first.key)
    for task, changeover in zip(queue, changeovers, strict=True):
        prepares = task.begins - changeover
        if prepares != free:
            yield from _waiting(floor, task, free, prepares)
        if changeover:
            power = _power(machine, machine.changeover_kw)
            yield Phase("changeover", prepares, task.begins, power, task.key)
        yield from _task_phases(floor, task)
        free = task.frees
    if floor.shop.standby == "horizon":
        yield Phase("standby", free, max(free, first.hours.worked(makespan)), idle)


def _power(machine: Machine, kilowatts: float | None) -> int:
    return watts(kilowatts, machine.idle_kw)


def _waiting(floor: Floor, task: TimedTask, begin: int, end: int) -> Iterator[Phase]:
    machine, steps, idle = task.machine, floor.grid.steps, watts(task.machine.idle_kw)
    if floor.shop.standby == "switch" and idle:
        time = machine.preheat_time if machine.restart_time is None else machine.restart_time
        restart = steps(time)
        power = _power(
            machine, machine.preheat_kw if machine.restart_kw is None else machine.restart_kw
        )
        waited = end - begin
        if waited >= max(restart, steps(machine.min_off_time)) and waited * idle >= restart * power:
            yield Phase("off", begin, end - restart, 0, task.key)
            yield Phase("restart", end - restart, end, power, task.key)
            return
    yield Phase("standby", begin, end, idle, task.key)


def _task_phases(floor: Floor, task: TimedTask) -> Iterator[Phase]:
    machine, begin = task.machine, task.begins
    work = floor.tasks.work[task.key.first_pass]
    for kind, steps, kilowatts in (
        ("install", task.install, machine.fixture_kw),
        ("air cut", task.air_cut, machine.air_cut_kw),
        ("cutting", task.cutting, on_machine(work.power_kw, machine.id, machine.power_kw)),
        ("removal", task.removal, machine.fixture_kw),
        ("restoration", task.restoration, machine.restore_kw),
    ):
        if steps:
            yield Phase(kind, begin, begin + steps, _power(machine, kilowatts), task.key)
            begin += steps


def _vehicle_phases(floor: Floor, route: list[TimedTrip], makespan: int) -> Iterator[Phase]:
    vehicle, throughout = route[0].vehicle, floor.shop.standby == "horizon"
    free = 0 if throughout else route[0].begins
    for trip in route:
        for kind, steps, kilowatts in (
            ("waiting", trip.begins - free, vehicle.idle_kw),
            ("empty", trip.empty, vehicle.empty_kw),
            ("handling", trip.handling, vehicle.handling_kw),
            ("loaded", trip.loaded, vehicle.loaded_kw),
        ):
            if steps:
                yield Phase(kind, free, free + steps, watts(kilowatts), trip.transfer.task)
                free += steps
    if throughout:
        yield Phase("waiting", free, route[0].hours.worked(makespan), watts(vehicle.idle_kw))
