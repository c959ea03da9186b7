"""The least that a machine changes over: once into each family that it works on."""

from collections import defaultdict
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from greenshop.model.problem.integers import ChangeoverTable
from greenshop.solvers.bounds.choices import Choices
from greenshop.solvers.cpsat.tasks import weighted


class LeastChangeovers(NamedTuple):
    """The steps before the machine's first task, and between its tasks."""

    first: LinearExpr
    later: LinearExpr


def least_changeovers(model: CpModel, choices: Choices, m: int) -> LeastChangeovers:
    problem, machine = choices.problem, choices.problem.machines[m]
    members = defaultdict(list)
    for t, i in choices.on[m]:
        members[problem.tasks[t].family].append((t, i))
    table = problem.changeovers[machine.changeovers or 0]
    firsts: list[tuple[IntVar, int]] = []
    later: list[tuple[IntVar, int]] = []
    for family, into in _least_into(table, set(members)).items():
        first, entered = model.new_bool_var(""), model.new_bool_var("")
        for t, i in members[family]:
            model.add(choices.count[t][i] <= len(choices.twins[t]) * (first + entered))
        firsts.append((first, table.between(machine.family, family)))
        later.append((entered, into))
    model.add_at_most_one(first for first, _ in firsts)
    return LeastChangeovers(weighted(firsts), weighted(later))


def _least_into(table: ChangeoverTable, families: set[int]) -> dict[int, int]:
    """From any other of the families."""
    stated = defaultdict(list)
    for (before, after), steps in table.times.items():
        if before != after and before in families:
            stated[after].append(steps)
    return {
        family: min([*own, table.default] if len(own) < len(families) - 1 else own or [0])
        for family in sorted(families)
        for own in [stated[family]]
    }
