"""What a plan means for each order, and why an order ends when it does."""

import warnings
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import overload

from greenshop.api.presenting import running_plan
from greenshop.api.solving import solve
from greenshop.data.files import StrPath
from greenshop.model.checker.floor import Floor
from greenshop.model.errors import InputError, ShopWarning, suggestion
from greenshop.model.problem.lowering import lower
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.rework.alone import alone
from greenshop.model.rework.differences import order_ends
from greenshop.model.shop.records import Shop
from greenshop.report import explanations
from greenshop.report.causes import Causes
from greenshop.report.choosing import Preference
from greenshop.report.explanations import Explanation, LatenessCause, Ranking, Stretch
from greenshop.report.footprints import footprints
from greenshop.report.laid_out import laid_out
from greenshop.report.lateness import earliest_ends
from greenshop.report.orders import orders_of

_ALONE_SECONDS = 2.0


@dataclass(frozen=True, kw_only=True)
class PlannedOrder:
    """An order in a plan. Times are in the shop's unit, energy in kWh and carbon in kg.

    One that is `cancelled` is listed for the energy that it has taken, with no times.
    """

    id: str
    quantity: int
    cancelled: bool = False
    start: float | None = None
    end: float | None = None
    due: float | None = None
    lateness: float = 0
    energy: float
    carbon: float
    cost: float | None = None


def orders(
    shop: Shop | StrPath,
    result: Result | Schedule | StrPath,
    *,
    pick: Preference | int | None = None,
) -> list[PlannedOrder]:
    """Each order's end and lateness, and its share of the plan's energy, carbon and cost.

    The shares add up to the plan's. `pick` names the plan, as for `replan`.
    """
    shop, _, schedule = running_plan(shop, result, pick)
    floor = Floor(shop)
    shares, time = footprints(laid_out(floor, schedule)), floor.grid.time
    timed = {each.product.id: each for each in orders_of(shop, floor.grid, schedule)}
    return [
        PlannedOrder(
            id=product.id,
            quantity=product.quantity,
            cancelled=product.cancelled,
            start=order and time(order.start),
            end=order and time(order.end),
            due=None if order is None or order.due is None else time(order.due),
            lateness=time(order.lateness) if order else 0,
            energy=energy,
            carbon=carbon,
            cost=cost if shop.energy_price else None,
        )
        for product in shop.products
        if product.id in shares or product.id in timed
        for order, (energy, carbon, cost) in [
            (timed.get(product.id), shares.get(product.id, [0] * 3))
        ]
    ]


@overload
def explain(
    shop: Shop | StrPath,
    result: Result | Schedule | StrPath,
    order: str,
    *,
    pick: Preference | int | None = None,
) -> Explanation: ...
@overload
def explain(
    shop: Shop | StrPath,
    result: Result | Schedule | StrPath,
    order: None = None,
    *,
    pick: Preference | int | None = None,
) -> Ranking: ...
def explain(
    shop: Shop | StrPath,
    result: Result | Schedule | StrPath,
    order: str | None = None,
    *,
    pick: Preference | int | None = None,
) -> Explanation | Ranking:
    """Account for an order's time from release to end; without one, rank the causes of lateness.

    `pick` names the plan, as for `replan`. Either answer prints as text.
    """
    shop, _, schedule = running_plan(shop, result, pick)
    floor = Floor(shop)
    causes, time = Causes(laid_out(floor, schedule)), floor.grid.time
    planned = {each.product.id: each for each in orders_of(shop, floor.grid, schedule)}
    if order is None:
        return _ranking(floor, schedule, causes)
    if order not in planned:
        raise InputError(f"the plan has no order {order!r}{suggestion(order, planned)}")
    stretches = (
        Stretch(time(span.begin), time(span.end), span.cause, key.operation, span.name, span.behind)
        for key, span in causes.of(order)
    )
    due = planned[order].due
    earliest, bound = _end_alone(floor, schedule, order)
    return Explanation(
        shop=shop,
        order=order,
        release=time(causes.release(order)),
        end=time(planned[order].end),
        due=None if due is None else time(due),
        stretches=tuple(stretches),
        alone=earliest,
        alone_bound=bound,
    )


def _end_alone(floor: Floor, schedule: Schedule, order: str) -> tuple[float | None, float]:
    """The earliest end that is found with the shop to itself, and a lower bound on that."""
    if all(key in floor.begun_tasks for key in floor.tasks.work if key.product == order):
        return order_ends(schedule)[order], order_ends(schedule)[order]
    with warnings.catch_warnings(action="ignore", category=ShopWarning):  # given for the whole shop
        shop = alone(floor.shop, schedule, order)
        result = solve(shop, objectives=["tardiness"], time_limit=_ALONE_SECONDS)
    end = result.schedules[0].tardiness if result.schedules else None
    return end, result.lower_bounds.get("tardiness", 0)


def _ranking(floor: Floor, schedule: Schedule, causes: Causes) -> Ranking:
    """What no plan could avoid is the date's. The order's waits share the rest by length."""
    shop, earliest = floor.shop, {}
    if any(key not in floor.begun_tasks for key in floor.tasks.work):
        earliest = earliest_ends(lower(shop))
    shares: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for order in (each for each in orders_of(shop, floor.grid, schedule) if each.lateness):
        name, weight = order.product.id, order.product.priority * floor.grid.time(1)
        waits: Counter[tuple[str, str]] = Counter()
        for span in (span for _, span in causes.of(name) if span.cause != "work"):
            waits[span.cause, span.name * (span.cause in explanations.RANKED_BY_NAME)] += (
                span.end - span.begin
            )
        avoidable = order.end - earliest.get(name, 0) if waits else 0
        avoidable = max(0, min(avoidable, order.lateness))
        shares["impossible date", ""][name] = weight * (order.lateness - avoidable)
        for cause, steps in waits.items():
            shares[cause][name] = weight * avoidable * steps / waits.total()
    ranked = [
        LatenessCause(*cause, sum(each.values()), tuple(sorted(late, key=lambda name: -each[name])))
        for cause, each in shares.items()
        if (late := [name for name in each if each[name]])
    ]
    return Ranking(shop=shop, causes=tuple(sorted(ranked, key=lambda each: -each.tardiness)))
