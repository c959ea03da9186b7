"""The largest shop greenshop takes, checked before anything is expanded."""

from collections.abc import Iterator
from functools import partial

from greenshop.model.errors import Fault
from greenshop.model.objectives import MAX_OBJECTIVE
from greenshop.model.shop.fields import ByMachine
from greenshop.model.shop.grid import Grid
from greenshop.model.shop.records import (
    Machine,
    Shop,
    all_needs,
    all_work,
    location_of,
    pieces_in,
    unit_count,
    with_due_dates,
)
from greenshop.model.shop.state import AT_THE_START
from greenshop.model.shop.stated import stated_moments
from greenshop.model.shop.tasks import count_tasks
from greenshop.model.shop.travel import Travel
from greenshop.model.shop.units import for_pieces, thousandths, waste_rate, watts
from greenshop.model.shop.week import Series

MAX_TASKS = 20_000
MAX_MACHINES = 1_000
MAX_VEHICLES = 200
MAX_TRANSFERS = 200_000
MAX_STEPS = 2**36
_MOST_NEEDED = 10**6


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


def range_faults(shop: Shop, grid: Grid) -> Iterator[Fault]:
    """Refuse a shop whose worst schedule might not be priced in exact integers."""
    steps = _longest_schedule(shop, grid)
    own = [kw for _, work in all_work(shop) for kw in _figures(work.power_kw)]
    powers = [
        max(*(value or 0 for field, value in resource if field.endswith("_kw")), max(own or [0]))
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
    elif grid.step > MAX_OBJECTIVE:
        yield Fault(("time_step",), "is too large")
    for field in ("carbon_factor", "energy_price"):
        value = getattr(shop, field)
        if max(value.values if isinstance(value, Series) else [value]) > MAX_OBJECTIVE:
            yield Fault((field,), "is too large")
        elif isinstance(value, Series) and abs(grid.unrounded(value.from_)) > MAX_STEPS:
            yield Fault((field, "from"), "is too far from time 0")
    needs = [amount for _, each in all_needs(shop) for amount in each.values()]
    if max([0, *needs, *(resource.count for resource in shop.resources)]) > _MOST_NEEDED:
        yield Fault(("resources",), f"counts and needs must be {_MOST_NEEDED:,} or less")
    orders = with_due_dates(shop)
    weight = sum(thousandths(product.priority) for product, _ in orders)
    furthest = max((abs(grid.last_by(due)) for _, due in orders), default=0)
    if furthest > MAX_STEPS or weight * (steps + furthest) > MAX_OBJECTIVE:
        yield Fault(("products",), "the due dates or priorities are too large for exact integers")


def _most_transfers(shop: Shop) -> int:
    to_assembly = sum(
        unit_count(product) * len(product.parts) * (1 + len(product.assembly.reworks))
        for product in shop.products
        if product.assembly
    )
    return count_tasks(shop) + to_assembly


def _longest_schedule(shop: Shop, grid: Grid) -> int:
    """More steps than doing everything one after another could take."""
    lots = [pieces_in(product, 1) for product in shop.products]
    least = min((machine.capacity for machine in shop.machines if machine.capacity), default=None)
    task = max(
        grid.steps(for_pieces(max(work.times.values()), lots[int(path[1])]))
        * (1 if least is None else 1 + int(work.size / least))
        + sum(
            grid.steps(max([0, *_figures(each)])) for each in (work.install_time, work.remove_time)
        )
        + grid.steps(work.min_wait)
        for path, work in all_work(shop)
    ) + max(map(partial(_machine_times, grid), shop.machines))
    changeovers = [
        t for each in shop.changeovers for row in each.times.values() for t in row.values()
    ]
    task += grid.steps(max([0, *changeovers, *(table.default for table in shop.changeovers)]))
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
    moments = (each for each in stated_moments(shop) if each.path[-1] != "due")
    latest = max([grid.steps(max(times)), *(abs(grid.last_by(each.value)) for each in moments)])
    return latest + count_tasks(shop) * task + _most_transfers(shop) * trip


def _machine_times(grid: Grid, machine: Machine) -> int:
    return sum(grid.steps(time or 0) for field, time in machine if field.endswith("_time"))


def _figures(figure: ByMachine | None) -> list[float]:
    return [*figure.values()] if isinstance(figure, dict) else [figure] if figure else []
