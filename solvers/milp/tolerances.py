"""Where a floating-point solver's word is a proof, and the second opinion it needs elsewhere."""

import math
from collections.abc import Callable

from greenshop.model.problem.front import Goal, replaced, within
from greenshop.model.problem.horizon import worst_values
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.problem.plan import Plan
from greenshop.solvers.reductions.horizon import horizon_for
from greenshop.solvers.runs.oracle import Oracle, Query
from greenshop.solvers.runs.shared_state import SharedState

MOST_STEPS = 10**4
MOST_UNITS = 10**7

_FIRST_SHARE = 0.7
_NEARLY = 1 - 1e-6
_NOTE = (
    "This shop's numbers are too large for a floating-point proof, so each bound of the MILP "
    "counts only as far as CP-SAT confirmed it."
)


def within_tolerances(problem: Problem, goal: Goal, horizon: int) -> bool:
    """Whether one step, and one unit of each objective in use, is well above the tolerances."""
    worst = worst_values(problem, horizon)
    units = [most for k, most in enumerate(worst) if goal.counts(k)]
    return max(horizon, _finest_pool(problem)) <= MOST_STEPS and max(units) <= MOST_UNITS


def _finest_pool(problem: Problem) -> int:
    """The largest count of a resource, in the units that its amounts share."""
    units = [math.gcd(pool.capacity, *(n for _, n in pool.held)) for pool in problem.pools]
    for r, amount in (need for t in problem.tasks for o in t.options for need in o.needs):
        units[r] = math.gcd(units[r], amount)
    counts = zip(problem.pools, units, strict=True)
    return max((pool.capacity // unit for pool, unit in counts if unit), default=0)


def whole_bound(bound: float) -> int:
    """The least whole number that the bound proves, allowing for the solver's tolerances."""
    if bound == math.inf:
        return UNLIMITED + 1
    return max(0, math.ceil(bound - 0.25 - 1e-9 * abs(bound))) if math.isfinite(bound) else 0


class Confirmed:
    """A floating-point oracle whose claims beyond its tolerances must also hold for `exact`.

    `always`: the caller has found the model to be beyond them, whatever the query.
    """

    def __init__(
        self, shared: SharedState, floating: Oracle, exact: Oracle, always: bool = False
    ) -> None:
        self.name, self._always = floating.name, always
        self._shared, self._floating, self._exact = shared, floating, exact
        self.asked_exact = False

    def minimise(self, query: Query, found: Callable[[Plan], object]) -> int:
        shared, k, zone = self._shared, query.objective, query.zone
        horizon = horizon_for(shared.problem, query)
        if not self._always and within_tolerances(shared.problem, shared.goal, horizon):
            return self._floating.minimise(query, found)
        shared.note(_NOTE)
        clock, best = shared.clock.branch(query.seconds), [query.hint] if query.hint else []

        def keep(plan: Plan) -> None:
            found(plan)
            best.extend([plan] if within(plan.values, zone) else [])

        claim = self._floating.minimise(query._replace(seconds=_FIRST_SHARE * query.seconds), keep)
        value = min((plan.values[k] for plan in best), default=zone[k] + 1)
        # At this size a solver's "optimal" leaves a few units open, which are part of its claim.
        claim = value if claim >= _NEARLY * value else claim
        if not claim:
            return 0
        self.asked_exact = True
        below = Query(k, replaced(zone, k, claim - 1), max(clock.remaining(), 0.1), query.workers)
        return min(claim, self._exact.minimise(below, found))
