"""The simple repair: keep every machine, vehicle and turn, and let things slip where they must."""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

from greenshop.heuristics.construction.plan_builder import PlanBuilder
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan


class Intent(NamedTuple):
    """What the old plan had for a task or a move: an option or a vehicle, and a time.

    Extra work has no time and goes first. `None` in place of an intent stands for a rush order's
    work, which goes last.
    """

    choice: int | None
    time: int | None


def repaired(
    problem: Problem,
    allowed: Sequence[Sequence[int]],
    tasks: Sequence[Intent | None],
    moves: Sequence[Intent | None],
) -> Plan:
    """Nothing starts earlier than intended. A choice that is no longer allowed is made afresh."""
    builder, count = PlanBuilder(problem), len(tasks)
    intents = [*tasks, *moves]
    for t, intent in enumerate(tasks):
        builder.options[t] = _option(problem, allowed, t, intent)
    before, after = problem.node_graph

    def entry(node: int) -> tuple[float, int]:
        intent = intents[node]
        return (math.inf if intent is None else -1 if intent.time is None else intent.time), node

    waiting = [len(earlier) for earlier in before]
    ready = sorted(entry(node) for node, left in enumerate(waiting) if not left)
    while ready:
        node = heapq.heappop(ready)[1]
        choice, time = intents[node] or Intent(None, None)
        if node < count:
            builder.start_task(node, time or 0)
        else:
            builder.make_trip(node - count, time or 0, choice)
        for later in after[node]:
            waiting[later] -= 1
            if not waiting[later]:
                heapq.heappush(ready, entry(later))
    return builder.plan()


def _option(
    problem: Problem, allowed: Sequence[Sequence[int]], t: int, intent: Intent | None
) -> int:
    if intent and intent.choice is not None and intent.choice in allowed[t]:
        return intent.choice
    return min(allowed[t], key=lambda i: problem.tasks[t].options[i].block)
