"""What happens on the floor, and the shop in mid-run that it leads to."""

from collections import Counter
from collections.abc import Iterator

from pydantic import Field

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.timeline import lay_out
from greenshop.model.errors import Fault, FieldPath, InputError, suggestion
from greenshop.model.results.schedule import Schedule, ScheduledTask, Trip
from greenshop.model.rework.under_way import UnderWay
from greenshop.model.shop.fields import FormatOne, Moment, Name, Ordinal, Record
from greenshop.model.shop.records import ASSEMBLY, Product, Shop, unit_count
from greenshop.model.shop.state import BegunTask, BegunTrip, FailedPass, PlannedTask, State
from greenshop.model.shop.tasks import TaskKey
from greenshop.model.shop.units import exact
from greenshop.model.validation.stages import validate


class _OfOperation(Record):
    product: Name
    unit: Ordinal = 1
    operation: Name


class Failure(_OfOperation):
    """The operation's latest pass failed inspection. An assembly may name operations to `redo`."""

    redo: list[Name] = Field(default_factory=list)


class LateEnd(_OfOperation):
    """The operation's latest pass ended, or will end, later than planned."""

    end: Moment


class Events(Record):
    """What is known at time `now`. `orders` are further products."""

    format: FormatOne = 1
    now: Moment
    failures: list[Failure] = Field(default_factory=list)
    ends: list[LateEnd] = Field(default_factory=list)
    orders: list[Product] = Field(default_factory=list)


def key_of(entry: ScheduledTask | Trip) -> TaskKey:
    return TaskKey(entry.product, entry.unit, entry.operation, entry.pass_)


class Aftermath:
    """A valid schedule, as the checker repriced it, overtaken by events.

    `shop` is the new instance. Raises `InputError` if the events cannot have happened.
    """

    def __init__(self, shop: Shop, schedule: Schedule, events: Events) -> None:
        self._old, self._schedule, self._floor = shop, schedule, Floor(shop)
        self._state, self._grid = self._floor.state, self._floor.grid
        self._now, self._text = float(self._grid.dates.time_of(events.now)), self._grid.dates.text
        if self._now < self._state.now:
            was = self._text(self._state.now)
            raise InputError(f"now is {self._text(self._now)}, but the shop is already at {was}")
        self._begun = {key_of(task): task for task in schedule.tasks if task.start < self._now}
        self._passes = Counter(key[:3] for key in self._begun)
        self._ends = {TaskKey(*task.key): task.end for task in self._state.tasks if task.end}
        self._failures = list(self._state.failures)
        self._added: Counter[tuple[str, int, str]] = Counter()
        if faults := list(self._take_in(events)):
            raise InputError(faults)
        # A rush order's times must not change the grid under the past.
        self.shop = shop.model_copy(
            update={
                "time_step": float(self._grid.step),
                "products": [*shop.products, *events.orders],
                "pins": [
                    pin.model_copy(update=self.renumbered(TaskKey(*pin.key))._asdict())
                    for pin in shop.pins
                ],
                "state": self._new_state(),
            }
        )
        validate(self.shop)

    def renumbered(self, key: TaskKey) -> TaskKey:
        """The new name of one of the old plan's tasks: extra passes come before planned ones."""
        return key if key in self._begun else key._replace(pass_=key.pass_ + self._added[key[:3]])

    def _take_in(self, events: Events) -> Iterator[Fault]:
        for e, late in enumerate(events.ends):
            found = self._latest_pass(("ends", e), late)
            if isinstance(found, Fault):
                yield found
            else:
                self._ends[found] = float(self._grid.dates.time_of(late.end, end_of_day=True))
        for f, failure in enumerate(events.failures):
            found = self._latest_pass(("failures", f), failure)
            if isinstance(found, Fault):
                yield found
            elif cause := self._why_not_failed(found, failure):
                yield Fault(("failures", f), cause)
            else:
                self._failures.append(FailedPass(**found._asdict(), redo=failure.redo))
                self._added.update((*found[:2], name) for name in (found.operation, *failure.redo))

    def _latest_pass(self, path: FieldPath, event: _OfOperation) -> TaskKey | Fault:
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
            for t in self._schedule.tasks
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
        taken = {(key_of(t), t.part) for t in self._schedule.trips if t.pickup < self._now}
        for part, previous, task in self._floor.tasks.transfers:
            if previous == key and (task in self._begun or (task, part.id) in taken):
                return f"{part.id} has already left {key}, for {task.operation}"
        return None

    def _new_state(self) -> State:
        schedule, now, grid, floor = self._schedule, self._now, self._grid, self._floor
        late = {key: grid.steps(end) for key, end in self._ends.items()}
        under_way = UnderWay(floor, lay_out(floor, schedule), grid.steps(now), late)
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
                for trip in schedule.trips
                if trip.pickup < now
            ],
            drives=[*under_way.drives()],
            changeovers=[*under_way.changeovers()],
            preheating={
                name: grid.time(floor.machine_hours[name].after(grid.steps(now), steps))
                for name, steps in under_way.warming()
            },
            planned=[
                PlannedTask(
                    **self.renumbered(key_of(t))._asdict(), machine=t.machine, start=t.start
                )
                for t in schedule.tasks
                if t.start >= now
            ],
        )
