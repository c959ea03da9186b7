"""From a valid shop to its integer problem. Work that has begun becomes starting conditions."""

from collections import defaultdict
from fractions import Fraction
from functools import cache

import networkx as nx

from greenshop.model.objectives import MAKESPAN, TARDINESS, WASTE, vector
from greenshop.model.problem.due_dates import due_dates
from greenshop.model.problem.history import History
from greenshop.model.problem.integers import (
    Fleet,
    Leg,
    Phase,
    Problem,
    Station,
    Switch,
    Task,
    Transfer,
)
from greenshop.model.problem.lowering_tasks import TaskLowering
from greenshop.model.problem.prices import Prices
from greenshop.model.rules import rules_of
from greenshop.model.shop.records import Shop, VehicleType, can_carry
from greenshop.model.shop.state import AT_THE_START
from greenshop.model.shop.tasks import TaskKey, expand


def lower(shop: Shop) -> Problem:
    return _Lowering(shop).problem()


class _Lowering:
    def __init__(self, shop: Shop) -> None:
        self.shop, self.graph, self.prices = shop, expand(shop), Prices(shop)
        self.history = History(shop, self.graph, self.prices)
        self.work = TaskLowering(shop, self.graph, self.prices, self.history)

    def problem(self) -> Problem:
        shop, prices, grid = self.shop, self.prices, self.prices.grid
        listed = {key: i for i, key in enumerate(self.graph.work)}
        keys = nx.lexicographical_topological_sort(self.graph.graph, key=listed.__getitem__)
        index = {key: t for t, key in enumerate(k for k in keys if k not in self.history.ends)}
        tasks, fleets = tuple(self.work.task(key, index) for key in index), self.fleets()
        kwh = prices.power_unit * grid.hours / 1000
        dates = due_dates(shop, grid, tasks, self.history.ends)
        units = {k: kwh * unit for k, unit in prices.tariff_units.items()}
        units[WASTE] = prices.rate_unit * grid.hours / 10**6
        units |= {MAKESPAN: grid.step, TARDINESS: dates.unit}
        return Problem(
            shop=shop,
            grid=grid,
            machines=self.stations(tasks),
            fleets=fleets,
            tasks=tasks,
            transfers=self.transfers(index, tasks, fleets),
            orders=dates.orders,
            places=tuple(prices.places),
            lines=self.work.lines,
            auxiliary_power=prices.power(shop.auxiliary_kw),
            span=shop.standby != "horizon",
            units=vector(units, Fraction(1)),
            past=vector(self.history.totals() | {TARDINESS: dates.past}, 0),
            allowances=vector({TARDINESS: dates.allowance}, 0),
            rules=rules_of(shop),
            calendars=prices.calendars,
            calendar=prices.shop_calendar,
            changeovers=prices.changeovers,
            families=tuple(prices.families),
            pools=self.work.pools,
            tariffs=prices.tariffs,
            obstacles=tuple(self.work.obstacles),
        )

    def switch(
        self, idle_kw: float, calendar: int, preheat: int, warm: int | None, last_free: int | None
    ) -> Switch:
        """`warm` is when a preheat under way ends. `last_free` is None for an unused resource."""
        working, idle = self.prices.calendars[calendar].working, self.prices.power(idle_kw)
        now, used = working(self.history.now), last_free is not None
        if self.shop.standby == "horizon":
            since = preheat if last_free is None else last_free
            return Switch(max(now, since), idle, since, used, calendar)
        ready = now + (0 if used else preheat) if warm is None else working(warm)
        return Switch(max(now, ready, last_free or preheat), idle, last_free, False, calendar)

    def stations(self, tasks: tuple[Task, ...]) -> tuple[Station, ...]:
        lines: dict[int, set[int]] = defaultdict(set)
        for task in tasks:
            for option in task.options:
                lines[option.machine].add(task.line)
        return tuple(self.station(m, len(lines[m]) > 1) for m in range(len(self.shop.machines)))

    def station(self, m: int, contested: bool) -> Station:
        prices, machine, history = self.prices, self.shop.machines[m], self.history
        preheat, released = prices.preheat(m), history.released(m)
        calendar, warm = prices.machine_calendars[m], history.preheating.get(machine.id)
        station = Station(
            name=machine.id,
            place=prices.place_of(m),
            switch=self.switch(machine.idle_kw, calendar, preheat.steps, warm, released),
            preheat=preheat if released is None else Phase(0, 0),
            dedicated=self.shop.dedicated_lines and machine.line is None and contested,
            restart=prices.restart(m),
        )
        if machine.id not in prices.table_of:
            return station
        under_way = None
        for begun in (self.shop.state or AT_THE_START).changeovers:
            if begun.machine == machine.id and begun.family in prices.families:
                since = prices.calendars[calendar].working(prices.grid.nearest(begun.start))
                under_way = prices.families[begun.family], max(since, released or preheat.steps)
        return station._replace(
            changeovers=prices.table_of[machine.id],
            changeover_power=prices.power(machine.changeover_kw, machine.idle_kw),
            family=history.family_on(m),
            under_way=under_way,
        )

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
            switch=self.switch(
                vehicle.idle_kw, prices.vehicle_calendars[vehicle.id], 0, None, free
            ),
            start=place,
            handling=prices.grid.steps(vehicle.handling_time),
            handling_power=prices.power(vehicle.handling_kw),
            loaded_power=prices.power(vehicle.loaded_kw),
            empty_power=prices.power(vehicle.empty_kw),
            travel=prices.travel(vehicle),
            under_way=self.history.drives.get(name),
        )

    def transfers(
        self, index: dict[TaskKey, int], tasks: tuple[Task, ...], fleets: tuple[Fleet, ...]
    ) -> tuple[Transfer, ...]:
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

        transfers = []
        for transfer in self.graph.transfers if fleets else ():
            part, before, key = transfer
            if key not in index or (key, part.id) in history.trips:
                continue
            task, previous = index[key], index.get(before) if before else None
            origins: tuple[int, ...]
            release, awaits = 0, self.work.awaited(key.product) if previous is None else []
            if previous is None:
                place, free = history.whereabouts(transfer)
                origins, release = (place,), max(free, history.now, self.work.releases[key.product])
                release = max([release, *(history.ends.get(other, 0) for other in awaits)])
            else:
                origins = places(previous)
            work = self.graph.work[key]
            allowed = tuple(
                f for f, fleet in enumerate(fleets) if can_carry(types[fleet.name], part, work)
            )
            if ways := legs(allowed, origins, places(task)):
                optional = not set(origins).isdisjoint(places(task))
                waits = release, tuple(index[other] for other in awaits if other in index)
                transfers.append(
                    Transfer(part.id, previous, task, origins, allowed, ways, optional, *waits)
                )
        return tuple(sorted(transfers, key=lambda transfer: transfer.task))
