"""What a replan changes for the floor and for the customers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from greenshop.model.results.schedule import Schedule, ScheduledTask
from greenshop.model.rework.events import key_of
from greenshop.model.shop.grid import grid_of
from greenshop.model.shop.records import Shop, with_due_dates
from greenshop.model.shop.tasks import TaskKey


class MovedTask(NamedTuple):
    before: ScheduledTask
    after: ScheduledTask


class Lateness(NamedTuple):
    """By how much an order ends after its due date, in the old plan and in the new; or 0."""

    product: str
    before: float
    after: float


@dataclass(frozen=True)
class Difference:
    """A new schedule against the one that was running.

    `moved` has the tasks with another machine or start, soonest first. `orders` has those whose
    lateness has changed, the worst change first.
    """

    moved: tuple[MovedTask, ...]
    orders: tuple[Lateness, ...]

    @property
    def became_late(self) -> tuple[str, ...]:
        return tuple(order.product for order in self.orders if not order.before)


def order_ends(schedule: Schedule) -> dict[str, float]:
    """The schedule must have been priced by the checker."""
    ends = dict[str, float]()
    for task in schedule.tasks:
        end = task.start if task.end is None else task.end
        ends[task.product] = max(ends.get(task.product, end), end)
    return ends


def lateness_of(shop: Shop, schedule: Schedule) -> dict[str, float]:
    """For each order with a due date. The schedule must have been priced by the checker."""
    grid, ends = grid_of(shop), order_ends(schedule)
    return {
        product.id: grid.time(max(0, grid.nearest(ends[product.id]) - grid.last_by(due)))
        for product, due in with_due_dates(shop)
        if product.id in ends
    }


def difference(
    old: tuple[Shop, Schedule], new: tuple[Shop, Schedule], renumbered: Callable[[TaskKey], TaskKey]
) -> Difference:
    planned = {renumbered(key_of(task)): task for task in old[1].tasks}
    pairs = ((planned[key_of(t)], t) for t in new[1].tasks if key_of(t) in planned)
    moved = [MovedTask(a, b) for a, b in pairs if (a.machine, a.start) != (b.machine, b.start)]
    was = lateness_of(*old)
    orders = (Lateness(name, was.get(name, 0), late) for name, late in lateness_of(*new).items())
    return Difference(
        tuple(sorted(moved, key=lambda task: min(task.before.start, task.after.start))),
        tuple(sorted((o for o in orders if o.before != o.after), key=lambda o: o.before - o.after)),
    )
