"""What a run found and what it proved."""

from dataclasses import dataclass, field
from typing import Literal

from greenshop.model.objectives import OF_EVERY_SHOP, ObjectiveName
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.fields import FormatOne, Number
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
class Result:
    """A front with its proof.

    Every feasible schedule within `limits` is at or above some point of `bound_set` in all of
    `objectives`, and one of `schedules` is within the fraction `gap` of it in all of them at once.
    `bound_sources` names the relaxation or model behind each of `lower_bounds`.
    `fingerprint` ties the bounds to their instance, objectives and limits, so a run can resume.
    `pins` are those given to the run beside the instance's own. Its claims hold under them.
    """

    format: FormatOne = 1
    instance: str = ""
    objectives: tuple[ObjectiveName, ...] = OF_EVERY_SHOP
    limits: dict[ObjectiveName, Number] = field(default_factory=dict)
    pins: tuple[Pin, ...] | None = field(default=None, repr=False)
    status: Status = "unknown"
    gap: Number | None = None
    lower_bounds: dict[ObjectiveName, Number] = field(default_factory=dict)
    bound_sources: dict[ObjectiveName, str] = field(default_factory=dict)
    bound_set: tuple[dict[ObjectiveName, Number], ...] = field(default=(), repr=False)
    fingerprint: str | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()
    run: Run | None = field(default=None, repr=False)
    schedules: tuple[Schedule, ...]


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a running search, as passed to a `progress` callback."""

    seconds: float
    activity: str
    schedules: int
    best: dict[ObjectiveName, float]
    gap: float | None
