"""The shop in mid-run that events lead to."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.matching import lay_out
from greenshop.model.checker.working_time import WorkingTime, working_time
from greenshop.model.errors import Fault, FieldPath, InputError, suggestion
from greenshop.model.results.schedule import Schedule, ScheduledTask, Trip
from greenshop.model.rework.amending import Amendments, about
from greenshop.model.rework.pinning import duration_of, thawed, with_pins
from greenshop.model.rework.records import Events, Failure, OfOperation
from greenshop.model.rework.under_way import UnderWay
from greenshop.model.shop.opening import opening_of
from greenshop.model.shop.records import ASSEMBLY, Shop, unit_count
from greenshop.model.shop.state import BegunTask, BegunTrip, FailedPass, PlannedTask, State
from greenshop.model.shop.tasks import TaskKey
from greenshop.model.shop.units import exact
from greenshop.model.validation.stages import validate

_Entry = TypeVar("_Entry", ScheduledTask, Trip)


def key_of(entry: ScheduledTask | Trip) -> TaskKey:
    return TaskKey(entry.product, entry.unit, entry.operation, entry.pass_)


class Aftermath:
    """A valid schedule, as the checker repriced it, overtaken by events.

    `shop` is the new instance, with no freeze: `near` are the planned tasks that the events' own
    would hold. Raises `InputError` if the events cannot have happened.
    """

    def __init__(self, shop: Shop, schedule: Schedule, events: Events) -> None:
        self._old, self.schedule, self._floor = shop, schedule, Floor(shop)
        self._grid, self._text = self._floor.grid, self._floor.grid.dates.text
        self._now = now = self._moment_of(events)
        self._begun = {key_of(task): task for task in schedule.tasks if task.start < now}
        self._trips = [trip for trip in schedule.trips if trip.pickup < now]
        started = {key.product for key in (*self._begun, *map(key_of, self._trips))}
        amended = Amendments(shop, events, started)
        self.shop, self.notes = amended.shop, amended.notes
        self._passes = Counter(key[:3] for key in self._begun)
        self._ends = dict(self._earlier_late_ends())
        self._failures = list(self._floor.state.failures)
        self._added: Counter[tuple[str, int, str]] = Counter()
        if faults := [*self._take_in(events), *self._against_the_past(events)]:
            raise InputError(faults)
        pins = [
            pin.model_copy(update=self.renumbered(TaskKey(*pin.key))._asdict())
            for pin in thawed(self.shop.pins)
        ]
        state = self._new_state()
        self.shop = self.shop.model_copy(update={"pins": pins, "state": state})
        self.shop = with_pins(self.shop, events.pins)
        validate(self.shop)
        with about("freeze"):
            until = float(exact(now) + duration_of(events.freeze or 0, shop.time_unit))
        named = {pin.key for pin in events.pins}
        self.near = [task for task in state.planned if task.start < until and task.key not in named]

    def renumbered(self, key: TaskKey) -> TaskKey:
        """The new name of one of the old plan's tasks: extra passes come before planned ones."""
        return key if key in self._begun else key._replace(pass_=key.pass_ + self._added[key[:3]])

    @property
    def carried(self) -> Schedule:
        """The old plan, with its tasks and trips under their new names."""

        def renamed(entry: _Entry) -> _Entry:
            return replace(entry, pass_=self.renumbered(key_of(entry)).pass_)

        tasks, trips = map(renamed, self.schedule.tasks), map(renamed, self.schedule.trips)
        return replace(self.schedule, tasks=tuple(tasks), trips=tuple(trips))

    def _moment_of(self, events: Events) -> float:
        with about("now"):
            now = float(self._grid.dates.time_of(events.now))
        if now < self._floor.state.now:
            was = self._text(self._floor.state.now)
            state = "is already at" if self._old.state else "starts only at"
            raise InputError(f"now is {self._text(now)}, but the shop {state} {was}")
        return now

    def _hours(self, name: str) -> WorkingTime:
        """A machine's, after the events."""
        machine = next(each for each in self.shop.machines if each.id == name)
        return working_time(opening_of(self.shop, self._grid, machine))

    def _earlier_late_ends(self) -> Iterator[tuple[TaskKey, float]]:
        """A task known to overrun keeps its length, so other open hours move its end."""
        for key, task in self._floor.begun_tasks.items():
            if task.end:
                start = self._grid.nearest(task.start)
                worked = self._floor.machine_hours[task.machine].worked
                steps = worked(self._grid.steps(task.end)) - worked(start)
                yield key, self._grid.time(self._hours(task.machine).after(start, steps))

    def _against_the_past(self, events: Events) -> Iterator[Fault]:
        for n, down in enumerate(events.breakdowns):
            since = self._now if down.from_ is None else float(self._grid.dates.time_of(down.from_))
            for key, task in self._begun.items():
                if task.machine == down.machine and task.start >= since:
                    began = f"{key} began on {task.machine} at {self._text(task.start)}"
                    cure = "if it did not, give the time of the breakdown as now"
                    yield Fault(("breakdowns", n), f"{began}, when that was down; {cure}")
                    break
        for n, pin in enumerate(events.pins):
            with about("pins", n):
                start = None if pin.start is None else self._grid.first_from(pin.start)
            if (key := TaskKey(*pin.key)) in self._begun:
                began = self._text(self._begun[key].start)
                yield Fault(("pins", n), f"{key} has already begun, at {began}")
            elif start is not None and start < self._grid.steps(self._now):
                yield Fault(
                    ("pins", n), f"{key} cannot start at {self._grid.text(start)}, before now"
                )

    def _take_in(self, events: Events) -> Iterator[Fault]:
        for e, late in enumerate(events.ends):
            found = self._latest_pass(("ends", e), late)
            if isinstance(found, Fault):
                yield found
            else:
                with about("ends", e):
                    end = float(self._grid.dates.time_of(late.end, end_of_day=True))
                self._ends |= dict.fromkeys(self._load_of(found), end)
        for f, failure in enumerate(events.failures):
            found = self._latest_pass(("failures", f), failure)
            if isinstance(found, Fault):
                yield found
            elif cause := self._why_not_failed(found, failure):
                yield Fault(("failures", f), cause)
            else:
                self._failures.append(FailedPass(**found._asdict(), redo=failure.redo))
                self._added.update((*found[:2], name) for name in (found.operation, *failure.redo))

    def _load_of(self, key: TaskKey) -> list[TaskKey]:
        """The task, and those that went into its machine with it and so end with it."""
        own = self._begun[key]
        if not self._floor.machines[own.machine].capacity:
            return [key]
        return [
            k for k, t in self._begun.items() if (t.machine, t.start) == (own.machine, own.start)
        ]

    def _latest_pass(self, path: FieldPath, event: OfOperation) -> TaskKey | Fault:
        name = event.product, event.unit, event.operation
        if self._passes[name]:
            return TaskKey(*name, self._passes[name])
        products = {product.id: product for product in self._old.products}
        if event.product not in products:
            return Fault(
                path, f"unknown product {event.product!r}{suggestion(event.product, products)}"
            )
        if event.unit > unit_count(products[event.product]):
            return Fault(path, f"{event.product} has no unit {event.unit}")
        starts = {
            t.operation: t.start
            for t in self.schedule.tasks
            if key_of(t)[:2] == name[:2] and t.pass_ == 1
        }
        if event.operation not in starts:
            near = suggestion(event.operation, starts)
            return Fault(path, f"{event.product} has no operation {event.operation!r}{near}")
        late = f"it starts only at {self._text(starts[event.operation])}"
        return Fault(
            path, f"{TaskKey(*name, 1)} is not finished at {self._text(self._now)}: {late}"
        )

    def _why_not_failed(self, key: TaskKey, failure: Failure) -> str | None:
        due = self._grid.nearest(self._begun[key].end or 0)
        end = max(due, self._grid.steps(self._ends.get(key, 0)))
        if end * self._grid.step > exact(self._now) + self._grid.step / 10**6:
            ends = f"it ends at {self._grid.text(end)}"
            return f"{key} is not finished at {self._text(self._now)}: {ends}"
        if any(earlier.key == key for earlier in self._failures):
            return f"{key} has already failed, and its next pass has not begun"
        if failure.redo and key.operation != ASSEMBLY:
            return "only a failed assembly has operations to redo"
        product = next(each for each in self._old.products if each.id == key.product)
        known = [step.id for part in product.parts for step in part.operations]
        for name in (name for name in failure.redo if name not in known):
            return f"{key.product} has no operation {name!r} to redo{suggestion(name, known)}"
        taken = {(key_of(t), t.part) for t in self._trips}
        for part, previous, task in self._floor.tasks.transfers:
            if previous == key and (task in self._begun or (task, part.id) in taken):
                return f"{part.id} has already left {key}, for {task.operation}"
        return None

    def _new_state(self) -> State:
        schedule, now, grid, floor = self.schedule, self._now, self._grid, self._floor
        late = {key: grid.steps(end) for key, end in self._ends.items()}
        under_way = UnderWay(floor, lay_out(floor, schedule), grid.steps(now), late)
        wanted = {product.id for product in self.shop.products if not product.cancelled}
        return State(
            now=now,
            failures=self._failures,
            tasks=[
                BegunTask(
                    **key._asdict(), machine=t.machine, start=t.start, end=self._ends.get(key)
                )
                for key, t in self._begun.items()
            ],
            trips=[
                BegunTrip(
                    **key_of(trip)._asdict(),
                    part=trip.part,
                    vehicle=trip.vehicle,
                    number=trip.number,
                    pickup=trip.pickup,
                    destination=str(trip.destination),
                )
                for trip in self._trips
            ],
            drives=[*under_way.drives()],
            changeovers=[*under_way.changeovers()],
            preheating={
                name: grid.time(self._hours(name).after(grid.steps(now), steps))
                for name, steps in under_way.warming()
            },
            planned=[
                PlannedTask(
                    **self.renumbered(key_of(t))._asdict(), machine=t.machine, start=t.start
                )
                for t in schedule.tasks
                if t.start >= now and t.product in wanted
            ],
        )
