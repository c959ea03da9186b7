"""The exact models as files for other solvers."""

import math
import tempfile
import warnings
from pathlib import Path
from typing import Any

from greenshop.model.errors import InputError, ShopWarning
from greenshop.model.objectives import TARDINESS
from greenshop.model.problem.front import Goal
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.solvers.milp.choice import TOO_LARGE, is_indexed, is_too_large
from greenshop.solvers.milp.engine import MILP
from greenshop.solvers.milp.indexed.moments import Moments
from greenshop.solvers.milp.tolerances import within_tolerances
from greenshop.solvers.reductions.horizon import horizon_for
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.oracle import Query
from greenshop.solvers.search.effort import Size

_NO_SCHEDULE = "there is no model to write, since plainly no schedule exists"


def model_file(problem: Problem, goal: Goal, suffix: str) -> bytes:
    """The model that minimises the goal's first objective within its limits."""
    if suffix not in (".lp", ".mps", ".pb", ".pbtxt"):
        raise InputError("name the file .lp or .mps for the MILP, or .pb or .pbtxt for CP-SAT")
    if not Size(problem, goal).fits(math.inf, routed=True, milp=suffix in (".lp", ".mps")):
        raise InputError("the shop is too large for an exact model")
    query = Query(goal.objectives[0], goal.limits, math.inf)
    horizon = horizon_for(problem, query) if all(task.options for task in problem.tasks) else None
    if horizon is None or horizon < windows_of(problem).critical_path:
        raise InputError(_NO_SCHEDULE)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"model{suffix}"
        write = _write_milp if suffix in (".lp", ".mps") else _write_cpsat
        write(problem, goal, query, horizon, path)
        return path.read_bytes()


def _write_milp(problem: Problem, goal: Goal, query: Query, horizon: int, path: Path) -> None:
    MILP.admit(problem.rules)
    model = (_indexed if is_indexed(problem, goal) else _sequencing)(problem, goal, query, horizon)
    options = {"symbolic_solver_labels": True}
    if path.suffix == ".mps":
        options["skip_objective_sense"] = True  # GLPK cannot read it, and minimising is the default
    model.write(str(path), io_options=options)
    if not within_tolerances(problem, goal, horizon):
        _warn(
            "the model's numbers are too large for a floating-point solver's bound or "
            "'infeasible' to be a proof; a coarser time_step makes them smaller"
        )


def _sequencing(problem: Problem, goal: Goal, query: Query, horizon: int) -> Any:
    from greenshop.solvers.milp.model import Milp

    milp = Milp(problem, goal, horizon, Clock(math.inf))
    milp.ask(query.objective, query.zone)
    return milp.program.model


def _indexed(problem: Problem, goal: Goal, query: Query, horizon: int) -> Any:
    from greenshop.solvers.milp.indexed.in_pyomo import pyomo_model
    from greenshop.solvers.milp.indexed.matrix import constant
    from greenshop.solvers.milp.indexed.model import IndexedMilp

    k, zone = query.objective, query.zone
    if is_too_large(problem, goal, query):
        raise InputError(TOO_LARGE)
    if not (moments := Moments(problem, horizon, zone[TARDINESS])).possible:
        raise InputError(_NO_SCHEDULE)
    milp = IndexedMilp(problem, k, zone, moments, Clock(math.inf))
    if zone[k] < UNLIMITED:
        milp.matrix.at_most(milp.objective, constant(zone[k]))
    return pyomo_model(milp.matrix, milp.objective)


def _write_cpsat(problem: Problem, goal: Goal, query: Query, horizon: int, path: Path) -> None:
    from greenshop.solvers.cpsat.guards import PARAMETERS, can_overflow
    from greenshop.solvers.cpsat.model import ShopModel
    from greenshop.solvers.cpsat.solving import limited

    shop = ShopModel(problem, goal, horizon, Clock(math.inf))
    model = limited(shop.model, shop.objectives, query)
    if can_overflow(model):
        parameters = ", ".join(f"{name}={value}" for name, value in PARAMETERS.items())
        model.name = f"solve with {parameters}"
        _warn(f"{model.name}, or CP-SAT 9.15 may prove a wrong optimum of numbers this large")
    model.export_to_file(str(path))


def _warn(text: str) -> None:
    warnings.warn(text, ShopWarning, stacklevel=5)
