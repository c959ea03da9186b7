"""The schedules' side of the gap: one annealing run after another."""

from statistics import fmean

import numpy as np

from greenshop.heuristics.chromosome.engine import has_side_constraints
from greenshop.heuristics.local_search import scalarising
from greenshop.heuristics.local_search.annealing import Mix
from greenshop.heuristics.local_search.cooling import Budget, Cooling, Course, LocalSearch
from greenshop.heuristics.local_search.levelling.layout import can_be_levelled
from greenshop.heuristics.local_search.week.worth import usual_task, worth_of
from greenshop.model.objectives import CARBON, MAKESPAN
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan, chosen_options
from greenshop.solvers.milp.engine import TIMING
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search.oracles import retime
from greenshop.solvers.search.starting_plans import Errand, StartingPlans
from greenshop.solvers.search.week_courses import (
    before_a_break,
    is_within_reach,
    levelling_course,
    week_course,
)

_BUSY_FLEET = 0.6
_HALF_BUSY = 0.35, 0.95
_ROUTING = 0.55  # once machines and order have settled, most carbon left to save is in the routes
_COMPILING_SECONDS = 120  # a cluster's worker may have to compile the kernels first
_SHORT_RUN = Budget(evaluations=10, seconds=1.3e-5)  # for each pair of nodes
_SHORTEST_JOB = 1.0  # seconds that are worth sending to a cluster


class ScheduleSearch:
    """One worker's local search: in this thread, or if `remote`, as jobs."""

    def __init__(
        self, shared: SharedState, starts: StartingPlans, rng: np.random.Generator, remote: bool
    ) -> None:
        self._shared, self._starts, self._rng = shared, starts, rng
        self._problem, self._goal = shared.problem, shared.goal
        self._search = None if remote else LocalSearch(shared.problem, rng)

    def run(self, budget: Budget) -> None:
        shared, errand = self._shared, self._starts.next_errand(self._rng)
        runs = self._runs_in(budget, errand.start)
        bests = self._follow(errand, budget.part(1 / runs))
        for _ in range(runs - 1):
            if shared.running():
                bests += self._follow(self._starts.next_errand(self._rng), budget.part(1 / runs))
        valid = [plan for plan in bests if not plan.violation]
        if valid and self._gains_by_timing() and shared.running():
            cleanest = min(valid, key=lambda plan: plan.values[CARBON])
            if timed := shared.call("HiGHS", retime, cleanest, seconds=10):
                shared.add_checked(timed)

    def run_afresh(self, budget: Budget) -> None:
        if errand := self._starts.afresh(self._rng):
            self._follow(errand, budget)

    def level(self, budget: Budget, only_narrowly: bool) -> bool:
        """Try for a first plan that ends before a long break, if the bound allows one.

        `only_narrowly`: only if the fastest plan misses it by little. Returns whether it did try.
        """
        problem, errand = self._problem, self._starts.fastest()
        fastest = errand.start.values[MAKESPAN]
        closing = before_a_break(problem, errand, self._least_makespan())
        if fastest <= closing or not can_be_levelled(problem, closing):
            return False
        if only_narrowly and not is_within_reach(problem, fastest, closing):
            return False
        self._take(levelling_course(problem, errand, closing, budget, self._rng), budget)
        return True

    def _makespans(self) -> tuple[int, int]:
        """The bound, and the best so far."""
        return self._least_makespan(), min(plan.values[MAKESPAN] for plan in self._starts.plans())

    def _least_makespan(self) -> int:
        return self._shared.lower_bounds().get(MAKESPAN, 0)

    def _gains_by_timing(self) -> bool:
        problem = self._problem
        wanted = problem.span and CARBON in self._goal.objectives
        return wanted and problem.rules <= TIMING.places.keys()

    def _runs_in(self, budget: Budget, start: Plan) -> int:
        """Routes settle quickly, so with a busy fleet a front gains most from many aims."""
        problem = self._problem
        if len(self._goal.objectives) == 1 or _fleet_load(problem, start) < _HALF_BUSY[0]:
            return 1
        runs = _ampleness(problem, budget)
        return max(1, int(runs if self._search else min(runs, budget.seconds / _SHORTEST_JOB)))

    def _follow(self, errand: Errand, budget: Budget) -> list[Plan]:
        """Make one run, and return its best plan unless it failed."""
        bests = self._take(self._course(errand, budget), budget)
        for plan in bests:
            self._starts.report(errand, plan)
        return bests

    def _take(self, course: Course, budget: Budget) -> list[Plan]:
        shared = self._shared
        known = [plan.values for plan in shared.plans()]
        course = course._replace(objectives=self._goal.objectives, known=known)
        if self._search:
            plans = self._search.follow(course, shared.clock.remaining)
        else:
            seconds, rng = budget.seconds + _COMPILING_SECONDS, self._rng.spawn(1)[0]
            plans = shared.call("local search", _follow, course, rng, seconds=seconds) or []
        for plan in plans:
            self._starts.add(plan)
        return plans[:1]

    def _course(self, errand: Errand, budget: Budget) -> Course:
        """Where the fleet is half busy, each way of cooling finds plans that the other misses."""
        load, aim = _fleet_load(self._problem, errand.start), errand.aim
        either = not errand.rough and len(self._goal.objectives) > 1
        busy = load >= (self._rng.uniform(*_HALF_BUSY) if either and load else _BUSY_FLEET)
        if has_side_constraints(self._problem) or worth_of(self._problem, aim).lateness > 0.5:
            return week_course(self._problem, errand, self._makespans(), budget, busy, self._rng)
        if busy and scalarising.is_priced(self._problem, aim):
            aim = scalarising.with_less_driving(self._problem, aim)
            routed = self._for_routes(errand._replace(aim=aim), budget)
            return Course(errand.start, aim, None, routed)
        return Course(errand.start, aim, *self._for_machines(errand, budget, load > 0))

    def _for_routes(self, errand: Errand, budget: Budget) -> Cooling:
        """Temperatures go by what the aim pays for a trip. More trips freeze at lower ones."""
        problem, prices = self._problem, scalarising.prices_of(self._problem, errand.aim)
        step = prices.driving + prices.energy * fmean(f.empty_power for f in problem.fleets)
        trip = fmean(fmean(leg.duration for leg in transfer.legs) for transfer in problem.transfers)
        unit = max(1.0, trip) * step * max(1, errand.start.values[MAKESPAN])
        hot, cold = (1.45, 1.7) if self._goal.objectives == (MAKESPAN,) else (1.0, 0.75)
        hot = min(0.55, hot / len(problem.transfers) ** 0.25)
        cold = min(0.23, cold / len(problem.transfers) ** 0.5)
        if not errand.rough:
            hot = cold * (hot / cold) ** self._rng.uniform(0.5, 1)
        return Cooling(budget, hot * unit, cold * unit, Mix(focus=0.4, touring=0.8))

    def _for_machines(
        self, errand: Errand, budget: Budget, trips: bool
    ) -> tuple[Cooling | None, Cooling]:
        """A plan that has been worked on is mostly only warmed, but now and then melted down.

        The makespan moves in steps of a task, but carbon and waste in far finer.
        """
        task, fine = usual_task(self._problem), self._goal.objectives != (MAKESPAN,)
        hot, cold = (0.05 * task, 0.0002 * task) if fine else (0.25 * task, 0.04 * task)
        unrouted, mix = None, Mix(focus=0.25 if fine else 0.5)
        ample = fine and trips and _ampleness(self._problem, budget) > 0.5
        if not errand.rough and self._rng.random() > (0.2 if fine and not ample else 0.35):
            low, high = (0.38, 0.62) if fine else (0.6, 0.85)
            hot = cold * (hot / cold) ** self._rng.uniform(low, high)
        elif trips:
            settled = cold * (hot / cold) ** 0.35
            hot = 0.3 * hot if errand.rough and fine else hot
            # The order on the machines needs more heat than carbon does, and time to settle.
            more = 5 ** self._rng.random() if ample else 1.0
            unrouted = Cooling(budget.part(0.4), more * hot, more * settled, mix)
            budget, hot = budget.part(0.6), min(hot, 2.5 * settled)
        elif errand.rough and fine:
            hot *= 0.3
        if trips and fine:
            mix = mix._replace(routing=_ROUTING, touring=0.6)
        return unrouted, Cooling(budget, hot, cold, mix)


def _follow(context: Context, course: Course, rng: np.random.Generator) -> list[Plan]:
    return LocalSearch(context.problem, rng).follow(course, context.clock.remaining)


def _ampleness(problem: Problem, budget: Budget) -> float:
    """How many times the budget would let a melted plan of this size settle."""
    needed = _SHORT_RUN.part(max(50, len(problem.tasks) + len(problem.transfers)) ** 2)
    return min(budget.evaluations / needed.evaluations, budget.seconds / needed.seconds)


def _fleet_load(problem: Problem, plan: Plan) -> float:
    """The share of the makespan that the vehicles spend driving."""
    options, driving = chosen_options(problem, plan), 0
    for f, route in zip(problem.vehicle_fleets, plan.routes, strict=True):
        fleet = problem.fleets[f]
        at = fleet.start
        for transfer in (problem.transfers[j] for j in route):
            origin = (
                transfer.origins[0]
                if transfer.previous is None
                else options[transfer.previous].place
            )
            driving += 0 if at is None else fleet.travel[at][origin]
            at = options[transfer.task].place
            driving += fleet.handling + fleet.travel[origin][at]
    return driving / max(1, len(plan.routes) * plan.values[MAKESPAN])
