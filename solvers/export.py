"""The exact models as files for other solvers."""

import math
import tempfile
from pathlib import Path

from greenshop.model.errors import InputError
from greenshop.model.front import Goal
from greenshop.model.problem import Problem
from greenshop.model.windows import windows_of
from greenshop.solvers.clock import Clock
from greenshop.solvers.oracle import Query, horizon_for
from greenshop.solvers.size import Size


def model_file(problem: Problem, goal: Goal, suffix: str) -> bytes:
    """The model that minimises the goal's first objective within its limits."""
    if suffix not in (".lp", ".mps", ".pb", ".pbtxt"):
        raise InputError("name the file .lp or .mps for the MILP, or .pb or .pbtxt for CP-SAT")
    if not Size(problem, goal).fits(math.inf, routed=True):
        raise InputError("the shop is too large for an exact model")
    query = Query(goal.objectives[0], goal.limits, math.inf)
    horizon = horizon_for(problem, query) if all(task.options for task in problem.tasks) else None
    if horizon is None or horizon < windows_of(problem).critical_path:
        raise InputError("there is no model to write, since plainly no schedule exists")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"model{suffix}"
        write = _write_milp if suffix in (".lp", ".mps") else _write_cpsat
        write(problem, goal, query, horizon, path)
        return path.read_bytes()


def _write_milp(problem: Problem, goal: Goal, query: Query, horizon: int, path: Path) -> None:
    from greenshop.solvers.milp.model import Milp

    milp = Milp(problem, goal, horizon, Clock(math.inf))
    milp.ask(query.objective, query.box)
    milp.program.model.write(str(path), io_options={"symbolic_solver_labels": True})


def _write_cpsat(problem: Problem, goal: Goal, query: Query, horizon: int, path: Path) -> None:
    from greenshop.solvers.cpsat.model import ShopModel
    from greenshop.solvers.cpsat.solving import limited

    shop = ShopModel(problem, goal, horizon, Clock(math.inf))
    limited(shop.model, shop.objectives, query).export_to_file(str(path))
