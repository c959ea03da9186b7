"""The demands that can leave a shop with no schedule, and the shop with only some of them."""

from collections.abc import Collection, Iterator
from typing import Any, Literal, NamedTuple

from greenshop.model.shop.awaiting import without_awaiting
from greenshop.model.shop.grid import Grid
from greenshop.model.shop.records import ASSEMBLY, Operation, Shop, Work, all_work
from greenshop.model.shop.state import AT_THE_START
from greenshop.model.shop.tasks import TaskKey


class Demand(NamedTuple):
    """`path` leads to what states it in the instance file."""

    kind: Literal["limit", "order"]
    path: tuple[str | int, ...]
    words: str


def demands_of(shop: Shop, grid: Grid) -> Iterator[Demand]:
    """The limits, and then the orders that no begun work and no pin refers to."""
    unit = shop.time_unit
    if shop.finish_by is not None:
        yield Demand(
            "limit", ("finish_by",), f"finish_by ({grid.text(grid.last_by(shop.finish_by))})"
        )
    for r, resource in enumerate(shop.resources):
        words = f"the count of {resource.id} ({resource.count:g})"
        words = f"the crews of {resource.id}" if resource.crews else words
        yield Demand("limit", ("resources", r, "count"), words)
    for path, work in all_work(shop):
        name = f"{shop.products[int(path[1])].id} {_name(work)}"
        if work.max_wait is not None:
            words = f"the max_wait of {name} ({work.max_wait:g} {unit})"
            yield Demand("limit", (*path, "max_wait"), words)
        for resource_id, amount in work.needs.items():
            words = f"the need of {name} for {amount:g} {resource_id}"
            yield Demand("limit", (*path, "needs", resource_id), words)
        if work.unbroken:
            yield Demand("limit", (*path, "unbroken"), f"that {name} may not pause")
    for n, pin in enumerate(shop.pins):
        yield Demand("limit", ("pins", n), f"the pin of {TaskKey(*pin.key)}")
    state = shop.state or AT_THE_START
    tied = {each.key[0] for each in (*state.tasks, *state.trips)} | {p.product for p in shop.pins}
    for p, product in enumerate(shop.products):
        if product.deadline is not None:
            words = f"the deadline of {product.id} ({grid.text(grid.last_by(product.deadline))})"
            yield Demand("limit", ("products", p, "deadline"), words)
    orders = ((p, each.id) for p, each in enumerate(shop.products) if each.id not in tied)
    yield from (Demand("order", ("products", p), name) for p, name in orders)


def _name(work: Work) -> str:
    return work.id if isinstance(work, Operation) else ASSEMBLY


_WITHOUT = {"count": 10**6, "unbroken": False}


def shop_without(shop: Shop, grid: Grid, dropped: Collection[Demand]) -> Shop:
    """On the same grid, and with no energy to price, which has no say in what is possible."""
    data: dict[str, Any] = shop.model_dump() | {
        "time_step": float(grid.step),
        "carbon_factor": 0,
        "energy_price": 0,
    }
    # What lies deepest goes first, and a list loses its last entries first, so no path shifts.
    for *way, last in sorted((each.path for each in dropped), key=_inside_out, reverse=True):
        holder: Any = data
        for key in way:
            holder = holder[key]
        if last in _WITHOUT and way[-1:] != ["needs"]:
            holder[last] = _WITHOUT[str(last)]
        else:
            del holder[last]
    gone = {each.words for each in dropped if each.kind == "order"}
    return without_awaiting(Shop(**data), gone) if gone else Shop(**data)


def _inside_out(path: tuple[str | int, ...]) -> tuple[int, int]:
    return len(path), path[-1] if isinstance(path[-1], int) else 0
