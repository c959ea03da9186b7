"""Whether a shop's records fit together. Each field alone is checked by its record."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import networkx as nx

from greenshop.model.checker.past import state_faults
from greenshop.model.errors import Fault, FieldPath, InputError, suggestion
from greenshop.model.shop.records import ASSEMBLY, Product, Shop, all_work
from greenshop.model.shop.tasks import count_tasks
from greenshop.model.validation.reach import transport_faults
from greenshop.model.validation.size import range_faults, size_faults

_MOST_HINTS = 10


class _Names:
    """The known names of one kind. A hint takes a search of them all, so only a few are given."""

    def __init__(self, kind: str, names: Iterable[str]) -> None:
        self._kind, self._names, self._hints = kind, set(names), dict[str, str]()

    def faults(self, path: FieldPath, name: str) -> Iterator[Fault]:
        if name in self._names:
            return
        if name not in self._hints and len(self._hints) < _MOST_HINTS:
            self._hints[name] = suggestion(name, sorted(self._names))
        yield Fault(path, f"unknown {self._kind} {name!r}{self._hints.get(name, '')}")


def validate(shop: Shop) -> None:
    """Raise `InputError` with all the faults of the first stage that finds any."""
    for stage in (size_faults, _record_faults, transport_faults, range_faults, state_faults):
        if faults := list(stage(shop)):
            raise InputError(faults)


def _record_faults(shop: Shop) -> Iterator[Fault]:
    for kind in ("machines", "vehicles", "products"):
        yield from _duplicates([((kind, i), r.id) for i, r in enumerate(getattr(shop, kind))])
    yield from _waste_faults(shop)
    yield from _layout_faults(shop)
    yield from _unknown_resources(shop)
    for p, product in enumerate(shop.products):
        yield from _product_faults(("products", p), product)
    yield from _redo_faults(shop)
    if not count_tasks(shop):
        yield Fault(("products",), "there is nothing to make")


def _redo_faults(shop: Shop) -> Iterator[Fault]:
    operations = {
        product.id: _Names(
            "operation", (step.id for part in product.parts for step in part.operations)
        )
        for product in shop.products
    }
    for f, failure in enumerate(shop.state.failures if shop.state else ()):
        path, known = (
            ("state", "failures", f, "redo"),
            operations.get(failure.product, _Names("operation", ())),
        )
        if failure.redo and failure.operation != ASSEMBLY:
            yield Fault(path, "only a failed assembly has operations to redo")
        for name in failure.redo:
            yield from known.faults(path, name)


def _duplicates(records: Sequence[tuple[FieldPath, str]]) -> Iterator[Fault]:
    seen: set[str] = set()
    for path, name in records:
        if name in seen:
            yield Fault((*path, "id"), f"duplicate id {name!r}")
        seen.add(name)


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
    machines = _Names("machine", (machine.id for machine in shop.machines))
    vehicles = _Names("vehicle type", (vehicle.id for vehicle in shop.vehicles))
    for path, work in all_work(shop):
        for name in work.times:
            yield from machines.faults((*path, "times", name), name)
        for v, name in enumerate(work.vehicles or ()):
            yield from vehicles.faults((*path, "vehicles", v), name)


def _product_faults(path: FieldPath, product: Product) -> Iterator[Fault]:
    parts = [((*path, "parts", q), part) for q, part in enumerate(product.parts)]
    steps = [
        ((*at, "operations", o), step)
        for at, part in parts
        for o, step in enumerate(part.operations)
    ]
    yield from _duplicates([(at, part.id) for at, part in parts])
    duplicates = list(_duplicates([(at, step.id) for at, step in steps]))
    yield from duplicates
    for at, part in parts:
        if not part.operations and not product.assembly:
            yield Fault((*at, "operations"), f"{part.id!r} has no operation and no assembly")

    places = {step.id: at for at, step in steps}
    if ASSEMBLY in places:
        yield Fault((*places[ASSEMBLY], "id"), f"{ASSEMBLY!r} is reserved for the assembly task")
    named = [((*at, "after", a), name) for at, step in steps for a, name in enumerate(step.after)]
    for r, rework in enumerate(product.assembly.reworks if product.assembly else ()):
        redo = (*path, "assembly", "reworks", r, "redo")
        named += [((*redo, i), name) for i, name in enumerate(rework.redo)]
    known = _Names("operation", places)
    for at, name in named:
        yield from known.faults(at, name)
    if not duplicates:
        yield from _cycle_faults(product, places)


def _cycle_faults(product: Product, places: dict[str, FieldPath]) -> Iterator[Fault]:
    order: nx.DiGraph[str] = nx.DiGraph()
    for part in product.parts:
        order.add_edges_from(pairwise(step.id for step in part.operations))
    waits = {(name, step.id) for p in product.parts for step in p.operations for name in step.after}
    order.add_edges_from(sorted(waits))
    if not nx.is_directed_acyclic_graph(order):
        cycle = [(arc[0], arc[1]) for arc in nx.find_cycle(order)]
        culprit = next(arc[1] for arc in cycle if arc in waits)
        names = " -> ".join([*(arc[0] for arc in cycle), cycle[0][0]])
        yield Fault((*places[culprit], "after"), f"operations wait in a cycle: {names}")
