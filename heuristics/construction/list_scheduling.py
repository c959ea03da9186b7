"""A first plan by list scheduling, in plain Python so that it needs no compilation."""

import heapq
from collections.abc import Sequence

from greenshop.heuristics.floor import Floor
from greenshop.model.plan import Plan
from greenshop.model.problem import Problem
from greenshop.model.windows import windows_of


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


def greedy_plan(problem: Problem, allowed: Sequence[Sequence[int]]) -> Plan:
    """Take tasks as their parts come free, each on the allowed option that ends soonest."""
    tails = windows_of(problem).tails
    floor = Floor(problem)
    waiting = [len(task.predecessors) for task in problem.tasks]
    successors: list[list[int]] = [[] for _ in problem.tasks]
    for t, task in enumerate(problem.tasks):
        for predecessor in task.predecessors:
            successors[predecessor].append(t)

    def entry(t: int) -> tuple[int, int, int, int]:
        return floor.parts_free(t), problem.tasks[t].key.unit, -min(tails[t]), t

    ready = sorted(entry(t) for t, count in enumerate(waiting) if not count)
    while ready:
        t = heapq.heappop(ready)[-1]
        floor.options[t] = min(allowed[t], key=lambda i: floor.soonest_end(t, i) + tails[t][i])
        for j in problem.moves_into[t]:
            floor.make_trip(j)
        floor.start_task(t)
        for successor in successors[t]:
            waiting[successor] -= 1
            if not waiting[successor]:
                heapq.heappush(ready, entry(successor))
    return floor.plan()
