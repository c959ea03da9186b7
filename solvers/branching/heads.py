"""Lower bounds on the times of the nodes that are still to be placed, and on the machines' ends."""

from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.solvers.branching.rows import (
    fill,
    lower_to,
    raise_to,
    set_to,
)
from greenshop.solvers.branching.state import NEVER, NO_PATH, Search


@inner
def ready_time(search: Search, n: int) -> int:
    ready = search.tables.nodes[n].release
    for j in range(search.nodes[n].predecessors):
        ready = max(ready, search.ends[search.predecessors[n, j], 0])
    return int(ready)


@inner
def drive_to(search: Search, r: int, n: int) -> int:
    if r < search.tables.machines:
        return 0
    fleet = search.tables.resources[r].fleet
    return int(search.tables.drives[fleet, search.resources[r].place, search.nodes[n].origin])


@inner
def is_passed_over(search: Search, depth: int, n: int, r: int) -> bool:
    """Whether the node cannot be next on the resource, since it would have been placed by now."""
    level = search.levels[depth]
    if search.nodes[n].ancestors & ~level.done:
        return False
    return bool(max(ready_time(search, n), search.free[r, 0] + drive_to(search, r, n)) < level.now)


@shared
def propagate(search: Search, depth: int, passed: int) -> None:
    """Time the other nodes as if none held up another on its resource.

    Those in `passed` keep their bounds, if these are later.
    """
    tables, nodes, status = search.tables, search.nodes, search.status[0]
    ends, free, makespan, now = search.ends, search.free, search.makespan, search.now
    done, now[0] = search.levels[depth].done, search.levels[depth].now
    fill(makespan, NO_PATH)
    for n in search.active[: status.nodes]:
        node, end = nodes[n], ends[n]
        if not done >> n & 1:
            if passed >> n & 1:
                set_to(end, end, -node.duration)
            elif node.resource < tables.machines:
                set_to(end, free[node.resource], 0)
            else:
                _reach(search, n)
            raise_to(end, now, 0)
            raise_to(end, search.releases[n], 0)
            for j in range(node.predecessors):
                raise_to(end, ends[search.predecessors[n, j]], 0)
            set_to(end, end, node.duration)
        if node.is_last:
            raise_to(makespan, end, 0)


@inner
def _reach(search: Search, n: int) -> None:
    """When the first vehicle could be at the pickup, by any way."""
    tables, start = search.tables, search.ends[n]
    fill(start, NEVER)
    for v in range(tables.machines, len(tables.resources)):
        if tables.nodes[n].vehicles >> v & 1:
            way = tables.resources[v].fleet, search.resources[v].place, search.nodes[n].origin
            lower_to(start, search.free[v], tables.shortest[way])


@shared
def put_off(search: Search, depth: int) -> int:
    """Put each node that was passed over behind another on its resource. Returns them, or -1 if
    one has no other to follow."""
    tables, nodes, ends = search.tables, search.nodes, search.ends
    done, passed, soonest = search.levels[depth].done, 0, search.soonest
    for n in search.active[: search.status[0].nodes]:
        if not (done >> n & 1 or nodes[n].ancestors & ~done):
            r, is_task = nodes[n].resource, tables.nodes[n].is_task
            first, end = (r, r + 1) if is_task else (tables.machines, len(tables.resources))
            while first < end and is_passed_over(search, depth, n, first):
                first += 1
            passed |= (first == end) << n
    for n in search.active[: search.status[0].nodes * (passed > 0)]:
        if not passed >> n & 1:
            continue
        node, is_task = nodes[n], tables.nodes[n].is_task
        fill(soonest, NEVER)
        for j in search.active[: search.status[0].nodes]:
            other = nodes[j]
            if other.resource != node.resource or j == n or other.ancestors >> n & 1:
                continue
            if not (done | passed * is_task) >> j & 1:
                gap = other.block - other.duration
                if not is_task:
                    gap = tables.quickest[other.place, node.origin]
                lower_to(soonest, ends[j], gap)
        if soonest[0] == NEVER:
            return -1
        raise_to(ends[n], soonest, node.duration)
    return passed


@shared
def load_machines(search: Search, done: int) -> None:
    """Bound each machine's next start and last release, and by them the makespan.

    Any of its tasks take their load from their first start on. It tries those whose tail, or whose
    head, is at least some task's.
    """
    nodes, ends, makespan, soonest = search.nodes, search.ends, search.makespan, search.soonest
    for m in range(search.tables.machines):
        own, sooner, last = search.resources[m], search.sooner[m], search.last[m]
        count, load = 0, 0
        fill(sooner, NEVER)
        set_to(last, search.free[m], 0)
        for n in search.tasks_on[m, : own.tasks]:  # by falling tail
            if not done >> n & 1:
                node = nodes[n]
                search.listed[count], count, load = n, count + 1, load + node.block
                lower_to(sooner, ends[n], -node.duration)
                raise_to(last, ends[n], node.block - node.duration)
                raise_to(makespan, sooner, load + node.after)
        own.left = count
        if count > 1:
            raise_to(last, sooner, load)
        for n in search.listed[: count * (count > 2)]:
            fill(soonest, NEVER)
            load, tail = 0, 0
            for j in search.listed[:count]:
                node = nodes[j]
                if ends[j, 0] - node.duration >= ends[n, 0] - nodes[n].duration:
                    load, tail = load + node.block, node.after
                    lower_to(soonest, ends[j], -node.duration)
            raise_to(last, soonest, load)
            raise_to(makespan, soonest, load + tail)
