"""From a valid shop to its integer problem."""

import math
from collections import defaultdict
from fractions import Fraction
from functools import cache

import networkx as nx

from greenshop.model.problem import Fleet, Leg, Move, Option, Problem, Station, Switch, Task
from greenshop.model.shop import ASSEMBLY, SHARED, Machine, Shop, can_carry, location_of
from greenshop.model.tasks import TaskKey, expand
from greenshop.model.travel import Travel
from greenshop.model.units import exact, grid_of, waste_rate, watts

# Validation shows that no schedule drives a missing way; any positive time will do for it.
_NO_WAY = 1


def lower(shop: Shop) -> Problem:
    return _Lowering(shop).problem()


class _Lowering:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.grid = grid_of(shop)
        self.graph = expand(shop)
        self.vehicles = [vehicle for vehicle in shop.vehicles if vehicle.count]
        self.machine_index = {machine.id: m for m, machine in enumerate(shop.machines)}
        self.line_of = {product.id: product.line for product in shop.products}
        self.lines = tuple(dict.fromkeys(self.line_of.values()))
        names = [
            *(location_of(machine) for machine in shop.machines),
            *(part.source for product in shop.products for part in product.parts),
            *(vehicle.start for vehicle in self.vehicles),
        ]
        self.places = {name: p for p, name in enumerate(dict.fromkeys(filter(None, names)))}
        # Dividing by common factors keeps the solvers' coefficients small.
        resources = (shop, *shop.machines, *self.vehicles)
        powers = [watts(kw) for r in resources for name, kw in r if name.endswith("_kw")]
        self.power_unit = math.gcd(*powers) or 1
        self.rates = [waste_rate(machine, shop.time_unit) for machine in shop.machines]
        self.rate_unit = math.gcd(*self.rates) or 1

    def problem(self) -> Problem:
        shop, grid = self.shop, self.grid
        listed = {key: i for i, key in enumerate(self.graph.work)}
        keys = nx.lexicographical_topological_sort(self.graph.graph, key=listed.__getitem__)
        index = {key: t for t, key in enumerate(keys)}
        tasks, fleets = self.tasks(index), self.fleets()
        carbon_unit = self.power_unit * grid.hours / 1000 * (exact(shop.carbon_factor) or 1)
        return Problem(
            shop=shop,
            grid=grid,
            machines=self.stations(tasks),
            fleets=fleets,
            tasks=tasks,
            moves=self.moves(index, tasks, fleets),
            places=tuple(self.places),
            lines=self.lines,
            auxiliary_power=self.power(shop.auxiliary_kw),
            span=shop.standby == "span",
            units=(grid.step, carbon_unit, self.rate_unit * grid.hours / Fraction(10**6)),
        )

    def power(self, kilowatts: float | None, default: float = 0) -> int:
        # On carbon-free electricity no use of energy makes a schedule worse.
        return watts(kilowatts, default) // self.power_unit if self.shop.carbon_factor else 0

    def switch(self, idle_kw: float, ready: int) -> Switch:
        return Switch(ready, self.power(idle_kw), None if self.shop.standby == "span" else ready)

    def stations(self, tasks: tuple[Task, ...]) -> tuple[Station, ...]:
        lines: dict[int, set[int]] = defaultdict(set)
        for task in tasks:
            for option in task.options:
                lines[option.machine].add(task.line)
        return tuple(
            Station(
                machine.id,
                self.places[location_of(machine)],
                self.switch(machine.idle_kw, preheat := self.grid.steps(machine.preheat_time)),
                preheat * self.power(machine.preheat_kw, machine.idle_kw),
                self.shop.dedicated_lines and machine.line is None and len(lines[m]) > 1,
            )
            for m, machine in enumerate(self.shop.machines)
        )

    def tasks(self, index: dict[TaskKey, int]) -> tuple[Task, ...]:
        @cache
        def options(key: TaskKey) -> tuple[Option, ...]:
            machines = (self.machine_index[name] for name in self.graph.work[key].times)
            return tuple(self.option(key, m) for m in machines if self.serves(m, key.product))

        batches = {product.id: p for p, product in enumerate(self.shop.products)}
        return tuple(
            Task(
                key,
                batches[key.product],
                self.lines.index(self.line_of[key.product]),
                options(key._replace(unit=1)),
                tuple(sorted(index[other] for other in self.graph.graph.predecessors(key))),
            )
            for key in index
        )

    def serves(self, m: int, product: str) -> bool:
        line = self.shop.machines[m].line
        return not self.shop.dedicated_lines or line in (None, SHARED, self.line_of[product])

    def option(self, key: TaskKey, m: int) -> Option:
        machine: Machine = self.shop.machines[m]
        work, steps, idle = self.graph.work[key], self.grid.steps, machine.idle_kw
        machining = key.operation != ASSEMBLY
        cutting = steps(work.times[machine.id])
        fixtures = steps(work.install_time) + steps(work.remove_time)
        air_cut = steps(machine.air_cut_time) if machining else 0
        restoration = steps(machine.restore_time) if key.pass_ > 1 else 0
        duration = cutting + fixtures + air_cut
        return Option(
            machine=m,
            place=self.places[location_of(machine)],
            duration=duration,
            block=duration + restoration,
            energy=cutting * self.power(machine.power_kw)
            + fixtures * self.power(machine.fixture_kw, idle)
            + air_cut * self.power(machine.air_cut_kw, idle)
            + restoration * self.power(machine.restore_kw, idle),
            waste=cutting * self.rates[m] // self.rate_unit if machining else 0,
        )

    def fleets(self) -> tuple[Fleet, ...]:
        travel = Travel(self.shop, self.grid)
        fleets, first = [], 0
        for vehicle in self.vehicles:
            rows = (travel.row(vehicle, origin) for origin in self.places)
            fleets.append(
                Fleet(
                    vehicle.id,
                    range(first, first + vehicle.count),
                    tuple(range(1, vehicle.count + 1)),
                    self.switch(vehicle.idle_kw, 0),
                    None if vehicle.start is None else self.places[vehicle.start],
                    self.grid.steps(vehicle.handling_time),
                    self.power(vehicle.handling_kw),
                    self.power(vehicle.loaded_kw),
                    self.power(vehicle.empty_kw),
                    tuple(tuple(row.get(to, _NO_WAY) for to in self.places) for row in rows),
                )
            )
            first += vehicle.count
        return tuple(fleets)

    def moves(
        self, index: dict[TaskKey, int], tasks: tuple[Task, ...], fleets: tuple[Fleet, ...]
    ) -> tuple[Move, ...]:
        def places(t: int) -> tuple[int, ...]:
            return tuple(sorted({option.place for option in tasks[t].options}))

        @cache
        def legs(*ends: tuple[int, ...]) -> tuple[Leg, ...]:
            allowed, origins, goals = ends
            ways = [(a, b) for a in origins for b in goals if a != b]
            return tuple(_leg(f, fleets[f], a, b) for f in allowed for a, b in ways)

        moves = []
        for part, before, key in self.graph.transfers if fleets else ():
            task, previous = index[key], None if before is None else index[before]
            origins = (self.places[str(part.source)],) if previous is None else places(previous)
            work = self.graph.work[key]
            allowed = tuple(f for f, v in enumerate(self.vehicles) if can_carry(v, part, work))
            if ways := legs(allowed, origins, places(task)):
                optional = not set(origins).isdisjoint(places(task))
                moves.append(Move(part.id, previous, task, origins, allowed, ways, optional))
        return tuple(sorted(moves, key=lambda move: move.task))


def _leg(f: int, fleet: Fleet, origin: int, destination: int) -> Leg:
    drive = fleet.travel[origin][destination]
    energy = fleet.handling * fleet.handling_power + drive * fleet.loaded_power
    return Leg(f, origin, destination, fleet.handling + drive, energy)
