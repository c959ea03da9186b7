"""The duration and cost of each way to do a task or a trip, in the integer problem's units."""

import math
from collections import Counter
from fractions import Fraction

from greenshop.model.objectives import CARBON, COST
from greenshop.model.problem.calendars import Calendar, Tariff
from greenshop.model.problem.integers import ChangeoverTable, Load, Option, Phase, Restart
from greenshop.model.shop.grid import grid_of
from greenshop.model.shop.opening import Opening, opening_of
from greenshop.model.shop.records import (
    ASSEMBLY,
    Shop,
    VehicleType,
    Work,
    all_work,
    changeovers_of,
    location_of,
    on_machine,
)
from greenshop.model.shop.tasks import TaskKey, cycles_of
from greenshop.model.shop.travel import Travel
from greenshop.model.shop.units import exact, millionths, thousandths, waste_rate, watts
from greenshop.model.shop.week import Series

# Validation shows that no schedule drives a missing way; any positive time will do for it.
_NO_WAY = 1


class Prices:
    def __init__(self, shop: Shop) -> None:
        self._shop, self.grid = shop, grid_of(shop)
        self._machines = {machine.id: m for m, machine in enumerate(shop.machines)}
        names = [
            *(location_of(machine) for machine in shop.machines),
            *(part.source for product in shop.products for part in product.parts),
            *(vehicle.start for vehicle in shop.vehicles),
        ]
        self.places = {name: p for p, name in enumerate(dict.fromkeys(filter(None, names)))}
        self._travel = Travel(shop, self.grid)
        self._tables: dict[float, tuple[tuple[int, ...], ...]] = {}
        # Dividing by common factors keeps the solvers' coefficients small.
        resources = (shop, *shop.machines, *shop.vehicles)
        powers = [watts(kw) for r in resources for name, kw in r if name.endswith("_kw")]
        for own in (work.power_kw for _, work in all_work(shop) if work.power_kw):
            powers += map(watts, own.values() if isinstance(own, dict) else [own])
        self.power_unit = math.gcd(*powers) or 1
        self._rates = [waste_rate(machine, shop.time_unit) for machine in shop.machines]
        self.rate_unit = math.gcd(*self._rates) or 1
        self.tariffs, self.tariff_units = {}, {}
        for k, value in (CARBON, shop.carbon_factor), (COST, shop.energy_price):
            self.tariffs[k], self.tariff_units[k] = self._tariff(value)
        self._pools = {resource.id: r for r, resource in enumerate(shop.resources)}
        self._kinds: dict[object, int] = {}
        self._add_calendars()
        self._add_changeovers()

    def _tariff(self, value: float | Series) -> tuple[Tariff, Fraction]:
        """Whole rates, and what 1 of them is for a kWh."""
        if not isinstance(value, Series):
            return Tariff((int(value > 0),)), exact(value or 1)
        rates = [*map(millionths, value.values)]
        unit = math.gcd(*rates) or 1
        first, every = map(self.grid.unrounded, (value.from_, value.every))
        return Tariff(tuple(rate // unit for rate in rates), first, every), Fraction(unit, 10**6)

    def _add_calendars(self) -> None:
        shop, index = self._shop, {Opening(self.grid): 0}
        self.shop_calendar, *own = (
            index.setdefault(opening_of(shop, self.grid, owner), len(index))
            for owner in (None, *shop.machines, *shop.vehicles)
        )
        crews = [
            [index.setdefault(opening_of(shop, self.grid, crew), len(index)) for crew in each.crews]
            for each in shop.resources
        ]
        self.calendars = tuple(map(Calendar, index))
        self.crew_calendars = [[self.calendars[c] for c in each] for each in crews]
        self.machine_calendars = own[: len(shop.machines)]
        types = (vehicle.id for vehicle in shop.vehicles)
        self.vehicle_calendars = dict(zip(types, own[len(shop.machines) :], strict=True))

    def _add_changeovers(self) -> None:
        """Without changeovers all tasks are of one family."""
        shop, steps = self._shop, self.grid.steps
        names = [work.family or shop.products[int(path[1])].id for path, work in all_work(shop)]
        names += filter(None, (machine.family for machine in shop.machines))
        self.families = {name: n for n, name in enumerate(dict.fromkeys(names)) if shop.changeovers}
        index = self.families
        self.changeovers = tuple(
            ChangeoverTable(
                steps(table.default),
                {
                    (index[a], index[b]): steps(time)
                    for a, times in table.times.items()
                    for b, time in times.items()
                    if a in index and b in index
                },
            )
            for table in shop.changeovers
        )
        self.table_of = changeovers_of(shop)

    def family_of(self, key: TaskKey, work: Work) -> int:
        return self.families.get(work.family or key.product, 0)

    def power(self, kilowatts: float | None, default: float = 0) -> int:
        # On free and carbon-free electricity no use of energy makes a schedule worse.
        counts = any(tariff.most for tariff in self.tariffs.values())
        return watts(kilowatts, default) // self.power_unit if counts else 0

    def place_of(self, m: int) -> int:
        return self.places[location_of(self._shop.machines[m])]

    def calendar_at(self, name: str) -> Calendar:
        return self.calendars[self.machine_calendars[self._machines[name]]]

    def preheat(self, m: int) -> Phase:
        machine = self._shop.machines[m]
        power = self.power(machine.preheat_kw, machine.idle_kw)
        return Phase(self.grid.steps(machine.preheat_time), power)

    def restart(self, m: int) -> Restart | None:
        machine, (steps, power) = self._shop.machines[m], self.preheat(m)
        if self._shop.standby != "switch" or not (idle := self.power(machine.idle_kw)):
            return None
        steps = steps if machine.restart_time is None else self.grid.steps(machine.restart_time)
        power = power if machine.restart_kw is None else self.power(machine.restart_kw)
        after = max(steps, self.grid.steps(machine.min_off_time), -(-steps * power // idle))
        return Restart(after, Phase(steps, power))

    def option(self, key: TaskKey, work: Work, name: str, lasting: int = 0) -> Option:
        """The task on the named machine. Cutting goes on for longer if it is `lasting` longer."""
        m, steps = self._machines[name], self.grid.steps
        machine, machining = self._shop.machines[m], key.operation != ASSEMBLY
        install, removal = (
            steps(on_machine(t, name)) for t in (work.install_time, work.remove_time)
        )
        air_cut = steps(machine.air_cut_time) if machining else 0
        cycles = cycles_of(machine, work)
        cutting = max(steps(work.times[name]) * cycles, lasting - install - removal - air_cut)
        restoration = steps(machine.restore_time) if key.pass_ > 1 else 0
        lengths = install, air_cut, cutting, removal, restoration
        own = on_machine(work.power_kw, name, machine.power_kw)
        powers = machine.fixture_kw, machine.air_cut_kw, own, machine.fixture_kw, machine.restore_kw
        phases = tuple(
            Phase(length, self.power(kilowatts, machine.idle_kw))
            for length, kilowatts in zip(lengths, powers, strict=True)
            if length
        )
        duration, load = sum(lengths) - restoration, None
        if machine.capacity:
            cycle = m, work.family or key.product, lengths, watts(own)
            kind = self._kinds.setdefault(cycle, len(self._kinds))
            sizes = thousandths(work.size), thousandths(machine.capacity)
            load = Load(kind, *sizes, self._needs(work.needs))
        return Option(
            machine=m,
            place=self.place_of(m),
            duration=duration,
            block=duration + restoration,
            energy=sum(length * power for length, power in phases),
            waste=cutting * self._rates[m] // self.rate_unit if machining else 0,
            phases=phases,
            needs=self._needs(work.needs, machine.needs) if duration and self._pools else (),
            load=load,
        )

    def _needs(self, *lists: dict[str, float]) -> tuple[tuple[int, int], ...]:
        total: Counter[int] = Counter()
        for name, amount in (need for needs in lists for need in needs.items()):
            total[self._pools[name]] += thousandths(amount)
        return tuple(sorted((+total).items()))

    def travel(self, vehicle: VehicleType) -> tuple[tuple[int, ...], ...]:
        if vehicle.speed_kmh not in self._tables:
            rows = (self._travel.row(vehicle, origin) for origin in self.places)
            table = tuple(tuple(row.get(to, _NO_WAY) for to in self.places) for row in rows)
            self._tables[vehicle.speed_kmh] = table
        return self._tables[vehicle.speed_kmh]

    def loaded_trip(self, vehicle: VehicleType, origin: int, goal: int) -> tuple[int, int]:
        """The duration and energy of handling and driving."""
        handling, drive = self.grid.steps(vehicle.handling_time), self.travel(vehicle)[origin][goal]
        energy = handling * self.power(vehicle.handling_kw) + drive * self.power(vehicle.loaded_kw)
        return handling + drive, energy
