"""What can happen on the floor and in the order book. Field names are those of the events file."""

from datetime import date
from typing import Annotated

from pydantic import Discriminator, Field, TypeAdapter, ValidationError

from greenshop.model.errors import Fault, InputError
from greenshop.model.shop.fields import (
    OTHER,
    PLAIN,
    Amount,
    FormatOne,
    Moment,
    Name,
    Number,
    Ordinal,
    Record,
    faults_of,
)
from greenshop.model.shop.records import Product
from greenshop.model.shop.week import Period, Pin

When = float | str | date
"""A time in the shop's unit, or a date, with or without a time of day."""

_Duration = Annotated[
    Annotated[Amount, PLAIN] | Annotated[str, OTHER],
    Discriminator(lambda value: (OTHER if isinstance(value, str) else PLAIN).tag),
]
_MOMENT: TypeAdapter[Moment] = TypeAdapter(Moment)


def as_moment(value: When, name: str) -> Moment:
    try:
        return _MOMENT.validate_python(value)
    except ValidationError as error:
        raise InputError(Fault((name,), cause) for _, cause in faults_of(error)) from None


class OfOperation(Record):
    product: Name
    unit: Ordinal = 1
    operation: Name


class Failure(OfOperation):
    """The operation's latest pass failed inspection. An assembly may name operations to `redo`."""

    redo: list[Name] = Field(default_factory=list)


class LateEnd(OfOperation):
    """The operation's latest pass ended, or will end, later than planned."""

    end: Moment


class Breakdown(Record):
    """A machine is down from now, or from `from_`, `until` a moment. Its task pauses meanwhile.

    In files, `from_` is spelled `from`. A bare date as `until` includes that day.
    """

    machine: Name
    until: Moment
    from_: Annotated[Moment | None, Field(alias="from")] = None


class ExtraShift(Period):
    """Further open hours: of some `machines`, of a `calendar`, or else of the shop's calendar."""

    calendar: Name | None = None
    machines: list[Name] = Field(default_factory=list)


class CrewChange(Record):
    """So many more of a resource from now or from `from_`, or with a negative `count`, fewer.

    People are of the crew that works by `calendar`, which need not be named if there is only one.
    Those who are away are back at `until`. In files, `from_` is spelled `from`.
    """

    resource: Name
    count: Number
    calendar: Name | None = None
    from_: Annotated[Moment | None, Field(alias="from")] = None
    until: Moment | None = None


class DueChange(Record):
    """An order's new `due`, `deadline` or `priority`. What is left out stays as it was."""

    product: Name
    due: Moment | None = None
    deadline: Moment | None = None
    priority: Amount | None = None


class RushOrder(Record):
    """A new order with the routing of the order, or the part, that `like` names.

    It may start at once. `quantity` defaults to that order's.
    """

    id: Name
    like: Name
    quantity: Ordinal | None = None
    due: Moment | None = None
    priority: Amount = 1


class Events(Record):
    """What is known at time `now`. `orders` are further products, each with its routing.

    A pin takes the place of its task's earlier one; with no machine and no start it only lifts it.
    """

    format: FormatOne = 1
    now: Moment
    failures: list[Failure] = Field(default_factory=list)
    ends: list[LateEnd] = Field(default_factory=list)
    orders: list[Product] = Field(default_factory=list)
    rush_orders: list[RushOrder] = Field(default_factory=list)
    breakdowns: list[Breakdown] = Field(default_factory=list)
    extra_shifts: list[ExtraShift] = Field(default_factory=list)
    crew_changes: list[CrewChange] = Field(default_factory=list)
    due_dates: list[DueChange] = Field(default_factory=list)
    cancelled: list[Name] = Field(default_factory=list)
    pins: list[Pin] = Field(default_factory=list)
    freeze: _Duration | None = None
