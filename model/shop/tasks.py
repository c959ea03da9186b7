"""Products expanded into tasks, their precedence graph, and each part's way through them."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from greenshop.model.shop.records import ASSEMBLY, Operation, Part, Product, Shop, Work
from greenshop.model.shop.state import AT_THE_START

_Key = tuple[str, int, str, int]


class TaskKey(NamedTuple):
    """A task's name. Units and passes count from 1."""

    product: str
    unit: int
    operation: str
    pass_: int

    def __str__(self) -> str:
        return f"{self.product} unit {self.unit} {self.operation} pass {self.pass_}"


class Transfer(NamedTuple):
    """A part going on to `task` from the task before, or from its source if that is None.

    It takes a trip only where the two locations differ.
    """

    part: Part
    previous: TaskKey | None
    task: TaskKey


@dataclass
class TaskGraph:
    """Every task of a shop. An arc of `graph` means: ends before the other starts."""

    graph: "nx.DiGraph[TaskKey]" = field(default_factory=nx.DiGraph)
    work: dict[TaskKey, Work] = field(default_factory=dict)
    transfers: list[Transfer] = field(default_factory=list)


def expand(shop: Shop) -> TaskGraph:
    tasks = TaskGraph()
    state = shop.state or AT_THE_START
    failures = {failure.key: failure.redo for failure in state.failures}
    begun = {task.key for task in state.tasks}
    for product in shop.products:
        for unit in range(1, product.quantity + 1):
            _expand_unit(tasks, product, unit, failures, begun)
    return tasks


def count_tasks(shop: Shop) -> int:
    """How many tasks `expand` would make."""
    extra = sum(1 + len(failure.redo) for failure in (shop.state or AT_THE_START).failures)
    return extra + sum(product.quantity * _tasks_per_unit(product) for product in shop.products)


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
    if product.assembly:
        add_pass(product.assembly, product.parts)
        for rework in product.assembly.reworks:
            redo(rework.redo)
            add_pass(product.assembly, product.parts)

    for part in product.parts:
        route = routes[part.id]
        tasks.graph.add_edges_from(pairwise(route))
        if part.source is not None:
            tasks.transfers.append(Transfer(part, None, route[0]))
        tasks.transfers.extend(Transfer(part, *pair) for pair in pairwise(route))
