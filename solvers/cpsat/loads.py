"""Loads: a task leads one, or joins that of an earlier task. Only the leader holds the machine."""

from collections import defaultdict

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from greenshop.model.problem.integers import Option, Problem
from greenshop.solvers.cpsat.expressions import weighted


def leaders(
    model: CpModel, problem: Problem, chosen: list[list[IntVar]], start: list[IntVar]
) -> list[list[IntVar]]:
    """For each task and option, whether it is chosen and the task joins no other's load.

    A load's leader is its first task among those with the most waste, which is the load's.
    """
    leads, alike = [[*literals] for literals in chosen], defaultdict(list)
    for t, task in enumerate(problem.tasks):
        for i, option in enumerate(task.options):
            if option.load:
                alike[option.machine, option.load.kind].append((t, i, option))
    for members in alike.values():
        members.sort(key=lambda member: -member[2].waste)
        guests: dict[int, list[tuple[IntVar, int]]] = defaultdict(list)
        for n, (t, i, option) in enumerate(members):
            joins = []
            for u, _, _ in (host for host in members[:n] if _may_share(problem, t, option, host)):
                joins.append(joined := model.new_bool_var(""))
                model.add(start[t] == start[u]).only_enforce_if(joined)
                guests[u].append((joined, _size(option)))
            if joins:
                leads[t][i] = model.new_bool_var("")
                model.add(leads[t][i] + LinearExpr.sum(joins) == chosen[t][i])
        for u, i, option in (member for member in members if guests[member[0]]):
            for joined, _ in guests[u]:
                model.add_implication(joined, leads[u][i])
            room = option.load.capacity - _size(option) if option.load else 0
            model.add(weighted(guests[u]) <= room * leads[u][i])
    return leads


def _size(option: Option) -> int:
    return option.load.size if option.load else 0


def _may_share(problem: Problem, t: int, option: Option, host: tuple[int, int, Option]) -> bool:
    u, _, other = host
    fits = option.load is not None and _size(option) + _size(other) <= option.load.capacity
    return fits and not problem.precedes(t, u) and not problem.precedes(u, t)
