"""A linear Pyomo model as plain data, which can go to another process or into CP-SAT."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import pyomo.environ as pyo
from ortools.sat.python.cp_model import INT_MAX, INT_MIN, CpModel, IntVar, LinearExpr
from pyomo.common.collections import ComponentMap
from pyomo.repn import generate_standard_repn

from greenshop.model.errors import InputError

_HARMLESS = "Block Constraint Expression Objective Param RangeSet Set SetOf Suffix Var"
_TOLERANCE = 1e-5
_FINEST_FRACTION = 10**6
_LARGEST = 2**53


class Column(NamedTuple):
    low: float
    high: float
    whole: bool


class Row(NamedTuple):
    """`low` ≤ the sum of weight times column ≤ `high`."""

    low: float
    high: float
    weights: dict[int, float]

    def holds(self, values: Sequence[float]) -> bool:
        total = math.fsum(weight * values[c] for c, weight in self.weights.items())
        return self.low - _TOLERANCE <= total <= self.high + _TOLERANCE


class Inexact(Exception):
    """The rows cannot be written in whole numbers."""


def column_of(variable: Any) -> Column:
    low, high = (variable.value, variable.value) if variable.fixed else variable.bounds
    return Column(_end(low, -math.inf), _end(high, math.inf), variable.is_integer())


def _end(bound: float | None, otherwise: float) -> float:
    return otherwise if bound is None else bound


class Flattener:
    """Numbers the variables as it meets them, after those that it is given."""

    def __init__(self, model: Any, first: Iterable[Any]) -> None:
        kinds = {kind.__name__ for kind in model.collect_ctypes(active=True)}
        if others := sorted(kinds.difference(_HARMLESS.split())):
            raise InputError(f"the model has a {others[0]}; transform it to linear constraints")
        self.numbers = ComponentMap((variable, c) for c, variable in enumerate(first))

    def row(self, constraint: Any) -> Row:
        body = generate_standard_repn(constraint.body, quadratic=False)
        if not body.is_linear():
            raise InputError(f"the constraint {constraint.name} is not linear")
        columns = [self.numbers.setdefault(v, len(self.numbers)) for v in body.linear_vars]
        return Row(
            _end(constraint.lb, -math.inf) - body.constant,
            _end(constraint.ub, math.inf) - body.constant,
            dict(zip(columns, body.linear_coefs, strict=True)),
        )


def pyomo_model(columns: Sequence[Column], rows: Iterable[Row]) -> Any:
    """Its variables are `x`. Every row must have a weight."""
    model = pyo.ConcreteModel()
    model.x, model.rows = pyo.Var(range(len(columns))), pyo.ConstraintList()
    for c, (low, high, whole) in enumerate(columns):
        model.x[c].domain = pyo.Integers if whole else pyo.Reals
        model.x[c].bounds = low, high
    for low, high, weights in rows:
        total = pyo.quicksum(weight * model.x[c] for c, weight in weights.items())
        model.rows.add(total == low if low == high else (low, total, high))
    return model


def whole_variable(model: CpModel, column: Column) -> IntVar:
    if not column.whole or max(-column.low, column.high) > _LARGEST:
        raise Inexact
    return model.new_int_var(math.ceil(column.low), math.floor(column.high), "")


def add_exactly(model: CpModel, row: Row, variables: dict[int, IntVar]) -> None:
    weights = list(map(_fraction, row.weights.values()))
    scale = math.lcm(*(weight.denominator for weight in weights))
    whole = [int(weight * scale) for weight in weights]
    low = INT_MIN if row.low == -math.inf else math.ceil(_fraction(row.low) * scale)
    high = INT_MAX if row.high == math.inf else math.floor(_fraction(row.high) * scale)
    if any(abs(n) > _LARGEST for n in (*whole, low, high) if n not in (INT_MIN, INT_MAX)):
        raise Inexact
    total = LinearExpr.weighted_sum([variables[c] for c in row.weights], whole)
    model.add_linear_constraint(total, low, high)


def _fraction(number: float) -> Fraction:
    """The simple fraction that a float such as 0.1 or 1/3 stands for."""
    fraction = Fraction(number).limit_denominator(_FINEST_FRACTION)
    if not math.isclose(fraction, number, rel_tol=1e-14):
        raise Inexact
    return fraction
