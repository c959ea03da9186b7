"""The integer problem: every duration and cost that a solver needs, worked out once.

Times are grid steps. Powers and waste are whole numbers in the units of `Problem.units`.
Everything refers to everything else by its index.

A duration counts the open steps of its machine or vehicle, and so do the times in a `Switch` and
in an `under_way`: they are in working time. All other times are in clock time.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from greenshop.model.objectives import Vector
from greenshop.model.problem.calendars import Calendar, Tariff
from greenshop.model.shop.grid import Grid
from greenshop.model.shop.records import Shop
from greenshop.model.shop.tasks import TaskKey
from greenshop.model.shop.units import exact

UNLIMITED = 2**62


class Switch(NamedTuple):
    """When a machine or vehicle can first work, and what its waiting costs.

    Once it is used, waiting is charged from `since`, or from its first use if that is None.
    `stays_on`: it is charged from `since` to the makespan even if it is not used.
    """

    ready: int
    idle_power: int
    since: int | None
    stays_on: bool = False
    calendar: int = 0


class Phase(NamedTuple):
    steps: int
    power: int


class Restart(NamedTuple):
    """A machine that would wait for `after` steps or more is off, and then takes this `phase`."""

    after: int
    phase: Phase


class ChangeoverTable(NamedTuple):
    default: int
    times: Mapping[tuple[int, int], int]

    def between(self, before: int | None, after: int) -> int:
        """By family. None is that of a machine which is not set up for any."""
        if before is None:
            return 0
        return self.times.get((before, after), 0 if before == after else self.default)


class Station(NamedTuple):
    """A machine. `dedicated`: tasks of several lines could use it, but only one line may.

    `preheat` is still to be paid if it is used: straight before its first changeover or task, or
    where `switch.since` is set, straight before that. `family` is what it is set up for.
    `under_way` is a family and a time: a first changeover to it may have begun then.
    """

    name: str
    place: int
    switch: Switch
    preheat: Phase
    dedicated: bool
    restart: Restart | None = None
    changeovers: int | None = None
    changeover_power: int = 0
    family: int | None = None
    under_way: tuple[int, int] | None = None

    @property
    def preheat_energy(self) -> int:
        return self.preheat.steps * self.preheat.power


class Load(NamedTuple):
    """A task's place on a machine with a `capacity`. Those of one `kind` may start together.

    `needs` are its own, without the machine's, which a load holds only once.
    """

    kind: int
    size: int
    capacity: int
    needs: tuple[tuple[int, int], ...]


class Option(NamedTuple):
    """One way to do a task. `block` is the duration plus any restoration.

    `phases` make up the block, in order, and `energy` is their sum. `needs` are amounts of pools,
    held from the task's start to its end. With a `load`, all these are of a load of it alone.
    """

    machine: int
    place: int
    duration: int
    block: int
    energy: int
    waste: int
    phases: tuple[Phase, ...] = ()
    needs: tuple[tuple[int, int], ...] = ()
    load: Load | None = None

    def share(self, amount: int) -> int:
        """The task's part of an amount of its machine. The parts in a load come to no more."""
        if self.load is None:
            return amount
        return amount * min(self.load.size, self.load.capacity) // self.load.capacity

    @property
    def least_needs(self) -> dict[int, int]:
        """Its own, and its share of the machine's."""
        own = dict(self.load.needs if self.load else self.needs)
        return {r: own.get(r, 0) + self.share(n - own.get(r, 0)) for r, n in self.needs}


class Wait(NamedTuple):
    """Limits on the time from the end of task `previous`, a predecessor, to a start."""

    previous: int
    least: int
    most: int


class Task(NamedTuple):
    """A task, with the options that lines and pins leave it and the tasks that must end first.

    Units of the same `batch` are interchangeable. It starts from `release` to `latest_start`, and
    ends by `deadline`.
    """

    key: TaskKey
    batch: int
    line: int
    options: tuple[Option, ...]
    predecessors: tuple[int, ...]
    release: int = 0
    latest_start: int = UNLIMITED
    deadline: int = UNLIMITED
    waits: tuple[Wait, ...] = ()
    family: int = 0
    unbroken: bool = False


class Pool(NamedTuple):
    """A shared resource. `held`: amounts that begun tasks keep, each with the time it ends.

    One with `crews`, each a calendar and an amount, has those beside what is `always` there. Its
    `capacity` is the sum of all. Begun tasks hold it `at_work`: from a time, to a time, an amount.
    """

    name: str
    capacity: int
    held: tuple[tuple[int, int], ...] = ()
    crews: tuple[tuple[Calendar, int], ...] = ()
    always: int = 0
    at_work: tuple[tuple[int, int, int], ...] = ()


class Leg(NamedTuple):
    """One way to make a transfer. `duration` and `energy` cover handling and loaded travel."""

    fleet: int
    origin: int
    destination: int
    duration: int
    energy: int


class Transfer(NamedTuple):
    """A transfer that may need a trip.

    The part comes from task `previous`, or, where that is None, from `origins[0]`, its source.
    `optional`: some choice of machines needs no trip. No trip begins before the tasks that it
    `awaits`, which are of other orders, have ended.
    """

    part: str
    previous: int | None
    task: int
    origins: tuple[int, ...]
    fleets: tuple[int, ...]
    legs: tuple[Leg, ...]
    optional: bool
    release: int = 0
    awaits: tuple[int, ...] = ()


class Fleet(NamedTuple):
    """Vehicles that are alike: their indices among all vehicles, and their numbers in their type.

    `travel` is [from][to]. `under_way` is a place and a time: a first drive to that place may
    have begun then, before the vehicle is ready for any other.
    """

    name: str
    vehicles: range
    numbers: tuple[int, ...]
    switch: Switch
    start: int | None
    handling: int
    handling_power: int
    loaded_power: int
    empty_power: int
    travel: tuple[tuple[int, ...], ...]
    under_way: tuple[int, int] | None = None


class Order(NamedTuple):
    """A product that can still be late: each step that one of its `last_tasks` ends after `due`."""

    last_tasks: tuple[int, ...]
    due: int
    weight: int


@dataclass(frozen=True, eq=False)
class Problem:
    """A shop in integers. Tasks are in topological order, and transfers in that of their tasks.

    `span`: resources are on from first to last use, not from 0 to the makespan.
    `calendars`: the first is always open. Auxiliary power runs in `calendars[calendar]`.
    `tariffs`: for carbon and for cost. Each is the sum of every step's energy times its rate.
    `obstacles`: in words, why the shop plainly has no schedule.
    `units`: what 1 of each objective is in the unit that schedules state it in.
    `past`: each objective's value for the work that is no longer to be planned.
    `allowances`: what the gap adds to each value before it takes a share of it.
    """

    shop: Shop
    grid: Grid
    machines: tuple[Station, ...]
    fleets: tuple[Fleet, ...]
    tasks: tuple[Task, ...]
    transfers: tuple[Transfer, ...]
    orders: tuple[Order, ...]
    places: tuple[str, ...]
    lines: tuple[str, ...]
    auxiliary_power: int
    span: bool
    units: tuple[Fraction, ...]
    past: Vector
    allowances: Vector
    rules: frozenset[str]
    calendars: tuple[Calendar, ...]
    calendar: int
    changeovers: tuple[ChangeoverTable, ...]
    families: tuple[str, ...]
    pools: tuple[Pool, ...]
    tariffs: Mapping[int, Tariff]
    obstacles: tuple[str, ...]

    def value(self, objective: int, amount: int) -> float:
        return float(amount * self.units[objective])

    def limit(self, objective: int, value: float) -> int:
        """The largest amount not above `value`, which may have lost its last digits in a file."""
        allowed = exact(value) + exact(max(1, value)) / 10**12
        return min(UNLIMITED, math.floor(allowed / self.units[objective]))

    def calendar_of(self, resource: Station | Fleet) -> Calendar:
        return self.calendars[resource.switch.calendar]

    def changeover(self, m: int, before: int | None, t: int) -> int:
        """The steps that machine m changes over for task t: after task `before`, or at first."""
        machine = self.machines[m]
        if machine.changeovers is None:
            return 0
        family = machine.family if before is None else self.tasks[before].family
        return self.changeovers[machine.changeovers].between(family, self.tasks[t].family)

    def ready_for(self, m: int, t: int) -> int:
        """In working time, when machine m can start task t as its first."""
        machine = self.machines[m]
        family, begun = machine.under_way or (None, 0)
        ready = begun if family == self.tasks[t].family else machine.switch.ready
        return ready + self.changeover(m, None, t)

    @cached_property
    def vehicle_fleets(self) -> tuple[int, ...]:
        """The fleet of each vehicle."""
        return tuple(f for f, fleet in enumerate(self.fleets) for _ in fleet.vehicles)

    @property
    def switches(self) -> list[Switch]:
        """Each machine's, then each vehicle's."""
        vehicles = (self.fleets[f].switch for f in self.vehicle_fleets)
        return [*(machine.switch for machine in self.machines), *vehicles]

    @property
    def releases(self) -> list[int]:
        """Each task's, then each transfer's."""
        return [task.release for task in self.tasks] + [
            transfer.release for transfer in self.transfers
        ]

    @cached_property
    def transfers_into(self) -> tuple[tuple[int, ...], ...]:
        """For each task, the transfers that bring its parts."""
        into: list[list[int]] = [[] for _ in self.tasks]
        for j, transfer in enumerate(self.transfers):
            into[transfer.task].append(j)
        return tuple(map(tuple, into))

    @cached_property
    def node_graph(self) -> tuple[list[list[int]], list[list[int]]]:
        """The nodes directly before and after each. Nodes are the tasks, then the transfers."""
        before: list[list[int]] = []
        for task, transfers in zip(self.tasks, self.transfers_into, strict=True):
            carried = {self.transfers[j].previous for j in transfers}
            others = [other for other in task.predecessors if other not in carried]
            before.append([len(self.tasks) + j for j in transfers] + others)
        before += [
            [*each.awaits] if each.previous is None else [each.previous] for each in self.transfers
        ]
        after: list[list[int]] = [[] for _ in before]
        for node, earlier in enumerate(before):
            for other in earlier:
                after[other].append(node)
        return before, after

    def own_predecessors(self, t: int) -> list[int]:
        """Without those of the orders that it awaits."""
        product = self.tasks[t].key.product
        return [p for p in self.tasks[t].predecessors if self.tasks[p].key.product == product]

    def precedes(self, first: int, second: int) -> bool:
        """Whether task `second` is task `first` or must wait for it."""
        return bool(self._ancestors[second] >> first & 1)

    def may_follow(self, first: int, second: int) -> bool:
        """Whether precedence lets one vehicle make transfer `second` after transfer `first`."""
        a, b = self.transfers[first], self.transfers[second]
        if a.previous is None or not self.precedes(b.task, a.previous):
            return first != second
        # Trips that take no time can share an instant with the trips that precede them.
        return self._instant[first] and self._instant[second]

    @cached_property
    def _instant(self) -> tuple[bool, ...]:
        return tuple(any(not leg.duration for leg in transfer.legs) for transfer in self.transfers)

    @cached_property
    def _ancestors(self) -> list[int]:
        """For each task, a bit for itself and for every task that must end first."""
        ancestors: list[int] = []
        for t, task in enumerate(self.tasks):
            ancestors.append(1 << t)
            for predecessor in task.predecessors:
                ancestors[t] |= ancestors[predecessor]
        return ancestors
