"""One call to CP-SAT, and what its answer does and does not prove."""

from collections.abc import Callable, Iterable, Mapping
from typing import Literal, get_args

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import CpModel, CpSolver, CpSolverSolutionCallback, IntVar

from greenshop.model.problem.integers import UNLIMITED
from greenshop.solvers.cpsat import guards
from greenshop.solvers.runs.clock import Clock, OutOfTime
from greenshop.solvers.runs.oracle import Query

Reader = Callable[[Callable[[IntVar], int]], object]
Linearisation = Literal["none", "light", "full"]
"""What the LP holds. `light` is the plain rows, with no cuts."""

_NEARLY_ALL = 0.98  # of its time: CP-SAT stops a little before its limit


def new_solver(seconds: float, workers: int = 1, seed: int = 0) -> CpSolver:
    solver = CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed % 2**31
    # Left to itself CP-SAT keeps the handler, and a later Ctrl-C kills Python.
    solver.parameters.catch_sigint_signal = False
    for name, value in guards.PARAMETERS.items():
        setattr(solver.parameters, name, value)
    return solver


def set_portfolio(solver: CpSolver, linearisation: Linearisation) -> None:
    """Choose the searches for the workers there are.

    Clause learning without the LP is quickest at sequencing, but cannot see that shifting a whole
    schedule leaves its standby the same. So where an LP is wanted, two workers take one search of
    each kind.
    """
    parameters = solver.parameters
    if parameters.num_workers == 1:
        parameters.linearization_level = get_args(Linearisation).index(linearisation)
        parameters.cut_level = int(linearisation == "full")
    elif parameters.num_workers <= 4:
        searches = ["no_lp", "max_lp", "quick_restart_no_lp", "reduced_costs"]
        if linearisation == "none":
            searches.sort(key=lambda name: not name.endswith("no_lp"))
        parameters.subsolvers.extend(searches[: parameters.num_workers])
        parameters.num_full_subsolvers = parameters.num_workers
        parameters.use_lns = parameters.use_feasibility_jump = False
    _shorten_presolve(solver)


def add_neighbourhoods(solver: CpSolver) -> None:
    """One search of the whole, with no LP. All other time goes to parts of good solutions."""
    parameters = solver.parameters
    parameters.subsolvers.append("no_lp")
    parameters.num_full_subsolvers = 1
    parameters.interleave_search = parameters.num_workers == 1
    parameters.use_feasibility_jump = False
    parameters.linearization_level = 0
    _shorten_presolve(solver)


def _shorten_presolve(solver: CpSolver) -> None:
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0


def solve(
    solver: CpSolver, model: CpModel, clock: Clock, relay: CpSolverSolutionCallback | None = None
) -> cp_model.CpSolverStatus:
    """Raises `OutOfTime` for a proof that ends as the search is cut off, since that may be why."""
    with clock.braking(solver.stop_search):
        status = solver.solve(model, relay)
    late = solver.wall_time >= _NEARLY_ALL * solver.parameters.max_time_in_seconds
    if status in (cp_model.OPTIMAL, cp_model.INFEASIBLE) and (late or not clock.remaining()):
        raise OutOfTime
    return status


def limited(model: CpModel, objectives: Mapping[int, IntVar], query: Query) -> CpModel:
    """A copy of the model that asks the query."""
    copy = model.clone()
    for k, variable in objectives.items():
        if query.zone[k] < UNLIMITED:
            copy.add(variable <= query.zone[k])
    below: dict[tuple[int, int], IntVar] = {}
    for point in query.known:
        for k in objectives:
            if point[k] and (k, point[k]) not in below:
                below[k, point[k]] = literal = copy.new_bool_var("")
                copy.add(objectives[k] < point[k]).only_enforce_if(literal)
                copy.add(objectives[k] >= point[k]).only_enforce_if(~literal)
        copy.add_bool_or(below[k, point[k]] for k in objectives if point[k])
    copy.minimize(objectives[query.objective])
    return copy


def completed(model: CpModel, settings: Iterable[tuple[IntVar, int]], clock: Clock) -> list[int]:
    """A value for every variable, given those that decide the rest; none if there is no way."""
    fixed = model.clone()
    for variable, value in settings:
        fixed.add(variable == value)
    solver = new_solver(clock.remaining())
    _shorten_presolve(solver)
    solver.parameters.stop_after_first_solution = True
    if solve(solver, fixed, clock) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return list(solver.response_proto.solution)
    return []


def add_hint(model: CpModel, values: list[int]) -> None:
    model.proto.solution_hint.vars.extend(range(len(values)))
    model.proto.solution_hint.values.extend(values)


class _Relay(CpSolverSolutionCallback):
    """Hands on each solution. An error cannot cross the solver's threads, so it is kept."""

    def __init__(self, read: Reader) -> None:
        super().__init__()
        self._read = read
        self.error: Exception | None = None

    def on_solution_callback(self) -> None:
        try:
            values = list(self.response_proto.solution)
            self._read(lambda variable: values[variable.index])
        except Exception as error:
            self.error = error
            self.stop_search()


def proved_bound(solver: CpSolver, model: CpModel, clock: Clock, read: Reader) -> int:
    """Minimise, and return the bound: `UNLIMITED` + 1 if the model has no solution."""
    relay = _Relay(read)
    status = solve(solver, model, clock, relay)
    if relay.error:
        raise relay.error
    if status == cp_model.INFEASIBLE:
        return UNLIMITED + 1
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {solver.solution_info():.200}")
    # Not the objective's value: CP-SAT also says OPTIMAL where it was told to stop at a gap.
    # Nor `best_objective_bound`, which is a float.
    return max(0, solver.response_proto.inner_objective_lower_bound)
