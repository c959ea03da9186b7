"""The simple repair: keep every machine, vehicle and position, and delay work where needed."""

import heapq
import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from greenshop.heuristics.construction.plan_builder import PlanBuilder, hold_back
from greenshop.model.problem.integers import Option, Problem
from greenshop.model.problem.plan import Plan, ends_of, violation_of

_HOLDING_ROUNDS = 20

_Entry = tuple[float, float, int]
"""When a task or a transfer is taken up: a time, a position, and the node."""


class Intent(NamedTuple):
    """What the old plan had for a task or a transfer: an option or a vehicle, and a time.

    Extra work has no time and goes first. `None` in place of an intent stands for a rush order's
    work, which goes last. `position` orders equal times. Work that would push a `firm` task off its
    time goes after that task instead.
    """

    choice: int | None
    time: int | None
    position: int = 0
    firm: bool = False


def repaired(
    problem: Problem,
    allowed: Sequence[Sequence[int]],
    tasks: Sequence[Intent | None],
    transfers: Sequence[Intent | None],
) -> Plan:
    """Nothing starts earlier than intended. A choice that is no longer allowed is made afresh.

    A task is held back where its part would wait for too long after it. The plan may still have
    a constraint violation.
    """
    options = [_option(problem, allowed, t, intent) for t, intent in enumerate(tasks)]
    held, plans = dict[int, int](), list[Plan]()
    for _ in range(_HOLDING_ROUNDS):
        plans.append(plan := _Repair(problem, options, [*tasks, *transfers]).build(held))
        if not hold_back(problem, range(len(tasks)), plan.starts, ends_of(problem, plan), held):
            break
    return min(plans, key=lambda plan: violation_of(problem, plan))


def _option(
    problem: Problem, allowed: Sequence[Sequence[int]], t: int, intent: Intent | None
) -> int:
    if intent and intent.choice is not None and intent.choice in allowed[t]:
        return intent.choice
    return min(allowed[t], key=lambda i: problem.tasks[t].options[i].block)


class _Repair(PlanBuilder):
    def __init__(
        self, problem: Problem, options: Sequence[int], intents: Sequence[Intent | None]
    ) -> None:
        super().__init__(problem)
        self.options, self._intents = [*options], intents
        self._firm = sorted(self._entry(t) for t, each in enumerate(intents) if each and each.firm)

    def _entry(self, node: int) -> _Entry:
        if (intent := self._intents[node]) is None:
            return math.inf, 0, node
        return -1 if intent.time is None else intent.time, intent.position, node

    def build(self, held: dict[int, int]) -> Plan:
        before, after = self._problem.node_graph
        waiting = [len(earlier) for earlier in before]
        ready = sorted(self._entry(node) for node, left in enumerate(waiting) if not left)
        reached: _Entry = -1, 0, 0
        while ready:
            entry = heapq.heappop(ready)
            node, reached = entry[2], max(reached, entry)
            choice, time, *_ = self._intents[node] or Intent(None, None)
            first = max(time or 0, held.get(node, 0))
            if node >= len(self.options):
                self.make_trip(node - len(self.options), first, choice)
            elif (firm := self._in_the_way(node, first, reached)) is None:
                self.start_task(node, first)
            else:
                heapq.heappush(ready, (firm, math.inf, node))
                continue
            for later in after[node]:
                waiting[later] -= 1
                if not waiting[later]:
                    heapq.heappush(ready, self._entry(later))
        return self.plan()

    def _in_the_way(self, t: int, not_before: int, reached: _Entry) -> float | None:
        """The time of a firm task still to come that this one would push back, if there is one."""
        if (first := bisect_right(self._firm, reached)) == len(self._firm):
            return None
        problem, option = self._problem, self._option(t)
        earliest = max(not_before, self.parts_free(t), self._delivered[t])
        start, end = self._first_slot(t, option, earliest)
        if start == problem.tasks[t].latest_start or self._load_for(t, option, earliest):
            return None
        working = problem.calendar_of(problem.machines[option.machine]).working
        for time, _, u in islice(self._firm, first, None):
            other = self._option(u)
            if other.machine == option.machine:
                free = working(start) + option.block + problem.changeover(option.machine, t, u)
                together = option.load and other.load and time == start
                pushed = free > working(int(time)) and not together
                if not pushed and end <= time:
                    return None
            else:
                pushed = time < end and self._compete(option, other)
            if pushed and not problem.precedes(t, u):
                return time
        return None

    def _compete(self, one: Option, other: Option) -> bool:
        pools, needs = self._problem.pools, dict(other.needs)
        return any(amount + needs.get(p, 0) > pools[p].capacity for p, amount in one.needs)
