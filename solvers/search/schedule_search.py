"""The schedules' side of the gap: one run of simulated annealing after another."""

import numpy as np

from greenshop.heuristics.chromosome.engine import has_side_constraints
from greenshop.heuristics.local_search.search import Budget, LocalSearch, Run
from greenshop.model.objectives import CARBON, vector
from greenshop.model.problem.plan import Plan
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search import parameters
from greenshop.solvers.search.oracles import gains_by_timing, retime
from greenshop.solvers.search.start_solutions import StartSolutions


class ScheduleSearch:
    """One worker's annealing: in this thread, or if `remote`, as jobs."""

    def __init__(
        self, shared: SharedState, starts: StartSolutions, rng: np.random.Generator, remote: bool
    ) -> None:
        self._shared, self._starts, self._rng = shared, starts, rng
        self._search = None if remote else LocalSearch(shared.problem, rng)

    def run(self, budget: Budget, objective: int | None = None) -> bool:
        """For that objective, or else for those next in line. False if there was nothing to do."""
        shared, bests = self._shared, list[Plan]()
        runs = self._runs_in(budget) if objective is None else 1
        for _ in range(runs):
            start = self._starts.next(self._rng, objective)
            if start is None or not shared.running():
                break
            plans = self._anneal(start.run._replace(budget=budget.part(1 / runs)))
            self._starts.report(start, plans)
            bests += plans[:1]
        valid = [plan for plan in bests if not plan.violation]
        if valid and gains_by_timing(shared.problem, shared.goal) and shared.running():
            cleanest = min(valid, key=lambda plan: plan.values[CARBON])
            if timed := shared.call("HiGHS", retime, cleanest, seconds=10):
                shared.add_checked(timed)
        return bool(bests)

    def _runs_in(self, budget: Budget) -> int:
        problem = self._shared.problem
        if len(self._shared.goal.objectives) == 1 or budget.evaluations < np.inf:
            return 1
        nodes = max(50, len(problem.tasks) + len(problem.transfers))
        needed = parameters.SETTLING * nodes**2 * (3 if has_side_constraints(problem) else 1)
        return max(
            1, int(budget.seconds / max(needed, parameters.SHORTEST_JOB * (not self._search)))
        )

    def _anneal(self, run: Run) -> list[Plan]:
        shared = self._shared
        run = run._replace(
            objectives=shared.goal.objectives,
            known=[plan.values for plan in shared.plans()],
            lower_bounds=vector(shared.lower_bounds(), 0),
        )
        if self._search:
            return self._search.run(run, shared.clock.remaining)
        seconds, rng = run.budget.seconds + parameters.COMPILING, self._rng.spawn(1)[0]
        return shared.call("local search", _anneal, run, rng, seconds=seconds) or []


def _anneal(context: Context, run: Run, rng: np.random.Generator) -> list[Plan]:
    return LocalSearch(context.problem, rng).run(run, context.clock.remaining)
