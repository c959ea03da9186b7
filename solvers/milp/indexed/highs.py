"""Handing a `Matrix` to HiGHS."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate
from typing import Any

import highspy
import numpy as np

from greenshop.model.problem.integers import UNLIMITED
from greenshop.solvers.milp.indexed.matrix import ONE, Matrix, Sum, merged
from greenshop.solvers.runs.clock import Clock

Found = Callable[[Sequence[float]], None]

_Status = highspy.HighsModelStatus
_SETTINGS = {
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.6,
    "mip_feasibility_tolerance": 1e-7,
    # These models' LPs are tight, and presolve, cuts and sub-MIPs cost more time than they save.
    "presolve": "off",
    "mip_pool_soft_limit": 1,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_find_analytic_centre": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}


def search(
    matrix: Matrix, objective: Sum, most: int, found: Found, clock: Clock, seed: int
) -> float:
    """A bound on `objective` that holds as far as `most`, beyond which nothing is searched."""
    cutoff = most + 0.5 if most < UNLIMITED else math.inf
    settings = _SETTINGS | {"random_seed": seed, "objective_bound": cutoff}
    highs = _loaded(_program(matrix, objective), settings, clock)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(not clock.remaining()))
    highs.cbMipImprovingSolution.subscribe(lambda event: found(list(event.data_out.mip_solution)))
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
        return math.inf
    if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt):
        raise ArithmeticError(f"HiGHS ended with {status.name}")
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        found(highs.getSolution().col_value)
    return info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else 0


def _loaded(program: Any, settings: Mapping[str, Any], clock: Clock) -> Any:
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("time_limit", min(max(0.01, clock.remaining()), 1e9))
    for name, setting in settings.items():
        highs.setOptionValue(name, setting)
    highs.passModel(program)
    return highs


def _program(matrix: Matrix, objective: Sum) -> Any:
    program, size = highspy.HighsLp(), len(matrix.most)
    program.num_col_, program.num_row_ = size, len(matrix.rows)
    cost, weights = np.zeros(size), merged(objective)
    cost[list(weights)] = list(weights.values())
    program.col_cost_ = cost
    program.col_lower_ = (np.arange(size) == ONE).astype(float)
    program.col_upper_ = np.array(matrix.most, float)
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    program.integrality_ = [kinds[each] for each in matrix.whole]
    lows, highs, rows = zip(*matrix.rows, strict=True)
    program.row_lower_, program.row_upper_ = np.array(lows, float), np.array(highs, float)
    program.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    program.a_matrix_.start_ = [0, *accumulate(map(len, rows))]
    program.a_matrix_.index_ = [column for row in rows for column in row]
    program.a_matrix_.value_ = [weight for row in rows for weight in row.values()]
    return program
