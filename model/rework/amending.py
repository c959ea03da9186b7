"""The events that change the shop's own records: its open hours and its orders."""

from collections.abc import Container, Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import count

from greenshop.model.errors import Fault, FieldPath, InputError
from greenshop.model.rework.records import (
    Breakdown,
    CrewChange,
    DueChange,
    Events,
    ExtraShift,
    RushOrder,
)
from greenshop.model.rework.rushing import rush_product
from greenshop.model.rework.staffing import restaffed
from greenshop.model.shop.awaiting import awaited_by, without_awaiting
from greenshop.model.shop.fields import Moment
from greenshop.model.shop.grid import grid_of
from greenshop.model.shop.opening import opening_of
from greenshop.model.shop.records import Shop, machines_and_vehicles, with_due_dates
from greenshop.model.shop.week import Calendar, Period
from greenshop.model.validation.names import Names


@contextmanager
def about(*path: str | int) -> Iterator[None]:
    """Say which event an `InputError` is about."""
    try:
        yield
    except InputError as error:
        raise InputError([Fault((*path, *at), cause) for at, cause in error.faults]) from None


def _require(kind: str, name: str, known: Iterator[str], path: FieldPath = ()) -> None:
    if faults := list(Names(kind, known).faults(path, name)):
        raise InputError(faults)


class Amendments:
    """`shop` has the events' orders and hours, on the old grid. It is not validated yet.

    `begun` are the products of which something has begun. `notes` are for the planner.
    """

    def __init__(self, shop: Shop, events: Events, begun: Container[str]) -> None:
        self._old, self._grid, self.notes = shop, grid_of(shop), list[str]()
        self._now = self._grid.first_from(events.now)
        on_grid = self._grid.unrounded(events.now) == self._now
        self._from_now = events.now if on_grid else self._grid.time(self._now)
        # The events' times must not change the grid under the past.
        self.shop = shop.model_copy(update={"time_step": float(self._grid.step)})
        self._set(products=[*shop.products, *events.orders])
        for n, order in enumerate(events.rush_orders):
            with about("rush_orders", n):
                self._rush(order)
        for n, change in enumerate(events.due_dates):
            with about("due_dates", n):
                self._change_due(change)
        for name in dict.fromkeys(events.cancelled):
            with about("cancelled", events.cancelled.index(name)):
                self._cancel(name, name in begun)
        for n, shift in enumerate(events.extra_shifts):
            with about("extra_shifts", n):
                self._open(shift)
        for n, breakdown in enumerate(events.breakdowns):
            with about("breakdowns", n):
                self._break_down(breakdown)
        for n, staffing in enumerate(events.crew_changes):
            with about("crew_changes", n):
                self._restaff(staffing)

    def _set(self, **fields: object) -> None:
        self.shop = self.shop.model_copy(update=fields)

    def _update(self, kind: str, name: str, **fields: object) -> None:
        records = getattr(self.shop, kind)
        self._set(**{kind: [r.model_copy(update=fields) if r.id == name else r for r in records]})

    def _rush(self, order: RushOrder) -> None:
        if any(each.id == order.id for each in self.shop.products):
            raise InputError(f"the shop has an order {order.id!r} already")
        self._grid.unrounded(order.due or 0)
        product, note = rush_product(self.shop, order)
        self._set(products=[*self.shop.products, product])
        self.notes.append(note)

    def _change_due(self, change: DueChange) -> None:
        _require("product", change.product, (each.id for each in self.shop.products))
        if not (fields := change.model_dump(exclude={"product"}, exclude_none=True)):
            raise InputError("give a due, a deadline or a priority")
        for moment in filter(None, (change.due, change.deadline)):
            self._grid.unrounded(moment)  # a date that the shop cannot place is this event's fault
        self._update("products", change.product, **fields)

    def _restaff(self, change: CrewChange) -> None:
        _require("resource", change.resource, (each.id for each in self.shop.resources))
        if change.calendar is not None:
            _require("calendar", change.calendar, (each.id for each in self.shop.calendars))
        since = self._from_now if change.from_ is None else change.from_
        if change.until is not None:
            self._period(since, change.until)
        later = since if self._grid.unrounded(since) > 0 else None
        resources = self.shop.resources
        self._set(
            resources=[
                restaffed(r, change, later) if r.id == change.resource else r for r in resources
            ]
        )

    def _cancel(self, name: str, begun: bool) -> None:
        _require("product", name, (each.id for each in self.shop.products))
        self._set(pins=[pin for pin in self.shop.pins if pin.product != name])
        if begun:
            self._update("products", name, cancelled=True, due=None, deadline=None)
        else:
            self._set(products=[each for each in self.shop.products if each.id != name])
            if waiting := [each.id for each in self.shop.products if name in awaited_by(each)]:
                self.shop = without_awaiting(self.shop, {name})
                self.notes.append(
                    f"{name} is cancelled, so it no longer holds up {', '.join(waiting)}."
                )
        if not with_due_dates(self.shop):
            left = [each for each in self.shop.default_objectives if each != "tardiness"]
            self._set(default_objectives=left or ["makespan"])

    def _span(self, period: Period) -> tuple[Fraction, Fraction]:
        return self._grid.unrounded(period.from_), self._grid.unrounded(period.to, end_of_day=True)

    def _period(self, begin: Moment, end: Moment) -> Period:
        period = Period(from_=begin, to=end)
        first, last = (self._text(steps) for steps in self._span(period))
        if self._span(period)[1] <= self._span(period)[0]:
            raise InputError(f"it must end after it begins, at {first}, but ends at {last}")
        return period

    def _text(self, steps: Fraction) -> str:
        return self._grid.dates.text(float(steps * self._grid.step))

    def _break_down(self, event: Breakdown) -> None:
        """A machine that is down already is back when the latest news says, also if sooner."""
        _require("machine", event.machine, (each.id for each in self.shop.machines))
        down = self._period(self._from_now if event.from_ is None else event.from_, event.until)
        m = [each.id for each in self.shop.machines].index(event.machine)
        closed, back = [*self.shop.machines[m].closed], self._span(down)[1]
        for n, earlier in enumerate(self._old.machines[m].closed if event.from_ is None else ()):
            begin, end = self._span(earlier)
            if begin <= self._now and back < end:
                closed[n] = Period(from_=earlier.from_, to=event.until)
                sooner = f"is back at {self._text(back)}, not at {self._text(end)}"
                self.notes.append(f"{event.machine} {sooner}.")
        self._update("machines", event.machine, closed=[*closed, down])

    def _open(self, event: ExtraShift) -> None:
        """Only what lies ahead opens. A holiday gives way; a machine's own `closed` does not."""
        begin, end = self._span(shift := self._period(event.from_, event.to))
        if end <= self._now:
            raise InputError(f"it is over by now, having ended at {self._text(end)}")
        if begin < self._now:
            shift = Period(from_=self._from_now, to=event.to)
        before = self._open_hours(int(end))
        for calendar in (opened := self._calendars_for(event)):
            closed = [rest for each in calendar.closed for rest in self._outside(each, shift)]
            self._update("calendars", calendar.id, extra=[*calendar.extra, shift], closed=closed)
        if self._open_hours(int(end)) == before:
            hours = f"from {self._text(begin)} to {self._text(end)}"
            self.notes.append(f"The extra shift {hours} opens nothing that was closed.")
        crews = {
            crew.calendar or self.shop.calendar for r in self.shop.resources for crew in r.crews
        }
        if crews and not (event.calendar or any(each.id in crews for each in opened)):
            self.notes.append(
                "No crew works the extra shift. To bring one in, also name its calendar, as in "
                f'--extra-shift "{min(filter(None, crews), default="CALENDAR")}=FROM..TO".'
            )
        others = [each.id for each in self._in_use() if each.id not in {c.id for c in opened}]
        if others and not event.machines and not event.calendar:
            self.notes.append(
                f"The extra shift leaves the calendars {', '.join(others)} as they were. "
                f'To open one, name it, as in --extra-shift "{others[0]}=FROM..TO".'
            )

    def _in_use(self) -> list[Calendar]:
        names = {each.calendar or self.shop.calendar for each in self.shop.machines}
        return [each for each in self.shop.calendars if each.id in names and each.shifts]

    def _open_hours(self, until: int) -> list[list[tuple[int, int]]]:
        owners = machines_and_vehicles(self.shop)
        return [opening_of(self.shop, self._grid, each).periods(until) for each in owners]

    def _outside(self, closed: Period, shift: Period) -> Iterator[Period]:
        (closes, reopens), (begin, end) = self._span(closed), self._span(shift)
        if end <= closes or reopens <= begin:
            yield closed
            return
        if closes < begin:
            yield Period(from_=closed.from_, to=float(begin * self._grid.step))
        if end < reopens:
            yield Period(from_=float(end * self._grid.step), to=closed.to)

    def _calendars_for(self, event: ExtraShift) -> list[Calendar]:
        if event.machines and event.calendar:
            raise InputError("give either machines or a calendar, not both")
        if not self.shop.calendars:
            raise InputError("the shop has no calendar, so it is always open")
        used = self._in_use()
        unnamed = not (event.machines or event.calendar)
        if unnamed and used and all(each.id != self.shop.calendar for each in used):
            return used
        names = self._set_apart(event.machines) if event.machines else [self._named(event)]
        return [each for each in self.shop.calendars if each.id in names]

    def _named(self, event: ExtraShift) -> str:
        known = [each.id for each in self.shop.calendars]
        name = event.calendar or self.shop.calendar
        if name is None and len(known) > 1:
            raise InputError(f"name its machines, or its calendar: one of {', '.join(known)}")
        _require("calendar", name or known[0], iter(known))
        return name or known[0]

    def _set_apart(self, machines: list[str]) -> list[str]:
        """Give these machines copies of their calendars, and return the copies' names."""
        for name in machines:
            _require("machine", name, (each.id for each in self.shop.machines))
        calendars, copies = {each.id: each for each in self.shop.calendars}, dict[str, str]()
        for machine in (each for each in self.shop.machines if each.id in machines):
            if (own := machine.calendar or self.shop.calendar) is None:
                continue
            if own not in copies:
                copies[own] = next(n for k in count(2) if (n := f"{own} {k}") not in calendars)
                calendars[copies[own]] = calendars[own].model_copy(update={"id": copies[own]})
            self._update("machines", machine.id, calendar=copies[own])
        self._set(calendars=[*calendars.values()])
        return [*copies.values()]
