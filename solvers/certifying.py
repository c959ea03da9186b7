"""Certification: first each given schedule, then the whole Pareto front, then a second opinion."""

from collections.abc import Sequence
from contextlib import suppress

from greenshop.model.objectives import Vector
from greenshop.model.problem.front import BoundSet, distance, within
from greenshop.model.problem.plan import Plan, plan_of, values_of
from greenshop.model.results.certificate import Certificate, Verdict
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule
from greenshop.solvers.milp.choice import TOO_LARGE
from greenshop.solvers.milp.tolerances import Confirmed
from greenshop.solvers.runs.clock import Clock, OutOfTime
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.shared_state import SeparateBounds, SharedState
from greenshop.solvers.search.effort import Size
from greenshop.solvers.search.front_search import FrontSearch
from greenshop.solvers.search.oracles import milp_oracle, oracle_for
from greenshop.solvers.solving import open_run, run_method

_FIRST_SOLVER_SHARE = 0.5


class Certifier:
    def __init__(
        self, shared: SharedState, clock: Clock, schedules: Sequence[Schedule], cross_check: bool
    ) -> None:
        self._shared, self._clock, self._cross_checks = shared, clock, cross_check
        self._second: SharedState | None = None
        self._milp: Confirmed | None = None
        self._not_started = "no time was left for it"
        self._size = Size(shared.problem, shared.goal)
        self._given = [self._admit(schedule) for schedule in schedules]

    def _admit(self, schedule: Schedule) -> Plan | tuple[str, ...]:
        """The schedule's plan, or the reasons that it is invalid."""
        shared = self._shared
        verdict = shared.checker.schedule(schedule)
        if not verdict.ok or verdict.repriced is None:
            return tuple(map(str, verdict.violations))
        plan = plan_of(shared.problem, verdict.repriced)
        if not within(plan.values, shared.goal.limits):
            return ("limits: it is outside the result's limits",)
        shared.add_start(plan)
        return plan

    def _standing(self) -> list[Plan]:
        """The given plans that nothing is known to dominate."""
        return [plan for plan in self._shared.plans() if self._shared.is_start(plan)]

    def search(self, shared: SharedState, settings: Settings) -> None:
        self._second = self._milp = None
        if self._cross_checks:
            shared.open(self._clock.remaining() * _FIRST_SOLVER_SHARE)
        seconds = shared.clock.remaining() / 2
        if open_run(shared) and self._size.proof_effort() and self._size.fits(seconds, routed=True):
            oracle = oracle_for(shared, "CP-SAT", settings.seed)
            FrontSearch(shared, oracle).settle(self._standing(), seconds, settings.workers)
        with suppress(OutOfTime):
            run_method(shared, settings)
        if self._cross_checks and self._clock.remaining():
            self._cross_check(settings)

    def _cross_check(self, settings: Settings) -> None:
        """The MILP gets the schedules, but no bound. Either side raises if the other refutes it."""
        first, seconds = self._shared, self._clock.remaining()
        first.activity = "cross-checking with the MILP"
        proved = [p for p in self._standing() if first.bounds.proves(first.goal.point(p.values))]
        if not self._size.fits(seconds, True, milp=True):
            self._not_started = "its model is too large for the time limit"
        elif proved or first.complete():
            self._second = second = SeparateBounds(first, self._clock, binding=True)
            for plan in first.plans():
                second.add(plan)
            self._milp = milp_oracle(second, settings.seed)
            search = FrontSearch(second, self._milp, alone=True)
            search.settle(proved, second.clock.remaining(), settings.workers)
            if first.complete():
                search.run(second.clock.remaining(), settings.workers)

    def _independent(self) -> SharedState | None:
        """The MILP's bounds, unless any of them rests on CP-SAT."""
        return self._second if self._milp and not self._milp.asked_exact else None

    def _why_unconfirmed(self) -> str:
        if not self._second or not self._milp:
            return f"the MILP was not started, since {self._not_started}"
        if self._milp.asked_exact:
            return "the numbers are too large for a proof by the MILP without CP-SAT's help"
        if any(TOO_LARGE in note for note in self._second.notes):
            return "the MILP was not started on search zones for which its model is too large"
        return "the MILP did not finish"

    def certificate(self, result: Result) -> Certificate:
        problem, goal = self._shared.problem, self._shared.goal
        front = {goal.point(values_of(problem, each)): each for each in result.schedules}
        given = {goal.point(plan.values) for plan in self._given if isinstance(plan, Plan)}
        complete = None
        if not front.keys() <= given:
            complete = False
        elif result.status in ("optimal", "infeasible"):
            complete = True
        verdicts = tuple(self._verdict(each, front, self._shared.bounds) for each in self._given)
        confirmed = bool((second := self._independent()) and second.complete())
        lacking = any(each.status == "non-dominated" and not each.confirmed for each in verdicts)
        lacking |= bool(complete and not confirmed)
        return Certificate(
            verdicts=verdicts,
            complete=complete,
            confirmed=confirmed,
            result=result,
            unconfirmed=self._why_unconfirmed() if self._cross_checks and lacking else None,
        )

    def _verdict(
        self, given: Plan | tuple[str, ...], front: dict[Vector, Schedule], bounds: BoundSet
    ) -> Verdict:
        if not isinstance(given, Plan):
            return Verdict(status="invalid", reasons=given)
        point, allowances = bounds.goal.point(given.values), self._shared.problem.allowances
        if better := [other for other in front if other != point and within(other, point)]:
            best = max(better, key=lambda other: distance(point, other, allowances))
            return Verdict(status="dominated", better=front[best])
        if front[point].proved:
            confirmed = bool((second := self._independent()) and second.bounds.proves(point))
            return Verdict(status="non-dominated", confirmed=confirmed)
        below = (distance(point, c, allowances) for c in bounds.local_bounds if within(c, point))
        return Verdict(status="open", within=max(below, default=0.0))
