"""The work that has begun, in the integer problem's units: where it leaves things, and its cost."""

from collections import defaultdict
from typing import NamedTuple

from greenshop.model.objectives import CARBON, MAKESPAN, WASTE
from greenshop.model.problem.integers import Option
from greenshop.model.problem.prices import Prices
from greenshop.model.shop.records import Shop
from greenshop.model.shop.state import AT_THE_START
from greenshop.model.shop.tasks import TaskGraph, TaskKey, Transfer

_Vehicle = tuple[str, int]


class _Begun(NamedTuple):
    start: int
    release: int
    key: TaskKey
    option: Option


class History:
    """`deliveries`, `last_drops` and `drives` each give a place and a time."""

    def __init__(self, shop: Shop, graph: TaskGraph, prices: Prices) -> None:
        state, grid = shop.state or AT_THE_START, prices.grid
        self._shop, self._prices = shop, prices
        self.now = grid.steps(state.now)
        self.units = {each.key[:2] for each in (*state.tasks, *state.trips)}
        self.preheating = {name: grid.nearest(time) for name, time in state.preheating.items()}
        self.drives = {
            (drive.vehicle, drive.number): (prices.places[drive.to], grid.nearest(drive.departure))
            for drive in state.drives
            if drive.to in prices.places
        }
        self.ends: dict[TaskKey, int] = {}
        self._places: dict[TaskKey, int] = {}
        self.queues: dict[int, list[_Begun]] = defaultdict(list)
        for task in state.tasks:
            key, start = TaskKey(*task.key), grid.nearest(task.start)
            option = prices.option(
                key, graph.work[key], task.machine, grid.steps(task.end or 0) - start
            )
            self.queues[option.machine].append(_Begun(start, start + option.block, key, option))
            self.ends[key], self._places[key] = start + option.duration, option.place
        self.trips = {(TaskKey(*trip.key), trip.part): trip for trip in state.trips}
        self.deliveries: dict[TaskKey, tuple[int | None, int]] = {}
        self.last_drops: dict[_Vehicle, tuple[int | None, int | None]] = {}
        self._transport_energy = 0
        transfers = {(t.task, t.part.id): t for t in graph.transfers} if self.trips else {}
        for name in sorted(self.trips, key=lambda name: self.trips[name].pickup):
            self._add_trip(transfers[name])

    def whereabouts(self, transfer: Transfer) -> tuple[int, int]:
        """Where a part is before a transfer from its source or from a begun task, and from when."""
        if transfer.previous is None:
            return self._prices.places[str(transfer.part.source)], 0
        return self._places[transfer.previous], self.ends[transfer.previous]

    def released(self, m: int) -> int | None:
        return max((begun.release for begun in self.queues[m]), default=None)

    def has_driven(self, vehicle: str, number: int) -> bool:
        return (vehicle, number) in self.last_drops or (vehicle, number) in self.drives

    def _add_trip(self, transfer: Transfer) -> None:
        prices, trip = self._prices, self.trips[transfer.task, transfer.part.id]
        vehicle = next(each for each in self._shop.vehicles if each.id == trip.vehicle)
        origin, goal = self.whereabouts(transfer)[0], prices.places[trip.destination]
        start = None if vehicle.start is None else prices.places[vehicle.start]
        on_since = None if self._shop.standby == "span" else 0
        at, free = self.last_drops.get((trip.vehicle, trip.number), (start, on_since))
        pickup = prices.grid.nearest(trip.pickup)
        empty = 0 if at is None else prices.travel(vehicle)[at][origin]
        waited = 0 if free is None else pickup - empty - free
        duration, energy = prices.loaded_trip(vehicle, origin, goal)
        self._transport_energy += energy + empty * prices.power(vehicle.empty_kw)
        self._transport_energy += waited * prices.power(vehicle.idle_kw)
        self.last_drops[trip.vehicle, trip.number] = goal, pickup + duration
        earlier = self.deliveries.get(transfer.task, (goal, 0))[1]
        self.deliveries[transfer.task] = goal, max(earlier, pickup + duration)

    def totals(self) -> dict[int, int]:
        """The latest end, and the energy and waste up to each resource's last release."""
        prices, energy, waste = self._prices, self._transport_energy, 0
        for m, queue in ((m, queue) for m, queue in self.queues.items() if queue):
            machine = self._shop.machines[m]
            span = self._shop.standby == "span"
            on = min(queue).start if span else prices.grid.steps(machine.preheat_time)
            waited = max(b.release for b in queue) - on - sum(b.option.block for b in queue)
            energy += prices.preheat_energy(m) + waited * prices.power(machine.idle_kw)
            energy += sum(begun.option.energy for begun in queue)
            waste += sum(begun.option.waste for begun in queue)
        return {MAKESPAN: max(self.ends.values(), default=0), CARBON: energy, WASTE: waste}
