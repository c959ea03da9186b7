"""A long shop as windows of about a week's jobs, so that a move's cost does not grow with it."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from networkx.utils import UnionFind

from greenshop.heuristics.chromosome.genome import Genome
from greenshop.heuristics.chromosome.tables import Indices, Records
from greenshop.heuristics.local_search.parameters import WINDOW
from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.problem.plan import Plan


class Window(NamedTuple):
    """Moves are tried from position `first` up to `last`. Nodes from `end` on are left out.

    It gets that `share` of the run.
    """

    first: int
    last: int
    end: int
    share: float = 1.0


def windows(
    problem: Problem, start: Plan, genome: Genome, slots: Records, restart: bool
) -> Iterator[Window]:
    """Each must be annealed before the next is asked for, since that goes by the new times.

    A restart takes in the jobs window by window, and reorders the genome to put them first.
    Otherwise all stay in, and a move is timed until its effect has died out.
    """
    arrivals, count = _arrivals(problem, start), len(genome.order)
    cuts = _cuts(np.sort(arrivals[: len(problem.tasks)]))
    times, end = np.array(start.starts + start.pickups)[genome.order], 0
    for begin, until in zip([0, *cuts], [*cuts, UNLIMITED], strict=True):
        share = float(np.mean((begin <= arrivals) & (arrivals < until)))
        if begin:
            times = slots["start"][genome.order[: end if restart else count]]
        first = int(np.count_nonzero(times < begin))
        if restart:
            taken = arrivals[genome.order] < until
            genome.order[:] = genome.order[np.argsort(~taken, kind="stable")]
            genome.position[genome.order], end = np.arange(count), int(taken.sum())
            yield Window(first, end, end, share)
        elif first < (last := int(np.count_nonzero(times < until))):
            yield Window(first, last, count, share)


def _arrivals(problem: Problem, start: Plan) -> np.ndarray:
    """For each node, when its job comes into view: as it starts, or a window before it is due."""
    jobs, tasks = _jobs(problem), len(problem.tasks)
    wanted = np.array(start.starts)
    for order in problem.orders:
        early = order.due - start.values[MAKESPAN] * WINDOW // tasks
        wanted[order.last_tasks[0]] = min(wanted[order.last_tasks[0]], early)
    soonest, releases = np.full((2, tasks), UNLIMITED)
    np.minimum.at(soonest, jobs[:tasks], wanted)
    np.minimum.at(releases, jobs[:tasks], [task.release for task in problem.tasks])
    return np.asarray(np.maximum(soonest, releases)[jobs])


def _cuts(arrivals: np.ndarray) -> list[int]:
    """Times between windows, each in the longest pause between arrivals, such as a weekend."""
    cuts, begin = [], 0
    while len(arrivals) - begin > 1.5 * WINDOW:
        low, high = begin + WINDOW // 2, min(begin + 3 * WINDOW // 2, len(arrivals) - WINDOW // 2)
        begin = low + 1 + int(np.diff(arrivals[low : high + 1]).argmax())
        cuts.append(int(arrivals[begin]))
    return sorted(set(cuts) - {int(arrivals[0])})


@lru_cache(maxsize=4)
def _jobs(problem: Problem) -> Indices:
    """For each node, a task that stands for all that precedence or an order ties it to."""
    sets: UnionFind[int] = UnionFind()
    for t, task in enumerate(problem.tasks):
        sets.union(t, *task.predecessors)
    for order in problem.orders:
        sets.union(*order.last_tasks)
    tasks = [*range(len(problem.tasks)), *(each.task for each in problem.transfers)]
    return np.array([sets[t] for t in tasks], np.int32)
