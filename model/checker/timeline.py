"""Tasks and trips with the length of each phase, as the checker's rules and prices see them."""

from bisect import insort
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from greenshop.model.checker.working_time import WorkingTime
from greenshop.model.shop.records import ASSEMBLY, Machine, VehicleType
from greenshop.model.shop.tasks import TaskKey, Transfer


@dataclass(frozen=True)
class Violation:
    """A broken rule: its short name, and the tasks, resources and times involved."""

    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


class TimedTask(NamedTuple):
    """A task's start and the length of each of its phases, in steps.

    `begins` and `frees` are its start and its release in the machine's working time, `hours`.
    """

    key: TaskKey
    machine: Machine
    hours: WorkingTime
    start: int
    install: int
    air_cut: int
    cutting: int
    removal: int
    restoration: int

    @property
    def duration(self) -> int:
        return self.install + self.air_cut + self.cutting + self.removal

    @property
    def end(self) -> int:
        return self.hours.after(self.start, self.duration)

    @property
    def release(self) -> int:
        return self.hours.after(self.start, self.duration + self.restoration)

    @property
    def begins(self) -> int:
        return self.hours.worked(self.start)

    @property
    def frees(self) -> int:
        return self.begins + self.duration + self.restoration

    @property
    def at_work(self) -> list[tuple[int, int]]:
        """The stretches of clock time from its start to its end in which it does not pause."""
        return [*self.hours.stretches(self.begins, self.begins + self.duration)]


class TimedTrip(NamedTuple):
    """A trip's pickup and the length of each of its phases, in steps.

    `begins` and `frees` are its departure and its arrival in the vehicle's working time, `hours`.
    """

    transfer: Transfer
    vehicle: VehicleType
    hours: WorkingTime
    number: int
    origin: str
    destination: str
    pickup: int
    handling: int
    loaded: int
    empty: int = 0

    @property
    def departure(self) -> int:
        return self.hours.step(self.begins) if self.empty else self.pickup

    @property
    def arrival(self) -> int:
        return self.hours.after(self.pickup, self.handling + self.loaded)

    @property
    def begins(self) -> int:
        return self.hours.worked(self.pickup) - self.empty

    @property
    def frees(self) -> int:
        return self.hours.worked(self.pickup) + self.handling + self.loaded

    def __str__(self) -> str:
        return trip_name(self.transfer.task, self.transfer.part.id)


@dataclass
class Timeline:
    """`routes` holds each vehicle's trips in driving order. `whole`: nothing was left out."""

    tasks: dict[TaskKey, TimedTask] = field(default_factory=dict)
    routes: dict[str, list[TimedTrip]] = field(default_factory=lambda: defaultdict(list))
    violations: list[Violation] = field(default_factory=list)
    whole: bool = True

    @property
    def makespan(self) -> int:
        """Only a trip for an order since cancelled can arrive after the last task's end."""
        arrivals = (route[-1].arrival for route in self.routes.values() if route)
        return max([*(task.end for task in self.tasks.values()), *arrivals])

    def leave_out(self, rule: str, message: str) -> None:
        self.violations.append(Violation(rule, message))
        self.whole = False


def loads_by_machine(timeline: Timeline) -> dict[str, list[list[TimedTask]]]:
    """Each used machine's loads, by start. On one with no capacity, each task is a load.

    Those that tie in taking no time stay as listed. In a load, assemblies come last.
    """
    queues: dict[str, list[list[TimedTask]]] = {}
    for task in sorted(timeline.tasks.values(), key=lambda task: (task.start, task.frees)):
        queue = queues.setdefault(task.machine.id, [])
        if task.machine.capacity and queue and queue[-1][0].start == task.start:
            insort(queue[-1], task, key=lambda each: each.key.operation == ASSEMBLY)
        else:
            queue.append([task])
    return queues


def by_machine(timeline: Timeline) -> dict[str, list[TimedTask]]:
    """What each used machine does in turn. A load counts as one task, which is its first."""
    return {name: [load[0] for load in each] for name, each in loads_by_machine(timeline).items()}


def joined_tasks(timeline: Timeline) -> set[TaskKey]:
    """Those in a load for which another task stands."""
    if not any(task.machine.capacity for task in timeline.tasks.values()):
        return set()
    loads = (load for queue in loads_by_machine(timeline).values() for load in queue)
    return {task.key for load in loads for task in load[1:]}


def trip_name(task: TaskKey, part: str) -> str:
    return f"the trip of {part} to {task}"
