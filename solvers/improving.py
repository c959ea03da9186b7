"""The schedules' side of the gap: which annealing run to make next."""

import math
import threading
from contextlib import suppress

import numpy as np

from greenshop.heuristics import aims
from greenshop.heuristics.annealing import Aim, cost_of
from greenshop.heuristics.decoder import Score
from greenshop.heuristics.local_search import Cooling, LocalSearch
from greenshop.model.front import Front, Goal
from greenshop.model.plan import Plan, chosen_options
from greenshop.model.problem import CARBON, MAKESPAN, Problem
from greenshop.solvers.ledger import Ledger
from greenshop.solvers.backends import retime
from greenshop.solvers.clock import OutOfTime
from greenshop.solvers.jobs import JobFailed

import os
def P(n,d): return float(os.environ.get(n,d))
_BUSY_FLEET = 0.6


class Population:
    """The plans to start from: the front, those nearest to the limits, and untried seeds."""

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
            self._seeds = [*self._seeds[-7:], (seed, aim)]

    def take_seed(self) -> tuple[Plan, Aim] | None:
        with self._lock:
            return self._seeds.pop() if self._seeds else None


class Improver:
    """One worker's local search."""

    def __init__(self, ledger: Ledger, population: Population, rng: np.random.Generator) -> None:
        self._ledger, self._population, self._rng = ledger, population, rng
        self._problem, self._goal = ledger.problem, ledger.goal
        self.search = LocalSearch(ledger.problem, ledger.goal, rng, ledger.running)

    def run(self, evaluations: int) -> None:
        rng, population = self._rng, self._population
        seed = population.take_seed() if rng.random() < P("SEED",0.6) else None
        aim = seed[1] if seed else self._choose_aim()
        start = seed[0] if seed else population.best_for(aim)
        load = _fleet_load(self._problem, start)
        aim = self._with_slope(aim, start, load)
        hot, cold = self._temperatures(aim)
        mode='keep'
        if seed or rng.random() < P("FRESH",0.35):
            mode='seed' if seed else 'fresh'
            if seed: hot*=P("SEEDHOT",.3)
            if 0 < load < _BUSY_FLEET:
                evaluations //= 2
                start = self.search.resequence(start, aim, Cooling(evaluations, hot, 3 * cold))
                hot = P("FIT",8) * cold
        else:
            hot = cold * (hot / cold) ** rng.uniform(0.2, 0.8)
        cooling = Cooling(evaluations, hot, cold, P("FOCUS",0.6))
        known = [plan.values for plan in self._ledger.plans()]
        before=cost_of(aim,Score(*population.best_for(aim).values))
        best, *others = self.search.improve(start, aim, cooling, known)
        for plan in (best, *others):
            population.add(plan)
        pol=self._polish(best)
        if P("V",0): print(f"{self._ledger.clock.elapsed():.1f} {mode} ev={evaluations} hot={hot:.4f}",[round(w*v,2) for w,v in zip(aim.weight,start.values)],[round(self._problem.value(k,v),3) for k,v in enumerate(best.values)],pol and round(self._problem.value(1,pol.values[1]),1),f"{100*(cost_of(aim,Score(*best.values))-before):+.3f}",f"gap {100*self._ledger.gaps()[0].size:.2f}" if self._ledger.gaps() else '',flush=True)

    def _choose_aim(self) -> Aim:
        rng, goal = self._rng, self._goal
        gaps, draw = self._ledger.gaps(), rng.random()
        if gaps and len(goal.objectives) > 1 and draw < 0.45:
            return aims.towards(goal, gaps[0].point, gaps[0].corner)
        plans = self._population.plans()
        scale = tuple(min(plan.values[k] for plan in plans) for k in range(3))
        shares = np.zeros(3)
        if draw < 0.8:
            unproved = [
                k for k, bound in self._ledger.lower_bounds().items() if scale[k] > bound
            ] or list(goal.objectives)
            shares[rng.choice(unproved)] = 1
        else:
            shares[list(goal.objectives)] = rng.dirichlet(np.ones(len(goal.objectives)))
        return aims.weighted(goal, scale, shares.tolist())

    def _with_slope(self, aim: Aim, start: Plan, load: float) -> Aim:
        """Where vehicles are the bottleneck, less driving leads to a shorter makespan."""
        if load < _BUSY_FLEET:
            return aim
        vehicles = len(self._problem.vehicle_fleets)
        on_makespan = aim.weight[MAKESPAN] + aim.stress[MAKESPAN] / 2
        return aim._replace(vehicle_load=P("VL",1.0) * on_makespan / vehicles)

    def _temperatures(self, aim: Aim) -> tuple[float, float]:
        """The makespan moves in steps of a task, but carbon and waste in far finer ones."""
        if self._goal.objectives == (MAKESPAN,):
            return P("HOT",0.3), P("COLD",0.04)
        return P("HOT",0.05), P("COLD",0.0005)

    def _polish(self, plan: Plan) -> Plan | None:
        problem = self._problem
        if CARBON in self._goal.objectives and problem.span and self._ledger.running():
            with suppress(JobFailed, OutOfTime):
                if better := self._ledger.runner.call(retime, plan, plan.values[MAKESPAN], seconds=10):
                    return self._ledger.add_checked(better)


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
