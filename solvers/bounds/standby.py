"""Standby that a machine's neighbours force on it, where it is on from first to last use.

A machine cannot end its work before a busy machine upstream has got through the tasks that feed
it. Nor can it start late, if a busy machine downstream has all that it feeds still to do.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.heads_and_tails import least_lag, windows_of
from greenshop.model.problem.integers import Problem, Station
from greenshop.solvers.bounds.choices import Choice, Choices
from greenshop.solvers.reductions.counting import counting_bounds

_NEIGHBOURS = 2  # on each side of a machine: the busiest decide, and each slows the solver


class _Link(NamedTuple):
    """A neighbour's option, one of the machine's own, and the least time that the pair adds."""

    theirs: Choice
    own: Choice
    margin: int
    lag: int


def may_be_kept_waiting(problem: Problem, machine: Station) -> bool:
    """Whether every step between its first and last task costs it power."""
    on = problem.span and problem.calendar_of(machine).always_open and not machine.restart
    return on and machine.switch.idle_power > 0


def least_standby(
    model: CpModel, choices: Choices, m: int, makespan: IntVar, horizon: int
) -> IntVar | int:
    """At most the steps between the machine's first and last task in which it holds none."""
    problem = choices.problem
    if (
        not may_be_kept_waiting(problem, problem.machines[m])
        or choices.option(choices.on[m][0]).load
    ):
        return 0
    sides = [_busiest(choices, _links(choices, m, upstream)) for upstream in (True, False)]
    longest = sum(_reach(choices, side[0]) for side in sides) if all(sides) else 0
    load = choices.most((each, choices.option(each).block) for each in choices.on[m])
    if longest <= counting_bounds(problem)[MAKESPAN] + load:
        return 0
    last_end, since_first_start, standby = (model.new_int_var(0, horizon, "") for _ in range(3))
    for side, time in zip(sides, (last_end, since_first_start), strict=True):
        for links in side:
            model.add(time >= _time_taken(model, choices, links))
    model.add(standby >= last_end + since_first_start - makespan - choices.load(choices.on[m]))
    return standby


def _links(choices: Choices, m: int, upstream: bool) -> Iterator[list[_Link]]:
    """For each other machine, its tasks that come before one of this machine's, or else after."""
    problem, windows = choices.problem, windows_of(choices.problem)
    distances = _distances(problem, tuple(choices.twins))
    found: dict[int, dict[Choice, _Link]] = defaultdict(dict)
    for own in choices.on[m]:
        for t, distance in distances[upstream][own[0]].items():
            for i, option in (
                each for each in enumerate(problem.tasks[t].options) if not each[1].load
            ):
                head, tail = windows.heads[t][i], windows.tails[t][i]
                restoring, lag = option.block - option.duration, choices.option(own).duration
                link = (
                    _Link((t, i), own, head, distance + lag - restoring)
                    if upstream
                    else _Link((t, i), own, tail - restoring, distance + lag)
                )
                known = found[option.machine].setdefault((t, i), link)
                found[option.machine][t, i] = max(known, link, key=lambda each: each.lag)
    return (list(links.values()) for other, links in found.items() if other != m)


def _busiest(choices: Choices, neighbours: Iterator[list[_Link]]) -> list[list[_Link]]:
    return sorted(neighbours, key=lambda links: -_reach(choices, links))[:_NEIGHBOURS]


def _margins(links: Sequence[_Link]) -> int:
    return min(link.margin for link in links) + min(link.lag for link in links)


def _reach(choices: Choices, links: Sequence[_Link]) -> int:
    """The time taken if every pair is chosen."""
    blocks = ((link.theirs, choices.option(link.theirs).block) for link in links)
    return _margins(links) + choices.most(blocks)


def _time_taken(model: CpModel, choices: Choices, links: Sequence[_Link]) -> LinearExpr:
    """The neighbour does its task of each chosen pair in turn, between the two least margins."""
    any_pair = model.new_bool_var("")
    total = _margins(links) * any_pair
    for (t, i), (u, j), *_ in links:
        size = len(choices.twins[t])
        pairs = model.new_int_var(0, size, "")
        model.add(pairs >= choices.count[t][i] + choices.count[u][j] - size)
        model.add(pairs <= size * any_pair)
        total += choices.option((t, i)).block * pairs
    return total


@lru_cache(maxsize=1)
def _distances(problem: Problem, tasks: tuple[int, ...]) -> dict[bool, dict[int, dict[int, int]]]:
    """For each task, the least time between it and each one upstream, and each downstream."""
    before: dict[int, dict[int, int]] = {t: {} for t in tasks}
    after: dict[int, dict[int, int]] = {t: {} for t in tasks}
    for t in tasks:
        for previous in problem.own_predecessors(t):
            lag = least_lag(problem, previous, t)
            through = lag + min(option.duration for option in problem.tasks[previous].options)
            ways = {u: distance + through for u, distance in before[previous].items()}
            for u, distance in (ways | {previous: lag}).items():
                before[t][u] = after[u][t] = max(before[t].get(u, 0), distance)
    return {True: before, False: after}
