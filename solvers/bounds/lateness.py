"""The tardiness that a bottleneck forces, with releases and closed periods.

Take the work that only some set of machines can do, and let it be split at will over their open
time. An order is no less late than any piece of its work makes it, and so than their mean. The
least sum of those means is a flow of work into stretches of time, at least cost.
"""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from greenshop.model.objectives import TARDINESS
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.integers import Problem
from greenshop.solvers.reductions.counting import counting_bounds, machine_sets, order_ends

_MOST_SETS = 12
_MOST_ARCS = 150_000
_MOST_STRETCHES = 400
_LARGEST_COST = 2**40


class _Work(NamedTuple):
    """An order's `load` on the set, after `head`. What ends after `free` makes it later."""

    load: int
    head: int
    free: int
    weight: int


@lru_cache(maxsize=2)
def least_tardiness(problem: Problem) -> int:
    sets, works = machine_sets(problem), []
    busiest = sorted(sets, key=lambda machines: -len(sets[machines]) / len(machines))
    for machines in busiest[: 4 * _MOST_SETS] if problem.orders else ():
        tasks = [t for others, own in sets.items() if others <= machines for t in own]
        works.append((machines, _work_of_orders(problem, tasks)))
    works.sort(key=lambda each: -sum(work.load for work in each[1]) / len(each[0]))
    forced = (_forced(problem, *each) for each in works[:_MOST_SETS] if each[1])
    return counting_bounds(problem)[TARDINESS] + max(forced, default=0)


def _work_of_orders(problem: Problem, tasks: list[int]) -> list[_Work]:
    windows, by_product = windows_of(problem), defaultdict(list)
    for t in tasks:
        by_product[problem.tasks[t].key.product].append(t)
    works, followed = [], {before for task in problem.tasks for before in task.predecessors}
    for order, end in zip(problem.orders, order_ends(problem), strict=True):
        own = by_product[problem.tasks[order.last_tasks[0]].key.product]
        if load := sum(min(o.share(o.duration) for o in problem.tasks[t].options) for t in own):
            head, tail = (min(min(each[t]) for t in own) for each in (windows.heads, windows.tails))
            tail *= followed.isdisjoint(order.last_tasks)  # or it would run on into another order
            # Lateness up to the order's earliest end is counted already.
            works.append(_Work(load, head, max(order.due, end) - tail, order.weight))
    return works


def _forced(problem: Problem, machines: frozenset[int], works: list[_Work]) -> int:
    calendars = [problem.calendar_of(problem.machines[m]) for m in machines]
    loads, heads, frees, weights = np.array(works, np.int64).T
    total, first = int(loads.sum()), int(heads.min())
    share = -(-total // len(machines))
    last = max(calendar.end(int(heads.max()), share) for calendar in calendars)
    count = max(1, min(_MOST_STRETCHES, _MOST_ARCS // len(works)))
    begins = np.unique(np.linspace(first, last, count + 1).astype(np.int64))
    room = np.diff([sum(each.working(time) for each in calendars) for time in begins.tolist()])
    # The last stretch has no end. A step of work in a stretch ends no sooner than its first step.
    room, ends = np.append(room, total), np.append(begins[1:], last + total + 1)
    order, stretch = np.nonzero((heads[:, None] < ends) & (room > 0))
    late = weights[order] * np.maximum(0, begins[stretch] + 1 - frees[order])
    if not (worst := int(late.max())) or (scale := min(2**20, _LARGEST_COST // worst)) < 1:
        return 0
    flow, sink = SimpleMinCostFlow(), len(works) + len(room)
    stretches = len(works) + np.arange(len(room))
    costs = late * scale // loads[order]
    flow.add_arcs_with_capacity_and_unit_cost(order, stretches[stretch], loads[order], costs)
    flow.add_arcs_with_capacity_and_unit_cost(stretches, np.full(len(room), sink), room, 0 * room)
    flow.set_nodes_supplies(np.array([*range(len(works)), sink]), np.append(loads, -total))
    return int(flow.optimal_cost()) // scale if flow.solve() == flow.OPTIMAL else 0
