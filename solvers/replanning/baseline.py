"""The old plan that a steady one departs from, and the prices for departing."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from functools import cache, partial

import numpy as np

from greenshop.heuristics.chromosome.decoder import Score
from greenshop.heuristics.chromosome.tables import NONE, tables_of
from greenshop.heuristics.local_search import parameters
from greenshop.heuristics.local_search.costs import cost_of
from greenshop.heuristics.local_search.scalarising import usual_amounts, weighted, worth_of
from greenshop.heuristics.local_search.stability import PLACE, PROMISE, Stability
from greenshop.model.objectives import MAKESPAN, NAMES
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan, chosen_options, ends_of
from greenshop.model.results.changes import changed_tasks
from greenshop.model.results.schedule import Schedule
from greenshop.model.rework.differences import order_ends
from greenshop.model.rework.events import key_of


class Baseline:
    """`old` has the problem's names and clock. An order is promised for its end in that plan.

    `goal` is the first objective, with the others to break ties. `price` is that of a change.
    """

    def __init__(self, problem: Problem, goal: Goal, old: Schedule) -> None:
        self._problem, usual = problem, usual_amounts(problem)
        shares = [float(k == goal.objectives[0]) for k in range(len(NAMES))]
        self.goal = weighted(goal, tuple(round(usual[k]) for k in range(len(NAMES))), shares)
        self._worth = float(np.dot(worth_of(problem, self.goal), parameters.HOT)) or 1.0
        self._task, self.price = usual[MAKESPAN], parameters.CHANGE_PRICE * self._worth
        entries, steps = {key_of(task): task for task in old.tasks}, problem.grid.nearest
        self._places = {
            t: (was.machine, steps(was.start))
            for t, task in enumerate(problem.tasks)
            if (was := entries.get(task.key))
        }
        ends = order_ends(old)
        followed = {p for t in range(len(problem.tasks)) for p in problem.own_predecessors(t)}
        self.promised = {
            t: steps(ends[task.key.product])
            for t, task in enumerate(problem.tasks)
            if t not in followed and task.key.product in ends
        }
        self.new = [t for t, task in enumerate(problem.tasks) if task.key.product not in ends]
        self.new_dues = {
            t: order.due
            for order in problem.orders
            for t in order.last_tasks
            if t not in self.promised
        }
        self.ends = cache(partial(ends_of, problem))
        self.changed, self.cost = cache(self._changed), cache(self._cost)
        self._promises = np.array([*map(self._promise, self.promised)], PROMISE)

    def _changed(self, plan: Plan) -> set[int]:
        names = (
            self._problem.machines[o.machine].name for o in chosen_options(self._problem, plan)
        )
        return changed_tasks(self._places, dict(enumerate(zip(names, plan.starts, strict=True))))

    def _cost(self, plan: Plan) -> float:
        promises = self._promises
        ends = np.array(self.ends(plan))[promises["task"]]
        delays = promises["slope"] * np.maximum(0, ends - promises["end"])
        broken = promises["price"] * (ends > promises["day"])
        changes = sum(map(self._price_of, self.changed(plan)))
        return cost_of(self.goal, Score(*plan.values)) + changes + float(np.sum(delays + broken))

    def stability(self, start: Plan, factor: float = 1) -> Stability:
        """With changes at `factor` times their price. Ties in the old order go as in `start`."""
        problem, first_options = self._problem, tables_of(self._problem).nodes["first_choice"]
        queues, turns = defaultdict(list), start.turns or range(len(start.starts))
        for t in sorted(
            self._places, key=lambda t: (self._places[t][1], start.starts[t], turns[t])
        ):
            for i, option in enumerate(problem.tasks[t].options):
                if problem.machines[option.machine].name == self._places[t][0]:
                    queues[option.machine].append((t, first_options[t] + i))
        rows: list[tuple[float, ...]] = []
        for queue in queues.values():
            span = len(rows), len(rows) + len(queue)
            rows += [(factor * self._price_of(t), 0, 0, t, o, *span, NONE) for t, o in queue]
        places, place_of = np.array(rows, PLACE), np.full(len(problem.tasks), NONE, np.int32)
        place_of[places["task"]] = np.arange(len(places))
        return Stability(places, place_of, self._promises)

    def with_deadlines(self) -> Problem:
        """The problem in which no order may be later than promised, and no new one late."""
        problem, latest = self._problem, self.promised | self.new_dues
        tasks = (
            task._replace(deadline=min(task.deadline, latest.get(t, task.deadline)))
            for t, task in enumerate(problem.tasks)
        )
        return replace(problem, tasks=tuple(tasks), rules=problem.rules | {"deadlines"})

    def keeps(self, plan: Plan, latest: Mapping[int, int]) -> bool:
        return not plan.violation and all(self.ends(plan)[t] <= end for t, end in latest.items())

    def _price_of(self, t: int) -> float:
        state = self._problem.shop.state
        ahead = max(0, self._places[t][1] - self._problem.grid.steps(state.now if state else 0))
        nearness = 1 / (1 + ahead / (parameters.NEAR_TASKS * self._task))
        return self.price * (1 + parameters.NEAR_PRICE * nearness)

    def _promise(self, t: int) -> tuple[int, int, int, float, float]:
        """Without dates there are no days, so any delay breaks it."""
        grid, end = self._problem.grid, self.promised[t]
        date = grid.dates.date_of(grid.time(end))
        day = grid.last_by(str((date - timedelta(seconds=1)).date())) if date else end
        slope = parameters.DELAY_PRICE * self._worth / self._task
        return t, end, max(end, day), slope, parameters.BROKEN_PROMISE * self._worth
