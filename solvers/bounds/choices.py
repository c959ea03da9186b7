"""How many of each group of twin tasks take each option."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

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
        self._cycles = {m: self._add_cycles(model, own) for m, own in self.on.items()}

    def _add_cycles(self, model: CpModel, own: list[Choice]) -> list[tuple[IntVar, Option]]:
        """How often the machine runs each option. Loads of one kind count under the least wasteful.

        They are at least their sizes over the capacity, and one if any task is of the kind.
        """
        cycles, kinds = [], defaultdict(list)
        for t, i in own:
            option = self.option((t, i))
            if option.load:
                kinds[option.load.kind, option.load.capacity].append((t, i, option))
            else:
                cycles.append((self.count[t][i], option))
        for (_, capacity), members in kinds.items():
            runs = model.new_int_var(0, sum(len(self.twins[t]) for t, *_ in members), "")
            sizes = (((t, i), option.share(capacity)) for t, i, option in members)
            model.add(capacity * runs >= self.total(sizes))
            model.add(runs <= self.total(((t, i), 1) for t, i, _ in members))
            for t, i, _ in members:
                model.add(self.count[t][i] <= len(self.twins[t]) * runs)
            cycles.append((runs, min((option for *_, option in members), key=lambda o: o.waste)))
        return cycles

    def on_machine(self, m: int, amount: Callable[[Option], int]) -> LinearExpr:
        """The sum of an amount over all that the machine runs, in which a load counts once."""
        return weighted([(runs, amount(option)) for runs, option in self._cycles[m]])

    def option(self, choice: Choice) -> Option:
        return self.problem.tasks[choice[0]].options[choice[1]]

    def total(self, amounts: Iterable[tuple[Choice, int]]) -> LinearExpr:
        return weighted([(self.count[t][i], amount) for (t, i), amount in amounts])

    def most(self, amounts: Iterable[tuple[Choice, int]]) -> int:
        return sum(len(self.twins[t]) * amount for (t, _), amount in amounts)

    def load(self, choices: Iterable[Choice]) -> LinearExpr:
        """At most the time for which they block their machine."""
        options = ((each, self.option(each)) for each in choices if each[0] in self.twins)
        return self.total((each, option.share(option.block)) for each, option in options)
