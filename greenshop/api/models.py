"""The exact models of a shop as objects, for users to add constraints to."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Generic

from greenshop.api.arguments import as_shop, one_of, require_objectives, settings_of
from greenshop.api.limits import Limits, limit_arguments, limits_in
from greenshop.api.session import Outputs, Session
from greenshop.data.files import StrPath
from greenshop.model.checker.checking import Checker
from greenshop.model.errors import InputError
from greenshop.model.objectives import MAKESPAN, NAMES, OwnObjective
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import Plan, checked_schedule
from greenshop.model.results.result import Progress, Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.rules import objectives_under
from greenshop.model.shop.records import Shop
from greenshop.solvers.constrained.search import horizon_of, search_cpsat, search_milp
from greenshop.solvers.constrained.variables import (
    Key,
    TaskVariables,
    TripVariables,
    Variable,
    task_variables,
    trip_variables,
)
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.shared_state import SharedState

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolver, CpSolverSolutionCallback, IntVar  # noqa: F401 (named in a string)

    from greenshop.solvers.constrained.cpsat import OpenCpSat
    from greenshop.solvers.constrained.milp import OpenMilp


class _ExactModel(Generic[Variable]):
    """`tasks` and `trips` hold the variables of all work that is still to be planned."""

    _built: "OpenCpSat | OpenMilp"

    def __init__(
        self, given: Shop | StrPath, problem: Problem, steps: int, variables: Mapping[Key, Variable]
    ) -> None:
        self._given, self._problem, self._variables = given, problem, variables
        self._own: list[OwnObjective] = []
        self.horizon = problem.value(MAKESPAN, steps)
        self.tasks = task_variables(problem, variables.__getitem__)
        self.trips = trip_variables(problem, variables.__getitem__)
        self._tasks = dict(zip((task.key[:] for task in problem.tasks), self.tasks, strict=True))

    def task(
        self, product: str, operation: str, *, unit: int = 1, pass_: int = 1
    ) -> TaskVariables[Variable]:
        if task := self._tasks.get((product, unit, operation, pass_)):
            return task
        one_of(product, _distinct(task.product for task in self.tasks), "product")
        own = (task.operation for task in self.tasks if task.product == product)
        one_of(operation, _distinct(own), "operation")
        raise InputError(f"{product} has no pass {pass_} of {operation} to plan for unit {unit}")

    def trip(
        self,
        product: str,
        operation: str,
        part: str | None = None,
        *,
        unit: int = 1,
        pass_: int = 1,
    ) -> TripVariables[Variable]:
        """The trip to that task. Name the `part` where several are brought."""
        self.task(product, operation, unit=unit, pass_=pass_)
        key = product, unit, operation, pass_
        trips = {t.part: t for t in self.trips if (t.product, t.unit, t.operation, t.pass_) == key}
        if not trips:
            raise InputError(f"no schedule has a trip to {operation} of {product}")
        if part is None and len(trips) > 1:
            raise InputError(f"name the part that is brought to {operation}: {', '.join(trips)}")
        return trips[one_of(next(iter(trips)) if part is None else part, trips, "part")]

    def machine(self, machine: str) -> list[TaskVariables[Variable]]:
        """The tasks that the machine may do."""
        one_of(machine, (each.name for each in self._problem.machines), "machine")
        return [task for task in self.tasks if machine in task.on]

    def objective(self, name: str) -> Variable:
        """At least the objective's amount: minimise it, or bound it from above."""
        return self._variables[Key("objective", self._index(name))]

    def add_objective(self, name: str, expression: Any) -> None:
        """Make a sum of integer variables times whole numbers an objective of that name.

        `solve` then takes the name among its `objectives`. A schedule has the value in `own`.
        """
        if not name or name != name.strip() or "," in name:
            raise InputError(
                f"an objective needs a name with no comma or outer space, not {name!r}"
            )
        if name in (*NAMES, *(each.name for each in self._own)):
            raise InputError(f"there is an objective named {name!r} already")
        least = self._built.add_objective(len(NAMES) + len(self._own), expression)
        self._own.append(OwnObjective(name, least))

    def steps(self, time: float) -> int:
        """A time or duration in the shop's unit, which must lie on its grid, as steps."""
        grid = self._problem.grid
        if not math.isfinite(time) or not math.isclose(grid.time(grid.nearest(time)), time):
            raise InputError(
                f"{time} is not a whole number of steps of {grid.time(1):g}; "
                "round it, or give the shop a finer time_step"
            )
        return grid.nearest(time)

    def time(self, steps: float) -> float:
        return self._problem.grid.time(round(steps))

    def amount(self, objective: str, value: float) -> int:
        """The most that the objective's variable can be without exceeding the value."""
        if not math.isfinite(value):
            raise InputError(f"a value of {objective} must be finite, not {value}")
        return self._problem.limit(self._index(objective), value)

    def value(self, objective: str, amount: float) -> float:
        """An amount of the objective's variable, in the unit that schedules state it in."""
        return self._problem.value(self._index(objective), round(amount))

    def _index(self, objective: str) -> int:
        require_objectives(
            [one_of(objective, NAMES, "objective")], objectives_under(self._problem.rules)
        )
        return NAMES.index(objective)

    def _schedule(self, plan: Plan) -> Schedule:
        return checked_schedule(self._problem, Checker(self._problem.shop), plan)

    def _solve(
        self,
        search: Callable[[SharedState, Settings], object],
        settings: Settings,
        time_limit: float | None,
        outputs: Outputs,
        objectives: Sequence[str] | None,
        limits: Limits,
    ) -> Result:
        limits = {**limits, "makespan": min(limits.get("makespan", math.inf), self.horizon)}
        shop = self._problem.shop
        session = Session(shop, settings, time_limit, outputs, objectives, limits, own=self._own)
        return session.save(session.run(search))


def _distinct(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))


class CpSatModel(_ExactModel["IntVar"]):
    """The shop's CP-SAT model, with every schedule that ends by the `horizon`.

    `model` is the OR-Tools `CpModel`, with no objective.
    """

    _built: "OpenCpSat"

    def __init__(self, shop: Shop | StrPath, *, horizon: float | None = None) -> None:
        from greenshop.solvers.constrained.cpsat import OpenCpSat

        problem = lower(as_shop(shop))
        steps = horizon_of(problem, horizon)
        self._built = OpenCpSat(problem, steps, Clock(math.inf))
        self.model: CpModel = self._built.model
        super().__init__(shop, problem, steps, self._built.variables)

    @limit_arguments()
    def solve(
        self,
        *,
        objectives: Sequence[str] | None = None,
        time_limit: float | None = None,
        workers: int | None = None,
        seed: int = 0,
        progress: Callable[[Progress], object] | None = None,
        out: StrPath | None = None,
        **limits: float | None,
    ) -> Result:
        """The Pareto front of the model as it is now. Arguments are as for `greenshop.solve`."""
        self._built.refuse_misuse()
        search, settings = partial(search_cpsat, self._built), settings_of("cpsat", seed, workers)
        outputs = Outputs(progress, out, [self._given])
        return self._solve(search, settings, time_limit, outputs, objectives, limits_in(limits))

    def schedule(self, solver: "CpSolver | CpSolverSolutionCallback") -> Schedule:
        """The checked schedule of a solution that you found yourself."""
        try:
            solution = list(solver.response_proto.solution)
        except RuntimeError:  # it has not been run
            solution = []
        return self._schedule(self._built.read(solution))


class PyomoModel(_ExactModel[Any]):
    """The shop's MILP, with every schedule that ends by the `horizon`.

    `model` is the Pyomo `ConcreteModel`, with no objective. `model.added` is a `ConstraintList`
    for your use.
    """

    _built: "OpenMilp"

    def __init__(self, shop: Shop | StrPath, *, horizon: float | None = None) -> None:
        from greenshop.solvers.constrained.milp import OpenMilp

        problem = lower(as_shop(shop))
        steps = horizon_of(problem, horizon)
        self._built = OpenMilp(problem, steps, Clock(math.inf))
        self.model: Any = self._built.model
        super().__init__(shop, problem, steps, self._built.variables)

    @limit_arguments()
    def solve(
        self,
        *,
        objectives: Sequence[str] | None = None,
        time_limit: float | None = None,
        workers: int | None = None,
        seed: int = 0,
        milp_solver: str | None = None,
        progress: Callable[[Progress], object] | None = None,
        out: StrPath | None = None,
        **limits: float | None,
    ) -> Result:
        """The Pareto front of the model as it is now. Arguments are as for `greenshop.solve`."""
        from greenshop.solvers.constrained.milp import Snapshot

        settings = settings_of("milp", seed, workers, milp_solver=milp_solver)
        search = partial(search_milp, Snapshot(self._built))
        outputs = Outputs(progress, out, [self._given])
        return self._solve(search, settings, time_limit, outputs, objectives, limits_in(limits))

    def schedule(self) -> Schedule:
        """The checked schedule of the solution that you have loaded into `model`."""
        return self._schedule(self._built.read())
