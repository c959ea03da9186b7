"""How many of each group of twin tasks take each option."""

from collections.abc import Iterable

from ortools.sat.python.cp_model import CpModel, LinearExpr

from greenshop.model.problem.integers import Option, Problem
from greenshop.solvers.cpsat.tasks import weighted
from greenshop.solvers.reductions.machine_loads import options_by_machine
from greenshop.solvers.reductions.symmetry import twin_tasks

Choice = tuple[int, int]
"""A task, and the index of one of its options."""


class Choices:
    """`count[t][i]`: how many twins of task t use option i. A group goes by its first task."""

    def __init__(self, model: CpModel, problem: Problem) -> None:
        self.problem = problem
        self.twins = {twins[0]: twins for twins in twin_tasks(problem)}
        self.count = {
            t: [model.new_int_var(0, len(twins), "") for _ in problem.tasks[t].options]
            for t, twins in self.twins.items()
        }
        for t, counts in self.count.items():
            model.add(LinearExpr.sum(counts) == len(self.twins[t]))
        self.on = {
            m: [(t, i) for t, i in options if t in self.twins]
            for m, options in options_by_machine(problem).items()
        }

    def option(self, choice: Choice) -> Option:
        return self.problem.tasks[choice[0]].options[choice[1]]

    def total(self, amounts: Iterable[tuple[Choice, int]]) -> LinearExpr:
        return weighted([(self.count[t][i], amount) for (t, i), amount in amounts])

    def most(self, amounts: Iterable[tuple[Choice, int]]) -> int:
        return sum(len(self.twins[t]) * amount for (t, _), amount in amounts)

    def load(self, choices: Iterable[Choice]) -> LinearExpr:
        return self.total(
            (each, self.option(each).block) for each in choices if each[0] in self.twins
        )
