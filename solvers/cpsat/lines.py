"""Splitting machines between lines, where no simple rule finds a way."""

from collections import defaultdict

from ortools.sat.python import cp_model

from greenshop.solvers.cpsat.solving import new_solver, solve
from greenshop.solvers.runs.clock import OutOfTime
from greenshop.solvers.runs.jobs.protocol import Context

Need = tuple[int, tuple[int, ...]]


def split_or_conflict(context: Context, needs: list[Need]) -> dict[int, int] | list[Need]:
    """A line for each machine that meets the needs, or else as few as possible that clash."""
    lines = _split(context, needs)
    if lines is not None:
        return lines
    conflict = needs
    for need in needs:
        rest = [other for other in conflict if other != need]
        try:
            conflict = rest if _split(context, rest) is None else conflict
        except OutOfTime:
            break
    return conflict


def _split(context: Context, needs: list[Need]) -> dict[int, int] | None:
    model = cp_model.CpModel()
    serves: dict[int, dict[int, cp_model.IntVar]] = defaultdict(dict)
    for line, machines in needs:
        for m in machines:
            if line not in serves[m]:
                serves[m][line] = model.new_bool_var("")
        model.add_bool_or(serves[m][line] for m in machines)
    for literals in serves.values():
        model.add_exactly_one(literals.values())
    solver = new_solver(context.clock.remaining())
    status = solve(solver, model, context.clock)
    if status == cp_model.INFEASIBLE:
        return None
    if status != cp_model.OPTIMAL:
        raise OutOfTime
    return {m: line for m, lines in serves.items() for line, x in lines.items() if solver.value(x)}
