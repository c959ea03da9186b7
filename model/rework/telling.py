"""Events in words, as a result keeps them."""

from collections.abc import Iterator

from greenshop.model.results.result import Event
from greenshop.model.rework.records import Events
from greenshop.model.shop.dates import dates_of
from greenshop.model.shop.fields import Moment
from greenshop.model.shop.records import Shop


def told(shop: Shop, events: Events) -> Iterator[Event]:
    dates = dates_of(shop)
    now = float(dates.time_of(events.now))
    for down in events.breakdowns:
        since = now if down.from_ is None else float(dates.time_of(down.from_))
        until = float(dates.time_of(down.until, end_of_day=True))
        text = f"{down.machine} is down until {dates.text(until)}"
        yield Event(time=since, text=text, machine=down.machine, until=until)
    yield from (Event(time=now, text=text) for text in _sentences(shop, events))


def _sentences(shop: Shop, events: Events) -> Iterator[str]:
    def when(moment: Moment) -> str:
        return moment if isinstance(moment, str) else dates_of(shop).text(moment)

    yield from (f"{f.product} {f.operation} failed inspection" for f in events.failures)
    yield from (f"{e.product} {e.operation} ends late, at {when(e.end)}" for e in events.ends)
    for name, due in [(o.id, o.due) for o in events.orders] + [
        (o.id, o.due) for o in events.rush_orders
    ]:
        yield f"{name} is a new order" + (f", due {when(due)}" if due else "")
    for change in events.due_dates:
        given = change.model_dump(exclude={"product"}, exclude_none=True)
        terms = (
            f"{name} {f'{v:g}' if name == 'priority' else when(v)}" for name, v in given.items()
        )
        yield f"{change.product} is changed to {', '.join(terms)}"
    yield from (f"{name} is cancelled" for name in events.cancelled)
    for shift in events.extra_shifts:
        owner = shift.calendar or ", ".join(shift.machines) or "the shop"
        yield f"{owner} has an extra shift from {when(shift.from_)} to {when(shift.to)}"
    for crew in events.crew_changes:
        until = "" if crew.until is None else f" until {when(crew.until)}"
        yield f"{crew.count:+g} of {crew.resource}{until}"
    for pin in events.pins:
        place = [pin.machine, None if pin.start is None else when(pin.start)]
        held = f"pinned to {' at '.join(filter(None, place))}" if any(place) else "unpinned"
        yield f"{pin.product} {pin.operation} is {held}"
