"""Where to try moves: on a critical path, or in a stretch of the order."""

from numpy import uint32

from greenshop.heuristics.chromosome.tables import NONE, Indices
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.kernels.random_numbers import between
from greenshop.heuristics.local_search.candidate import Candidate, chance


@shared
def list_tasks(
    candidate: Candidate, tasks: Indices, window: tuple[int, int], focus: float, lateness: float
) -> int:
    """List tasks of that range of positions, and count them. They lie close, which saves timing.

    `focus` is the chance of a critical path, and `lateness` that it is a late order's.
    """
    order, count, (first, end), most = candidate.genome.order, 0, window, len(tasks)
    if chance(candidate, focus):
        n = _path_end(candidate, first, end, chance(candidate, lateness))
        while n != NONE and candidate.genome.position[n] >= first:
            if n < candidate.tables.tasks:
                tasks[count % most], count = n, count + 1
            n = NONE if count >= most and chance(candidate, 0.02) else _cause(candidate, n, most)
        return min(count, most)
    begin = between(candidate.stream, first + 1 - most, end)
    for n in order[max(first, begin) : min(begin + most, end)]:
        if n < candidate.tables.tasks:
            tasks[count], count = n, count + 1
    return count


@inner
def _path_end(candidate: Candidate, first: int, end: int, late: bool) -> int:
    """Any task that breaks a limit; else the last of a late order, by priority; else the latest."""
    tables, slots, nodes = candidate.tables, candidate.slots, candidate.rules.nodes
    chosen, latest, seen = NONE, -1, 0
    begin = between(candidate.stream, first, end)
    for i in range(begin, begin + end - first):
        n = uint32(candidate.genome.order[uint32(i - (end - first) * (i >= end))])
        if slots[n].violation:
            return int(n)
        if late and nodes[n].order >= 0 and slots[n].end > tables.orders[nodes[n].order].due:
            weight = tables.orders[nodes[n].order].weight
            seen += weight
            chosen = int(n) if weight and chance(candidate, weight / seen) else chosen
        elif not seen and slots[n].end > latest:
            chosen, latest = int(n), slots[n].end
    return chosen


@inner
def _cause(candidate: Candidate, n: int, reach: int) -> int:
    """The node that it had to wait for, as far as its slot tells."""
    tables, slots, slot = candidate.tables, candidate.slots, candidate.slots[n]
    cause, latest = NONE, tables.nodes[n].release
    for link in range(tables.nodes[n].first_before, tables.nodes[n].end_before):
        if slots[tables.links[link]].end > latest:
            cause, latest = int(tables.links[link]), slots[tables.links[link]].end
    if len(candidate.rules.needs) and latest < slot.start and slot.begins > slot.free + slot.lead:
        position = candidate.genome.position[n]
        for i in range(position - 1, max(-1, position - reach), -1):
            if slots[candidate.genome.order[i]].end == slot.start:
                return int(candidate.genome.order[i])
    if slot.previous == NONE:
        return cause
    if slot.begins == slot.free + slot.lead:
        return cause if latest == slot.start and chance(candidate, 0.5) else int(slot.previous)
    return int(slot.previous) if slots[slot.previous].end > latest else cause
