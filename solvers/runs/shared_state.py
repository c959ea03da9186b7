"""What a run has found and proved so far. All its threads write here."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import NoReturn

from greenshop.model.checker.checking import Checker
from greenshop.model.errors import SolverError
from greenshop.model.objectives import MAKESPAN, NAMES, OwnObjective, Vector
from greenshop.model.problem.criteria import Criterion, WeightedSum
from greenshop.model.problem.front import (
    NO_ALLOWANCES,
    BoundSet,
    Front,
    Gap,
    Goal,
    gaps,
    replaced,
    within,
)
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.makespans import widened
from greenshop.model.problem.plan import Plan, count_changes, priced
from greenshop.model.results.result import relative_gap
from greenshop.solvers.runs.clock import Clock, OutOfTime
from greenshop.solvers.runs.jobs.processes import Processes
from greenshop.solvers.runs.jobs.protocol import Answer, Job, JobFailed, Runner
from greenshop.solvers.runs.oracle import Oracle, Query, display_name

# Tasks and trips in a result. The larger figure keeps its file under the size limit.
_USUAL_RECORDS = 25_000
_MOST_RECORDS = 160_000


class SharedState:
    """The Pareto front and the bound set, kept consistent: a bound above a plan is a `SolverError`.

    The first error of any thread is kept as the `failure`. It ends the run, and all its claims.
    """

    def __init__(self, problem: Problem, goal: Goal, clock: Clock) -> None:
        self.problem, self._root = problem, clock
        self._runners: Callable[[Problem, Clock], Runner] = Processes
        self.lock = threading.RLock()
        self.failure: BaseException | None = None
        self.refuting: list[Plan] = []
        """Plans that a bound had ruled out, and that are therefore not on the front."""
        self.own_end = False
        """The run has set the limit on the makespan itself, so a later schedule may exist."""
        self.enough: float | None = None
        """The run may stop at this gap, in which tardiness counts like any other objective."""
        self.criterion: Criterion | None = None
        """Only the one best schedule by this is wanted, and not the whole front."""
        self.own: dict[int, OwnObjective] = {}
        """A user's own objectives, by their place in the vectors, which is after the others'."""
        self.revision = 0
        """Rises with everything new."""
        self.starts: list[Vector] = []
        """The points that the run was given. The result matches or beats each."""
        self.constrained = False
        """The user has added constraints, so the bounds do not hold for the shop as it is."""
        self.checker = Checker(problem.shop)
        self.notes: list[str] = []
        self.activity = "starting"
        self.seconds_to_best: float | None = None
        records = len(problem.tasks) + len(problem.transfers)
        self.capacity = max(_USUAL_RECORDS // records, min(20, _MOST_RECORDS // records), 3)
        """How many unproved schedules a result holds at most."""
        self._check_seconds = float("inf")
        self.begin(goal)

    def begin(self, goal: Goal) -> None:
        """Start on that goal, with no plan and no bound."""
        with self.lock:
            self.goal, self.bounds = goal, BoundSet(goal)
            self.front = Front(goal, partial(count_changes, self.problem))
            self.sources: dict[int, str] = {}
            self.multipliers: Oracle | None = None
            self.open()

    def open(
        self, seconds: float = math.inf, runners: Callable[[Problem, Clock], Runner] | None = None
    ) -> None:
        """Begin a phase, whose clock stops after `seconds` or as soon as the front is complete."""
        self._runners = runners or self._runners
        self.clock = self._root.branch(seconds)
        self.runner = self._runners(self.problem, self.clock)

    def fail(self, error: BaseException) -> None:
        with self.lock:
            if not isinstance(self.failure, SolverError):
                self.failure = error if isinstance(error, SolverError) else self.failure or error
        self._root.stop()
        self.clock.stop()

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Record an error of the block at once, since its thread may never be waited for."""
        try:
            yield
        except OutOfTime:
            raise
        except BaseException as error:
            self.fail(error)
            raise

    def raise_failure(self) -> None:
        if self.failure:
            raise self.failure

    def has_time(self) -> bool:
        """Whether another phase could run."""
        return self._root.remaining() > 0

    def running(self) -> bool:
        return self.clock.remaining() > 0

    def plans(self) -> list[Plan]:
        with self.lock:
            return list(self.front.plans.values())

    def complete(self) -> bool:
        with self.lock:
            return all(local_bound in self.front.plans for local_bound in self.bounds.local_bounds)

    def best(self) -> Vector | None:
        """The point that the criterion prefers, if there is one of each."""
        with self.lock:
            rank = self.criterion and self.criterion.rank
            return min(self.front.plans, key=rank, default=None) if rank else None

    def wanted_bounds(self) -> list[Vector]:
        """The local lower bounds; under a criterion, only those above which it could gain."""
        with self.lock:
            local_bounds, criterion = list(self.bounds.local_bounds), self.criterion
            if criterion is None or (best := self.best()) is None:
                return local_bounds
            return [each for each in local_bounds if criterion.rank(each) < criterion.rank(best)]

    def wanted_part(self, zone: Vector) -> Vector:
        """Of the zone, a part that holds all in it that the criterion prefers to its best."""
        with self.lock:
            criterion, best = self.criterion, self.best()
            if criterion is None or best is None:
                return zone
            inside = (each for each in self.wanted_bounds() if within(each, zone))
            parts = [criterion.zone_above(each, best) for each in inside] or [zone]
        return tuple(min(most, max(ends)) for most, *ends in zip(zone, *parts, strict=True))

    def name(self, k: int) -> str:
        return self.own[k].name if k in self.own else NAMES[k]

    def value(self, k: int, amount: int) -> float:
        return amount + self.own[k].least if k in self.own else self.problem.value(k, amount)

    @property
    def allowances(self) -> Vector:
        return *self.problem.allowances, *(each.least for each in self.own.values())

    def gaps(self) -> list[Gap]:
        """The gap of each wanted local lower bound, largest first; none while there is no plan."""
        with self.lock:
            local_bounds, points = self.wanted_bounds(), list(self.front.plans)
        return sorted(gaps(local_bounds, points, self.allowances), reverse=True) if points else []

    def is_close_enough(self) -> bool:
        with self.lock:
            local_bounds, points, best = self.wanted_bounds(), list(self.front.plans), self.best()
        if self.enough is None or not points:
            return False
        if best and isinstance(self.criterion, WeightedSum):
            (value,), rank = self.criterion.rank(best), self.criterion.rank
            return all(relative_gap(value, *rank(each)) <= self.enough for each in local_bounds)
        points = [best] if best else points
        return all(gap.size <= self.enough for gap in gaps(local_bounds, points, NO_ALLOWANCES))

    def note(self, text: str) -> None:
        with self.lock:
            if text not in self.notes:
                self.notes.append(text)

    def add(self, plan: Plan) -> None:
        """Offer a plan with exact values. The checker confirms them if it is ever returned."""
        with self.lock:
            if self.front.admits(plan) and not self.bounds.meets(self.goal.point(plan.values)):
                self.refuting.append(plan)
                self._contradict("a bound", plan)
            if self.front.add(plan):
                self.revision += 1
                self.seconds_to_best = self.clock.elapsed()
                self._stop_if_complete()
                self._reserve_time()

    def add_start(self, plan: Plan) -> None:
        if within(plan.values, self.goal.limits):
            self.starts.append(self.goal.point(plan.values))
        self.add(plan)

    def is_start(self, plan: Plan) -> bool:
        return self.goal.point(plan.values) in self.starts

    def add_checked(self, plan: Plan) -> Plan:
        """Check and offer a plan whose values, if it has any, may overstate it."""
        with self.watching(), self.timing_the_checker():
            checked = priced(self.problem, self.checker, replace(plan, values=()))
            checked = replace(checked, values=checked.values + plan.values[len(NAMES) :])
            if plan.values and not within(checked.values, plan.values):
                raise SolverError(f"a model priced at {plan.values} what costs {checked.values}")
        self.add(checked)
        return checked

    @contextmanager
    def timing_the_checker(self) -> Iterator[None]:
        """For a block that checks one plan. The run keeps time back to check its whole front."""
        began = time.thread_time()
        yield
        self._check_seconds = min(self._check_seconds, time.thread_time() - began)

    def room(self, seconds: float) -> int:
        """The capacity of a result that is to be checked in that time."""
        if seconds >= self.capacity * self._check_seconds:
            return self.capacity
        return max(1, int(seconds / self._check_seconds))

    def exclude(self, zone: Vector, source: str) -> None:
        """Record that `source` proved the zone to hold no schedule."""
        if zone[MAKESPAN] < self.goal.limits[MAKESPAN]:
            zone = replaced(zone, MAKESPAN, widened(self.problem, zone[MAKESPAN]))
        with self.lock:
            for plan in self.front.plans.values():
                if within(plan.values, zone):
                    self._contradict(source, plan)
            before = self.lower_bounds()
            self.revision += self.bounds.meets(zone)
            self.bounds.exclude(zone)
            self._credit(source, before)

    def raise_bounds(self, local_bounds: Sequence[Vector], source: str) -> None:
        """Record that `source` proved every schedule to be at or above one of these."""
        with self.lock:
            self._confront(local_bounds, source)
            before, old = self.lower_bounds(), set(self.bounds.local_bounds)
            self.bounds.intersect(local_bounds)
            self.revision += old != set(self.bounds.local_bounds)
            self._credit(source, before)

    def _confront(self, local_bounds: Sequence[Vector], source: str) -> None:
        listed = set(local_bounds)
        for point, plan in self.front.plans.items():
            if point not in listed and not any(within(each, point) for each in local_bounds):
                self._contradict(source, plan)

    def _credit(self, source: str, before: dict[int, int]) -> None:
        for k, bound in self.lower_bounds().items():
            if bound > before[k] or k not in self.sources:
                self.sources[k] = source
        self._stop_if_complete()

    def adopt(self, local_bounds: Sequence[Vector], sources: dict[int, str]) -> None:
        """Begin from the bound set of an earlier run for the same goal."""
        with self.lock:
            self._confront(local_bounds, "the starting result's bound set")
            self.bounds.local_bounds = list(local_bounds)
            self.sources.update(sources)
            self._stop_if_complete()

    def lower_bounds(self) -> dict[int, int]:
        with self.lock:
            local_bounds = self.bounds.local_bounds
            return {
                k: min(local_bound[k] for local_bound in local_bounds)
                for k in self.goal.objectives
                if local_bounds
            }

    def ask(self, oracle: Oracle, query: Query, found: Callable[[Plan], object]) -> int:
        """Put a query and record its bound. A solver that fails proves nothing."""
        if not self.running():
            return 0
        query = query._replace(seconds=min(query.seconds, self.clock.remaining()))
        try:
            bound = oracle.minimise(query, found)
        except OutOfTime:
            return 0
        except JobFailed as error:
            name = display_name(oracle.name)
            self.note(f"A call to {name} failed, and its search zone stays open: {error}")
            return 0
        k, zone = query.objective, query.zone
        if not query.known:  # or else the bound is not one for the whole zone
            self.exclude(replaced(zone, k, min(zone[k], bound - 1)), oracle.name)
        return bound

    def call(
        self,
        name: str,
        job: Job[Answer],
        *arguments: object,
        seconds: float,
        emit: Callable[[Plan], object] | None = None,
    ) -> Answer | None:
        """Run a job that proves nothing, so that its failure costs only a note."""
        try:
            return self.runner.call(job, *arguments, seconds=seconds, emit=emit)
        except OutOfTime:
            return None
        except JobFailed as error:
            self.note(f"A call to {name} failed: {error}")
            return None

    def _contradict(self, source: str, plan: Plan) -> NoReturn:
        values = [self.value(k, v) for k, v in enumerate(self.goal.point(plan.values))]
        name = display_name(source)
        self.fail(error := SolverError(f"{name} rules out a schedule that exists, at {values}"))
        raise error

    def _stop_if_complete(self) -> None:
        if self.complete() or not self.wanted_bounds():
            self.clock.stop()

    def _reserve_time(self) -> None:
        if self._check_seconds < float("inf"):
            # Writing a schedule costs up to half as much as checking it.
            needed = 1.5 * self._check_seconds * min(len(self.front.plans), self.capacity)
            self.clock.reserve(needed)


class SeparateBounds(SharedState):
    """For another solver's bounds, which stay apart. Its plans and notes also go to `main`.

    Unless it is `binding`, its own failure is not the run's.
    """

    def __init__(self, main: SharedState, clock: Clock, binding: bool) -> None:
        super().__init__(main.problem, main.goal, clock.branch())
        self._main, self._binding, self.own = main, binding, main.own

    def add(self, plan: Plan) -> None:
        self._main.add(plan)
        super().add(plan)

    def note(self, text: str) -> None:
        self._main.note(text)
        super().note(text)

    def fail(self, error: BaseException) -> None:
        if self._binding:
            self._main.fail(error)
        super().fail(error)
