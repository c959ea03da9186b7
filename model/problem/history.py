"""The work that has begun, in the integer problem's units: where it leaves things, and its cost."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from greenshop.model.objectives import MAKESPAN, WASTE
from greenshop.model.problem.calendars import Calendar, Rates
from greenshop.model.problem.integers import Option, Phase
from greenshop.model.problem.prices import Prices
from greenshop.model.shop.records import Shop
from greenshop.model.shop.state import AT_THE_START
from greenshop.model.shop.tasks import TaskGraph, TaskKey, Transfer

_Vehicle = tuple[str, int]


class _Begun(NamedTuple):
    """`start` and `release` are in working time."""

    start: int
    release: int
    listed: int
    key: TaskKey
    option: Option


class History:
    """`deliveries` give a place and a time; `last_drops` and `drives` the same in working time."""

    def __init__(self, shop: Shop, graph: TaskGraph, prices: Prices) -> None:
        state, grid = shop.state or AT_THE_START, prices.grid
        self._shop, self._prices, self._work = shop, prices, graph.work
        self.now = grid.steps(state.now)
        self.units = {each.key[:2] for each in (*state.tasks, *state.trips)}
        self.preheating = {name: grid.nearest(time) for name, time in state.preheating.items()}
        self.drives = {
            (drive.vehicle, drive.number): (
                prices.places[drive.to],
                self._calendar(drive.vehicle).working(grid.nearest(drive.departure)),
            )
            for drive in state.drives
            if drive.to in prices.places and drive.vehicle in prices.vehicle_calendars
        }
        self.ends: dict[TaskKey, int] = {}
        self._places: dict[TaskKey, int] = {}
        self.queues: dict[int, list[_Begun]] = defaultdict(list)
        for listed, task in enumerate(state.tasks):
            key, calendar = TaskKey(*task.key), prices.calendar_at(task.machine)
            start, end = map(
                calendar.working, (grid.nearest(task.start), grid.steps(task.end or 0))
            )
            option = prices.option(key, graph.work[key], task.machine, end - start)
            begun = _Begun(start, start + option.block, listed, key, option)
            self.queues[option.machine].append(begun)
            self.ends[key] = calendar.end(grid.nearest(task.start), option.duration)
            self._places[key] = option.place
        self._joined: list[_Begun] = []
        for queue in self.queues.values():
            queue.sort()
            self._take_loads_as_one(queue)
        self.trips = {(TaskKey(*trip.key), trip.part): trip for trip in state.trips}
        self.deliveries: dict[TaskKey, tuple[int | None, int]] = {}
        self.last_drops: dict[_Vehicle, tuple[int | None, int | None]] = {}
        self._drawn: dict[Calendar, list[tuple[int, Phase]]] = defaultdict(list)
        transfers = {(t.task, t.part.id): t for t in graph.transfers} if self.trips else {}
        for name in sorted(self.trips, key=lambda name: self.trips[name].pickup):
            self._add_trip(transfers[name])
        for m in list(self.queues):
            self._add_machine(m)

    def _take_loads_as_one(self, queue: list[_Begun]) -> None:
        """A load's task with the most waste stands for it."""
        loads = [[*load] for _, load in groupby(queue, key=lambda begun: begun.start)]
        if queue[0].option.load:
            for load in loads:
                load.sort(key=lambda begun: -begun.option.waste)
                self._joined += load[1:]
            queue[:] = [load[0] for load in loads]

    def whereabouts(self, transfer: Transfer) -> tuple[int, int]:
        """Where a part is before a transfer from its source or from a begun task, and from when."""
        if transfer.previous is None:
            return self._prices.places[str(transfer.part.source)], 0
        return self._places[transfer.previous], self.ends[transfer.previous]

    def released(self, m: int) -> int | None:
        return max((begun.release for begun in self.queues[m]), default=None)

    def family_on(self, m: int, position: int | None = None) -> int | None:
        """What the machine is set up for: now, or before that position in its queue."""
        if before := self.queues[m][:position][-1:]:
            return self._prices.family_of(before[0].key, self._work[before[0].key])
        return self._prices.families.get(self._shop.machines[m].family or "")

    def held(self, pool: int) -> Iterator[tuple[int, int, int]]:
        """The end, the amount and the machine of each task under way that holds the pool."""
        firsts = [(each, each.option.needs) for queue in self.queues.values() for each in queue]
        joined = [(each, load.needs) for each in self._joined if (load := each.option.load)]
        for begun, needs in firsts + joined:
            if self.ends[begun.key] > self.now and (amount := dict(needs).get(pool)):
                yield self.ends[begun.key], amount, begun.option.machine

    def _calendar(self, vehicle: str) -> Calendar:
        return self._prices.calendars[self._prices.vehicle_calendars[vehicle]]

    def has_driven(self, vehicle: str, number: int) -> bool:
        return (vehicle, number) in self.last_drops or (vehicle, number) in self.drives

    def _add_trip(self, transfer: Transfer) -> None:
        prices, trip = self._prices, self.trips[transfer.task, transfer.part.id]
        vehicle = next(each for each in self._shop.vehicles if each.id == trip.vehicle)
        origin, goal = self.whereabouts(transfer)[0], prices.places[trip.destination]
        start = None if vehicle.start is None else prices.places[vehicle.start]
        on_since = 0 if self._shop.standby == "horizon" else None
        at, free = self.last_drops.get((trip.vehicle, trip.number), (start, on_since))
        calendar, picked_up = self._calendar(vehicle.id), prices.grid.nearest(trip.pickup)
        pickup, travel = calendar.working(picked_up), prices.travel(vehicle)
        empty = 0 if at is None else travel[at][origin]
        waited = 0 if free is None else pickup - empty - free
        handling, loaded = prices.grid.steps(vehicle.handling_time), travel[origin][goal]
        powers = vehicle.idle_kw, vehicle.empty_kw, vehicle.handling_kw, vehicle.loaded_kw
        phases = map(Phase, (waited, empty, handling, loaded), map(prices.power, powers))
        self._draw(calendar, pickup - empty - waited, phases)
        self.last_drops[trip.vehicle, trip.number] = goal, pickup + handling + loaded
        earlier = self.deliveries.get(transfer.task, (goal, 0))[1]
        arrival = calendar.end(picked_up, handling + loaded)
        self.deliveries[transfer.task] = goal, max(earlier, arrival)

    def _add_machine(self, m: int) -> None:
        prices, machine = self._prices, self._shop.machines[m]
        calendar, table = prices.calendar_at(machine.id), prices.table_of.get(machine.id)
        preheat, restart, idle = prices.preheat(m), prices.restart(m), prices.power(machine.idle_kw)
        free, family = preheat.steps, self.family_on(m, 0)
        for position, begun in enumerate(self.queues[m]):
            before, family = family, prices.family_of(begun.key, self._work[begun.key])
            steps = 0 if table is None else prices.changeovers[table].between(before, family)
            if not position:
                free = free if self._shop.standby == "horizon" else begun.start - steps
                self._draw(calendar, free - preheat.steps, [preheat])
            phases = [Phase(begun.start - steps - free, idle)]
            if position and restart and phases[0].steps >= restart.after:
                phases = [Phase(phases[0].steps - restart.phase.steps, 0), restart.phase]
            phases.append(Phase(steps, prices.power(machine.changeover_kw, machine.idle_kw)))
            self._draw(calendar, free, [*phases, *begun.option.phases])
            free = begun.release

    def _draw(self, calendar: Calendar, begin: int, phases: Iterable[Phase]) -> None:
        for phase in phases:
            self._drawn[calendar].append((begin, phase))
            begin += phase.steps

    def totals(self) -> dict[int, int]:
        """The latest end, and the waste, carbon and cost up to each resource's last release."""
        waste = sum(begun.option.waste for queue in self.queues.values() for begun in queue)
        arrivals = (time for key, (_, time) in self.deliveries.items() if key not in self._work)
        totals = {MAKESPAN: max([0, *self.ends.values(), *arrivals]), WASTE: waste}
        for k, tariff in self._prices.tariffs.items():
            totals[k] = 0
            for calendar, drawn in self._drawn.items():
                last = max(begin + phase.steps for begin, phase in drawn)
                rates = Rates(tariff.in_working_time(calendar, calendar.clock(last)))
                totals[k] += sum(p.power * rates.between(at, at + p.steps) for at, p in drawn)
        return totals
