"""The MILP for users to add to, and as an oracle with what they have added.

Its times are whole numbers here. Timing a solution's sequences afterwards, as the plain MILP does,
would know nothing of the added constraints.
"""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.repn import generate_standard_repn

from greenshop.model.errors import InputError
from greenshop.model.objectives import MAX_OBJECTIVE
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.problem.plan import Plan, priced
from greenshop.solvers.constrained import rows
from greenshop.solvers.constrained.cpsat import OpenCpSat, decisions
from greenshop.solvers.constrained.rows import Column, Flattener, Inexact, Row, column_of
from greenshop.solvers.constrained.variables import (
    Key,
    bounded_from_below,
    every_objective,
    fleets_by_type,
    machines_of,
    too_wide,
)
from greenshop.solvers.milp.engine import SEQUENCING, rules_at_stake
from greenshop.solvers.milp.model import Milp
from greenshop.solvers.milp.program import Term
from greenshop.solvers.milp.solving import solve_model
from greenshop.solvers.milp.tolerances import MOST_UNITS, whole_bound, within_tolerances
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.jobs.protocol import Context, JobFailed
from greenshop.solvers.runs.oracle import Query
from greenshop.solvers.runs.shared_state import SharedState


class OpenMilp:
    """The shop is the block `model.shop`, so that no name of the user's replaces one of its own."""

    def __init__(self, problem: Problem, horizon: int, clock: Clock) -> None:
        self.problem, self.horizon = problem, horizon
        goal = every_objective(problem)
        try:
            SEQUENCING.admit(rules_at_stake(problem, goal))
        except InputError as refusal:
            raise InputError(f"{refusal}; CpSatModel has every rule") from None
        self._milp = milp = Milp(problem, goal, horizon, clock, symmetric=True)
        self.variables: dict[Key, Term] = {}
        for t, chosen in enumerate(milp.chosen):
            self._publish(Key("start", t), milp.start[t], horizon)
            self._publish(Key("end", t), milp.end[t], horizon)
            for name, binary in zip(machines_of(problem, t), chosen, strict=True):
                self.variables[Key("on", t, name)] = binary
        for j in range(len(problem.transfers)):
            self._publish_trip(j)
        for k, total in milp.objectives.items():
            self.variables[Key("objective", k)] = value = milp.program.real(f"total_{k}", 0, None)
            milp.program.add(value >= total)
        self.model = pyo.ConcreteModel(name="greenshop")
        self.model.shop, self.model.added = milp.program.model, pyo.ConstraintList()
        self.own_variables = list(self.model.component_data_objects(pyo.Var))
        self.own_columns = list(map(column_of, self.own_variables))
        self.own_rows = list(self.model.component_data_objects(pyo.Constraint))
        self.own: dict[int, Any] = {}
        """The row of each objective that the user has added. `widest` is the largest range."""
        self.widest = 0.0

    def add_objective(self, k: int, expression: Any) -> int:
        """Returns what is taken off it, so that it is never below 0."""
        body = generate_standard_repn(expression, quadratic=False)
        whole = all(float(each).is_integer() for each in (body.constant, *body.linear_coefs))
        totals = {id(v) for key, v in self.variables.items() if key.field == "objective"}
        counted = all(v.is_integer() or id(v) in totals for v in body.linear_vars)
        if not (body.is_linear() and body.linear_vars and whole and counted):
            raise InputError("an objective must be a sum of integer variables times whole numbers")
        low, high = compute_bounds_on_expr(expression)
        if low is None or -low > MAX_OBJECTIVE // 2:
            raise too_wide()
        least, block = min(0, math.floor(low)), pyo.Block(concrete=True)
        block.amount = pyo.Var(domain=pyo.Integers, bounds=(0, MAX_OBJECTIVE))
        self.model.shop.add_component(f"own_{k}", block)
        block.row = pyo.Constraint(expr=expression - least - block.amount <= 0)
        self.variables[Key("objective", k)], self.own[k] = block.amount, block.row
        self.widest = max(self.widest, math.inf if high is None else high - least)
        return least

    def _publish(self, key: Key, term: Term, most: int) -> None:
        program = self._milp.program
        self.variables[key] = program.whole(f"public_{key.field}_{len(self.variables)}", 0, most)
        program.add(self.variables[key] == term)

    def _publish_trip(self, j: int) -> None:
        milp, transfer = self._milp, self.problem.transfers[j]
        legs, pickup = milp.transport.legs[j], milp.transport.pickup[j]
        self._publish(Key("pickup", j), pickup, self.horizon)
        self._publish(Key("arrival", j), milp.transport.arrival[j], self.horizon)
        for name, fleets in fleets_by_type(self.problem, j).items():
            own = (x for x, leg in zip(legs, transfer.legs, strict=True) if leg.fleet in fleets)
            self._publish(Key("by", j, name), sum(own), 1)
        if transfer.optional:
            free = transfer.release if transfer.previous is None else milp.end[transfer.previous]
            milp.program.add_if([1 - sum(legs)], free - pickup)

    def read(self) -> Plan:
        """The plan that the variables hold, unpriced."""
        if any(v.value is None for key, v in self.variables.items() if key.field != "objective"):
            raise InputError("the model holds no solution; solve it and load the solution first")

        def times(field: str, count: int) -> tuple[int, ...]:
            return tuple(round(self.variables[Key(field, i)].value) for i in range(count))

        starts = times("start", len(self.problem.tasks))
        pickups = times("pickup", len(self.problem.transfers))
        return replace(self._milp.read(), starts=starts, pickups=pickups)

    def plan_at(self, values: Sequence[float]) -> Plan:
        """The plan of a solution from elsewhere. Any that the user has loaded stays."""
        held = [variable.value for variable in self.own_variables]
        try:
            for variable, value in zip(self.own_variables, values, strict=False):
                variable.set_value(value, skip_validation=True)
            return self.read()
        finally:
            for variable, value in zip(self.own_variables, held, strict=True):
                variable.set_value(value, skip_validation=True)


class Snapshot:
    """The model as it is now. `added` has the user's rows, and any bounds that they changed."""

    def __init__(self, built: OpenMilp) -> None:
        self.built, flat = built, Flattener(built.model, built.own_variables)
        if not all(row.active for row in built.own_rows):
            raise InputError(
                "a constraint of the shop is deactivated; the model can only be added to"
            )
        own, every = set(map(id, built.own_rows)), built.model.component_data_objects
        self.added = [flat.row(r) for r in every(pyo.Constraint, active=True) if id(r) not in own]
        self.rows = [*map(flat.row, built.own_rows), *self.added]
        self.columns = list(map(column_of, flat.numbers))
        for c, (now, before) in enumerate(zip(self.columns, built.own_columns, strict=False)):
            if now[:2] != before[:2]:
                low = -math.inf if now.low <= before.low else now.low
                self.added.append(Row(low, now.high, {c: 1}))
        self.keys = {flat.numbers[variable]: key for key, variable in built.variables.items()}
        self.objectives = {k.index_: c for c, k in self.keys.items() if k.field == "objective"}
        self.own = {k: flat.row(row) for k, row in built.own.items()}
        built_in = {k: c for k, c in self.objectives.items() if k not in self.own}
        self._limited = {k for k, c in built_in.items() if self._is_limited(k, c)}

    def _is_limited(self, k: int, c: int) -> bool:
        uses = [row for row in self.added if c in row.weights]
        if any(math.isfinite(row.low if row.weights[c] > 0 else row.high) for row in uses):
            raise bounded_from_below(k)
        return bool(uses)

    def within_tolerances(self, goal: Goal) -> bool:
        counted = Goal((*goal.objectives, *self._limited), goal.limits)
        sizes = (abs(weight) for row in self.added for weight in row.weights.values())
        small = within_tolerances(self.built.problem, counted, self.built.horizon)
        return (
            small
            and self.built.widest <= MOST_UNITS
            and all(1 / MOST_UNITS**0.5 <= size <= MOST_UNITS**0.5 * 10 for size in sizes)
        )

    def in_cpsat(self, clock: Clock) -> OpenCpSat | None:
        """The same constraints on the CP-SAT model, if they can be written there exactly."""
        twin = OpenCpSat(self.built.problem, self.built.horizon, clock)
        for k in self.own:
            twin.new_objective(k)
        variables = {c: twin.variables[key] for c, key in self.keys.items()}
        others = {c for row in self.added for c in row.weights} - variables.keys()
        if any(c < len(self.built.own_columns) for c in others):
            return None
        try:
            variables |= {c: rows.whole_variable(twin.model, self.columns[c]) for c in others}
            for row in self.added:
                rows.add_exactly(twin.model, row, variables)
        except Inexact:
            return None
        return None if twin.model.validate() else twin


class ConstrainedMilp:
    """An oracle whose calls are jobs, since a MILP solver cannot be stopped from outside."""

    name = "MILP"

    def __init__(self, model: Snapshot, shared: SharedState, seed: int, solver: str | None) -> None:
        self._model, self._shared, self._solver = model, shared, solver
        self._seeds, self._lock = count(seed * 1000), threading.Lock()
        self._solutions: dict[object, list[float]] = {}

    def minimise(self, query: Query, found: Callable[[Plan], object]) -> int:
        model, shared, columns = self._model, self._shared, list(self._model.columns)
        for k, c in model.objectives.items():
            if query.zone[k] < UNLIMITED:
                columns[c] = columns[c]._replace(high=min(columns[c].high, query.zone[k]))
        hint = self._solutions.get(decisions(query.hint)) if query.hint else None
        how = query.seconds, self._solver, next(self._seeds) % 2**31
        question = columns, model.rows, model.objectives[query.objective], hint
        bound, values = shared.runner.call(_minimise, *question, *how, seconds=query.seconds)
        if not values:
            if query.hint and bound > query.hint.values[query.objective]:
                raise JobFailed("its bound lies above the schedule it started from")
            return bound
        if not all(row.holds(values) for row in model.added):
            raise JobFailed("its solution keeps an added constraint only within its tolerances")
        with self._lock:
            plan = model.built.plan_at(values)
        plan = priced(shared.problem, shared.checker, plan)
        exact = list(values)
        for k, c in model.objectives.items():
            if k in model.own:  # the least that its row allows
                _, high, weights = model.own[k]
                exact[c] += round(sum(w * exact[j] for j, w in weights.items()) - high)
                plan = replace(plan, values=(*plan.values, round(exact[c])))
            exact[c] = plan.values[k]
        if not all(row.holds(exact) for row in model.added):
            raise JobFailed("its solution keeps an added limit only within its tolerances")
        self._solutions[decisions(plan)] = values
        found(plan)
        known = (plan, query.hint) if query.hint else (plan,)
        if any(bound > each.values[query.objective] for each in known):
            raise JobFailed("its bound lies above a known solution")
        return bound


def _minimise(
    context: Context,
    columns: list[Column],
    constraints: list[Row],
    objective: int,
    hint: list[float] | None,
    seconds: float,
    solver: str | None,
    seed: int,
) -> tuple[int, list[float]]:
    """The bound, and the best solution if there is one."""
    clock = context.clock.branch(seconds)
    constant = (row for row in constraints if not row.weights)
    if any(low > high for low, high, _ in columns) or not all(row.holds(()) for row in constant):
        return UNLIMITED + 1, []
    model: Any = rows.pyomo_model(columns, (row for row in constraints if row.weights))
    model.goal = pyo.Objective(expr=model.x[objective])
    for c, value in enumerate(hint or ()):
        model.x[c].set_value(value, skip_validation=True)
    outcome = solve_model(model, solver, max(0.01, clock.remaining()), bool(hint), seed)
    values = [_value(model.x[c].value, column) for c, column in enumerate(columns)]
    return whole_bound(outcome.bound), values if outcome.solved else []


def _value(value: float | None, column: Column) -> float:
    """A variable that is in no row gets no value from the solver."""
    if value is None:
        return min(max(0, column.low), column.high)
    return round(value) if column.whole else value
