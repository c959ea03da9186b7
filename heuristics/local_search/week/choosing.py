"""Which change to try, and where."""

from numpy import uint32

from greenshop.heuristics.chromosome.tables import NONE, Indices
from greenshop.heuristics.kernels.dice import between, uniform
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.local_search.week.draft import Draft, chance
from greenshop.heuristics.local_search.week.group_moves import (
    join_family,
    move_batch,
    move_way,
    overtake,
    swap_ways,
)
from greenshop.heuristics.local_search.week.hold_moves import change_hold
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
def change(draft: Draft, kind: int, task: int) -> bool:
    """Make one random change of that kind, at or near the task."""
    if kind == TURN:
        return change_turn(draft, task)
    if kind == SWAP:
        return swap_tasks(draft, task)
    if kind == MACHINE:
        return change_machine(draft, task)
    if kind == WAY:
        return move_way(draft, task)
    if kind == WAYS:
        return swap_ways(draft, task)
    if kind == OVERTAKE:
        return overtake(draft, task)
    if kind == BATCH:
        return move_batch(draft, task)
    if kind == JOIN:
        return join_family(draft, task)
    if kind == HOLD:
        return change_hold(draft, task)
    if kind == TRIP:
        return _change_trip(draft, task)
    if kind == CLAIM:
        return change_claim(draft, task)
    return change_lines(draft)


@inner
def _change_trip(draft: Draft, task: int) -> bool:
    node = draft.tables.nodes[task]
    if node.first_before == node.end_before:
        return False
    trip = int(draft.tables.links[between(draft.dice, node.first_before, node.end_before)])
    if trip < draft.tables.tasks or draft.slots[trip].resource == NONE:
        return False
    draw = uniform(draft.dice)
    if draw < 0.1 and draft.tables.span:
        return change_hold(draft, trip)
    return change_turn(draft, trip) if draw < 0.4 else change_vehicle(draft, trip)


@shared
def list_tasks(draft: Draft, path: Indices, focus: float, lateness: float) -> int:
    """List tasks to work on, and count them: a critical path, or else a stretch of the order.

    `focus` is the chance of a path, and `lateness` that it is a late order's if there is one.
    """
    tables, order, count = draft.tables, draft.genome.order, 0
    if chance(draft, focus):
        n = _troubled_task(draft, chance(draft, lateness))
        while n != NONE:
            if n < tables.tasks:
                path[count % PATH], count = n, count + 1
            n = NONE if count >= PATH and chance(draft, 0.02) else _cause(draft, n)
        return min(count, PATH)
    first = between(draft.dice, 1 - PATH, len(order))
    for i in range(max(0, first), min(first + PATH, len(order))):
        if order[i] < tables.tasks:
            path[count], count = order[i], count + 1
    return count


@inner
def _troubled_task(draft: Draft, late: bool) -> int:
    """Any that breaks a limit; else the last of any late order; else one that ends last."""
    tables, slots, nodes = draft.tables, draft.slots, draft.week.nodes
    chosen, worst, first = 0, -1, between(draft.dice, 0, tables.tasks)
    for i in range(tables.tasks):
        t = uint32(first + i - tables.tasks * (first + i >= tables.tasks))
        if slots[t].excess:
            return int(t)
        if late and nodes[t].order >= 0 and slots[t].end > tables.orders[nodes[t].order].due:
            chosen, worst = int(t), 2**62
            if i > 3 * PATH or chance(draft, 0.3):
                break
        if slots[t].end > worst:
            chosen, worst = int(t), slots[t].end
    return chosen


@inner
def _cause(draft: Draft, n: int) -> int:
    """The node that it had to wait for, as far as its slot tells."""
    tables, slots, slot = draft.tables, draft.slots, draft.slots[n]
    cause, latest = NONE, tables.nodes[n].release
    for link in range(tables.nodes[n].first_before, tables.nodes[n].end_before):
        if slots[tables.links[link]].end > latest:
            cause, latest = int(tables.links[link]), slots[tables.links[link]].end
    if len(draft.week.needs) and latest < slot.start and slot.begins > slot.free + slot.lead:
        position = draft.genome.position[n]
        for i in range(position - 1, max(-1, position - PATH), -1):
            if slots[draft.genome.order[i]].end == slot.start:
                return int(draft.genome.order[i])
    if slot.previous == NONE:
        return cause
    if slot.begins == slot.free + slot.lead:
        return cause if latest == slot.start and chance(draft, 0.5) else int(slot.previous)
    return int(slot.previous) if slots[slot.previous].end > latest else cause
