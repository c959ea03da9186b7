"""The input of `confirm_tardiness.py`: the instance in whole steps, and Lagrangian multipliers."""

from typing import Any

from greenshop.model.objectives import TARDINESS
from greenshop.model.problem.heads_and_tails import first_use, least_lag
from greenshop.model.problem.integers import Option, Problem, Task
from greenshop.solvers.bounds.lagrangian.reach import tasks_by_product
from greenshop.solvers.bounds.lagrangian.tables import capacities_of, holds_of

_Record = dict[str, Any]


def instance_in_steps(problem: Problem, steps: int, all_end_by: int | None) -> _Record:
    """Only what the relaxation keeps, with the open periods of the first `steps`."""
    machines = [
        {
            "name": machine.name,
            "capacity": capacity,
            "open": [period[:2] for period in problem.calendar_of(machine).periods(steps + 1)],
        }
        for machine, capacity in zip(problem.machines, capacities_of(problem), strict=False)
    ]
    pools = [{"name": pool.name, "capacity": pool.capacity, "open": []} for pool in problem.pools]
    dated = {problem.tasks[order.last_tasks[0]].key.product: order for order in problem.orders}
    orders = [
        {"name": name, "due": order.due, "weight": order.weight, "tasks": _tasks(problem, tasks)}
        for tasks in tasks_by_product(problem)
        if (order := dated.get(name := problem.tasks[tasks[0]].key.product))
    ]
    return {
        "time_unit": problem.shop.time_unit,
        "step": str(problem.grid.step),
        "unit": str(problem.units[TARDINESS]),
        "tardiness_so_far": problem.past[TARDINESS],
        "all_end_by": all_end_by,
        "resources": machines + pools,
        "orders": orders,
    }


def _tasks(problem: Problem, tasks: list[int]) -> list[_Record]:
    successors = {
        before: {"next": row, "lag": least_lag(problem, before, t)}
        for row, t in enumerate(tasks)
        for before in problem.tasks[t].predecessors
    }
    return [
        {
            "name": str(task.key),
            "deadline": task.deadline,
            "unbroken": task.unbroken,
            **successors.get(t, {"next": len(tasks), "lag": 0}),
            "options": [_option(problem, task, option) for option in task.options],
        }
        for t in tasks
        for task in [problem.tasks[t]]
    ]


def _option(problem: Problem, task: Task, option: Option) -> _Record:
    machine = problem.machines[option.machine]
    return {
        "machine": option.machine,
        "duration": option.duration,
        "earliest": max(task.release, first_use(problem, machine)),
        "holds": holds_of(problem, option),
    }
