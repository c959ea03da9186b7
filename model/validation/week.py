"""Whether the dates, calendars, changeovers, resources and pins fit the rest of the shop."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo, available_timezones

from greenshop.model.errors import Fault, InputError, suggestion
from greenshop.model.shop.dates import dates_of
from greenshop.model.shop.grid import Grid
from greenshop.model.shop.opening import opening_under
from greenshop.model.shop.records import Shop, all_needs, all_work, machines_and_vehicles
from greenshop.model.shop.stated import Stated, series_of, stated_moments, stated_periods
from greenshop.model.shop.tasks import TaskKey, expand
from greenshop.model.shop.units import as_meant
from greenshop.model.validation.names import Names, duplicates

_DAY = 24 * 3600


def date_faults(shop: Shop) -> Iterator[Fault]:
    if shop.time_zone is not None:
        try:
            ZoneInfo(shop.time_zone)
        except (KeyError, ValueError, OSError):
            hint = suggestion(shop.time_zone, available_timezones()) or ", such as Europe/Berlin"
            yield Fault(("time_zone",), f"{shop.time_zone!r} is not an IANA name{hint}")
            return
    try:
        dates = dates_of(shop)
    except InputError as error:
        yield Fault(("start",), str(error))
        return
    if shop.start is None and any(calendar.shifts for calendar in shop.calendars):
        yield Fault(("start",), "is required, since shifts need the date and time of time 0")
    sound = True
    firsts = [Stated((field, "from"), series.from_) for field, series in series_of(shop).items()]
    for path, moment, *_ in (*stated_moments(shop), *firsts):
        try:
            dates.time_of(moment)
        except InputError as error:
            sound = False
            yield Fault(path, str(error))
    for path, period in stated_periods(shop) if sound else ():
        if dates.time_of(period.to, end_of_day=True) <= dates.time_of(period.from_):
            yield Fault((*path, "to"), f"must be after from, {period.from_}, but is {period.to}")


def reference_faults(shop: Shop) -> Iterator[Fault]:
    for kind in ("calendars", "resources"):
        yield from duplicates([((kind, i), each.id) for i, each in enumerate(getattr(shop, kind))])
    calendars = Names("calendar", (calendar.id for calendar in shop.calendars))
    resources = Names("resource", (resource.id for resource in shop.resources))
    if shop.calendar is not None:
        yield from calendars.faults(("calendar",), shop.calendar)
    for kind in ("machines", "vehicles"):
        for i, owner in enumerate(getattr(shop, kind)):
            if owner.calendar is not None:
                yield from calendars.faults((kind, i, "calendar"), owner.calendar)
    for path, needs in all_needs(shop):
        for name in needs:
            yield from resources.faults((*path, name), name)
    yield from _changeover_faults(shop)


def _changeover_faults(shop: Shop) -> Iterator[Fault]:
    machines, served = Names("machine", (machine.id for machine in shop.machines)), set()
    for n, table in enumerate(shop.changeovers):
        for i, name in enumerate([None] if table.machines is None else table.machines):
            if name is None and name in served:
                yield Fault(("changeovers", n), "only one table may be without machines")
            elif name in served:
                yield Fault(("changeovers", n, "machines", i), f"{name!r} is in a table already")
            elif name is not None:
                yield from machines.faults(("changeovers", n, "machines", i), name)
            served.add(name)


def grid_faults(shop: Shop, grid: Grid) -> Iterator[Fault]:
    """Shifts that are all shorter than a step would leave a calendar closed for good."""
    for c, calendar in enumerate(shop.calendars):
        opening = opening_under(calendar.model_copy(update={"extra": [], "closed": []}), grid)
        if not opening.periods(min(opening.furthest, int(14 * 24 / grid.hours))):
            cause = f"no whole step of {float(grid.step):g} {shop.time_unit} lies in these shifts"
            yield Fault(("calendars", c, "shifts"), f"{cause}; set a finer time_step")


def pin_faults(shop: Shop) -> Iterator[Fault]:
    work, pinned = expand(shop).work if shop.pins else {}, set()
    for n, pin in enumerate(shop.pins):
        key = TaskKey(*pin.key)
        if key not in work:
            own = {each.operation for each in work if each.product == key.product}
            hint = suggestion(key.product, {each.product for each in work})
            hint = "" if key.operation in own else suggestion(key.operation, own) if own else hint
            yield Fault(("pins", n), f"the shop has no task {key}{hint}")
        elif key in pinned:
            yield Fault(("pins", n), f"{key} is pinned twice")
        elif pin.machine is None and pin.start is None:
            yield Fault(("pins", n), "give a machine, a start or both")
        elif pin.machine is not None and pin.machine not in work[key].times:
            cause = f"{key} can run only on {', '.join(work[key].times)}, not on {pin.machine}"
            yield Fault(("pins", n, "machine"), cause)
        pinned.add(key)


def doubts(shop: Shop) -> Iterator[str]:
    """What is valid, but is not used as given, and may be a slip."""
    for field, series in series_of(shop).items():
        if count := sum(value < 0 for value in series.values):
            yield f"negative values of {field} count as 0, and it has {count}"
    yield from _slipping_series(shop)
    yield from _waits_for_nothing(shop)
    if any(work.size != 1 for _, work in all_work(shop)) and not any(
        machine.capacity for machine in shop.machines
    ):
        yield "no machine has a capacity, so the operations' sizes have no effect"
    for calendar in (each for each in shop.calendars if each.extra and not each.shifts):
        yield f"the calendar {calendar.id!r} has no shifts, so it is open outside its extra too"
    used = {shop.calendar, *(each.calendar for each in machines_and_vehicles(shop))}
    used.update(crew.calendar for resource in shop.resources for crew in resource.crews)
    if shop.calendars and used == {None}:
        yield "no calendar is used: name one as the shop's calendar, or as a machine's"
    families = {work.family or shop.products[int(path[1])].id for path, work in all_work(shop)}
    families.update(filter(None, (machine.family for machine in shop.machines)))
    named = {
        name for table in shop.changeovers for a, row in table.times.items() for name in (a, *row)
    }
    # A table may well name families that no order has just now. One that nearly does is suspect.
    spellings = {family.casefold().replace(" ", ""): family for family in families}
    for name in sorted(named - families):
        if near := spellings.get(name.casefold().replace(" ", "")):
            yield f"the changeovers name {name!r}, which is no family; did you mean {near!r}?"


def _slipping_series(shop: Shop) -> Iterator[str]:
    """A series repeats in elapsed time, and shifts by the clocks."""
    dates = dates_of(shop)
    stated = [each for each in stated_moments(shop) if each.path[-1] not in ("from", "to")]
    for field, series in series_of(shop).items():
        first, length = dates.time_of(series.from_), as_meant(series.every) * len(series.values)
        if length * dates.seconds not in (_DAY, 7 * _DAY) or len(set(series.values)) == 1:
            continue
        times = [dates.time_of(0), *(dates.time_of(each.value, each.end_of_day) for each in stated)]
        repeated = (time for time in times if time >= 0 and not 0 <= time - first <= length)
        if any(dates.clocks_differ(first, time) for time in repeated):
            yield (
                f"{field} repeats across a clock change, beyond which its values fall at other "
                "times of day; give it a from at the start, and values for the whole plan"
            )


def _waits_for_nothing(shop: Shop) -> Iterator[str]:
    """Cooling is easily put on the furnace, and not on the operation after it."""
    names = [
        f"{product.id} {step.id}"
        for product in shop.products
        for part in product.parts
        for step in part.operations[:1]
        if not step.joins and (step.min_wait or step.max_wait is not None)
    ]
    if names:
        more = f" and {len(names) - 1} more" if names[1:] else ""
        yield (
            f"the wait of {names[0]}{more} has no effect: a wait comes before its operation, "
            "and no task of the part is before this one"
        )
