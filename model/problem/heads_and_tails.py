"""Heads and tails: the time that precedence alone needs before and after each task."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.integers import Move, Problem


class _Lag(NamedTuple):
    previous: int | None
    task: int
    trips: dict[tuple[int, int], int]
    source: tuple[int, int] = (0, 0)
    """The place and time of a part with no task before."""


@dataclass(frozen=True)
class Windows:
    """For each task and each of its options, the earliest start and the least time after its end.

    Both follow the cheapest choice of machines along each chain separately, with every trip made
    at once by the quickest vehicle allowed. No empty drive is counted, since without the triangle
    inequality a vehicle may get anywhere sooner by way of other trips.
    """

    heads: tuple[tuple[int, ...], ...]
    tails: tuple[tuple[int, ...], ...]
    critical_path: int


@lru_cache(maxsize=4)
def windows_of(problem: Problem) -> Windows:
    tasks = problem.tasks
    switches = [machine.switch for machine in problem.machines]
    heads = [[max(task.release, switches[o.machine].ready) for o in task.options] for task in tasks]
    tails = [[0] * len(task.options) for task in tasks]
    lags = _lags(problem)
    for previous, t, lag, source in lags:
        ready = (
            [
                (o.place, head + o.duration)
                for o, head in zip(tasks[previous].options, heads[previous], strict=True)
            ]
            if previous is not None
            else [source]
        )
        for i, option in enumerate(tasks[t].options):
            arrival = min(end + lag.get((place, option.place), 0) for place, end in ready)
            heads[t][i] = max(heads[t][i], arrival)
    for previous, t, lag, _ in reversed(lags):
        if previous is None:
            continue
        ahead = [
            (o.place, o.duration + tail) for o, tail in zip(tasks[t].options, tails[t], strict=True)
        ]
        for i, option in enumerate(tasks[previous].options):
            rest = min(lag.get((option.place, place), 0) + time for place, time in ahead)
            tails[previous][i] = max(tails[previous][i], rest)
    critical_path = max(
        min(h + o.duration + q for h, o, q in zip(heads[t], task.options, tails[t], strict=True))
        for t, task in enumerate(tasks)
    )
    return Windows(
        tuple(map(tuple, heads)),
        tuple(map(tuple, tails)),
        max(critical_path, problem.past[MAKESPAN]),
    )


def quickest_legs(move: Move) -> dict[tuple[int, int], int]:
    """The shortest duration of the move for each origin and destination that differ."""
    slowest_first = sorted(move.legs, key=lambda leg: -leg.duration)
    return {(leg.origin, leg.destination): leg.duration for leg in slowest_first}


def _lags(problem: Problem) -> list[_Lag]:
    """Every precedence, in the order of the later task, with its trip times."""
    lags: list[_Lag] = []
    for t, task in enumerate(problem.tasks):
        moves = [problem.moves[j] for j in problem.moves_into[t]]
        lags += [
            _Lag(move.previous, t, quickest_legs(move), (move.origins[0], move.release))
            for move in moves
        ]
        carried = {move.previous for move in moves}
        lags += [_Lag(previous, t, {}) for previous in task.predecessors if previous not in carried]
    return lags
