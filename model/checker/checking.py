"""Checking a schedule, and the claims of a result against its own schedules."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.matching import lay_out
from greenshop.model.checker.past import broken_past
from greenshop.model.checker.pricing import price
from greenshop.model.checker.rules import broken_rules
from greenshop.model.checker.timeline import Timeline, Violation, by_machine
from greenshop.model.objectives import NAMES, stated
from greenshop.model.results.changes import changed_tasks
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule, ScheduledTask, Trip
from greenshop.model.shop.records import SHARED, Shop
from greenshop.model.shop.tasks import TaskKey

_TOLERANCE = 1e-6  # files need give only six decimals


@dataclass(frozen=True)
class ScheduleCheck:
    """The rules one schedule breaks.

    `repriced` is the schedule with the checker's own values, ends and energy terms, or None
    where it is too broken to price.
    """

    violations: tuple[Violation, ...]
    repriced: Schedule | None = field(repr=False)

    @property
    def broken_rules(self) -> tuple[Violation, ...]:
        """The violations, apart from values that are stated wrongly."""
        return tuple(violation for violation in self.violations if violation.rule != "value")

    @property
    def ok(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok


@dataclass(frozen=True)
class CheckReport:
    """A verdict on each schedule, and the result's claims that its own schedules refute."""

    schedules: tuple[ScheduleCheck, ...]
    claims: tuple[Violation, ...] = ()

    @property
    def violations(self) -> tuple[Violation, ...]:
        return (*(v for schedule in self.schedules for v in schedule.violations), *self.claims)

    @property
    def ok(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok


class Checker:
    """Checks any number of schedules against one valid shop."""

    def __init__(self, shop: Shop) -> None:
        self._floor = Floor(shop)

    def schedule(self, schedule: Schedule) -> ScheduleCheck:
        timeline = lay_out(self._floor, schedule)
        violations = [*timeline.violations, *broken_rules(self._floor, timeline)]
        violations += broken_past(self._floor, timeline)
        repriced = self._reprice(schedule, timeline) if timeline.whole else None
        claimed = stated(schedule)
        for name, actual in stated(repriced).items() if repriced else ():
            given = claimed.get(name, actual)
            if _exceeds(given, actual) or _exceeds(actual, given):
                message = f"{name} is given as {given:.6f} but is {actual:.6f}"
                violations.append(Violation("value", message))
        return ScheduleCheck(tuple(violations), repriced)

    def result(self, result: Result) -> CheckReport:
        checks = tuple(self.schedule(schedule) for schedule in result.schedules)
        valid = [
            (n, check.repriced) for n, check in enumerate(checks, 1) if check.ok and check.repriced
        ]
        return CheckReport(checks, tuple(refuted_claims(result, valid)))

    def _reprice(self, schedule: Schedule, timeline: Timeline) -> Schedule:
        floor, time = self._floor, self._floor.grid.time
        values, energy = price(floor, timeline)
        planned = {TaskKey(*task.key): (task.machine, task.start) for task in floor.state.planned}
        places = {key: (t.machine.id, t.start) for key, t in timeline.tasks.items() if planned}
        moved = changed_tasks(planned, places)
        counted = floor.shop.state is not None or schedule.changes is not None
        if floor.shop.state is None:  # the older plan that was kept is not at hand
            moved = {
                TaskKey(t.product, t.unit, t.operation, t.pass_) for t in schedule.tasks if t.moved
            }
        changeovers = dict(_changeover_starts(floor, timeline))
        tasks = tuple(
            ScheduledTask(
                *t.key,
                t.machine.id,
                start=time(t.start),
                end=time(t.end),
                release=time(t.release),
                moved=t.key in moved if counted else None,
                changeover=changeovers.get(t.key),
            )
            for t in timeline.tasks.values()
        )
        trips = tuple(
            Trip(
                *trip.transfer.task,
                trip.transfer.part.id,
                trip.vehicle.id,
                trip.number,
                pickup=time(trip.pickup),
                departure=time(trip.departure),
                arrival=time(trip.arrival),
                origin=trip.origin,
                destination=trip.destination,
            )
            for route in timeline.routes.values()
            for trip in route
        )
        lines = {
            t.machine.id: SHARED if t.machine.line == SHARED else floor.lines[t.key.product]
            for t in timeline.tasks.values()
            if floor.shop.dedicated_lines
        }
        objectives: dict[str, Any] = dict.fromkeys(NAMES) | values
        return replace(
            schedule,
            **objectives,
            changes=len(moved) if counted else None,
            energy=energy,
            lines={name: lines[name] for name in floor.machines if name in lines},
            tasks=tasks,
            trips=trips,
        )


def _changeover_starts(floor: Floor, timeline: Timeline) -> Iterator[tuple[TaskKey, float]]:
    for name, queue in by_machine(timeline).items() if floor.shop.changeovers else ():
        changeovers = floor.changeovers(floor.machines[name], (task.key for task in queue))
        for task, steps in zip(queue, changeovers, strict=True):
            if steps:
                yield task.key, floor.grid.time(task.hours.step(task.begins - steps))


def _exceeds(a: float, b: float) -> bool:
    return a - b > _TOLERANCE + 1e-14 * abs(b)


def refuted_claims(result: Result, valid: Iterable[tuple[int, Schedule]]) -> Iterator[Violation]:
    """What the result says of all schedules, but is untrue of these numbered valid ones."""
    for number, schedule in valid:
        yield from _refuted_by(result, number, schedule)


def _refuted_by(result: Result, number: int, schedule: Schedule) -> Iterator[Violation]:
    values = dict.fromkeys(NAMES, 0.0) | stated(schedule)
    if any(_exceeds(values[name], limit) for name, limit in result.limits.items()):
        yield Violation("claim", f"schedule {number} is outside the result's limits")
        return
    if result.status == "infeasible":
        yield Violation("claim", f"the status is infeasible, but schedule {number} is valid")
    for name, bound in result.lower_bounds.items():
        if _exceeds(bound, values[name]):
            yield Violation("claim", f"the lower bound on {name} is above schedule {number}")
    if result.bound_set and all(
        any(_exceeds(bound, values[name]) for name, bound in point.items())
        for point in result.bound_set
    ):
        yield Violation("claim", f"the bound set excludes schedule {number}")
