"""Certification: first each given schedule, then the whole Pareto front, then other provers."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from greenshop.model.objectives import Vector
from greenshop.model.problem.front import BoundSet, distance, within
from greenshop.model.problem.plan import Plan, plan_of, values_of
from greenshop.model.results.certificate import Certificate, Verdict, with_article
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule
from greenshop.solvers.branching.engine import NAME as TREE
from greenshop.solvers.milp.choice import TOO_LARGE
from greenshop.solvers.milp.tolerances import Confirmed
from greenshop.solvers.runs.clock import Clock, OutOfTime
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.shared_state import SeparateBounds, SharedState
from greenshop.solvers.search.effort import Size, uses_the_tree
from greenshop.solvers.search.front_search import FrontSearch
from greenshop.solvers.search.oracles import milp_oracle, oracle_for
from greenshop.solvers.solving import open_run, run_method, run_tree

_SHARE = 0.5  # of the time that is left, for a prover that another may have to follow


class Certifier:
    def __init__(
        self, shared: SharedState, clock: Clock, schedules: Sequence[Schedule], cross_check: bool
    ) -> None:
        self._shared, self._clock, self._cross_checks = shared, clock, cross_check
        self._second: SharedState | None = None
        self._milp: Confirmed | None = None
        self._bounds: dict[str, BoundSet] = {}
        """What each prover has proved with no help from another."""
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
        self._second, self._milp, self._bounds = None, None, {}
        if not self._cross_checks:
            self._prove(settings)
            return
        tree = self._by_tree(settings)
        try:
            shared.open(self._clock.remaining() * (1 if tree and tree.complete() else _SHARE))
            self._prove(replace(settings, cpsat_only=True))
        finally:
            self._bounds["CP-SAT"] = BoundSet(shared.goal)
            self._bounds["CP-SAT"].local_bounds = list(shared.bounds.local_bounds)
            if tree and not shared.failure:
                self._bounds[TREE] = tree.bounds
                shared.raise_bounds(tree.bounds.local_bounds, TREE)
        if self._clock.remaining() and len(self._provers()) < 2:
            self._cross_check(settings)

    def _prove(self, settings: Settings) -> None:
        shared, seconds = self._shared, self._shared.clock.remaining() / 2
        by_tree = uses_the_tree(self._size, settings, shared.clock.remaining())
        by_cpsat = self._size.proof_effort() and self._size.fits(seconds, routed=True)
        if open_run(shared) and by_cpsat and not by_tree:
            oracle = oracle_for(shared, "CP-SAT", settings.seed)
            search, clock = FrontSearch(shared, oracle), shared.clock.branch(seconds)
            search.close(seconds / 2, settings.workers)
            search.settle(self._standing(), clock.remaining(), settings.workers)
        with suppress(OutOfTime):
            run_method(shared, settings)

    def _by_tree(self, settings: Settings) -> SharedState | None:
        """It goes first, since it is the quickest to find what the given schedules lack."""
        seconds = self._clock.remaining() * _SHARE
        if not self._size.suits_the_tree(seconds) or not open_run(self._shared):
            return None
        self._shared.activity = f"proving with the {TREE}"
        tree = self._apart()
        tree.open(seconds)
        with suppress(OutOfTime):
            run_tree(tree, settings)
        return tree

    def _apart(self) -> SharedState:
        """It gets the schedules, but no bound. Either side raises if the other refutes it."""
        apart = SeparateBounds(self._shared, self._clock, binding=True)
        for plan in self._shared.plans():
            apart.add(plan)
        return apart

    def _provers(self, point: Vector | None = None) -> tuple[str, ...]:
        """Those that prove the point non-dominated, or else the front complete."""
        bounds, front = dict(self._bounds), self._shared.front.plans.keys()
        if self._second and self._milp and not self._milp.asked_exact:
            bounds["MILP"] = self._second.bounds
        return tuple(
            name
            for name, own in bounds.items()
            if (own.proves(point) if point else front >= set(own.local_bounds))
        )

    def _cross_check(self, settings: Settings) -> None:
        first, seconds = self._shared, self._clock.remaining()
        first.activity = "cross-checking with the MILP"
        proved = [
            p for p in self._standing() if len(self._provers(first.goal.point(p.values))) == 1
        ]
        if not self._size.fits(seconds, True, milp=True):
            self._not_started = "its model is too large for the time limit"
        elif proved or first.complete():
            self._second = second = self._apart()
            self._milp = milp_oracle(second, settings.seed)
            search = FrontSearch(second, self._milp, alone=True)
            search.settle(proved, second.clock.remaining(), settings.workers)
            if first.complete():
                search.run(second.clock.remaining(), settings.workers)

    def _why_unconfirmed(self) -> str:
        why = self._why_not_by_milp()
        if TREE in self._bounds:
            late = [name for name in (TREE, "CP-SAT") if name not in self._provers()]
            return f"{' and '.join(map(with_article, late))} did not finish, and {why}"
        return why

    def _why_not_by_milp(self) -> str:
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
        provers = self._provers()
        confirmed = len(provers) > 1
        lacking = any(each.status == "non-dominated" and not each.confirmed for each in verdicts)
        lacking |= bool(complete and not confirmed)
        return Certificate(
            verdicts=verdicts,
            complete=complete,
            confirmed=confirmed,
            provers=provers,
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
            provers = self._provers(point)
            return Verdict(status="non-dominated", confirmed=len(provers) > 1, provers=provers)
        below = (distance(point, c, allowances) for c in bounds.local_bounds if within(c, point))
        return Verdict(status="open", within=max(below, default=0.0))
