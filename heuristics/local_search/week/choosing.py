"""Which change to try, and where."""

from numpy import uint32

from greenshop.heuristics.chromosome.tables import NONE, Indices
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.kernels.random_numbers import between, uniform
from greenshop.heuristics.local_search.week.draft import Candidate, chance
from greenshop.heuristics.local_search.week.group_moves import (
    join_family,
    move_batch,
    move_way,
    overtake,
    swap_ways,
)
from greenshop.heuristics.local_search.week.hold_moves import change_delay
from greenshop.heuristics.local_search.week.task_moves import (
    change_claim,
    change_lines,
    change_machine,
    change_turn,
    change_vehicle,
    swap_tasks,
)

KINDS = range(12)
TURN, SWAP, MACHINE, WAY, WAYS, OVERTAKE, BATCH, JOIN, HOLD, TRIP, CLAIM, LINES = KINDS

PATH = 48
"""The most nodes that are worked on at a time. They lie close together, which saves timing."""


@inner
def change(candidate: Candidate, kind: int, task: int) -> bool:
    """Make one random change of that kind, at or near the task."""
    if kind == TURN:
        return change_turn(candidate, task)
    if kind == SWAP:
        return swap_tasks(candidate, task)
    if kind == MACHINE:
        return change_machine(candidate, task)
    if kind == WAY:
        return move_way(candidate, task)
    if kind == WAYS:
        return swap_ways(candidate, task)
    if kind == OVERTAKE:
        return overtake(candidate, task)
    if kind == BATCH:
        return move_batch(candidate, task)
    if kind == JOIN:
        return join_family(candidate, task)
    if kind == HOLD:
        return change_delay(candidate, task)
    if kind == TRIP:
        return _change_trip(candidate, task)
    if kind == CLAIM:
        return change_claim(candidate, task)
    return change_lines(candidate)


@inner
def _change_trip(candidate: Candidate, task: int) -> bool:
    node = candidate.tables.nodes[task]
    if node.first_before == node.end_before:
        return False
    trip = int(
        candidate.tables.links[between(candidate.stream, node.first_before, node.end_before)]
    )
    if trip < candidate.tables.tasks or candidate.slots[trip].resource == NONE:
        return False
    draw = uniform(candidate.stream)
    if draw < 0.1 and candidate.tables.span:
        return change_delay(candidate, trip)
    return change_turn(candidate, trip) if draw < 0.4 else change_vehicle(candidate, trip)


@shared
def list_tasks(candidate: Candidate, path: Indices, focus: float, lateness: float) -> int:
    """List tasks to work on, and count them: a critical path, or else a stretch of the order.

    `focus` is the chance of a path, and `lateness` that it is a late order's if there is one.
    """
    tables, order, count = candidate.tables, candidate.genome.order, 0
    if chance(candidate, focus):
        n = _troubled_task(candidate, chance(candidate, lateness))
        while n != NONE:
            if n < tables.tasks:
                path[count % PATH], count = n, count + 1
            n = NONE if count >= PATH and chance(candidate, 0.02) else _cause(candidate, n)
        return min(count, PATH)
    first = between(candidate.stream, 1 - PATH, len(order))
    for i in range(max(0, first), min(first + PATH, len(order))):
        if order[i] < tables.tasks:
            path[count], count = order[i], count + 1
    return count


@inner
def _troubled_task(candidate: Candidate, late: bool) -> int:
    """Any that breaks a limit; else the last of any late order; else one that ends last."""
    tables, slots, nodes = candidate.tables, candidate.slots, candidate.rules.nodes
    chosen, worst, first = 0, -1, between(candidate.stream, 0, tables.tasks)
    for i in range(tables.tasks):
        t = uint32(first + i - tables.tasks * (first + i >= tables.tasks))
        if slots[t].violation:
            return int(t)
        if late and nodes[t].order >= 0 and slots[t].end > tables.orders[nodes[t].order].due:
            chosen, worst = int(t), 2**62
            if i > 3 * PATH or chance(candidate, 0.3):
                break
        if slots[t].end > worst:
            chosen, worst = int(t), slots[t].end
    return chosen


@inner
def _cause(candidate: Candidate, n: int) -> int:
    """The node that it had to wait for, as far as its slot tells."""
    tables, slots, slot = candidate.tables, candidate.slots, candidate.slots[n]
    cause, latest = NONE, tables.nodes[n].release
    for link in range(tables.nodes[n].first_before, tables.nodes[n].end_before):
        if slots[tables.links[link]].end > latest:
            cause, latest = int(tables.links[link]), slots[tables.links[link]].end
    if len(candidate.rules.needs) and latest < slot.start and slot.begins > slot.free + slot.lead:
        position = candidate.genome.position[n]
        for i in range(position - 1, max(-1, position - PATH), -1):
            if slots[candidate.genome.order[i]].end == slot.start:
                return int(candidate.genome.order[i])
    if slot.previous == NONE:
        return cause
    if slot.begins == slot.free + slot.lead:
        return cause if latest == slot.start and chance(candidate, 0.5) else int(slot.previous)
    return int(slot.previous) if slots[slot.previous].end > latest else cause
