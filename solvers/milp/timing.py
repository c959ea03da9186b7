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
from greenshop.solvers.milp.links import Choices, Links, choices_of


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
    TIMING.admit(problem.rules - {"series"})  # for a goal that counts none of them
    links = Links(problem, plan, choices or choices_of(problem, plan), makespan, ends)
    # Where nothing gains by starting late, the earliest times are best in every objective.
    gains = problem.span and min(links.costs) < 0
    times = _solve(links, links.costs if gains else [1] * len(links.costs))
    if times is None:
        return None
    tasks = len(problem.tasks)
    position_of = {
        t: position for queue in links.queues.values() for position, t in enumerate(queue)
    }
    turns = tuple(position_of[t] for t in range(tasks) if problem.changeovers)
    starts, pickups = tuple(times[:tasks]), tuple(times[tasks:-1])
    return replace(plan, starts=starts, pickups=pickups, values=(), turns=turns)


def _solve(links: Links, costs: list[int]) -> list[int] | None:
    lags, latest = np.array(links.lags), np.array(links.latest, float)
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
