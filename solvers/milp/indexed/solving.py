"""Answering a query with the time-indexed MILP."""

from collections.abc import Sequence

from greenshop.model.checker.checking import Checker
from greenshop.model.objectives import MAKESPAN, OF_ENERGY
from greenshop.model.problem.front import replaced, within
from greenshop.model.problem.integers import UNLIMITED
from greenshop.model.problem.plan import Plan, priced
from greenshop.solvers.milp.indexed.highs import Found, search
from greenshop.solvers.milp.indexed.matrix import Matrix, Sum
from greenshop.solvers.milp.indexed.model import IndexedMilp
from greenshop.solvers.milp.indexed.moments import below_the_hint, moments_for
from greenshop.solvers.milp.tolerances import whole_bound
from greenshop.solvers.runs.clock import OutOfTime
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.oracle import Query


def minimise_indexed(context: Context, query: Query, seed: int, solver: str | None) -> int:
    if query.hint:
        context.emit(query.hint)
    asked = _Asking(context._replace(clock=context.clock.branch(query.seconds)), seed, solver)
    query = below_the_hint(query)
    limited = [k for k in OF_ENERGY if query.zone[k] < UNLIMITED]
    if query.objective == MAKESPAN and limited:
        return asked.shortest(query._replace(objective=limited[0]))
    return asked.bound(query)


class _Asking:
    def __init__(self, context: Context, seed: int, solver: str | None) -> None:
        self._context, self._seed, self._solver = context, seed, solver
        self._checker = Checker(context.problem.shop)
        self._plans: list[Plan] = []

    def shortest(self, query: Query) -> int:
        """A bound on the makespan in the zone, by bisection, with energy as the objective.

        That is far quicker than the makespan under a limit on energy, whose LP says little.
        """
        k, zone = query.objective, query.zone
        least, most = 0, zone[MAKESPAN]
        trial = most  # mostly the hint is best
        while least <= most:
            shorter = replaced(zone, MAKESPAN, trial)
            bound = self.bound(query._replace(zone=shorter, hint=None))
            if ends := [p.values[MAKESPAN] for p in self._plans if within(p.values, shorter)]:
                most = min(ends) - 1
            elif bound > zone[k]:
                least = trial + 1
            else:
                break
            trial = (least + most + 1) // 2
        return least

    def bound(self, query: Query) -> int:
        (problem, clock, emit, _), k, zone = self._context, query.objective, query.zone
        moments = moments_for(problem, query)
        if not moments.possible:
            return zone[k] + 1
        try:
            milp = IndexedMilp(problem, k, zone, moments, clock)
        except OutOfTime:
            return 0

        def found(solution: Sequence[float]) -> None:
            self._plans.append(priced(problem, self._checker, milp.read(solution)))
            emit(self._plans[-1])

        if self._solver:
            bound = self._named(milp.matrix, milp.objective, found)
        else:
            bound = search(milp.matrix, milp.objective, zone[k], found, clock, self._seed)
        proved = min(whole_bound(bound), zone[k] + 1)
        if any(plan.values[k] < proved for plan in self._plans if within(plan.values, zone)):
            raise ArithmeticError("its bound lies above its own solution")
        return proved

    def _named(self, matrix: Matrix, objective: Sum, found: Found) -> float:
        from greenshop.solvers.milp.indexed.in_pyomo import pyomo_model, solution_in
        from greenshop.solvers.milp.solving import solve_model

        model = pyomo_model(matrix, objective)
        seconds = max(0.01, self._context.clock.remaining())
        outcome = solve_model(model, self._solver, seconds, False, self._seed)
        if outcome.solved:
            found(solution_in(model))
        return outcome.bound
