"""The assignment relaxation as an MPS file, in the objective's own unit, and its optimum."""

from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np
from ortools.sat.python.cp_model import INT_MAX, INT_MIN

from greenshop.model.objectives import MAKESPAN, NAMES
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.solvers.bounds.assignment import AssignmentModel

_SECONDS = 8.0  # for each try, so that a reader need not wait long either


class Relaxation(NamedTuple):
    """Whether empty drives count, and whether the choices are whole numbers."""

    flow: bool
    whole: bool

    def __str__(self) -> str:
        name = "the assignment relaxation" if self.flow else "the load relaxation"
        return f"{name}, a MILP" if self.whole else f"the LP of {name}"


class Written(NamedTuple):
    relaxation: Relaxation
    optimum: float
    content: bytes


def strongest_solvable(problem: Problem, goal: Goal, horizon: int, path: Path) -> Written | None:
    """Of the relaxations that HiGHS solves in time, the one with the highest optimum."""
    solved = []
    for kind in (Relaxation(True, True), Relaxation(True, False), Relaxation(False, True)):
        _write(AssignmentModel(problem, goal, horizon, kind.flow), goal, kind.whole, path)
        if (optimum := _optimum(path, kind.whole)) is not None:
            solved.append(Written(kind, optimum, path.read_bytes()))
            if all(kind):
                break
    return max(solved, key=lambda each: each.optimum, default=None)


def _optimum(path: Path, whole: bool) -> float | None:
    """Of a MILP, the bound that proves it, which may lie below its solution by the tolerance."""
    highs = _quiet()
    highs.setOptionValue("time_limit", _SECONDS)
    highs.readModel(str(path))
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return float(highs.getInfo().mip_dual_bound if whole else highs.getObjectiveValue())


def _quiet() -> Any:
    highs = highspy.Highs()
    highs.silent()
    return highs


def _write(relaxed: AssignmentModel, goal: Goal, whole: bool, path: Path) -> None:
    """Each objective but the makespan becomes a real number in its own unit, and so its row."""
    problem, model, highs = relaxed.problem, relaxed.model.clone(), _quiet()
    relaxed.narrow(model, relaxed.horizon)
    units = {
        v.index: float(problem.units[k]) for k, v in relaxed.objectives.items() if k != MAKESPAN
    }
    most = {v.index: goal.limits[k] for k, v in relaxed.objectives.items()}
    for c, variable in enumerate(model.proto.variables):
        low, *_, high = variable.domain
        if c in units:
            highs.addVar(0, most[c] * units[c] if most[c] < UNLIMITED else np.inf)
            continue
        highs.addVar(low, min(high, most.get(c, high)))
        highs.changeColIntegrality(c, highspy.HighsVarType(int(whole)))
    for constraint in model.proto.constraints:
        low, high, weights = _row(constraint)
        scale = next((units[c] for c in weights if c in units), 1)
        values = [weight * scale / units.get(c, 1) for c, weight in weights.items()]
        highs.addRow(low * scale, high * scale, len(weights), list(weights), values)
    for c, name in _names(relaxed).items():
        highs.passColName(c, name)
    (k,) = goal.objectives
    column = relaxed.objectives[k].index
    highs.changeColCost(column, 1 if column in units else float(problem.units[k]))
    highs.writeModel(str(path))


def _row(constraint: Any) -> tuple[float, float, dict[int, int]]:
    if constraint.has_at_most_one():
        return 0, 1, dict.fromkeys(constraint.at_most_one.literals, 1)
    if not constraint.has_linear() or constraint.enforcement_literal:
        raise NotImplementedError("the relaxation has a constraint that is no plain row")
    low, high = constraint.linear.domain
    weights = dict(zip(constraint.linear.vars, constraint.linear.coeffs, strict=True))
    return -np.inf if low == INT_MIN else low, np.inf if high == INT_MAX else high, weights


def _names(relaxed: AssignmentModel) -> dict[int, str]:
    names = {c: f"x{c}" for c in range(len(relaxed.model.proto.variables))}
    names |= {variable.index: NAMES[k] for k, variable in relaxed.objectives.items()}
    for t, counts in relaxed.count.items():
        for count, option in zip(counts, relaxed.problem.tasks[t].options, strict=True):
            names[count.index] = f"task{t + 1}_on_machine{option.machine + 1}"
    return names
