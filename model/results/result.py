"""What a run found and what it proved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from greenshop.model.objectives import NAMES, OF_EVERY_SHOP, ObjectiveName, stated
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.fields import Date, FormatOne, Number
from greenshop.model.shop.week import Pin

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, kw_only=True)
class Run:
    """How a result came about. Times are seconds of wall time, compilation apart."""

    method: str = ""
    seed: int = 0
    workers: int = 1
    time_limit: float | None = None
    seconds: float = 0.0
    seconds_to_best: float | None = None
    compile_seconds: float = 0.0
    interrupted: bool = False
    versions: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Optimum:
    """What is known of the one schedule that a weighted sum or a lexicographic order asks for.

    With `weights`, it has the `value` of their sum, and no schedule has less than `bound`.
    Else the two are of `objective`, the first in the order that is not proved, or the last. The
    bound then holds for the schedules that are optimal in all before it.
    """

    weights: dict[ObjectiveName, Number] | None = None
    objective: ObjectiveName | None = None
    value: Number
    bound: Number
    proved: bool


@dataclass(frozen=True, kw_only=True)
class Event:
    """Something that a replan was told at that `time`. A breakdown has its machine and its end."""

    time: Number
    text: str
    machine: str | None = None
    until: Number | None = None


@dataclass(frozen=True, kw_only=True)
class Kept:
    """How many orders and tasks of a shop an older plan had too, and the orders that differ.

    One has `changed` if it has a task that the plan lacks, or that has lost its machine.
    """

    orders: int
    tasks: int
    new: tuple[str, ...] = ()
    changed: tuple[str, ...] = ()
    gone: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Result:
    """A Pareto front with its proof.

    Every feasible schedule within `limits` is at or above some point of `bound_set` in all of
    `objectives`, and one of `schedules` is within the fraction `gap` of it in all of them at once.
    For tardiness that is a fraction of itself plus the time that the orders were allowed, and so
    not its distance from the optimum: `gaps` has that.
    `bound_sources` names the relaxation or model behind each of `lower_bounds`.
    `fingerprint` ties the claims to their instance, objectives and limits.
    `own_objectives` are those of `objectives` that were added to an exact model.
    `pins` are those given to the run beside the instance's own. Its claims hold under them.
    `start` and `time_unit` are the shop's, so that the plan can be kept for another.
    `dispatched` is the number, from 1, of the schedule that was marked as sent to the floor.
    `events` are those of all the replans that led to it.
    """

    format: FormatOne = 1
    instance: str = ""
    start: Date | None = field(default=None, repr=False)
    time_unit: Literal["h", "min", "s"] | None = field(default=None, repr=False)
    dispatched: int | None = None
    events: tuple[Event, ...] | None = field(default=None, repr=False)
    kept: Kept | None = field(default=None, repr=False)
    objectives: tuple[str, ...] = OF_EVERY_SHOP
    own_objectives: tuple[str, ...] | None = None
    limits: dict[ObjectiveName, Number] = field(default_factory=dict)
    pins: tuple[Pin, ...] | None = field(default=None, repr=False)
    status: Status = "unknown"
    gap: Number | None = None
    optimum: Optimum | None = None
    lower_bounds: dict[str, Number] = field(default_factory=dict)
    bound_sources: dict[str, str] = field(default_factory=dict)
    bound_set: tuple[dict[str, Number], ...] = field(default=(), repr=False)
    fingerprint: str | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()
    run: Run | None = field(default=None, repr=False)
    schedules: tuple[Schedule, ...]

    @property
    def gaps(self) -> dict[ObjectiveName, float]:
        """For each objective with a bound, (best value - bound) / best value."""
        return gaps_to(self.lower_bounds, self.schedules)

    def without_claims(self, note: str) -> "Result":
        """The schedules alone, with no bound, gap or proof."""
        return replace(
            self,
            status="feasible" if self.schedules else "unknown",
            gap=None,
            optimum=None,
            lower_bounds={},
            bound_sources={},
            bound_set=(),
            fingerprint=None,
            notes=(note,),
            schedules=tuple(replace(schedule, proved=False) for schedule in self.schedules),
        )

    def without_own_objectives(self) -> "Result":
        """For all that knows only the shop, and not the model that they were added to."""
        if not self.own_objectives:
            return self
        built_in = tuple(name for name in self.objectives if name in NAMES) or OF_EVERY_SHOP
        bare = self.without_claims("Its bounds and proofs were about objectives of the user's own.")
        return replace(bare, objectives=built_in, own_objectives=None)


def relative_gap(value: float, bound: float) -> float:
    return (value - bound) / value if value > max(bound, 0) else 0.0


def gaps_to(bounds: Mapping[str, float], schedules: Sequence[Schedule]) -> dict[str, float]:
    values = [stated(schedule) for schedule in schedules]
    return {
        name: relative_gap(min(each[name] for each in values), bound)
        for name, bound in bounds.items()
        if values and all(name in each for each in values)
    }


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a running search, as passed to a `progress` callback.

    `gap` and `gaps` are those of a `Result`.
    """

    seconds: float
    activity: str
    schedules: int
    best: dict[ObjectiveName, float]
    gap: float | None
    gaps: dict[ObjectiveName, float] = field(default_factory=dict)
