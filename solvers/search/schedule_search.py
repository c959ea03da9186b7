"""The schedules' side of the gap: one annealing run after another."""

from statistics import fmean

import numpy as np

from greenshop.heuristics.local_search import scalarising
from greenshop.heuristics.local_search.cooling import Budget, Cooling, Course, LocalSearch
from greenshop.model.objectives import CARBON, MAKESPAN
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan, chosen_options
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.ledger import Ledger
from greenshop.solvers.search.oracles import retime
from greenshop.solvers.search.starting_plans import Errand, StartingPlans

_BUSY_FLEET = 0.6
_FEW_TRIPS = 40  # a shop with no more trips freezes at a higher temperature
_ROUTING = 0.55  # once machines and order have settled, most carbon left to save is in the routes
_COMPILING_SECONDS = 120  # a cluster's worker may have to compile the kernels first


class ScheduleSearch:
    """One worker's local search: in this thread, or if `remote`, as jobs."""

    def __init__(
        self, ledger: Ledger, starts: StartingPlans, rng: np.random.Generator, remote: bool
    ) -> None:
        self._ledger, self._starts, self._rng = ledger, starts, rng
        self._problem, self._goal = ledger.problem, ledger.goal
        self._search = None if remote else LocalSearch(ledger.problem, rng)

    def run(self, budget: Budget) -> None:
        ledger, errand = self._ledger, self._starts.next_errand(self._rng)
        course = self._course(errand, budget)
        if self._search:
            plans: list[Plan] | None = self._search.follow(course, ledger.clock.remaining)
        else:
            seconds, rng = budget.seconds + _COMPILING_SECONDS, self._rng.spawn(1)[0]
            plans = ledger.call("local search", _follow, course, rng, seconds=seconds)
        for plan in plans or ():
            self._starts.add(plan)
        if plans:
            self._starts.report(errand, plans[0])
        if plans and self._problem.span and CARBON in self._goal.objectives and ledger.running():
            timed = ledger.call("HiGHS", retime, plans[0], seconds=10)
            if timed:
                ledger.add_checked(timed)

    def _course(self, errand: Errand, budget: Budget) -> Course:
        """A plan that has been worked on is mostly only warmed, but now and then melted down."""
        start, aim, rough, _ = errand
        load = _fleet_load(self._problem, start)
        if load >= _BUSY_FLEET:
            aim = scalarising.with_less_driving(aim, len(start.routes))
        cooling, unrouted = self._cooling(budget, load >= _BUSY_FLEET), None
        hot, cold, routing = cooling.hot, cooling.cold, 0.0
        fine = self._goal.objectives != (MAKESPAN,)
        if not rough and self._rng.random() > (0.2 if fine else 0.35):
            low, high = (0.38, 0.62) if fine else (0.6, 0.85)
            hot = cold * (hot / cold) ** self._rng.uniform(low, high)
            routing = _ROUTING
        elif 0 < load < _BUSY_FLEET:
            settled = cold * (hot / cold) ** 0.35
            unrouted = Cooling(budget.part(0.4), 0.3 * hot if rough and fine else hot, settled)
            budget, hot = budget.part(0.6), min(hot, 2.5 * settled)
            routing = _ROUTING
        elif rough and fine:
            hot *= 0.3
        routed = cooling._replace(budget=budget, hot=hot, routing=routing if fine and load else 0.0)
        known = [plan.values for plan in self._ledger.plans()]
        return Course(start, aim, unrouted, routed, self._goal.objectives, known)

    def _cooling(self, budget: Budget, busy_fleet: bool) -> Cooling:
        """The makespan moves in steps of a task or a trip, but carbon and waste in far finer."""
        problem = self._problem
        task = max(1.0, fmean(min(o.duration for o in task.options) for task in problem.tasks))
        if self._goal.objectives != (MAKESPAN,):
            return Cooling(budget, 0.05 * task, 0.0002 * task)
        if not busy_fleet:
            return Cooling(budget, 0.25 * task, 0.04 * task, focus=0.5)
        trip = fmean(fmean(leg.duration for leg in move.legs) for move in problem.moves) or task
        hot, cold = (0.4, 0.17) if len(problem.moves) <= _FEW_TRIPS else (0.25, 0.07)
        return Cooling(budget, hot * trip, cold * trip, focus=0.5)


def _follow(context: Context, course: Course, rng: np.random.Generator) -> list[Plan]:
    return LocalSearch(context.problem, rng).follow(course, context.clock.remaining)


def _fleet_load(problem: Problem, plan: Plan) -> float:
    """The share of the makespan that the vehicles spend driving."""
    options, driving = chosen_options(problem, plan), 0
    for f, route in zip(problem.vehicle_fleets, plan.routes, strict=True):
        fleet = problem.fleets[f]
        at = fleet.start
        for move in (problem.moves[j] for j in route):
            origin = move.origins[0] if move.previous is None else options[move.previous].place
            driving += 0 if at is None else fleet.travel[at][origin]
            at = options[move.task].place
            driving += fleet.handling + fleet.travel[origin][at]
    return driving / max(1, len(plan.routes) * plan.values[MAKESPAN])
