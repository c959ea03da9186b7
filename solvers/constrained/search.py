"""The front search on a model with added constraints, and what its result may claim."""

import math
from typing import TYPE_CHECKING

from greenshop.model.errors import InputError, SolverError
from greenshop.model.objectives import MAKESPAN, MAX_OBJECTIVE
from greenshop.model.problem.front import Goal, replaced
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.horizon import (
    is_endless,
    last_deadline,
    sufficient_horizon,
    worst_values,
)
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.solvers.constrained.variables import every_objective
from greenshop.solvers.milp.tolerances import Confirmed
from greenshop.solvers.reductions.counting import counting_bounds
from greenshop.solvers.runs.oracle import Oracle
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.shared_state import SeparateBounds, SharedState
from greenshop.solvers.search.effort import Size
from greenshop.solvers.search.ending import with_an_end
from greenshop.solvers.search.front_search import FrontSearch

if TYPE_CHECKING:
    from greenshop.solvers.constrained.cpsat import OpenCpSat
    from greenshop.solvers.constrained.milp import Snapshot

_UNCONFIRMED = (
    "The MILP's bounds are left out: the numbers are too large for a floating-point proof, and "
    "CP-SAT can confirm only constraints on the public variables and on bounded integer ones."
)


def horizon_of(problem: Problem, wanted: float | None) -> int:
    """In steps."""
    if problem.obstacles:
        raise InputError(f"there is no model to build, since {problem.obstacles[0]}")
    if not all(task.options for task in problem.tasks):
        raise InputError("there is no model to build, since a task has no machine of its line")
    if not Size(problem, every_objective(problem)).fits(math.inf, routed=True, milp=True):
        raise InputError("the shop is too large for an exact model")
    if wanted is not None and not 0 <= wanted < math.inf:
        raise InputError(f"the horizon must be a time from 0 on, not {wanted}")
    horizon = _default_horizon(problem) if wanted is None else problem.limit(MAKESPAN, wanted)
    if horizon < (least := windows_of(problem).critical_path):
        time = problem.value(MAKESPAN, least)
        raise InputError(f"the horizon is too short, since no schedule ends before {time:g}")
    if max(worst_values(problem, horizon)) > MAX_OBJECTIVE:
        raise InputError("the horizon is too long for exact values; give a shorter one")
    return horizon


def _default_horizon(problem: Problem) -> int:
    """The end that any run of the shop has. Else twice its horizon, which allows no idle time."""
    end = min(last_deadline(problem), with_an_end(problem, Goal(), ())[0].limits[MAKESPAN])
    if is_endless(problem):
        return end
    return min(end, 2 * sufficient_horizon(problem))


def search_cpsat(built: "OpenCpSat", shared: SharedState, settings: Settings) -> None:
    from greenshop.solvers.constrained.cpsat import ConstrainedCpSat

    _open(shared)
    _search(shared, ConstrainedCpSat(built, shared.clock, settings.seed), settings)


def search_milp(model: "Snapshot", shared: SharedState, settings: Settings) -> None:
    from greenshop.solvers.constrained.cpsat import ConstrainedCpSat
    from greenshop.solvers.constrained.milp import ConstrainedMilp

    _open(shared)
    milp = ConstrainedMilp(model, shared, settings.seed, settings.milp_solver)
    if model.within_tolerances(shared.goal):
        _search(shared, milp, settings)
    elif twin := model.in_cpsat(shared.clock):
        exact = ConstrainedCpSat(twin, shared.clock, settings.seed)
        _search(shared, Confirmed(shared, milp, exact, always=True), settings)
    else:
        shared.note(_UNCONFIRMED)
        _search_without_claims(shared, milp, settings)


def _open(shared: SharedState) -> None:
    """Added constraints only take schedules away, so the counting bounds still hold."""
    shared.constrained = True
    longest = shared.problem.value(MAKESPAN, shared.goal.limits[MAKESPAN])
    shared.note(
        "The status, bounds and proofs are about the model with its added constraints and a "
        f"makespan of at most {longest:g}, not about the shop as it is."
    )
    with shared.lock:
        for k, bound in enumerate(counting_bounds(shared.problem)):
            shared.exclude(
                replaced((UNLIMITED,) * len(shared.goal.limits), k, bound - 1), "combinatorial"
            )


def _search(shared: SharedState, oracle: Oracle, settings: Settings) -> None:
    search = FrontSearch(shared, oracle, alone=oracle.name == "MILP")
    search.run(shared.clock.remaining(), settings.workers)


def _search_without_claims(shared: SharedState, oracle: Oracle, settings: Settings) -> None:
    """The separate bound set takes the solver's word, so that the search moves on."""
    try:
        _search(SeparateBounds(shared, shared.clock, binding=False), oracle, settings)
    except SolverError as error:
        shared.raise_failure()
        shared.note(f"The search ended early, since the MILP contradicted itself: {error}.")
