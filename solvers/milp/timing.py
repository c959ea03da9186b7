"""The best times for given machines, vehicles and sequences, with no calendars and at one rate.

With those fixed, every rule says that one time exceeds another by some amount, and energy is linear
in the times. Such a linear program has its vertices on the grid, so rounding loses nothing.
"""

from collections.abc import Mapping
from dataclasses import replace

import highspy
import numpy as np

from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.problem.plan import Plan
from greenshop.solvers.milp.engine import TIMING
from greenshop.solvers.milp.links import Choices, Links, Mark, choices_of


def retimed(
    problem: Problem,
    plan: Plan,
    makespan: int,
    ends: Mapping[int, int],
    choices: Choices | None = None,
) -> Plan | None:
    """The plan with the least energy, unpriced. None if it cannot keep the makespan and the `ends`.

    `ends` has the latest end of some tasks. With `choices`, the starts need only be in order.
    """
    TIMING.admit(problem.rules - {"series"})  # the energy is the same under any series
    links = Links(problem, plan, choices or choices_of(problem, plan), makespan, ends)
    times = _solve(links, _costs(problem, links))
    return None if times is None else at_times(problem, plan, links, times)


def at_times(problem: Problem, plan: Plan, links: Links, times: list[int]) -> Plan:
    tasks = len(problem.tasks)
    turn_of = {turn.node: i for queue in links.queues for i, turn in enumerate(queue.turns)}
    turns = tuple(turn_of[t] for t in range(tasks) if problem.changeovers)
    starts, pickups = tuple(times[:tasks]), tuple(times[tasks:-1])
    return replace(plan, starts=starts, pickups=pickups, values=(), turns=turns)


def _costs(problem: Problem, links: Links) -> list[int]:
    """The energy that each node adds by starting a step later."""
    costs = [0] * (len(links.earliest) - 1) + [problem.auxiliary_power]
    for switch, turns, *_ in links.queues:
        for before, turn in zip([None, *turns], turns, strict=False):
            if not turn.restart and (before or switch.since is not None):
                costs[turn.node] += switch.idle_power
                if before:
                    costs[before.node] -= switch.idle_power
    # Where nothing gains by starting late, the earliest times are best in every objective.
    return costs if problem.span and min(costs) < 0 else [1] * len(costs)


def _solve(links: Links, costs: list[int]) -> list[int] | None:
    def offset(node: int, mark: Mark) -> int:
        return links.durations[node] if mark == Mark.END else 0

    lags = np.array(
        [(a, b, offset(a, mark) + lag - offset(b, later)) for a, mark, lag, b, later in links.links]
    )
    latest = np.minimum(links.latest, np.subtract(links.ends, links.durations)).astype(float)
    latest[latest > UNLIMITED / 2] = highspy.kHighsInf
    highs, size = highspy.Highs(), len(costs)
    highs.silent()
    highs.setOptionValue("solver", "simplex")
    highs.addVars(size, np.array(links.earliest, float), latest)
    highs.changeColsCost(size, np.arange(size, dtype=np.int32), np.array(costs, float))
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
