"""The largest shop greenshop takes, checked before anything is expanded."""

from collections.abc import Iterator

from greenshop.model.errors import Fault
from greenshop.model.objectives import MAX_OBJECTIVE
from greenshop.model.shop.records import Shop, all_work, location_of, with_due_dates
from greenshop.model.shop.state import AT_THE_START
from greenshop.model.shop.tasks import count_tasks
from greenshop.model.shop.travel import Travel
from greenshop.model.shop.units import Grid, grid_of, thousandths, waste_rate, watts

MAX_TASKS = 20_000
MAX_MACHINES = 1_000
MAX_VEHICLES = 200
MAX_TRANSFERS = 200_000
MAX_STEPS = 2**36


def size_faults(shop: Shop) -> Iterator[Fault]:
    vehicles = sum(max(1, vehicle.count) for vehicle in shop.vehicles)
    for field, noun, size, limit in (
        ("products", "tasks", count_tasks(shop), MAX_TASKS),
        ("products", "part transfers", _most_transfers(shop), MAX_TRANSFERS),
        ("machines", "machines", len(shop.machines), MAX_MACHINES),
        ("vehicles", "vehicles", vehicles, MAX_VEHICLES),
    ):
        if size > limit:
            yield _too_many(field, noun, size, limit)
            if field == "products":
                return


def task_faults(count: int) -> Iterator[Fault]:
    """For readers, which can count the tasks before they build a shop."""
    if count > MAX_TASKS:
        yield _too_many("products", "tasks", count, MAX_TASKS)


def _too_many(field: str, noun: str, size: int, limit: int) -> Fault:
    return Fault((field,), f"the shop has {size:,} {noun}; the limit is {limit:,}")


def range_faults(shop: Shop) -> Iterator[Fault]:
    """Refuse a shop whose worst schedule might not be priced in exact integers."""
    grid = grid_of(shop)
    steps = _longest_schedule(shop, grid)
    powers = [
        max(value or 0 for field, value in resource if field.endswith("_kw"))
        * getattr(resource, "count", 1)
        for resource in (*shop.machines, *shop.vehicles)
    ]
    power = sum(watts(min(kilowatts, MAX_OBJECTIVE)) for kilowatts in (*powers, shop.auxiliary_kw))
    rate = max(waste_rate(machine, shop.time_unit) for machine in shop.machines)
    if steps > MAX_STEPS:
        yield Fault(
            ("time_step",),
            f"a grid of {float(grid.step):g} {shop.time_unit} is too fine for times this long; "
            "set a coarser time_step",
        )
    elif max(power, rate) * max(steps, 1) > MAX_OBJECTIVE:
        yield Fault(
            ("time_step",),
            f"{'carbon' if power > rate else 'waste'} is too large for exact integers on a grid "
            f"of {float(grid.step):g} {shop.time_unit}; check the machines' and vehicles' figures, "
            "or set a coarser time_step",
        )
    elif shop.carbon_factor > MAX_OBJECTIVE or grid.step > MAX_OBJECTIVE:
        field = "carbon_factor" if shop.carbon_factor > MAX_OBJECTIVE else "time_step"
        yield Fault((field,), "is too large")
    orders = with_due_dates(shop)
    weight = sum(thousandths(product.priority) for product, _ in orders)
    furthest = max((abs(grid.last_by(due)) for _, due in orders), default=0)
    if furthest > MAX_STEPS or weight * (steps + furthest) > MAX_OBJECTIVE:
        yield Fault(("products",), "the due dates or priorities are too large for exact integers")


def _most_transfers(shop: Shop) -> int:
    to_assembly = sum(
        product.quantity * len(product.parts) * (1 + len(product.assembly.reworks))
        for product in shop.products
        if product.assembly
    )
    return count_tasks(shop) + to_assembly


def _longest_schedule(shop: Shop, grid: Grid) -> int:
    """More steps than doing everything one after another could take."""
    task = max(
        sum(map(grid.steps, (max(work.times.values()), work.install_time, work.remove_time)))
        for _, work in all_work(shop)
    ) + max(
        sum(map(grid.steps, (machine.preheat_time, machine.air_cut_time, machine.restore_time)))
        for machine in shop.machines
    )
    trip = 0
    if shop.vehicles:
        travel = Travel(shop, grid)
        slowest = min(shop.vehicles, key=lambda vehicle: vehicle.speed_kmh)
        places = {location_of(machine) for machine in shop.machines}
        places.update(filter(None, (part.source for p in shop.products for part in p.parts)))
        places.update(filter(None, (vehicle.start for vehicle in shop.vehicles)))
        drive = max(
            time for a in places for b, time in travel.row(slowest, a).items() if b in places
        )
        trip = 2 * drive + max(grid.steps(vehicle.handling_time) for vehicle in shop.vehicles)
    state = shop.state or AT_THE_START
    times = [state.now, *state.preheating.values(), *(task.end or 0 for task in state.tasks)]
    return grid.steps(max(times)) + count_tasks(shop) * task + _most_transfers(shop) * trip
