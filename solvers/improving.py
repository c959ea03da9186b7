"""The schedules' side of the gap: which annealing run to make next."""

import threading
from statistics import fmean

import numpy as np

from greenshop.heuristics import aims
from greenshop.heuristics.annealing import Aim, cost_of
from greenshop.heuristics.decoder import Score
from greenshop.heuristics.local_search import Budget, Cooling, Course, LocalSearch
from greenshop.model.front import Front, Goal
from greenshop.model.plan import Plan, chosen_options
from greenshop.model.problem import CARBON, MAKESPAN, Problem
from greenshop.solvers.backends import retime
from greenshop.solvers.jobs import Context
from greenshop.solvers.ledger import Ledger

_BUSY_FLEET = 0.6
_SEEDS_KEPT = 8
_COMPILING_SECONDS = 120  # a cluster's worker may have to compile the kernels first


class Population:
    """The plans to start from: the front, or else those nearest the limits, and untried seeds."""

    def __init__(self, ledger: Ledger, first: Plan) -> None:
        self._ledger = ledger
        self._outside = Front(Goal())
        self._outside.add(first)
        self._seeds: list[tuple[Plan, Aim]] = []
        self._lock = threading.Lock()

    def add(self, plan: Plan) -> None:
        self._ledger.add(plan)
        if not self._ledger.front.plans:
            with self._lock:
                self._outside.add(plan)

    def plans(self) -> list[Plan]:
        with self._lock:
            return self._ledger.plans() or list(self._outside.plans.values())

    def best_for(self, aim: Aim) -> Plan:
        return min(self.plans(), key=lambda plan: cost_of(aim, Score(*plan.values)))

    def sow(self, seed: Plan, aim: Aim) -> None:
        """Keep a rough plan whose machines and lines a relaxation found good for the aim."""
        self.add(seed)
        with self._lock:
            self._seeds = [*self._seeds, (seed, aim)][-_SEEDS_KEPT:]

    def take_seed(self) -> tuple[Plan, Aim] | None:
        with self._lock:
            return self._seeds.pop() if self._seeds else None


class Improver:
    """One worker's local search: in this thread, or if `remote`, as jobs."""

    def __init__(
        self, ledger: Ledger, population: Population, rng: np.random.Generator, remote: bool
    ) -> None:
        self._ledger, self._population, self._rng = ledger, population, rng
        self._problem, self._goal = ledger.problem, ledger.goal
        self._search = None if remote else LocalSearch(ledger.problem, rng)

    def run(self, budget: Budget) -> None:
        ledger, course = self._ledger, self._next_course(budget)
        if self._search:
            plans: list[Plan] | None = self._search.follow(course, ledger.clock.remaining)
        else:
            seconds, rng = budget.seconds + _COMPILING_SECONDS, self._rng.spawn(1)[0]
            plans = ledger.call("local search", _follow, course, rng, seconds=seconds)
        for plan in plans or ():
            self._population.add(plan)
        if plans and self._problem.span and CARBON in self._goal.objectives and ledger.running():
            timed = ledger.call("HiGHS", retime, plans[0], plans[0].values[MAKESPAN], seconds=10)
            if timed:
                ledger.add_checked(timed)

    def choose_aim(self) -> Aim:
        """Mostly the corner that sets the gap or one objective alone, else any mix."""
        rng, goal = self._rng, self._goal
        gaps, draw = self._ledger.gaps(), rng.random()
        if gaps and len(goal.objectives) > 1 and draw < 0.45:
            return aims.towards(goal, gaps[0].point, gaps[0].corner)
        plans = self._population.plans()
        best = tuple(min(plan.values[k] for plan in plans) for k in range(3))
        unproved = [k for k, bound in self._ledger.lower_bounds().items() if best[k] > bound]
        shares = np.zeros(3)
        if unproved and draw < 0.8:
            shares[rng.choice(unproved)] = 1
        else:
            shares[list(goal.objectives)] = rng.dirichlet(np.ones(len(goal.objectives)))
        return aims.weighted(goal, best, shares.tolist())

    def _next_course(self, budget: Budget) -> Course:
        """From a seed, or from the best plan for an aim: melted down, or only warmed."""
        rng, population = self._rng, self._population
        seed = population.take_seed() if rng.random() < 0.6 else None
        aim = seed[1] if seed else self.choose_aim()
        start = seed[0] if seed else population.best_for(aim)
        load = _fleet_load(self._problem, start)
        if load >= _BUSY_FLEET:
            aim = aims.with_less_driving(aim, len(start.routes))
        cooling, unrouted = self._cooling(budget, load >= _BUSY_FLEET), None
        _, hot, cold, _ = cooling
        if not seed and rng.random() > 0.35:
            hot = cold * (hot / cold) ** rng.uniform(0.2 if hot > 10 * cold else 0.6, 0.85)
        elif 0 < load < _BUSY_FLEET:
            budget = budget.part(0.5)
            unrouted = cooling._replace(
                budget=budget, hot=0.3 * hot if seed else hot, cold=3 * cold
            )
            hot = min(hot, 8 * cold)
        elif seed and hot > 10 * cold:
            hot *= 0.3
        routed = cooling._replace(budget=budget, hot=hot)
        known = [plan.values for plan in self._ledger.plans()]
        return Course(start, aim, unrouted, routed, self._goal.objectives, known)

    def _cooling(self, budget: Budget, busy_fleet: bool) -> Cooling:
        """The makespan moves in steps of a task or a trip, but carbon and waste in far finer."""
        problem = self._problem
        task = max(1.0, fmean(min(o.duration for o in task.options) for task in problem.tasks))
        if self._goal.objectives != (MAKESPAN,):
            return Cooling(budget, 0.05 * task, 0.0005 * task)
        if not busy_fleet:
            return Cooling(budget, 0.25 * task, 0.04 * task, focus=0.5)
        trip = fmean(fmean(leg.duration for leg in move.legs) for move in problem.moves) or task
        return Cooling(budget, 0.25 * trip, 0.07 * trip, focus=0.5)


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
