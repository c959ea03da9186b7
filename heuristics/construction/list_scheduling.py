"""A first plan by list scheduling, in plain Python so that it needs no compilation."""

import heapq
from collections import Counter
from collections.abc import Sequence

from greenshop.heuristics.construction.plan_builder import PlanBuilder
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.problem.plan import Plan

# A group lets others go first so often, which keeps machines busy. Then it is tried again at once.
_PUT_OFF = 8
_TRIES = 30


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
    """Take tasks as their parts come free, each on the allowed option that ends soonest.

    Tasks that maximum waits tie together are taken as one group, and put off until they keep them.
    """
    tails, builder, groups = windows_of(problem).tails, PlanBuilder(problem), _groups(problem)
    held, tries, waiting = dict[int, int](), Counter[int](), Counter[int]()
    group_of = {t: g for g, tasks in groups.items() for t in tasks}
    successors: dict[int, list[int]] = {g: [] for g in groups}
    for t, task in enumerate(problem.tasks):
        for other in (group_of[each] for each in task.predecessors):
            if other != group_of[t]:
                successors[other].append(group_of[t])
                waiting[group_of[t]] += 1

    def entry(g: int) -> tuple[int, int, int, int]:
        t = groups[g][0]
        time = max(builder.parts_free(t), held.get(t, 0) if tries[g] <= _PUT_OFF else 0)
        return time, problem.tasks[t].key.unit, -min(tails[t]), g

    def choose(t: int) -> int:
        return min(allowed[t], key=lambda i: builder.soonest_end(t, i) + tails[t][i])

    ready = sorted(entry(g) for g in groups if not waiting[g])
    while ready:
        g = heapq.heappop(ready)[-1]
        if len(groups[g]) == 1 or tries[g] == _TRIES:
            builder.start_all(groups[g], held, choose)
        elif not builder.start_together(groups[g], held, choose):
            tries[g] += 1
            heapq.heappush(ready, entry(g))
            continue
        for successor in successors[g]:
            waiting[successor] -= 1
            if not waiting[successor]:
                heapq.heappush(ready, entry(successor))
    return builder.plan()


def _groups(problem: Problem) -> dict[int, list[int]]:
    """Each group's tasks in order, under its last.

    A task joins its successor's only if it has no other, so that groups cannot wait for each other.
    """
    successors = Counter(each for task in problem.tasks for each in task.predecessors)
    last = [*range(len(problem.tasks))]
    for t, task in reversed([*enumerate(problem.tasks)]):
        for wait in task.waits:
            if wait.most < UNLIMITED and successors[wait.previous] == 1:
                last[wait.previous] = last[t]
    groups: dict[int, list[int]] = {}
    for t, g in enumerate(last):
        groups.setdefault(g, []).append(t)
    return groups
