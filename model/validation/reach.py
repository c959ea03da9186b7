"""Whether every trip that a schedule could need has a vehicle and a way."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property

import networkx as nx

from greenshop.model.errors import Fault
from greenshop.model.shop.grid import grid_of
from greenshop.model.shop.records import Shop, VehicleType, can_carry, location_of
from greenshop.model.shop.tasks import TaskGraph, TaskKey, Transfer, expand
from greenshop.model.shop.travel import Travel


def transport_faults(shop: Shop) -> Iterator[Fault]:
    if not shop.vehicles:
        return
    tasks, locations = expand(shop), {m.id: location_of(m) for m in shop.machines}
    ends = [(t, *_ends(locations, tasks, t)) for t in tasks.transfers if t.task in tasks.work]
    ends = [(t, origins, goals) for t, origins, goals in ends if len(origins | goals) > 1]
    if ends and not (shop.layout and (shop.layout.aisles or shop.layout.travel_times)):
        yield Fault(("layout",), "a shop with vehicles needs aisles or travel_times")
        return

    travel, order = Travel(shop, grid_of(shop)), _Order(tasks)
    carried: set[tuple[TaskKey, str]] = set()
    missing: dict[tuple[str, str], str] = {}
    for vehicle in (vehicle for vehicle in shop.vehicles if vehicle.count):
        own = [end for end in ends if can_carry(vehicle, end[0].part, tasks.work[end[0].task])]
        carried.update((transfer.task, transfer.part.id) for transfer, _, _ in own)
        for origin, goal, why in _missing_ways(vehicle, own, order, travel):
            missing.setdefault((origin, goal), why)
    stranded = [t for t, _, _ in ends if (t.task, t.part.id) not in carried]
    yield from _stranded_faults(shop, stranded)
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
    order: "_Order",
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
    for goal, fetched in pickups.items():
        cut_off = [origin for origin in drops if goal not in travel.row(vehicle, origin)]
        for origin in order.places_left_before(fetched, {place: drops[place] for place in cut_off}):
            yield origin, goal, f"{vehicle.id} may have to drive that way empty"


class _Order:
    """Which transfers may follow which. A set of tasks is the bits of an integer.

    A search of the graph for each pair of transfers would take hours on a long routing.
    """

    def __init__(self, tasks: TaskGraph) -> None:
        self._graph = tasks.graph
        self._bit = {key: bit for bit, key in enumerate(tasks.work)}

    @cached_property
    def _done_by(self) -> dict[TaskKey | None, int]:
        """Each task, with all that must end before it. Nothing comes before a part's source."""
        done: dict[TaskKey | None, int] = {None: 0}
        for key in nx.topological_sort(self._graph):
            done[key] = 1 << self._bit[key]
            for before in self._graph.predecessors(key):
                done[key] |= done[before]
        return done

    def places_left_before(
        self, later: list[Transfer], drops: dict[str, list[Transfer]]
    ) -> Iterator[str]:
        """The places with a drop that some other transfer, one of `later`, may follow."""
        if not drops:
            return
        counts = Counter(transfer.task for transfer in later)
        alone = {id(transfer) for transfer in later if counts[transfer.task] == 1}
        tasks = sum(1 << self._bit[key] for key in counts)

        def may_precede(first: Transfer) -> bool:
            others = tasks ^ (1 << self._bit[first.task]) if id(first) in alone else tasks
            return others & self._done_by[first.previous] != others

        yield from (place for place, dropped in drops.items() if any(map(may_precede, dropped)))


def _stranded_faults(shop: Shop, stranded: list[Transfer]) -> Iterator[Fault]:
    """One for each part, about the first trip that it cannot make."""
    first = {(t.task.product, t.part.id): t for t in reversed(stranded)}
    for p, product in enumerate(shop.products):
        for q, part in enumerate(product.parts):
            if transfer := first.get((product.id, part.id)):
                yield Fault(
                    ("products", p, "parts", q),
                    f"no vehicle can carry {part.id!r} of {product.id!r} "
                    f"(weight_kg {transfer.part.weight_kg:g}) to {transfer.task.operation}; "
                    "see the types' capacity_kg and count, and the operation's vehicles",
                )
