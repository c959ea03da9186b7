"""Answering a query with the sequencing MILP, and making its floating-point answer exact."""

import logging
import math
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from greenshop.model.checker.checking import Checker
from greenshop.model.objectives import WASTE
from greenshop.model.problem.front import Goal, within
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.integers import UNLIMITED
from greenshop.model.problem.plan import priced
from greenshop.solvers.milp.model import Milp
from greenshop.solvers.milp.timing import retimed
from greenshop.solvers.milp.tolerances import whole_bound
from greenshop.solvers.reductions.horizon import horizon_for
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.oracle import Query

_MOST_CUTS = 20
# At a time limit GLPK ends with `feasible` if it has an incumbent, and CBC with the last if not.
_NO_INCUMBENT = pyo.TerminationCondition.intermediateNonInteger
_STOPPED = pyo.TerminationCondition.maxTimeLimit, pyo.TerminationCondition.feasible, _NO_INCUMBENT


class Outcome(NamedTuple):
    """`bound` is infinite if there is no solution. `solved`: the variables hold one."""

    bound: float
    solved: bool
    finished: bool


def minimise_sequencing(
    context: Context, goal: Goal, query: Query, seed: int, solver: str | None
) -> int:
    problem, clock, k = context.problem, context.clock, query.objective
    horizon = horizon_for(problem, query)
    if horizon < windows_of(problem).critical_path:
        return UNLIMITED + 1
    milp = Milp(problem, goal, horizon, clock)
    milp.ask(k, query.zone)
    if query.hint:
        milp.start_from(query.hint)
    checker = Checker(problem.shop)
    deadline = clock.elapsed() + min(query.seconds, clock.remaining())
    best = query.hint.values[k] if query.hint else UNLIMITED + 1
    for cuts in range(_MOST_CUTS):
        seconds = max(0.01, deadline - clock.elapsed())
        warm = bool(query.hint) and not cuts
        outcome = solve_model(milp.program.model, solver, seconds, warm, seed)
        bound = whole_bound(outcome.bound)
        if bound > best and not cuts:
            raise ArithmeticError("its bound lies above the schedule it started from")
        if not outcome.solved:
            break
        ends = {t: round(pyo.value(end)) for t, end in milp.latest_ends.items()}
        plan = retimed(problem, milp.read(), round(milp.makespan.value), ends, milp.choices())
        if plan:
            plan = priced(problem, checker, plan)
            context.emit(plan)
            if within(plan.values, query.zone):
                if plan.values[k] < bound:
                    raise ArithmeticError("its bound lies above its own solution")
                best = min(best, plan.values[k])
        # Waste has the largest coefficients, so tolerances can let in machines that waste too much.
        # They have now been priced exactly, and the search can go on without them.
        too_much = min(query.zone[WASTE] + 1, best if k == WASTE else UNLIMITED)
        if bound >= best or not outcome.finished or not plan or plan.values[WASTE] < too_much:
            break
        taken = [chosen[i] for chosen, i in zip(milp.chosen, plan.options, strict=True)]
        milp.program.add(sum(taken) <= len(taken) - 1)
    return min(bound, best)


def solve_model(model: Any, solver: str | None, seconds: float, warm: bool, seed: int) -> Outcome:
    return _named(model, solver, seconds, warm) if solver else _highs(model, seconds, warm, seed)


def _highs(model: Any, seconds: float, warm: bool, seed: int) -> Outcome:
    results = Highs().solve(
        model,
        time_limit=min(seconds, 1e9),
        rel_gap=0,  # the default loses points of the front
        abs_gap=0.4,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        warmstart_discrete_vars=warm,
        solver_options={"random_seed": seed, "mip_feasibility_tolerance": 1e-7},
    )
    ending = results.termination_condition
    # Every objective is at least 0, so the model is never unbounded.
    if ending in (
        TerminationCondition.provenInfeasible,
        TerminationCondition.infeasibleOrUnbounded,
    ):
        return Outcome(math.inf, False, True)
    finished = ending == TerminationCondition.convergenceCriteriaSatisfied
    if not finished and ending != TerminationCondition.maxTimeLimit:
        raise ArithmeticError(f"HiGHS ended with {ending.name}")
    if solved := results.incumbent_objective is not None:
        results.solution_loader.load_vars()
    return Outcome(_finite(results.objective_bound), solved, finished)


def _finite(bound: float | None, otherwise: float = 0) -> float:
    return bound if bound is not None and math.isfinite(bound) else otherwise


def _named(model: Any, name: str, seconds: float, warm: bool) -> Outcome:
    """Any Pyomo solver. Only its stated bound counts, since each has its own idea of optimal."""
    solver = pyo.SolverFactory(name)
    limit = {"timelimit": math.ceil(seconds)} if math.isfinite(seconds) else {}
    start = {"warmstart": True} if warm and getattr(solver, "warm_start_capable", bool)() else {}
    results = solver.solve(model, load_solutions=False, options=_no_gap(name), **limit, **start)
    ending = results.solver.termination_condition
    if ending == pyo.TerminationCondition.infeasible:
        return Outcome(math.inf, False, True)
    finished = ending == pyo.TerminationCondition.optimal
    if not finished and ending not in _STOPPED:
        raise ArithmeticError(f"{name} ended with {ending}")
    # GLPK states no upper bound for an incumbent, and CBC hands back a fractional solution.
    solved = bool(len(results.solution)) and (
        ending == pyo.TerminationCondition.feasible
        or (ending != _NO_INCUMBENT and _finite(results.problem.upper_bound, math.inf) < 1e49)
    )
    if solved:
        results.solver.status = pyo.SolverStatus.ok  # else Pyomo warns of the time limit
        model.solutions.load_from(results)
    bound = _finite(results.problem.lower_bound)
    # CBC's log rounds the bound of an unfinished search to six digits.
    return Outcome(bound if finished else bound * (1 - 1e-5), solved, finished)


def _no_gap(name: str) -> dict[str, float]:
    options = {"highs": "mip_rel_gap", "gurobi": "MIPGap", "cplex": "mip_tolerances_mipgap"}
    options |= {"cbc": "ratioGap", "glpk": "mipgap", "scip": "limits/gap"}
    return {option: 0 for solver, option in options.items() if solver in name}


def is_available(name: str) -> bool:
    logging.disable(logging.WARNING)  # Pyomo logs a traceback for an unknown name
    try:
        return bool(pyo.SolverFactory(name).available(exception_flag=False))
    finally:
        logging.disable(logging.NOTSET)
