"""Orders that wait for other orders, as arcs between their tasks."""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterator
from typing import Protocol, TypeVar

import networkx as nx

from greenshop.model.shop.records import Product, Shop, Work, work_of


class _Named(Hashable, Protocol):
    @property
    def product(self) -> str: ...
    @property
    def pass_(self) -> int: ...


_Key = TypeVar("_Key", bound=_Named)


def awaited_by(product: Product) -> list[str]:
    """All that it, or any of its operations, waits for."""
    own = (name for work in work_of(product) for name in work.awaits)
    return list(dict.fromkeys([*product.awaits, *own]))


def without_awaiting(shop: Shop, gone: Container[str]) -> Shop:
    """The shop in which nothing waits for those products."""
    data = shop.model_dump(include={"products"})["products"]
    for product in data:
        parts = (*product["parts"], *product["routing"])
        work = (step for part in parts for step in part["operations"])
        for record in filter(None, (product, product["assembly"], *work)):
            record["awaits"] = [name for name in record["awaits"] if name not in gone]
    return shop.model_copy(update={"products": [Product(**product) for product in data]})


def last_tasks(graph: "nx.DiGraph[_Key]") -> dict[str, list[_Key]]:
    """For each product, the tasks that none of its own follows."""
    last = defaultdict(list)
    for key in graph:
        if all(later.product != key.product for later in graph.successors(key)):
            last[key.product].append(key)
    return last


def awaiting_arcs(
    shop: Shop, graph: "nx.DiGraph[_Key]", work: dict[_Key, Work], begun: Container[_Key]
) -> Iterator[tuple[_Key, _Key]]:
    """What has begun waits for nothing. So an order's first tasks are those that are next."""
    last, awaits = last_tasks(graph), {product.id: product.awaits for product in shop.products}
    for key in (key for key in work if key not in begun):
        is_next = all(earlier in begun for earlier in graph.predecessors(key))
        for name in (*awaits[key.product] * is_next, *work[key].awaits * (key.pass_ == 1)):
            yield from ((other, key) for other in last.get(name, ()))
