"""A first plan by list scheduling, in plain Python so that it needs no compilation."""

import heapq
from collections.abc import Sequence

from greenshop.heuristics.construction.plan_builder import PlanBuilder
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan


def allowed_options(problem: Problem, lines: Sequence[int]) -> list[list[int]]:
    """For each task, its options on machines that serve its line."""
    return [
        [
            i
            for i, option in enumerate(task.options)
            if not problem.machines[option.machine].dedicated or lines[option.machine] == task.line
        ]
        for task in problem.tasks
    ]


def list_schedule(problem: Problem, allowed: Sequence[Sequence[int]]) -> Plan:
    """Take tasks as their parts come free, each on the allowed option that ends soonest."""
    tails = windows_of(problem).tails
    builder = PlanBuilder(problem)
    waiting = [len(task.predecessors) for task in problem.tasks]
    successors: list[list[int]] = [[] for _ in problem.tasks]
    for t, task in enumerate(problem.tasks):
        for predecessor in task.predecessors:
            successors[predecessor].append(t)

    def entry(t: int) -> tuple[int, int, int, int]:
        return builder.parts_free(t), problem.tasks[t].key.unit, -min(tails[t]), t

    ready = sorted(entry(t) for t, count in enumerate(waiting) if not count)
    while ready:
        t = heapq.heappop(ready)[-1]
        builder.options[t] = min(allowed[t], key=lambda i: builder.soonest_end(t, i) + tails[t][i])
        for j in problem.transfers_into[t]:
            builder.make_trip(j)
        builder.start_task(t)
        for successor in successors[t]:
            waiting[successor] -= 1
            if not waiting[successor]:
                heapq.heappush(ready, entry(successor))
    return builder.plan()
