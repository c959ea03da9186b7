"""Certification: first each given schedule, then the front as a whole, then a second opinion."""

from collections.abc import Sequence

from greenshop.model.objectives import Vector
from greenshop.model.problem.front import BoundSet, distance, within
from greenshop.model.problem.plan import Plan, plan_of, values_of
from greenshop.model.results.certificate import Certificate, Verdict
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.ledger import Ledger
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.search.effort import Size
from greenshop.solvers.search.front_search import FrontSearch
from greenshop.solvers.search.oracles import oracle_for
from greenshop.solvers.solving import open_run, run_method

_FIRST_SOLVER_SHARE = 0.5


class Certifier:
    def __init__(
        self, ledger: Ledger, clock: Clock, schedules: Sequence[Schedule], cross_check: bool
    ) -> None:
        self._ledger, self._clock = ledger, clock
        self._second = Ledger(ledger.problem, ledger.goal, clock) if cross_check else None
        self._size = Size(ledger.problem, ledger.goal)
        self._given = [self._admit(schedule) for schedule in schedules]

    def _admit(self, schedule: Schedule) -> Plan | tuple[str, ...]:
        """The schedule's plan, or the reasons that it is invalid."""
        ledger = self._ledger
        verdict = ledger.checker.schedule(schedule)
        if not verdict.ok or verdict.repriced is None:
            return tuple(map(str, verdict.violations))
        plan = plan_of(ledger.problem, verdict.repriced)
        if not within(plan.values, ledger.goal.limits):
            return ("limits: it is outside the result's limits",)
        ledger.add_start(plan)
        return plan

    def _standing(self) -> list[Plan]:
        """The given plans that nothing is known to dominate."""
        return [plan for plan in self._ledger.plans() if self._ledger.is_start(plan)]

    def search(self, ledger: Ledger, settings: Settings) -> None:
        if self._second:
            ledger.open(self._clock.remaining() * _FIRST_SOLVER_SHARE)
        seconds = ledger.clock.remaining() / 2
        if open_run(ledger) and self._size.proof_effort() and self._size.fits(seconds, routed=True):
            oracle = oracle_for(ledger, "CP-SAT", settings.seed)
            FrontSearch(ledger, oracle).settle(self._standing(), seconds, settings.workers)
        run_method(ledger, settings)
        if self._second:
            try:
                self._cross_check(self._second, settings)
            finally:
                for plan in self._second.plans():
                    ledger.add(plan)

    def _cross_check(self, second: Ledger, settings: Settings) -> None:
        """The MILP gets the schedules, but no bound. Each ledger raises if the other refutes it."""
        first = self._ledger
        first.activity = "cross-checking with the MILP"
        proved = [p for p in self._standing() if first.bounds.proves(first.goal.point(p.values))]
        for plan in first.plans():
            second.add(plan)
        if (proved or first.complete()) and self._size.fits(
            second.clock.remaining(), True, milp=True
        ):
            search = FrontSearch(second, oracle_for(second, "MILP", settings.seed), alone=True)
            search.settle(proved, second.clock.remaining(), settings.workers)
            if first.complete():
                search.run(second.clock.remaining(), settings.workers)
        for note in second.notes:
            first.note(note)

    def certificate(self, result: Result) -> Certificate:
        problem, goal = self._ledger.problem, self._ledger.goal
        front = {goal.point(values_of(problem, each)): each for each in result.schedules}
        given = {goal.point(plan.values) for plan in self._given if isinstance(plan, Plan)}
        complete = None
        if not front.keys() <= given:
            complete = False
        elif result.status in ("optimal", "infeasible"):
            complete = True
        return Certificate(
            verdicts=tuple(self._verdict(each, front, self._ledger.bounds) for each in self._given),
            complete=complete,
            confirmed=bool(self._second and self._second.complete()),
            result=result,
        )

    def _verdict(
        self, given: Plan | tuple[str, ...], front: dict[Vector, Schedule], bounds: BoundSet
    ) -> Verdict:
        if not isinstance(given, Plan):
            return Verdict(status="invalid", reasons=given)
        point, allowances = bounds.goal.point(given.values), self._ledger.problem.allowances
        if better := [other for other in front if other != point and within(other, point)]:
            best = max(better, key=lambda other: distance(point, other, allowances))
            return Verdict(status="dominated", better=front[best])
        if front[point].proved:
            confirmed = bool(self._second and self._second.bounds.proves(point))
            return Verdict(status="non-dominated", confirmed=confirmed)
        below = (distance(point, c, allowances) for c in bounds.corners if within(c, point))
        return Verdict(status="open", within=max(below, default=0.0))
