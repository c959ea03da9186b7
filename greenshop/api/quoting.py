"""When a new order can be delivered."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from greenshop.api.arguments import at_least, settings_of, valid_schedules
from greenshop.api.presenting import running_plan
from greenshop.api.rework import replan
from greenshop.api.solving import solve
from greenshop.data.files import StrPath
from greenshop.model.errors import InputError, ShopWarning
from greenshop.model.problem.lowering import lower
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.rework.differences import order_ends
from greenshop.model.rework.events import Aftermath
from greenshop.model.rework.records import DueChange, Events, RushOrder, When, as_moment
from greenshop.model.rework.rushing import free_names
from greenshop.model.rework.telling import told
from greenshop.model.shop.grid import grid_of
from greenshop.model.shop.records import Shop
from greenshop.report.choosing import Preference
from greenshop.report.lateness import earliest_ends
from greenshop.report.quotes import Offer, Quote

_URGENCY = 30  # times the highest priority, so that the enquiry outweighs changes and other orders


def quote(
    shop: Shop | StrPath,
    result: Result | Schedule | StrPath,
    lines: Mapping[str, int | None] | Sequence[RushOrder],
    *,
    by: When | None = None,
    now: When | None = None,
    pick: Preference | int | None = None,
    time_limit: float = 2.0,
    evaluations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
) -> Quote:
    """When all `lines` of an enquiry can be delivered, and with `by`, whether by then.

    They are quantities by part, as in `{"4471": 30}`, or rush orders, which have names of their
    own. An order is promised for its end in the running plan, which `pick` names as for `replan`.
    `now` defaults to the shop's. The time limit is for the search, in seconds; `by` may add half.
    """
    at_least("the time limit", time_limit, 0.01)
    shop, result, running = running_plan(shop, result, pick)
    moment = as_moment(now, "now") if now is not None else shop.state.now if shop.state else 0
    orders = _rush_orders(shop, lines) if isinstance(lines, Mapping) else [*lines]
    if not orders:
        raise InputError("an enquiry needs at least one line")
    enquiry = _Enquiry(shop, result, running, Events(now=moment, rush_orders=orders))
    grid, entered = grid_of(enquiry.entered.shop), enquiry.entered
    wanted = None if by is None else grid.time(grid.last_by(as_moment(by, "by")))
    if (problem := lower(entered.shop)).obstacles:
        raise InputError(f"the shop has no plan with this enquiry: {problem.obstacles[0]}")
    ends = earliest_ends(problem)
    bound = grid.time(max(ends[order.id] for order in orders))
    cores = settings_of("auto", seed, workers, evaluations).workers
    seconds = time_limit if cores > 1 else time_limit / 2

    def search(
        safe: bool, due: float = 0, seconds: float = seconds, cores: int = cores
    ) -> list[Offer]:
        return enquiry.search(safe, due, seconds, evaluations, cores, seed)

    with warnings.catch_warnings(action="ignore", category=ShopWarning):  # they are given already
        with ThreadPoolExecutor(min(2, cores)) as pool:
            found = pool.map(lambda safe: search(safe, cores=max(1, cores // 2)), (True, False))
            offers = [offer for some in found for offer in some]
        impossible = wanted is not None and wanted < bound
        if wanted is not None and not impossible:
            if not (in_time := [each for each in offers if each.end <= wanted]):
                impossible, more = enquiry.decide(wanted, seconds / 2, cores, seed)
                offers += more
            elif all(each.delays for each in in_time):
                offers += search(False, wanted, seconds / 2)
    safe = _soonest(each for each in offers if not each.delays)
    answer = Quote(
        shop=shop, safe=safe, earliest=_soonest(offers), bound=bound, notes=(*entered.notes,)
    )
    if wanted is None:
        return answer
    in_time = [each for each in offers if each.end <= wanted]
    best = min(in_time, key=lambda each: (sum(each.delays.values()), each.end), default=None)
    return replace(
        answer,
        by=wanted,
        in_time=best,
        answer="yes" if best else "proved no" if impossible else "no",
    )


def _soonest(offers: Iterable[Offer]) -> Offer | None:
    return min(offers, key=lambda each: (each.end, sum(each.delays.values())), default=None)


def _rush_orders(shop: Shop, lines: Mapping[str, int | None]) -> list[RushOrder]:
    names = free_names(shop)
    return [RushOrder(id=next(names), like=like, quantity=n) for like, n in lines.items()]


class _Enquiry:
    """`entered` is the shop with the new orders as they were given."""

    def __init__(self, shop: Shop, result: Result, running: Schedule, events: Events) -> None:
        self._shop, self._result, self._running, self._events = shop, result, running, events
        self.entered, self._promised = Aftermath(shop, running, events), order_ends(running)
        self._names = [order.id for order in events.rush_orders]

    def search(
        self, safe: bool, due: float, seconds: float, evaluations: int | None, cores: int, seed: int
    ) -> list[Offer]:
        """For a `safe` offer, each promised date is a deadline."""
        products = self._shop.products
        priority = _URGENCY * max(1, *(product.priority for product in products))
        urgent = {"due": float(due), "priority": float(priority)}
        new = replan(
            self._shop,
            self._running,
            now=self._events.now,
            rush_orders=[order.model_copy(update=urgent) for order in self._events.rush_orders],
            due_dates=[
                DueChange(product=each.id, deadline=self._promised[each.id])
                for each in products
                if safe and each.id in self._promised and not each.cancelled
            ],
            steady="only",
            objectives=["tardiness", "carbon"],
            time_limit=seconds,
            evaluations=evaluations,
            workers=cores,
            seed=seed,
        )
        return self._offers(new.result)

    def decide(self, by: float, seconds: float, cores: int, seed: int) -> tuple[bool, list[Offer]]:
        """Whether it is proved that no plan ends the enquiry by then, and any that does."""
        deadlines = [DueChange(product=name, deadline=by) for name in self._names]
        events = self._events.model_copy(update={"due_dates": deadlines})
        shop = Aftermath(self._shop, self._running, events).shop
        result = solve(shop, objectives=["makespan"], time_limit=seconds, workers=cores, seed=seed)
        return result.status == "infeasible", self._offers(result)

    def _offers(self, found: Result) -> list[Offer]:
        if not found.schedules:
            return []
        ends, old = order_ends(found.schedules[0]), self._running
        end = max(ends[name] for name in self._names)
        orders = [order.model_copy(update={"due": end}) for order in self._events.rush_orders]
        events = self._events.model_copy(update={"rush_orders": orders})
        shop = Aftermath(self._shop, old, events).shop
        (plan,) = valid_schedules(shop, [replace(found.schedules[0], proved=False)])
        wanted = {product.id for product in shop.products if not product.cancelled}
        later = {
            n: ends[n] - was for n, was in self._promised.items() if n in wanted and ends[n] > was
        }
        result = Result(
            instance=shop.name,
            start=shop.start,
            time_unit=shop.time_unit,
            objectives=self._result.objectives,
            status="feasible",
            events=(*(self._result.events or ()), *told(self._shop, events)),
            run=found.run,
            schedules=(plan,),
        )
        return [
            Offer(
                end=end,
                delays=dict(sorted(later.items(), key=lambda each: -each[1])),
                changes=plan.changes or 0,
                tardiness=(plan.tardiness or 0) - (old.tardiness or 0),
                carbon=plan.carbon - old.carbon,
                cost=None if plan.cost is None else plan.cost - (old.cost or 0),
                shop=shop,
                result=result,
            )
        ]
