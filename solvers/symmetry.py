"""Interchangeable units, and the one way of numbering them that the exact models keep.

Renumbering a product's units changes no objective, so some optimum has their first tasks start in
the order of their numbers.
"""

from collections import defaultdict
from itertools import pairwise

from greenshop.model.plan import Plan
from greenshop.model.problem import Problem


def twin_tasks(problem: Problem) -> list[list[int]]:
    """The tasks, grouped where they differ only in the number of an interchangeable unit."""
    twins = defaultdict(list)
    for t, task in enumerate(problem.tasks):
        twins[task.batch, task.key.operation, task.key.pass_].append(t)
    return list(twins.values())


def _first_tasks(problem: Problem) -> list[list[int]]:
    """For each batch, the same first task of each of its units."""
    return list({problem.tasks[ts[0]].batch: ts for ts in reversed(twin_tasks(problem))}.values())


def ordered_starts(problem: Problem) -> list[tuple[int, int]]:
    """Pairs of tasks of which the first may be made to start no later than the second."""
    return [pair for tasks in _first_tasks(problem) for pair in pairwise(tasks)]


def canonical(problem: Problem, plan: Plan) -> Plan:
    """The plan with its units renumbered so that it keeps `ordered_starts`."""
    tasks, moves = problem.tasks, problem.moves
    old_unit = {
        tasks[new].key[:2]: tasks[old].key.unit
        for firsts in _first_tasks(problem)
        for new, old in zip(firsts, sorted(firsts, key=plan.starts.__getitem__), strict=True)
    }
    task_index = {task.key: t for t, task in enumerate(tasks)}
    old_task = [task_index[task.key._replace(unit=old_unit[task.key[:2]])] for task in tasks]
    move_index = {(move.task, move.part): j for j, move in enumerate(moves)}
    old_move = [move_index[old_task[move.task], move.part] for move in moves]
    new_move = {old: new for new, old in enumerate(old_move)}
    return Plan(
        options=tuple(plan.options[t] for t in old_task),
        starts=tuple(plan.starts[t] for t in old_task),
        routes=tuple(tuple(new_move[j] for j in route) for route in plan.routes),
        pickups=tuple(plan.pickups[j] for j in old_move),
        values=plan.values,
    )
