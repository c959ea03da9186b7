"""The best times for given machines, vehicles and sequences.

With those fixed, every rule says that one time exceeds another by some amount, and carbon is linear
in the times. Such a linear program has its vertices on the grid, so rounding loses nothing.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import highspy
import numpy as np

from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.integers import Problem, Switch
from greenshop.model.problem.plan import Plan, chosen_options
from greenshop.solvers.milp.engine import TIMING

_Turn = tuple[int, int, int]
"""A time variable, and how long its resource is taken before and after it."""


def retimed(problem: Problem, plan: Plan, makespan: int, ends: Mapping[int, int]) -> Plan | None:
    """The plan with the least carbon, unpriced. None if it cannot keep the makespan and the `ends`.

    `ends` has the latest end of some tasks.
    """
    TIMING.admit(problem.rules)
    times = _Program(problem, plan).solve(makespan, ends)
    if times is None:
        return None
    tasks = len(problem.tasks)
    return replace(plan, starts=tuple(times[:tasks]), pickups=tuple(times[tasks:-1]), values=())


class _Program:
    """The variables are the starts, the pickups, and last the makespan."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.options = problem, chosen_options(problem, plan)
        self.earliest = [*problem.releases, problem.past[MAKESPAN]]
        self.cost = [0] * (len(self.earliest) - 1) + [problem.auxiliary_power]
        self.lags: list[tuple[int, int, int]] = []
        queues = defaultdict(list)
        for t, (task, option) in enumerate(zip(problem.tasks, self.options, strict=True)):
            self.lags += [(p, t, self.options[p].duration) for p in task.predecessors]
            self.lags.append((t, len(self.cost) - 1, option.duration))
            queues[option.machine].append((t, 0, option.block))
        for m, queue in queues.items():
            queue.sort(key=lambda turn: (plan.starts[turn[0]], turn[2]))
            self._add_sequence(problem.machines[m].switch, queue, problem.machines[m].switch.ready)
        for f, route in zip(problem.vehicle_fleets, plan.routes, strict=True):
            if route:
                self._add_route(f, route)

    def _add_route(self, f: int, route: Sequence[int]) -> None:
        fleet, turns = self.problem.fleets[f], list[_Turn]()
        at, ready = fleet.start, fleet.switch.ready
        for j in route:
            move, pickup = self.problem.moves[j], len(self.problem.tasks) + j
            origin, goal = move.origins[0], self.options[move.task].place
            if move.previous is not None:
                origin = self.options[move.previous].place
                self.lags.append((move.previous, pickup, self.options[move.previous].duration))
            if not turns and fleet.under_way and fleet.under_way[0] == origin:
                ready = fleet.under_way[1]
            duration = fleet.handling + fleet.travel[origin][goal]
            self.lags.append((pickup, move.task, duration))
            turns.append((pickup, 0 if at is None else fleet.travel[at][origin], duration))
            at = goal
        self._add_sequence(fleet.switch, turns, ready)

    def _add_sequence(self, switch: Switch, turns: list[_Turn], ready: int) -> None:
        first, lead, _ = turns[0]
        self.earliest[first] = max(self.earliest[first], ready + lead)
        self.lags += [(a, b, hold + lead) for (a, _, hold), (b, lead, _) in pairwise(turns)]
        self.cost[turns[-1][0]] += switch.idle_power
        if switch.since is None:
            self.cost[first] -= switch.idle_power

    def solve(self, makespan: int, ends: Mapping[int, int]) -> list[int] | None:
        size, lags = len(self.cost), np.array(self.lags)
        # Where nothing gains by starting late, the earliest times are best in every objective.
        cost = self.cost if self.problem.span and min(self.cost) < 0 else [1] * size
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("solver", "simplex")
        latest = np.full(size, highspy.kHighsInf)
        latest[-1] = makespan
        for t, end in ends.items():
            latest[t] = end - self.options[t].duration
        highs.addVars(size, np.array(self.earliest, float), latest)
        highs.changeColsCost(size, np.arange(size, dtype=np.int32), np.array(cost, float))
        highs.addRows(
            len(lags),
            lags[:, 2].astype(float),
            np.full(len(lags), highspy.kHighsInf),
            2 * len(lags),
            np.arange(0, 2 * len(lags), 2, dtype=np.int32),
            lags[:, :2].ravel().astype(np.int32),
            np.tile([-1.0, 1.0], len(lags)),
        )
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return [round(time) for time in highs.getSolution().col_value]
