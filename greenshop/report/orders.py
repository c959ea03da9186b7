"""When each order is made, and which are late."""

from typing import NamedTuple

from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.grid import Grid
from greenshop.model.shop.records import Product, Shop, with_due_dates
from greenshop.report.wording import count, duration_text

_NAMED = 5


class Order(NamedTuple):
    """A product's first start, its last end and its due date, in steps."""

    product: Product
    start: int
    end: int
    due: int | None

    @property
    def lateness(self) -> int:
        return 0 if self.due is None else max(0, self.end - self.due)


def has_orders(shop: Shop) -> bool:
    """Whether its products are orders, of which someone will ask when they are ready."""
    return shop.start is not None or any(
        product.due is not None or product.deadline is not None or product.customer
        for product in shop.products
    )


def part_numbers(shop: Shop) -> dict[str, str]:
    """What each order of a single part makes. Nothing if that would tell no order from another."""
    parts = {each.id: each.parts[0].id for each in shop.products if len(each.parts) == 1}
    return parts if len({*parts.values()}) > 1 else {}


def due_step(grid: Grid, product: Product) -> int | None:
    return None if product.due is None else grid.last_by(product.due)


def orders_of(shop: Shop, grid: Grid, schedule: Schedule) -> list[Order]:
    """Those still wanted, as the shop lists them. The checker must have priced the schedule."""
    spans: dict[str, tuple[float, float]] = {}
    for task in schedule.tasks:
        start, end = spans.get(task.product, (task.start, task.start))
        spans[task.product] = min(start, task.start), max(end, task.end or task.start)
    return [
        Order(product, grid.nearest(span[0]), grid.nearest(span[1]), due_step(grid, product))
        for product in shop.products
        if not product.cancelled and (span := spans.get(product.id))
    ]


def late_orders(orders: list[Order]) -> list[Order]:
    """The latest first."""
    return sorted((order for order in orders if order.lateness), key=lambda order: -order.lateness)


def lateness_text(shop: Shop, grid: Grid, orders: list[Order]) -> str:
    """How many orders are late, and the latest by name. Nothing if there are no due dates."""
    if not with_due_dates(shop):
        return ""
    late = late_orders(orders)
    if not late:
        return "No order is late."
    named = [
        f"{order.product.id} by {duration_text(shop, grid.time(order.lateness))}"
        for order in late[:_NAMED]
    ]
    more = f", and {len(late) - _NAMED:,} more" if len(late) > _NAMED else ""
    verb = "is" if len(late) == 1 else "are"
    return f"{len(late):,} of {count(len(orders), 'order')} {verb} late: {', '.join(named)}{more}."
