"""A schedule in the shop's own names and time unit, as in the result file."""

from dataclasses import dataclass, field
from typing import Annotated

from pydantic import Field

from greenshop.model.record import Number, Whole


@dataclass(frozen=True, slots=True)
class ScheduledTask:
    """One pass of an operation on a machine. In files, `pass_` is spelled `pass`.

    `end` and `release` (the end of any restoration) are for reading; the checker ignores them.
    """

    product: str
    unit: Whole
    operation: str
    pass_: Annotated[Whole, Field(alias="pass")]
    machine: str
    start: Number
    end: Number | None = None
    release: Number | None = None


@dataclass(frozen=True, slots=True)
class Trip:
    """A vehicle bringing `part` to the named task. `vehicle` is the type; `number` counts from 1.

    The fields after `pickup` are for reading; the checker ignores them.
    """

    product: str
    unit: Whole
    operation: str
    pass_: Annotated[Whole, Field(alias="pass")]
    part: str
    vehicle: str
    number: Whole
    pickup: Number
    departure: Number | None = None
    arrival: Number | None = None
    origin: str | None = None
    destination: str | None = None


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """A schedule and its three values: the makespan in the shop's time unit, the others in kg.

    `proved` says that no feasible schedule dominates this one in the result's objectives,
    `energy` holds the eight terms in kWh, and `lines` each dedicated machine's line.
    """

    makespan: Number
    carbon: Number = 0.0
    waste: Number = 0.0
    proved: bool = False
    energy: dict[str, Number] = field(default_factory=dict, repr=False)
    lines: dict[str, str] = field(default_factory=dict, repr=False)
    tasks: tuple[ScheduledTask, ...] = field(repr=False)
    trips: tuple[Trip, ...] = field(default=(), repr=False)
