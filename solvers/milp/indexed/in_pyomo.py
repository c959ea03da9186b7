"""A `Matrix` as a Pyomo model, for files and for solvers other than HiGHS."""

import math
from typing import Any

import pyomo.environ as pyo

from greenshop.solvers.milp.indexed.matrix import ONE, Matrix, Sum, merged


def pyomo_model(matrix: Matrix, objective: Sum) -> Any:
    """Its variables are `x`, a column each."""
    model = pyo.ConcreteModel(name="greenshop")
    model.x = pyo.Var(
        range(len(matrix.most)),
        domain=lambda _, c: pyo.Integers if matrix.whole[c] else pyo.Reals,
        bounds=lambda _, c: (int(c == ONE), matrix.most[c]),
    )

    def weighted(weights: dict[int, int]) -> Any:
        return pyo.quicksum(weight * model.x[c] for c, weight in weights.items())

    model.rows = pyo.ConstraintList()
    for low, high, weights in matrix.rows:
        model.rows.add(weighted(weights) <= high if low == -math.inf else weighted(weights) == high)
    model.goal = pyo.Objective(expr=weighted(merged(objective)))
    return model


def solution_in(model: Any) -> list[float]:
    """A variable that is in no row gets no value from the solver."""
    return [x.lb if x.value is None else x.value for x in model.x.values()]
