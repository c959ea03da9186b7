"""Interchangeable units and machines, and the one way of numbering them that exact models keep.

Renumbering a product's units, or machines that are alike, changes no objective. So some optimum has
the units' first tasks start in the order of their numbers, and of two such machines the first no
less loaded. Neither renumbering disturbs the other's order.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan, chosen_options
from greenshop.solvers.reductions.machine_loads import options_by_machine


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


def twin_machines(problem: Problem) -> list[list[int]]:
    """Groups of machines that do the same tasks at the same times and costs, and in one place."""
    twins = defaultdict(list)
    for m, keys in sorted(options_by_machine(problem).items()):
        if any(problem.tasks[t].options[i].load for t, i in keys):
            continue  # its load is no sum over its tasks
        place = problem.machines[m].place if problem.transfers else 0
        options = ((t, problem.tasks[t].options[i]._replace(machine=0, place=0)) for t, i in keys)
        twins[problem.machines[m]._replace(name="", place=place), *options].append(m)
    return [group for group in twins.values() if len(group) > 1]


def ordered_loads(problem: Problem) -> list[tuple[int, int]]:
    """Pairs of machines of which the first may be made to carry no less load than the second."""
    return [pair for group in twin_machines(problem) for pair in pairwise(group)]


def canonical(problem: Problem, plan: Plan) -> Plan:
    """The plan renumbered so that it keeps `ordered_starts` and `ordered_loads`."""
    return _with_machines_in_order(problem, _with_units_in_order(problem, plan))


def _with_machines_in_order(problem: Problem, plan: Plan) -> Plan:
    chosen, loads = chosen_options(problem, plan), Counter[int]()
    for option in chosen:
        loads[option.machine] += option.block
    new = {
        old: machine
        for group in twin_machines(problem)
        for machine, old in zip(group, sorted(group, key=lambda m: -loads[m]), strict=True)
    }
    options = (
        [each.machine for each in task.options].index(new.get(option.machine, option.machine))
        for task, option in zip(problem.tasks, chosen, strict=True)
    )
    return replace(plan, options=tuple(options))


def _with_units_in_order(problem: Problem, plan: Plan) -> Plan:
    tasks, transfers = problem.tasks, problem.transfers
    old_unit = {
        tasks[new].key[:2]: tasks[old].key.unit
        for firsts in _first_tasks(problem)
        for new, old in zip(firsts, sorted(firsts, key=plan.starts.__getitem__), strict=True)
    }
    task_index = {task.key: t for t, task in enumerate(tasks)}
    old_task = [task_index[task.key._replace(unit=old_unit[task.key[:2]])] for task in tasks]
    transfer_index = {(transfer.task, transfer.part): j for j, transfer in enumerate(transfers)}
    old_transfer = [
        transfer_index[old_task[transfer.task], transfer.part] for transfer in transfers
    ]
    new_transfer = {old: new for new, old in enumerate(old_transfer)}
    return Plan(
        options=tuple(plan.options[t] for t in old_task),
        starts=tuple(plan.starts[t] for t in old_task),
        routes=tuple(tuple(new_transfer[j] for j in route) for route in plan.routes),
        pickups=tuple(plan.pickups[j] for j in old_transfer),
        values=plan.values,
        turns=tuple((plan.turns or range(len(tasks)))[t] for t in old_task),
    )
