"""A schedule in the shop's own names and time unit, as in the result file."""

from dataclasses import dataclass, field
from typing import Annotated

from pydantic import Field

from greenshop.model.shop.fields import Number, Whole
from greenshop.model.shop.state import State

LABELS = "steady", "least change", "free"


@dataclass(frozen=True, slots=True)
class ScheduledTask:
    """One pass of an operation on a machine. In files, `pass_` is spelled `pass`.

    `end`, `release` (the end of any restoration), `changeover` (when one before it begins) and,
    after a replan, `moved` are for reading; the checker ignores them.
    """

    product: str
    unit: Whole
    operation: str
    pass_: Annotated[Whole, Field(alias="pass")]
    machine: str
    start: Number
    end: Number | None = None
    release: Number | None = None
    moved: bool | None = None
    changeover: Number | None = None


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
class Spread:
    """The mean, and the 5th, 50th and 95th percentile."""

    mean: Number
    p5: Number
    p50: Number
    p95: Number


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """A schedule under random rework. `on_time` is the share of runs that meet the `deadline`.

    `slips` names each of the shop's limits that some run breaks, with the share of runs that do.
    """

    policy: str
    runs: Whole
    seed: Whole
    makespan: Spread
    carbon: Spread
    waste: Spread
    tardiness: Spread | None = None
    cost: Spread | None = None
    deadline: Number | None = None
    on_time: Number | None = None
    slips: dict[str, Number] | None = None


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """A schedule and its values: times in the shop's time unit, carbon and waste in kg.

    `tardiness` is None unless the shop has due dates, and `cost` unless it has an energy price.
    `proved` says that no feasible schedule dominates this one in the result's objectives,
    `energy` holds the terms in kWh, and `lines` each dedicated machine's line.
    `own` has the values of objectives that were added to an exact model.
    After a replan, `changes` counts the tasks that changed machine or order. In a steady
    result, `label` says whether it is the `steady` plan, the `least change` or the `free` one.
    """

    makespan: Number
    carbon: Number = 0.0
    waste: Number = 0.0
    tardiness: Number | None = None
    cost: Number | None = None
    own: dict[str, Number] | None = None
    proved: bool = False
    changes: Whole | None = None
    label: str | None = None
    simulation: Simulation | None = field(default=None, repr=False)
    energy: dict[str, Number] = field(default_factory=dict, repr=False)
    lines: dict[str, str] = field(default_factory=dict, repr=False)
    tasks: tuple[ScheduledTask, ...] = field(repr=False)
    trips: tuple[Trip, ...] = field(default=(), repr=False)


def schedule_so_far(state: State) -> Schedule:
    return Schedule(
        makespan=0,
        tasks=tuple(ScheduledTask(*task.key, task.machine, task.start) for task in state.tasks),
        trips=tuple(Trip(*t.key, t.part, t.vehicle, t.number, t.pickup) for t in state.trips),
    )
