"""Whether a shop's records fit together. Each field alone is checked by its record."""

from collections.abc import Iterator
from itertools import pairwise

import networkx as nx

from greenshop.model.checker.past import state_faults
from greenshop.model.errors import Fault, FieldPath, InputError
from greenshop.model.shop.grid import grid_of
from greenshop.model.shop.records import ASSEMBLY, Product, Shop, all_work
from greenshop.model.shop.tasks import count_tasks
from greenshop.model.validation.names import Names, duplicates
from greenshop.model.validation.plant import plant_faults
from greenshop.model.validation.reach import transport_faults
from greenshop.model.validation.size import range_faults, size_faults
from greenshop.model.validation.week import date_faults, grid_faults, pin_faults, reference_faults


def validate(shop: Shop) -> None:
    """Raise `InputError` with all the faults of the first stage that finds any."""
    for stage in (
        size_faults,
        _record_faults,
        transport_faults,
        _time_faults,
        pin_faults,
        state_faults,
    ):
        if faults := list(stage(shop)):
            raise InputError(faults)


def _record_faults(shop: Shop) -> Iterator[Fault]:
    for kind in ("machines", "vehicles", "products"):
        yield from duplicates([((kind, i), r.id) for i, r in enumerate(getattr(shop, kind))])
    yield from _waste_faults(shop)
    yield from _layout_faults(shop)
    yield from _unknown_resources(shop)
    yield from date_faults(shop)
    yield from reference_faults(shop)
    yield from plant_faults(shop)
    for p, product in enumerate(shop.products):
        yield from _product_faults(("products", p), product)
    yield from _redo_faults(shop)
    if not count_tasks(shop):
        yield Fault(("products",), "there is nothing to make")


def _time_faults(shop: Shop) -> Iterator[Fault]:
    grid = grid_of(shop)
    yield from list(range_faults(shop, grid)) or grid_faults(shop, grid)


def _redo_faults(shop: Shop) -> Iterator[Fault]:
    operations = {
        product.id: Names(
            "operation", (step.id for part in product.parts for step in part.operations)
        )
        for product in shop.products
    }
    for f, failure in enumerate(shop.state.failures if shop.state else ()):
        path, known = (
            ("state", "failures", f, "redo"),
            operations.get(failure.product, Names("operation", ())),
        )
        if failure.redo and failure.operation != ASSEMBLY:
            yield Fault(path, "only a failed assembly has operations to redo")
        for name in failure.redo:
            yield from known.faults(path, name)
        for product in (each for each in shop.products if each.id == failure.product):
            yield from _joined_redo_faults(path, product, failure.redo)


def _waste_faults(shop: Shop) -> Iterator[Fault]:
    for m, machine in enumerate(shop.machines):
        for amount, life in (("fluid_kg", "fluid_cycle"), ("pen_kg", "pen_life")):
            if getattr(machine, amount) and not getattr(machine, life):
                cause = f"must be more than 0, since {machine.id!r} has a {amount}"
                yield Fault(("machines", m, life), cause)


def _layout_faults(shop: Shop) -> Iterator[Fault]:
    if shop.layout is None or shop.layout.aisles is None:
        return
    if shop.layout.travel_times is not None:
        yield Fault(("layout",), "give either aisles or travel_times, not both")
        return
    for v, vehicle in enumerate(shop.vehicles):
        if not vehicle.speed_kmh:
            cause = f"must be more than 0 for {vehicle.id!r} to drive the aisles"
            yield Fault(("vehicles", v, "speed_kmh"), cause)


def _unknown_resources(shop: Shop) -> Iterator[Fault]:
    machines = Names("machine", (machine.id for machine in shop.machines))
    vehicles = Names("vehicle type", (vehicle.id for vehicle in shop.vehicles))
    for path, work in all_work(shop):
        for name in work.times:
            yield from machines.faults((*path, "times", name), name)
        for field in ("install_time", "remove_time", "power_kw"):
            figures = getattr(work, field)
            for name in figures if isinstance(figures, dict) else ():
                yield from machines.faults((*path, field, name), name)
        for v, name in enumerate(work.vehicles or ()):
            yield from vehicles.faults((*path, "vehicles", v), name)


def _product_faults(path: FieldPath, product: Product) -> Iterator[Fault]:
    parts = [((*path, "parts", q), part) for q, part in enumerate(product.parts)]
    steps = [
        ((*at, "operations", o), step)
        for at, part in parts
        for o, step in enumerate(part.operations)
    ]
    yield from duplicates([(at, part.id) for at, part in parts])
    twice = list(duplicates([(at, step.id) for at, step in steps]))
    yield from twice
    joined = {name for _, step in steps for name in step.joins}
    for at, part in parts:
        if not part.operations and not product.assembly and part.id not in joined:
            yield Fault((*at, "operations"), f"{part.id!r} has no operation and no assembly")

    places = {step.id: at for at, step in steps}
    if ASSEMBLY in places:
        yield Fault((*places[ASSEMBLY], "id"), f"{ASSEMBLY!r} is reserved for the assembly task")
    named = [((*at, "after", a), name) for at, step in steps for a, name in enumerate(step.after)]
    for r, rework in enumerate(product.assembly.reworks if product.assembly else ()):
        redo = (*path, "assembly", "reworks", r, "redo")
        named += [((*redo, i), name) for i, name in enumerate(rework.redo)]
    known = Names("operation", places)
    for at, name in named:
        yield from known.faults(at, name)
    yield from _join_faults(path, product)
    if not twice:
        yield from _cycle_faults(product, places)


def _join_faults(path: FieldPath, product: Product) -> Iterator[Fault]:
    parts, hosts = Names("part", (part.id for part in product.parts)), dict[str, str]()
    for q, part in enumerate(product.parts):
        for o, step in enumerate(part.operations):
            for j, name in enumerate(step.joins):
                at = (*path, "parts", q, "operations", o, "joins", j)
                yield from parts.faults(at, name)
                if name == part.id:
                    yield Fault(at, f"{name!r} cannot go into itself")
                elif name in hosts:
                    yield Fault(at, f"{name!r} is already joined in {hosts[name]!r}")
                hosts[name] = step.id
    for r, rework in enumerate(product.assembly.reworks if product.assembly else ()):
        yield from _joined_redo_faults(
            (*path, "assembly", "reworks", r, "redo"), product, rework.redo
        )


def _joined_redo_faults(path: FieldPath, product: Product, redo: list[str]) -> Iterator[Fault]:
    joined = {name for part in product.parts for step in part.operations for name in step.joins}
    for part in (part for part in product.parts if part.id in joined):
        for name in (step.id for step in part.operations if step.id in redo):
            yield Fault(path, f"{name!r} cannot be redone: {part.id!r} has gone into another part")


def _cycle_faults(product: Product, places: dict[str, FieldPath]) -> Iterator[Fault]:
    waits = {(name, step.id) for p in product.parts for step in p.operations for name in step.after}
    lasts = {part.id: part.operations[-1].id for part in product.parts if part.operations}
    steps = [step for part in product.parts for step in part.operations]
    joins = {(lasts[name], step.id) for step in steps for name in step.joins if name in lasts}
    if not waits and not joins:
        return
    order: nx.DiGraph[str] = nx.DiGraph()
    for part in product.parts:
        order.add_edges_from(pairwise(step.id for step in part.operations))
    order.add_edges_from(sorted(waits | joins))
    if not nx.is_directed_acyclic_graph(order):
        cycle = [(arc[0], arc[1]) for arc in nx.find_cycle(order)]
        culprit = next(arc for arc in cycle if arc in waits or arc in joins)
        field = "after" if culprit in waits else "joins"
        names = " -> ".join([*(arc[0] for arc in cycle), cycle[0][0]])
        yield Fault((*places[culprit[1]], field), f"operations wait in a cycle: {names}")
