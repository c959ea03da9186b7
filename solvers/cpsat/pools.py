"""Shared resources, which a task holds in clock time from its start to its end."""

import math
from collections import defaultdict

from ortools.sat.python.cp_model import IntervalVar, IntVar

from greenshop.solvers.cpsat.expressions import any_of, weighted
from greenshop.solvers.cpsat.tasks import Tasks


def add_pools(tasks: Tasks) -> None:
    users: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for t, task in enumerate(tasks.problem.tasks):
        for i, option in enumerate(task.options):
            for r, amount in option.needs:
                users[r].append((t, i, amount))
    for r, uses in users.items():
        _add_pool(tasks, r, uses)


def _add_pool(tasks: Tasks, r: int, uses: list[tuple[int, int, int]]) -> None:
    model, pool = tasks.model, tasks.problem.pools[r]
    alike: dict[tuple[int, int], list[IntVar]] = defaultdict(list)
    for t, i, amount in uses:
        alike[t, amount].append(tasks.chosen[t][i])
    held = [(model.new_fixed_size_interval_var(0, end, ""), amount) for end, amount in pool.held]
    held += [(_interval(tasks, t, literals), amount) for (t, amount), literals in alike.items()]
    unit = math.gcd(*(amount for _, amount in held))
    capacity = pool.capacity // unit
    model.add_cumulative([each for each, _ in held], [a // unit for _, a in held], capacity)

    # All use lies between the least head and the least tail, and each step holds `capacity`.
    heads, tails = tasks.windows.heads, tasks.windows.tails
    margin = min(heads[t][i] for t, i, _ in uses) + min(tails[t][i] for t, i, _ in uses)
    options = [task.options for task in tasks.problem.tasks]
    load = [(tasks.chosen[t][i], a // unit * options[t][i].duration) for t, i, a in uses]
    available = tasks.makespan - min(margin, tasks.windows.critical_path)
    model.add(weighted(load) <= capacity * available)


def _interval(tasks: Tasks, t: int, literals: list[IntVar]) -> IntervalVar:
    if len(literals) == len(tasks.chosen[t]):
        return tasks.interval[t]
    present = any_of(tasks.model, literals)
    return tasks.model.new_optional_interval_var(
        tasks.start[t], tasks.elapsed[t], tasks.end[t], present, ""
    )
