"""The assignment relaxation's optima under weighted sums of the objectives.

They prove nothing here, but say which lines and machines suit each part of the front.
"""

from collections.abc import Sequence

from ortools.sat.python.cp_model import FEASIBLE, OPTIMAL, CpModel, LinearExpr

from greenshop.model.problem.front import Goal
from greenshop.model.problem.horizon import worst_values
from greenshop.solvers.bounds.assignment import AssignmentModel
from greenshop.solvers.cpsat.solving import new_solver, set_portfolio, solve
from greenshop.solvers.runs.clock import OutOfTime
from greenshop.solvers.runs.jobs.protocol import Context

_GAP = 1e-3  # sequencing will cost far more than this
_RESOLUTION = 10**6


def weighted_optimum(
    context: Context,
    goal: Goal,
    horizon: int,
    flow: bool,
    prices: Sequence[float],
    seconds: float,
    work: float,
    seed: int,
) -> bool:
    """Emit the assignments found on the way, and return whether the last is optimal.

    `prices` are for 1 of each objective, such that a schedule costs about 1. With `flow`, empty
    drives count. `work` limits the deterministic time of CP-SAT.
    """
    key = "weighted", goal, horizon, flow
    if key not in context.cache:
        context.cache[key] = AssignmentModel(context.problem, goal, horizon, flow)
    relaxed: AssignmentModel = context.cache[key]
    model = _asking(relaxed, goal, prices)
    solver = new_solver(min(seconds, context.clock.remaining()), seed=seed)
    set_portfolio(solver, "full")
    solver.parameters.max_deterministic_time = work
    solver.parameters.add_lp_constraints_lazily = False
    solver.parameters.root_lp_iterations = 100_000
    solver.parameters.relative_gap_limit = _GAP
    try:
        status = solve(solver, model, context.clock)
    except OutOfTime:
        return False
    if status in (OPTIMAL, FEASIBLE):
        context.emit(relaxed.read(solver.value))
    return status == OPTIMAL


def _asking(relaxed: AssignmentModel, goal: Goal, prices: Sequence[float]) -> CpModel:
    """CP-SAT scales a fractional objective by its variables' ranges, so those are made tight."""
    model, worst, terms = relaxed.model.clone(), worst_values(relaxed.problem, relaxed.horizon), []
    for k, total in relaxed.objectives.items():
        amount = model.new_int_var(0, max(0, min(worst[k], goal.limits[k])), "")
        model.add(amount == total)
        terms.append(_RESOLUTION * prices[k] * amount)
    model.minimize(LinearExpr.sum(terms))
    return model
