"""An older plan, carried over to a shop that was read anew."""

from dataclasses import replace

from greenshop.model.errors import InputError, warn
from greenshop.model.results.result import Kept, Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.rework.events import key_of
from greenshop.model.shop.dates import dates_of
from greenshop.model.shop.records import Shop
from greenshop.model.shop.tasks import expand
from greenshop.model.shop.units import HOURS


def carried_over(shop: Shop, result: Result, plan: Schedule) -> tuple[Schedule, Kept]:
    """The plan's tasks and trips that the shop has by name, on the shop's clock."""
    unit, begins = float(HOURS[result.time_unit or shop.time_unit] / HOURS[shop.time_unit]), 0.0
    if result.start and shop.start:
        begins = float(dates_of(shop).time_of(result.start))
    elif shop.start:
        warn(
            "the plan does not say when it starts, so its times and promised dates are counted "
            f"from this shop's start, {shop.start}"
        )
    work = expand(shop).work
    tasks = tuple(
        replace(t, start=begins + unit * t.start, end=begins + unit * (t.end or t.start))
        for t in plan.tasks
        if key_of(t) in work
    )
    if not tasks:
        raise InputError(f"the plan has no order and step that {shop.name} has, so none is kept")
    trips = (replace(t, pickup=begins + unit * t.pickup) for t in plan.trips if key_of(t) in work)
    machines, known = {key_of(t): t.machine for t in tasks}, {t.product for t in plan.tasks}
    wanted = dict.fromkeys(key.product for key in work)
    changed = {key.product for key, each in work.items() if machines.get(key) not in each.times}
    kept = Kept(
        orders=len(known & wanted.keys()),
        tasks=len(tasks),
        new=tuple(name for name in wanted if name not in known),
        changed=tuple(name for name in wanted if name in changed & known),
        gone=tuple(sorted(known - wanted.keys())),
    )
    return replace(plan, tasks=tasks, trips=tuple(trips)), kept
