"""From a valid shop to its integer problem. Work that has begun becomes starting conditions."""

from collections import defaultdict
from fractions import Fraction
from functools import cache

import networkx as nx

from greenshop.model.objectives import CARBON, MAKESPAN, TARDINESS, WASTE, vector
from greenshop.model.problem.due_dates import due_dates
from greenshop.model.problem.history import History
from greenshop.model.problem.integers import (
    Fleet,
    Leg,
    Move,
    Option,
    Problem,
    Station,
    Switch,
    Task,
)
from greenshop.model.problem.prices import Prices
from greenshop.model.rules import rules_of
from greenshop.model.shop.records import SHARED, Shop, VehicleType, can_carry
from greenshop.model.shop.tasks import TaskKey, expand
from greenshop.model.shop.units import exact


def lower(shop: Shop) -> Problem:
    return _Lowering(shop).problem()


class _Lowering:
    def __init__(self, shop: Shop) -> None:
        self.shop, self.graph, self.prices = shop, expand(shop), Prices(shop)
        self.history = History(shop, self.graph, self.prices)
        self.line_of = {product.id: product.line for product in shop.products}
        self.lines = tuple(dict.fromkeys(self.line_of.values()))

    def problem(self) -> Problem:
        shop, prices, grid = self.shop, self.prices, self.prices.grid
        listed = {key: i for i, key in enumerate(self.graph.work)}
        keys = nx.lexicographical_topological_sort(self.graph.graph, key=listed.__getitem__)
        index = {key: t for t, key in enumerate(k for k in keys if k not in self.history.ends)}
        tasks, fleets = self.tasks(index), self.fleets()
        carbon_unit = prices.power_unit * grid.hours / 1000 * (exact(shop.carbon_factor) or 1)
        waste_unit = prices.rate_unit * grid.hours / 10**6
        dates = due_dates(shop, grid, tasks, self.history.ends)
        units = {MAKESPAN: grid.step, CARBON: carbon_unit, WASTE: waste_unit, TARDINESS: dates.unit}
        return Problem(
            shop=shop,
            grid=grid,
            machines=self.stations(tasks),
            fleets=fleets,
            tasks=tasks,
            moves=self.moves(index, tasks, fleets),
            orders=dates.orders,
            places=tuple(prices.places),
            lines=self.lines,
            auxiliary_power=prices.power(shop.auxiliary_kw),
            span=shop.standby == "span",
            units=vector(units, Fraction(1)),
            past=vector(self.history.totals() | {TARDINESS: dates.past}, 0),
            allowances=vector({TARDINESS: dates.allowance}, 0),
            rules=rules_of(shop),
        )

    def switch(self, idle_kw: float, warm_at: int, ready: int, last_free: int | None) -> Switch:
        """`warm_at` is when a resource switched on at 0 can work; `last_free` is None if unused."""
        span, idle = self.shop.standby == "span", self.prices.power(idle_kw)
        if last_free is not None:
            return Switch(max(self.history.now, last_free), idle, last_free, stays_on=not span)
        if span:
            return Switch(max(self.history.now, warm_at, ready), idle, None)
        return Switch(max(self.history.now, warm_at), idle, warm_at)

    def stations(self, tasks: tuple[Task, ...]) -> tuple[Station, ...]:
        lines: dict[int, set[int]] = defaultdict(set)
        for task in tasks:
            for option in task.options:
                lines[option.machine].add(task.line)
        stations = []
        for m, machine in enumerate(self.shop.machines):
            preheat, released = (
                self.prices.grid.steps(machine.preheat_time),
                self.history.released(m),
            )
            ready = self.history.preheating.get(machine.id, self.history.now + preheat)
            stations.append(
                Station(
                    machine.id,
                    self.prices.place_of(m),
                    self.switch(machine.idle_kw, preheat, ready, released),
                    self.prices.preheat_energy(m) if released is None else 0,
                    self.shop.dedicated_lines and machine.line is None and len(lines[m]) > 1,
                )
            )
        return tuple(stations)

    def tasks(self, index: dict[TaskKey, int]) -> tuple[Task, ...]:
        history, batches = self.history, dict[tuple[str, int], int]()

        @cache
        def options(key: TaskKey, place: int | None) -> tuple[Option, ...]:
            work = self.graph.work[key]
            every = (self.prices.option(key, work, name) for name in work.times)
            return tuple(
                o for o in every if self.serves(o.machine, key) and place in (None, o.place)
            )

        tasks, twin = [], dict[tuple[int, str, int], TaskKey]()
        for key in index:
            own = key.unit if key[:2] in history.units else 0
            batch = batches.setdefault((key.product, own), len(batches))
            before = list(self.graph.graph.predecessors(key))
            place, arrival = history.deliveries.get(key, (None, 0))
            tasks.append(
                Task(
                    key,
                    batch,
                    self.lines.index(self.line_of[key.product]),
                    options(twin.setdefault((batch, key.operation, key.pass_), key), place),
                    tuple(sorted(index[other] for other in before if other in index)),
                    max(history.now, arrival, *(history.ends.get(other, 0) for other in before)),
                )
            )
        return tuple(tasks)

    def serves(self, m: int, key: TaskKey) -> bool:
        line = self.shop.machines[m].line
        if not self.shop.dedicated_lines or line == SHARED:
            return True
        if line is None and self.history.queues[m]:
            line = self.line_of[self.history.queues[m][0].key.product]
        return line in (None, self.line_of[key.product])

    def fleets(self) -> tuple[Fleet, ...]:
        """A vehicle with a past is a fleet of its own. The others of its type stay pooled."""
        fleets: list[Fleet] = []
        for vehicle in self.shop.vehicles:
            numbers = range(1, vehicle.count + 1)
            own = [number for number in numbers if self.history.has_driven(vehicle.id, number)]
            pooled = tuple(number for number in numbers if number not in own)
            for group in filter(None, (*((number,) for number in own), pooled)):
                fleets.append(self.fleet(vehicle, group, fleets[-1].vehicles.stop if fleets else 0))
        return tuple(fleets)

    def fleet(self, vehicle: VehicleType, numbers: tuple[int, ...], first: int) -> Fleet:
        prices, name = self.prices, (vehicle.id, numbers[0])
        start = None if vehicle.start is None else prices.places[vehicle.start]
        place, free = self.history.last_drops.get(name, (start, None))
        return Fleet(
            name=vehicle.id,
            vehicles=range(first, first + len(numbers)),
            numbers=numbers,
            switch=self.switch(vehicle.idle_kw, 0, 0, free),
            start=place,
            handling=prices.grid.steps(vehicle.handling_time),
            handling_power=prices.power(vehicle.handling_kw),
            loaded_power=prices.power(vehicle.loaded_kw),
            empty_power=prices.power(vehicle.empty_kw),
            travel=prices.travel(vehicle),
            under_way=self.history.drives.get(name),
        )

    def moves(
        self, index: dict[TaskKey, int], tasks: tuple[Task, ...], fleets: tuple[Fleet, ...]
    ) -> tuple[Move, ...]:
        history, types = self.history, {vehicle.id: vehicle for vehicle in self.shop.vehicles}

        def places(t: int) -> tuple[int, ...]:
            return tuple(sorted({option.place for option in tasks[t].options}))

        @cache
        def legs(*ends: tuple[int, ...]) -> tuple[Leg, ...]:
            allowed, origins, goals = ends
            ways = [(a, b) for a in origins for b in goals if a != b]
            return tuple(
                Leg(f, a, b, *self.prices.loaded_trip(types[fleets[f].name], a, b))
                for f in allowed
                for a, b in ways
            )

        moves = []
        for transfer in self.graph.transfers if fleets else ():
            part, before, key = transfer
            if key not in index or (key, part.id) in history.trips:
                continue
            task, previous = index[key], index.get(before) if before else None
            origins: tuple[int, ...]
            release = 0
            if previous is None:
                place, free = history.whereabouts(transfer)
                origins, release = (place,), max(free, history.now)
            else:
                origins = places(previous)
            work = self.graph.work[key]
            allowed = tuple(
                f for f, fleet in enumerate(fleets) if can_carry(types[fleet.name], part, work)
            )
            if ways := legs(allowed, origins, places(task)):
                optional = not set(origins).isdisjoint(places(task))
                moves.append(
                    Move(part.id, previous, task, origins, allowed, ways, optional, release)
                )
        return tuple(sorted(moves, key=lambda move: move.task))
