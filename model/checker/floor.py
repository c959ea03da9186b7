"""A shop as the checker looks things up in it."""

import math
from collections.abc import Iterable
from functools import cache

from greenshop.model.checker.crews import Attendance
from greenshop.model.checker.engine import CHECKER
from greenshop.model.checker.meters import Meter
from greenshop.model.checker.working_time import working_time
from greenshop.model.rules import rules_of
from greenshop.model.shop.grid import grid_of
from greenshop.model.shop.opening import opening_of
from greenshop.model.shop.records import Machine, Shop, changeovers_of, machines_and_vehicles
from greenshop.model.shop.state import AT_THE_START
from greenshop.model.shop.stated import series_of
from greenshop.model.shop.tasks import TaskKey, expand
from greenshop.model.shop.travel import Travel

_MOST_VALUES = 5_000_000  # of a series and its repeats, before a task's start


class Floor:
    """A shop with its records indexed by name. `furthest` is the last step that it can price."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self.rules = shop, rules_of(shop)
        CHECKER.admit(self.rules)
        self.grid = grid = grid_of(shop)
        self.travel = Travel(shop, grid)
        self.tasks = expand(shop)
        self.machines = {machine.id: machine for machine in shop.machines}
        self.vehicles = {vehicle.id: vehicle for vehicle in shop.vehicles}
        self.products = {product.id: product for product in shop.products}
        self.lines = {product.id: product.line for product in shop.products}
        self.transfers = {(t.task, t.part.id): t for t in self.tasks.transfers}
        self.state = shop.state or AT_THE_START
        self.now = grid.steps(self.state.now)
        self.begun_tasks = {TaskKey(*task.key): task for task in self.state.tasks}
        self.begun_trips = {(TaskKey(*trip.key), trip.part): trip for trip in self.state.trips}
        self._tables = changeovers_of(shop)

        hours = cache(working_time)
        openings = [opening_of(shop, grid, each) for each in machines_and_vehicles(shop)]
        self.shop_hours = hours(opening_of(shop, grid))
        self.machine_hours = dict(zip(self.machines, map(hours, openings), strict=False))
        of_vehicles = map(hours, openings[len(shop.machines) :])
        self.vehicle_hours = dict(zip(self.vehicles, of_vehicles, strict=True))
        self.attendance = {r.id: Attendance(shop, grid, r) for r in shop.resources if r.crews}
        openings += [opening_of(shop, grid, crew) for r in shop.resources for crew in r.crews]
        self.meters = {field: Meter(each, grid) for field, each in series_of(shop).items()}
        self.furthest = min(
            *(opening.furthest // 2 for opening in (*openings, opening_of(shop, grid))),
            *(_MOST_VALUES * math.ceil(meter.every) for meter in self.meters.values()),
        )

    def at(self, steps: int) -> str:
        return self.grid.text(steps)

    def family_of(self, key: TaskKey) -> str:
        """A simulation prices passes that the shop does not have. They are like the first."""
        work = self.tasks.work.get(key) or self.tasks.work[key.first_pass]
        return work.family or key.product

    def changeovers(self, machine: Machine, queue: Iterable[TaskKey]) -> list[int]:
        """The steps of changing over before each of these tasks, done in this order."""
        if machine.id not in self._tables:
            return [0 for _ in queue]
        table, before, times = self.shop.changeovers[self._tables[machine.id]], machine.family, []
        for family in map(self.family_of, queue):
            usual = 0 if before in (None, family) else table.default
            times.append(self.grid.steps(table.times.get(before or "", {}).get(family, usual)))
            before = family
        return times
