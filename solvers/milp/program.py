"""A thin layer over Pyomo that works out each big-M from the variables' bounds."""

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

Term = Any
"""A Pyomo variable or linear expression, or a number."""


class Program:
    """Variables are named by indices alone, so no name of the user's can break a model file."""

    def __init__(self) -> None:
        self.model = pyo.ConcreteModel(name="greenshop")
        self.model.rows = pyo.ConstraintList()
        self.binaries: list[Term] = []

    def _variable(self, name: str, domain: object, low: int, high: int | None) -> Term:
        variable = pyo.Var(domain=domain, bounds=(low, high))
        self.model.add_component(name, variable)
        return variable

    def real(self, name: str, low: int, high: int | None) -> Term:
        return self._variable(name, pyo.Reals, low, high)

    def whole(self, name: str, low: int, high: int) -> Term:
        return self._variable(name, pyo.Integers, low, high)

    def binary(self, name: str) -> Term:
        self.binaries.append(self._variable(name, pyo.Binary, 0, 1))
        return self.binaries[-1]

    def add(self, row: Any) -> None:
        if row is not True:
            self.model.rows.add(row)

    def add_if(self, conditions: Sequence[Term], slack: Term) -> None:
        """`slack` ≥ 0 if all conditions are 1. The big-M is the most that it could fall short."""
        linear = generate_standard_repn(slack)
        terms = zip(linear.linear_coefs, linear.linear_vars, strict=True)
        least = linear.constant + sum(c * (v.lb if c > 0 else v.ub) for c, v in terms)
        if least < 0:
            self.add(slack >= least * (len(conditions) - sum(conditions)))
