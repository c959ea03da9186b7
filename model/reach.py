"""Whether every trip that a schedule could need has a vehicle and a way."""

from collections import defaultdict
from collections.abc import Iterator

import networkx as nx

from greenshop.model.errors import Fault, FieldPath
from greenshop.model.shop import Shop, VehicleType, can_carry, location_of
from greenshop.model.tasks import TaskGraph, TaskKey, Transfer, expand
from greenshop.model.travel import Travel
from greenshop.model.units import grid_of


def transport_faults(shop: Shop) -> Iterator[Fault]:
    if not shop.vehicles:
        return
    tasks, locations = expand(shop), {m.id: location_of(m) for m in shop.machines}
    ends = [(transfer, *_ends(locations, tasks, transfer)) for transfer in tasks.transfers]
    ends = [(t, origins, goals) for t, origins, goals in ends if len(origins | goals) > 1]
    if ends and not (shop.layout and (shop.layout.aisles or shop.layout.travel_times)):
        yield Fault(("layout",), "a shop with vehicles needs aisles or travel_times")
        return

    travel = Travel(shop, grid_of(shop))
    carried: set[tuple[TaskKey, str]] = set()
    missing: dict[tuple[str, str], str] = {}
    for vehicle in (vehicle for vehicle in shop.vehicles if vehicle.count):
        own = [end for end in ends if can_carry(vehicle, end[0].part, tasks.work[end[0].task])]
        carried.update((transfer.task, transfer.part.id) for transfer, _, _ in own)
        for origin, goal, why in _missing_ways(vehicle, own, tasks, travel):
            missing.setdefault((origin, goal), why)
    stranded = [t for t, _, _ in ends if (t.task, t.part.id) not in carried]
    yield from {f.path: f for f in (_stranded(shop, t) for t in reversed(stranded))}.values()
    field = "aisles" if shop.layout and shop.layout.aisles else "travel_times"
    for (origin, goal), why in sorted(missing.items()):
        yield Fault(("layout", field), f"{goal!r} is unreachable from {origin!r}, but {why}")


def _ends(
    locations: dict[str, str], tasks: TaskGraph, transfer: Transfer
) -> tuple[set[str], set[str]]:
    """Where the part may be, and where it may have to go."""
    goals = {locations[name] for name in tasks.work[transfer.task].times}
    if transfer.previous is None:
        return {str(transfer.part.source)}, goals
    return {locations[name] for name in tasks.work[transfer.previous].times}, goals


def _missing_ways(
    vehicle: VehicleType,
    ends: list[tuple[Transfer, set[str], set[str]]],
    tasks: TaskGraph,
    travel: Travel,
) -> Iterator[tuple[str, str, str]]:
    pickups: dict[str, list[Transfer]] = defaultdict(list)
    drops: dict[str, list[Transfer]] = defaultdict(list)
    for transfer, origins, goals in ends:
        for origin in origins:
            if goals != {origin}:
                pickups[origin].append(transfer)
            for goal in goals - travel.row(vehicle, origin).keys():
                yield origin, goal, f"{transfer.task.product}'s {transfer.part.id} may go that way"
        for goal in goals:
            if origins != {goal}:
                drops[goal].append(transfer)

    if vehicle.start is not None:
        for goal in pickups.keys() - travel.row(vehicle, vehicle.start).keys():
            yield vehicle.start, goal, f"{vehicle.id} starts there and may fetch a part"
    for origin, dropped in drops.items():
        for goal in pickups.keys() - travel.row(vehicle, origin).keys():
            if any(_may_follow(tasks, a, b) for a in dropped for b in pickups[goal]):
                yield origin, goal, f"{vehicle.id} may have to drive that way empty"


def _may_follow(tasks: TaskGraph, first: Transfer, second: Transfer) -> bool:
    if first is second:
        return False
    return first.previous is None or not nx.has_path(tasks.graph, second.task, first.previous)


def _stranded(shop: Shop, transfer: Transfer) -> Fault:
    p, product = next((p, x) for p, x in enumerate(shop.products) if x.id == transfer.task.product)
    path: FieldPath = ("products", p, "parts", product.parts.index(transfer.part))
    return Fault(
        path,
        f"no vehicle can carry {transfer.part.id!r} of {product.id!r} "
        f"(weight_kg {transfer.part.weight_kg:g}) to {transfer.task.operation}; "
        "see the types' capacity_kg and count, and the operation's vehicles",
    )
