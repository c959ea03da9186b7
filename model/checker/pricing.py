"""The objectives of a timeline, term by term and in exact arithmetic."""

from greenshop.model.checker.rules import by_machine
from greenshop.model.checker.timeline import Floor, TimedTask, TimedTrip, Timeline
from greenshop.model.shop.records import ASSEMBLY, Product, with_due_dates
from greenshop.model.shop.units import exact, thousandths, waste_rate, watts

ENERGY_TERMS = (
    "preheating",
    "cutting",
    "fixtures",
    "air_cutting",
    "restoration",
    "standby",
    "auxiliary",
    "transport",
)


def price(floor: Floor, timeline: Timeline) -> tuple[dict[str, float], dict[str, float]]:
    """Each objective that the shop has, and the energy terms in kWh."""
    shop, grid = floor.shop, floor.grid
    makespan = max(task.end for task in timeline.tasks.values())
    energy = dict.fromkeys(ENERGY_TERMS, 0)  # watt-steps
    waste = 0
    for queue in by_machine(timeline).values():
        for term, amount in _machine_energy(floor, queue, makespan).items():
            energy[term] += amount
        cutting = sum(task.cutting for task in queue if task.key.operation != ASSEMBLY)
        waste += cutting * waste_rate(queue[0].machine, shop.time_unit)
    energy["auxiliary"] = watts(shop.auxiliary_kw) * makespan
    energy["transport"] = sum(
        _vehicle_energy(floor, route, makespan) for route in timeline.routes.values()
    )
    kwh = grid.hours / 1000
    values = {
        "makespan": grid.time(makespan),
        "carbon": float(sum(energy.values()) * kwh * exact(shop.carbon_factor)),
        "waste": float(waste * grid.hours / 10**6),
    }
    if orders := with_due_dates(shop):
        values["tardiness"] = _tardiness(floor, timeline, orders)
    return values, {term: float(amount * kwh) for term, amount in energy.items()}


def _tardiness(floor: Floor, timeline: Timeline, orders: list[tuple[Product, float]]) -> float:
    ends = {
        task.key.product: task.end for task in sorted(timeline.tasks.values(), key=lambda t: t.end)
    }
    late = sum(
        thousandths(product.priority) * max(0, ends[product.id] - floor.grid.last_by(due))
        for product, due in orders
        if product.id in ends
    )
    return float(late * floor.grid.step / 1000)


def _machine_energy(floor: Floor, queue: list[TimedTask], makespan: int) -> dict[str, int]:
    machine = queue[0].machine
    preheat = floor.grid.steps(machine.preheat_time)
    last_release = max(task.release for task in queue)
    if floor.shop.standby == "span":
        on = last_release - (queue[0].start - preheat)
    else:
        on = max(makespan, last_release)
    phases = {
        "preheating": (machine.preheat_kw, preheat),
        "cutting": (machine.power_kw, sum(task.cutting for task in queue)),
        "fixtures": (machine.fixture_kw, sum(task.fixtures for task in queue)),
        "air_cutting": (machine.air_cut_kw, sum(task.air_cut for task in queue)),
        "restoration": (machine.restore_kw, sum(task.restoration for task in queue)),
    }
    phases["standby"] = (machine.idle_kw, on - sum(steps for _, steps in phases.values()))
    return {term: watts(kw, machine.idle_kw) * steps for term, (kw, steps) in phases.items()}


def _vehicle_energy(floor: Floor, route: list[TimedTrip], makespan: int) -> int:
    vehicle = route[0].vehicle
    on = route[-1].arrival - route[0].departure if floor.shop.standby == "span" else makespan
    phases = [
        (vehicle.empty_kw, sum(trip.empty for trip in route)),
        (vehicle.handling_kw, sum(trip.handling for trip in route)),
        (vehicle.loaded_kw, sum(trip.loaded for trip in route)),
    ]
    phases.append((vehicle.idle_kw, on - sum(steps for _, steps in phases)))
    return sum(watts(kw) * steps for kw, steps in phases)
