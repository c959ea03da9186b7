"""A shop in mid-run: what has begun, what has failed, and what was planned for the rest."""

from typing import Annotated

from pydantic import Field

from greenshop.model.shop.fields import Amount, Name, Ordinal, Record


class OfTask(Record):
    """Names a task. In files, `pass_` is spelled `pass`."""

    product: Name
    unit: Ordinal
    operation: Name
    pass_: Annotated[Ordinal, Field(alias="pass")]

    @property
    def key(self) -> tuple[str, int, str, int]:
        return self.product, self.unit, self.operation, self.pass_


class FailedPass(OfTask):
    """A pass that failed inspection, and so is followed by one more than the routing has."""

    redo: list[Name] = Field(default_factory=list)


class PlannedTask(OfTask):
    machine: Name
    start: Amount


class BegunTask(PlannedTask):
    """`end` is given where it is later than the routing says. The extra time counts as cutting."""

    end: Amount | None = None


class BegunTrip(OfTask):
    part: Name
    vehicle: Name
    number: Ordinal
    pickup: Amount
    destination: Name


class EmptyDrive(Record):
    """A vehicle that set off for a pickup which has not taken place yet."""

    vehicle: Name
    number: Ordinal
    to: Name
    departure: Amount


class BegunChangeover(Record):
    """A machine that began to change over for a task which has not started yet."""

    machine: Name
    family: Name
    start: Amount


class State(Record):
    """`tasks` and `trips` began before `now` and stay as they are. Nothing else starts before it.

    Some things may be under way all the same: the `drives`, the `changeovers`, and the
    `preheating` of machines that are off, each with the time it is warm. `planned` is what changes
    are counted against.
    """

    now: Amount
    failures: list[FailedPass] = Field(default_factory=list)
    tasks: list[BegunTask] = Field(default_factory=list)
    trips: list[BegunTrip] = Field(default_factory=list)
    drives: list[EmptyDrive] = Field(default_factory=list)
    changeovers: list[BegunChangeover] = Field(default_factory=list)
    preheating: dict[Name, Amount] = Field(default_factory=dict)
    planned: list[PlannedTask] = Field(default_factory=list)


AT_THE_START = State(now=0)
