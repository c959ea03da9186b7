"""Whether awaited orders, loads and crews fit the rest of the shop."""

from collections.abc import Iterator

import networkx as nx

from greenshop.model.errors import Fault
from greenshop.model.shop.awaiting import awaited_by
from greenshop.model.shop.records import Shop, all_work, unit_count, work_of
from greenshop.model.shop.units import thousandths
from greenshop.model.validation.names import Names
from greenshop.model.validation.size import MAX_TRANSFERS

_LARGEST = 10**6


def plant_faults(shop: Shop) -> Iterator[Fault]:
    yield from list(_unknown_orders(shop)) or _awaiting_faults(shop)
    yield from _load_faults(shop)
    calendars = Names("calendar", (calendar.id for calendar in shop.calendars))
    for r, resource in enumerate(shop.resources):
        for c, crew in enumerate(resource.crews):
            if crew.calendar is not None:
                yield from calendars.faults(("resources", r, "crews", c, "calendar"), crew.calendar)
        if sum(crew.count for crew in resource.crews) > _LARGEST:
            yield Fault(("resources", r, "crews"), f"must count {_LARGEST:,} or less")


def _unknown_orders(shop: Shop) -> Iterator[Fault]:
    products = Names("product", (product.id for product in shop.products))
    owners = [(("products", p), each.awaits) for p, each in enumerate(shop.products)]
    for path, awaits in (*owners, *((path, work.awaits) for path, work in all_work(shop))):
        for n, name in enumerate(awaits):
            yield from products.faults((*path, "awaits", n), name)


def _awaiting_faults(shop: Shop) -> Iterator[Fault]:
    waits: nx.DiGraph[str] = nx.DiGraph()
    waits.add_edges_from((each.id, name) for each in shop.products for name in awaited_by(each))
    if not nx.is_directed_acyclic_graph(waits):
        circle = [arc[0] for arc in nx.find_cycle(waits)]
        p = [product.id for product in shop.products].index(circle[0])
        names = " awaits ".join([*circle, circle[0]])
        yield Fault(("products", p), f"orders wait for each other in a circle: {names}")
    ends = {each.id: unit_count(each) * len(each.parts) for each in shop.products}
    arcs = sum(
        ends[product.id] * ends[name]
        for product in shop.products
        for name in (*product.awaits, *(name for work in work_of(product) for name in work.awaits))
    )
    if arcs > MAX_TRANSFERS:
        cause = f"{arcs:,} pairs of parts wait for each other; the limit is {MAX_TRANSFERS:,}"
        yield Fault(("products",), f"{cause}, so make them in larger lots")


def _load_faults(shop: Shop) -> Iterator[Fault]:
    loaded = set()
    for m, machine in enumerate(shop.machines):
        if machine.capacity is not None:
            loaded.add(machine.id)
            if machine.capacity > _LARGEST or not thousandths(machine.capacity):
                yield Fault(("machines", m, "capacity"), f"must be from 0.001 to {_LARGEST:,}")
    for path, work in all_work(shop):
        if work.size > _LARGEST:
            yield Fault((*path, "size"), f"must be {_LARGEST:,} or less")
        for name in (name for name, time in work.times.items() if name in loaded and not time):
            yield Fault((*path, "times", name), f"must be more than 0, since {name!r} takes loads")
