"""The duration and cost of each way to do a task or a trip, in the integer problem's units."""

import math

from greenshop.model.problem.integers import Option
from greenshop.model.shop.records import ASSEMBLY, Shop, VehicleType, Work, location_of
from greenshop.model.shop.tasks import TaskKey
from greenshop.model.shop.travel import Travel
from greenshop.model.shop.units import grid_of, waste_rate, watts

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
        self.power_unit = math.gcd(*powers) or 1
        self._rates = [waste_rate(machine, shop.time_unit) for machine in shop.machines]
        self.rate_unit = math.gcd(*self._rates) or 1

    def power(self, kilowatts: float | None, default: float = 0) -> int:
        # On carbon-free electricity no use of energy makes a schedule worse.
        return watts(kilowatts, default) // self.power_unit if self._shop.carbon_factor else 0

    def place_of(self, m: int) -> int:
        return self.places[location_of(self._shop.machines[m])]

    def preheat_energy(self, m: int) -> int:
        machine = self._shop.machines[m]
        return self.grid.steps(machine.preheat_time) * self.power(
            machine.preheat_kw, machine.idle_kw
        )

    def option(self, key: TaskKey, work: Work, name: str, lasting: int = 0) -> Option:
        """The task on the named machine. Cutting goes on for longer if it is `lasting` longer."""
        m, steps = self._machines[name], self.grid.steps
        machine, machining = self._shop.machines[m], key.operation != ASSEMBLY
        fixtures = steps(work.install_time) + steps(work.remove_time)
        air_cut = steps(machine.air_cut_time) if machining else 0
        cutting = max(steps(work.times[name]), lasting - fixtures - air_cut)
        restoration = steps(machine.restore_time) if key.pass_ > 1 else 0
        duration = cutting + fixtures + air_cut
        return Option(
            machine=m,
            place=self.place_of(m),
            duration=duration,
            block=duration + restoration,
            energy=cutting * self.power(machine.power_kw)
            + fixtures * self.power(machine.fixture_kw, machine.idle_kw)
            + air_cut * self.power(machine.air_cut_kw, machine.idle_kw)
            + restoration * self.power(machine.restore_kw, machine.idle_kw),
            waste=cutting * self._rates[m] // self.rate_unit if machining else 0,
        )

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
