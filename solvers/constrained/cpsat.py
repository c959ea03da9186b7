"""The CP-SAT model for users to add to, and as an oracle with what they have added."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from operator import mul

from ortools.sat.python.cp_model import INT_MAX, INT_MIN, IntVar, LinearExpr, LinearExprT
from ortools.sat.python.cp_model_helper import FlatIntExpr

from greenshop.model.errors import InputError
from greenshop.model.objectives import MAKESPAN, MAX_OBJECTIVE
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan
from greenshop.solvers.constrained.variables import (
    Key,
    bounded_from_below,
    every_objective,
    fleets_by_type,
    machines_of,
    too_wide,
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
        self.objectives = dict(shop.objectives)
        self.expressions: dict[int, LinearExpr] = {}

    def new_objective(self, k: int) -> IntVar:
        self.objectives[k] = self.expressions[k] = self.model.new_int_var(0, MAX_OBJECTIVE, "")
        self.variables[Key("objective", k)] = self.objectives[k]
        return self.objectives[k]

    def add_objective(self, k: int, expression: LinearExprT) -> int:
        """Returns what is taken off it, so that it is never below 0."""
        if not isinstance(expression, LinearExpr) or not expression.is_integer():
            raise InputError("an objective must be a sum of variables times whole numbers")
        flat = FlatIntExpr(expression)
        ends = ((v.domain.min(), v.domain.max()) for v in flat.vars)
        lowest = (min(w * a, w * b) for w, (a, b) in zip(flat.coeffs, ends, strict=True))
        least = min(0, flat.offset + sum(lowest))
        if -least > MAX_OBJECTIVE // 2:
            raise too_wide()
        self.model.add(self.new_objective(k) >= expression - least)
        self.expressions[k] = expression - least
        return least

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
        self._objectives = dict(built.objectives)
        self._own = [FlatIntExpr(each) for each in built.expressions.values()]
        self._model = built.model.clone()
        self._model.proto.clear_solution_hint()
        add_sentinels(self._model, built.own_rows)
        self._solutions: dict[object, list[int]] = {}

    def minimise(self, query: Query, found: Callable[[Plan], object]) -> int:
        model = limited(self._model, self._objectives, query)
        if query.hint:
            add_hint(model, self._solutions.get(decisions(query.hint), []))
        solver = new_solver(query.seconds, query.workers, next(self._seeds))
        set_portfolio(solver, self._linearisation(query))
        variables = list(map(model.get_int_var_from_proto_index, range(len(model.proto.variables))))

        def read(value: Callable[[IntVar], int]) -> None:
            plan = self._shop.read(value)
            self._solutions[decisions(plan)] = list(map(value, variables))
            own = (e.offset + sum(map(mul, e.coeffs, map(value, e.vars))) for e in self._own)
            found(replace(plan, values=(*plan.values, *own)))

        return proved_bound(solver, model, self._clock, read)

    def _linearisation(self, query: Query) -> Linearisation:
        if query.search == "learning" and self._shop.horizon <= _COARSE_STEPS:
            return "none"
        return "light" if query.search else "full"


def decisions(plan: Plan) -> object:
    """What a plan keeps when the checker prices it, and so finds the solution that it came from."""
    return plan.options, plan.starts, plan.routes, plan.pickups
