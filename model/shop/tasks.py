"""Products expanded into tasks, their precedence graph, and each part's way through them."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from greenshop.model.shop.awaiting import awaited_by, awaiting_arcs
from greenshop.model.shop.records import (
    ASSEMBLY,
    Machine,
    Operation,
    Part,
    Product,
    Shop,
    Work,
    pieces_in,
    unit_count,
)
from greenshop.model.shop.state import AT_THE_START
from greenshop.model.shop.units import exact, for_pieces, thousandths

_Key = tuple[str, int, str, int]


class TaskKey(NamedTuple):
    """A task's name. Units and passes count from 1."""

    product: str
    unit: int
    operation: str
    pass_: int

    def __str__(self) -> str:
        return f"{self.product} unit {self.unit} {self.operation} pass {self.pass_}"

    @property
    def first_pass(self) -> "TaskKey":
        return self if self.pass_ == 1 else self._replace(pass_=1)


class Transfer(NamedTuple):
    """A part going on to `task` from the task before, or from its source if that is None.

    It takes a trip only where the two locations differ. `part` has the weight that is carried:
    that of all the unit's pieces, and of the parts joined to it so far.
    """

    part: Part
    previous: TaskKey | None
    task: TaskKey


@dataclass
class TaskGraph:
    """Every task of a shop. An arc of `graph` means: ends before the other starts.

    `work` has the `times` and the `size` of all of a unit's pieces. A trip that began before its
    order was cancelled keeps its transfer, though the task that it leads to is gone.
    """

    graph: "nx.DiGraph[TaskKey]" = field(default_factory=nx.DiGraph)
    work: dict[TaskKey, Work] = field(default_factory=dict)
    transfers: list[Transfer] = field(default_factory=list)


def expand(shop: Shop) -> TaskGraph:
    tasks = TaskGraph()
    state = shop.state or AT_THE_START
    failures = {failure.key: failure.redo for failure in state.failures}
    begun = {task.key for task in state.tasks}
    by_the_load = {machine.id for machine in shop.machines if machine.capacity}
    for product in shop.products:
        lots: dict[int, Product] = {1: product}
        for unit in range(1, unit_count(product) + 1):
            if (pieces := pieces_in(product, unit)) not in lots:
                lots[pieces] = _as_lot(product, pieces, by_the_load)
            _expand_unit(tasks, lots[pieces], unit, failures, begun)
    if cancelled := {product.id for product in shop.products if product.cancelled}:
        gone = {key for key in tasks.work if key.product in cancelled and key not in begun}
        driven = {(trip.key, trip.part) for trip in state.trips}
        tasks.graph.remove_nodes_from(gone)
        tasks.work = {key: work for key, work in tasks.work.items() if key not in gone}
        tasks.transfers = [
            t for t in tasks.transfers if t.task not in gone or (t.task, t.part.id) in driven
        ]
    if any(map(awaited_by, shop.products)):
        done = {TaskKey(*key) for key in begun}
        tasks.graph.add_edges_from([*awaiting_arcs(shop, tasks.graph, tasks.work, done)])
    return tasks


def cycles_of(machine: Machine, work: Work) -> int:
    """How often a task's `work` is run in a row: more than once if it is larger than a load."""
    if machine.capacity is None:
        return 1
    return max(1, -(-thousandths(work.size) // thousandths(machine.capacity)))


def _as_lot(product: Product, pieces: int, by_the_load: set[str]) -> Product:
    def scaled(work: Work) -> Work:
        times = {
            machine: time if machine in by_the_load else for_pieces(time, pieces)
            for machine, time in work.times.items()
        }
        size = thousandths(work.size) * pieces / 1000 if by_the_load else work.size
        return work.model_copy(update={"times": times, "size": size})

    def scaled_part(part: Part) -> Part:
        weight, operations = for_pieces(part.weight_kg, pieces), [*map(scaled, part.operations)]
        return part.model_copy(update={"weight_kg": weight, "operations": operations})

    assembly = product.assembly and scaled(product.assembly)
    parts = [*map(scaled_part, product.parts)]
    return product.model_copy(update={"parts": parts, "assembly": assembly})


def count_tasks(shop: Shop) -> int:
    """How many tasks `expand` would make."""
    state, wanted = shop.state or AT_THE_START, [p for p in shop.products if not p.cancelled]
    cancelled = {product.id for product in shop.products if product.cancelled}
    extra = sum(1 + len(each.redo) for each in state.failures if each.product not in cancelled)
    extra += sum(task.product in cancelled for task in state.tasks)
    return extra + sum(unit_count(each) * _tasks_per_unit(each) for each in wanted)


def _tasks_per_unit(product: Product) -> int:
    count = sum(1 + step.reworks for part in product.parts for step in part.operations)
    if product.assembly:
        count += 1 + sum(1 + len(rework.redo) for rework in product.assembly.reworks)
    return count


def _expand_unit(
    tasks: TaskGraph, product: Product, unit: int, failures: dict[_Key, list[str]], begun: set[_Key]
) -> None:
    passes: Counter[str] = Counter()
    routes: dict[str, list[TaskKey]] = {part.id: [] for part in product.parts}
    owner = {step.id: (part, step) for part in product.parts for step in part.operations}

    def add_pass(work: Work, parts: list[Part]) -> None:
        """Add a pass, and what follows from its failure if it has failed."""
        name = work.id if isinstance(work, Operation) else ASSEMBLY
        while True:
            passes[name] += 1
            key = TaskKey(product.id, unit, name, passes[name])
            tasks.graph.add_node(key)
            tasks.work[key] = work
            for part in parts:
                routes[part.id].append(key)
            if key not in failures:
                return
            redo(failures[key])

    def redo(names: list[str]) -> None:
        for part, step in (owner[name] for name in names):
            add_pass(step, [part])

    for part, step in owner.values():
        for _ in range(1 + step.reworks):
            add_pass(step, [part])
    for _, step in owner.values():
        waiter = TaskKey(product.id, unit, step.id, 1)
        for name in step.after:
            # What has begun did not wait for passes that a later failure added.
            last = 1 + owner[name][1].reworks if waiter in begun else passes[name]
            tasks.graph.add_edge(TaskKey(product.id, unit, name, last), waiter)
    joins = {TaskKey(product.id, unit, n, 1): s.joins for n, (_, s) in owner.items() if s.joins}
    for key, names in joins.items():
        for name in names:
            routes[name].append(key)
    if product.assembly:
        left = [part for part in product.parts if not any(part.id in n for n in joins.values())]
        add_pass(product.assembly, left)
        for rework in product.assembly.reworks:
            redo(rework.redo)
            add_pass(product.assembly, left)

    for part in product.parts:
        route, carried = routes[part.id], part
        tasks.graph.add_edges_from(pairwise(route))
        if part.source is not None:
            tasks.transfers.append(Transfer(part, None, route[0]))
        for previous, key in pairwise(route):
            if previous in joins:
                weight = exact(carried.weight_kg) + _weight_of(product, joins[previous])
                carried = part.model_copy(update={"weight_kg": float(weight)})
            tasks.transfers.append(Transfer(carried, previous, key))


def _weight_of(product: Product, names: list[str]) -> Fraction:
    """The named parts, with all that has been joined to them."""
    parts, total, names = {part.id: part for part in product.parts}, Fraction(0), [*names]
    while names:
        part = parts[names.pop()]
        total += exact(part.weight_kg)
        names += [name for step in part.operations for name in step.joins]
    return total
