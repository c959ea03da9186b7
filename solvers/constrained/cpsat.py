"""The CP-SAT model for users to add to, and as an oracle with what they have added."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count

from ortools.sat.python.cp_model import INT_MAX, INT_MIN, IntVar, LinearExpr

from greenshop.model.errors import InputError
from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan
from greenshop.solvers.constrained.variables import (
    Key,
    bounded_from_below,
    every_objective,
    fleets_by_type,
    machines_of,
)
from greenshop.solvers.cpsat.guards import add_sentinels
from greenshop.solvers.cpsat.model import ShopModel
from greenshop.solvers.cpsat.solving import (
    Linearisation,
    add_hint,
    limited,
    new_solver,
    proved_bound,
    set_portfolio,
)
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.oracle import Query

_COARSE_STEPS = 4_000  # with no LP, standby is proved a step at a time


class OpenCpSat:
    def __init__(self, problem: Problem, horizon: int, clock: Clock) -> None:
        self.shop = shop = ShopModel(
            problem, every_objective(problem), horizon, clock, symmetric=True
        )
        self.model = shop.model
        self.variables = {Key("objective", k): total for k, total in shop.objectives.items()}
        for t, chosen in enumerate(shop.tasks.chosen):
            self.variables[Key("start", t)] = shop.tasks.start[t]
            self.variables[Key("end", t)] = shop.tasks.end[t]
            for name, literal in zip(machines_of(problem, t), chosen, strict=True):
                self.variables[Key("on", t, name)] = literal
        for j, carried in enumerate(shop.trips.carried):
            self.variables[Key("pickup", j)] = shop.trips.pickup[j]
            self.variables[Key("arrival", j)] = shop.trips.arrival[j]
            for name, fleets in fleets_by_type(problem, j).items():
                self.variables[Key("by", j, name)] = by = self.model.new_bool_var("")
                self.model.add(by == LinearExpr.sum([carried[f] for f in fleets]))
        self.own_rows = len(self.model.proto.constraints)

    def read(self, solution: Sequence[int]) -> Plan:
        """The plan, unpriced."""
        if len(solution) != len(self.model.proto.variables):
            raise InputError("the solver holds no solution of this model")
        return replace(self.shop.read(lambda variable: solution[variable.index]), values=())

    def refuse_misuse(self) -> None:
        if fault := self.model.validate():
            raise InputError(f"CP-SAT refuses the model: {fault:.300}")
        loose = {v.index: k for k, v in self.shop.objectives.items() if k != MAKESPAN}
        for added in list(self.model.proto.constraints)[self.own_rows :]:
            if added.has_linear() and (ends := list(added.linear.domain)):
                for v, weight in zip(added.linear.vars, added.linear.coeffs, strict=True):
                    free = ends[0] == INT_MIN if weight > 0 else ends[-1] == INT_MAX
                    if v in loose and (len(ends) > 2 or not free):
                        raise bounded_from_below(loose[v])


class ConstrainedCpSat:
    """An oracle on the model as it is now. It solves in this process, where the model is."""

    name = "CP-SAT"

    def __init__(self, built: OpenCpSat, clock: Clock, seed: int) -> None:
        self._shop, self._clock, self._seeds = built.shop, clock, count(seed * 1000)
        self._model = built.model.clone()
        self._model.proto.clear_solution_hint()
        add_sentinels(self._model, built.own_rows)
        self._solutions: dict[object, list[int]] = {}

    def minimise(self, query: Query, found: Callable[[Plan], object]) -> int:
        model = limited(self._model, self._shop.objectives, query)
        if query.hint:
            add_hint(model, self._solutions.get(decisions(query.hint), []))
        solver = new_solver(query.seconds, query.workers, next(self._seeds))
        set_portfolio(solver, self._linearisation(query))
        variables = list(map(model.get_int_var_from_proto_index, range(len(model.proto.variables))))

        def read(value: Callable[[IntVar], int]) -> None:
            plan = self._shop.read(value)
            self._solutions[decisions(plan)] = list(map(value, variables))
            found(plan)

        return proved_bound(solver, model, self._clock, read)

    def _linearisation(self, query: Query) -> Linearisation:
        if query.search == "learning" and self._shop.horizon <= _COARSE_STEPS:
            return "none"
        return "light" if query.search else "full"


def decisions(plan: Plan) -> object:
    """What a plan keeps when the checker prices it, and so finds the solution that it came from."""
    return plan.options, plan.starts, plan.routes, plan.pickups
