"""Branching on sequences, depth first: tasks and trips are placed in the order of their starts.

Dominance is only valid because children are visited in lexical order of start, node and resource.
"""

from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.jit import inner, kernel, shared
from greenshop.heuristics.kernels.references import reference
from greenshop.solvers.branching.assignments import Choices, take
from greenshop.solvers.branching.bounds import is_promising
from greenshop.solvers.branching.dominance import is_dominated
from greenshop.solvers.branching.front import focus
from greenshop.solvers.branching.graph import set_up
from greenshop.solvers.branching.heads import drive_to, ready_time
from greenshop.solvers.branching.rows import (
    raise_to,
    set_to,
)
from greenshop.solvers.branching.state import NEVER, Search
from greenshop.solvers.branching.timing import time_leaf
from greenshop.solvers.branching.tours import find_tours, link_chains

_SETTING_UP = 20  # takes as long as so many nodes
_TOURS_A_NODE = 100  # tours are found once an assignment's nodes have taken about as long


@kernel
def sequence(whole: Search, assignments: Choices, budget: int) -> None:
    """Go on from the status's `row` and `depth`, for so many nodes or until `found` is full."""
    search = reference(whole)
    status, until = search.status[0], search.status[0].visited + budget
    focus(search, status.waste)
    while status.row < len(assignments) and status.visited < until:
        if status.depth < 0:
            take(search, assignments[status.row])
            set_up(search)
            status.depth, status.visited = 0, status.visited + _SETTING_UP
            _list_children(search, is_promising(search, status.depth))
            status.touring = status.visited + link_chains(search) // _TOURS_A_NODE
        if status.visited == status.touring and not status.toured:
            find_tours(search, link_chains(search))
        level = search.levels[status.depth]
        if level.child == level.children:
            _take_back(search)
            status.row += status.depth < 0
            continue
        _place(search, search.children[status.depth, level.child])
        status.visited += 1
        promising = is_promising(search, status.depth)
        if status.depth < status.nodes:
            _list_children(search, promising and not is_dominated(search, status.depth))
        else:
            timed = not promising or time_leaf(search)
            _take_back(search)
            if not timed:
                return
        level.child += 1


@shared
def _list_children(search: Search, wanted: bool) -> None:
    tables, status, nodes = search.tables, search.status[0], search.nodes
    level, children = search.levels[status.depth], search.children[status.depth]
    count, latest = 0, NEVER
    for n in search.active[: status.nodes * wanted]:
        node, fixed = nodes[n], tables.nodes[n]
        if level.done >> n & 1 or node.ancestors & ~level.done:
            continue
        if node.follows and not node.follows & level.done:
            continue
        ready = ready_time(search, n)
        first = node.resource if fixed.is_task else tables.machines
        for r in range(first, first + 1 if fixed.is_task else len(tables.resources)):
            if not (fixed.is_task or _may_carry(search, r, n)):
                continue
            start = max(ready, search.free[r, 0] + drive_to(search, r, n))
            if fixed.is_task and search.resources[r].left == 1:  # nothing can put it off
                latest = min(latest, start)
            elif fixed.is_task and status.width == 1:  # it would fit in before any later start
                latest = min(latest, start + node.block)
            if _is_next(search, start, n, r):
                i, key, count = count, start << 16 | n << 8 | r, count + 1
                while i and children[i - 1] > key:
                    children[i], i = children[i - 1], i - 1
                children[i] = key
    while count and children[count - 1] >> 16 > latest:
        count -= 1
    level.child, level.children = 0, count


@inner
def _may_carry(search: Search, v: int, n: int) -> bool:
    """Of like vehicles that are still unused, only the first."""
    twin = search.tables.resources[v].twin
    allowed = search.tables.nodes[n].vehicles >> v & 1
    return bool(allowed and (twin == NONE or search.resources[twin].uses))


@inner
def _is_next(search: Search, start: int, n: int, r: int) -> bool:
    """Nodes that start together come by their numbers, unless one had to wait for the other."""
    level = search.levels[search.status[0].depth]
    if start != level.now or level.node == NONE:
        return bool(start >= level.now)
    waited = r == level.resource or search.nodes[n].ancestors >> level.node & 1
    return bool(n > level.node or waited)


@inner
def _place(search: Search, key: int) -> None:
    tables, status, n, r = search.tables, search.status[0], key >> 8 & 255, key & 255
    node, own, resource = search.nodes[n], search.resources[r], tables.resources[r]
    parent, level = search.levels[status.depth], search.levels[status.depth + 1]
    level.done, level.now, level.node, level.resource = parent.done | 1 << n, key >> 16, n, r
    level.energy, level.duration, level.place = parent.energy, node.duration, own.place
    drive, block = drive_to(search, r, n), node.block
    if r >= tables.machines:
        way = resource.fleet, node.origin, node.place
        block = level.duration = tables.trips[way]
        level.energy += tables.trip_energy[way] + resource.empty_power * drive
        level.energy -= resource.idle * (drive + block)
        own.place = node.place
    own.uses += 1
    free, end, freed = search.free[r], search.ends[n], search.freed[status.depth]
    set_to(freed, free, 0)
    set_to(end, free, drive)
    raise_to(end, search.releases[n], 0)
    for j in range(node.predecessors):
        raise_to(end, search.ends[search.predecessors[n, j]], 0)
    set_to(free, end, block)
    set_to(end, end, level.duration)
    status.depth += 1


@inner
def _take_back(search: Search) -> None:
    status = search.status[0]
    level, status.depth = search.levels[status.depth], status.depth - 1
    if status.depth >= 0:
        own = search.resources[level.resource]
        own.uses, own.place = own.uses - 1, level.place
        set_to(search.free[level.resource], search.freed[status.depth], 0)
