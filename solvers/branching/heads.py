"""Lower bounds on the times of the nodes that are still to be placed, and on the machines' ends."""

from greenshop.heuristics.kernels.jit import inner, shared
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
    ends, free, makespan, width = search.ends, search.free, search.makespan, status.width
    done, now, fleet = search.levels[depth].done, search.levels[depth].now, len(search.resources)
    for q in range(width):
        makespan[q] = NO_PATH
    for i in range(status.nodes):
        n = search.active[i]
        node, end = nodes[n], ends[n]
        if not done >> n & 1:
            r, duration = node.resource, node.duration
            if passed >> n & 1:
                for q in range(width):
                    end[q] -= duration
            elif r < fleet:
                for q in range(width):
                    end[q] = free[r, q]
            else:
                _reach(search, n)
            end[0] = max(end[0], now, tables.nodes[n].release)
            for j in range(node.predecessors):
                before = ends[search.predecessors[n, j]]
                for q in range(width):
                    end[q] = max(end[q], before[q])
            for q in range(width):
                end[q] += duration
        for q in range(width * node.is_last):
            makespan[q] = max(makespan[q], end[q])


@inner
def _reach(search: Search, n: int) -> None:
    """When the first vehicle could be at the pickup, by any way."""
    tables, start = search.tables, search.ends[n]
    for q in range(search.status[0].width):
        start[q] = NEVER
    for v in range(tables.machines, len(tables.resources)):
        if tables.nodes[n].vehicles >> v & 1:
            way = tables.resources[v].fleet, search.resources[v].place, search.nodes[n].origin
            drive = tables.shortest[way]
            for q in range(search.status[0].width):
                start[q] = min(start[q], search.free[v, q] + drive)


@shared
def put_off(search: Search, depth: int) -> int:
    """Put each node that was passed over behind another on its resource. Returns them, or -1 if
    one has no other to follow."""
    tables, nodes, ends, width = search.tables, search.nodes, search.ends, search.status[0].width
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
        for q in range(width):
            soonest[q] = NEVER
        for j in search.active[: search.status[0].nodes]:
            other = nodes[j]
            if other.resource != node.resource or j == n or other.ancestors >> n & 1:
                continue
            if not (done | passed * is_task) >> j & 1:
                gap = other.block - other.duration
                if not is_task:
                    gap = tables.quickest[other.place, node.origin]
                for q in range(width):
                    soonest[q] = min(soonest[q], ends[j, q] + gap)
        if soonest[0] == NEVER:
            return -1
        for q in range(width):
            ends[n, q] = max(ends[n, q], soonest[q] + node.duration)
    return passed


@shared
def load_machines(search: Search, done: int) -> None:
    """Bound each machine's next start and last release, and by them the makespan."""
    nodes, width, listed = search.nodes, search.status[0].width, search.listed
    for m in range(search.tables.machines):
        own, sooner, last = search.resources[m], search.sooner[m], search.last[m]
        count, load, tail = 0, 0, NEVER
        for q in range(width):
            sooner[q], last[q] = NEVER, search.free[m, q]
        for n in search.tasks_on[m, : own.tasks]:
            if not done >> n & 1:
                node, end = nodes[n], search.ends[n]
                listed[count], count = n, count + 1
                load, tail = load + node.block, min(tail, node.tail + node.duration - node.block)
                for q in range(width):
                    sooner[q] = min(sooner[q], end[q] - node.duration)
                    last[q] = max(last[q], end[q] - node.duration + node.block)
        own.left = count
        for q in range(width * (count > 1)):
            last[q] = max(last[q], sooner[q] + load)
            search.makespan[q] = max(search.makespan[q], sooner[q] + load + tail)
        if count > 2:
            _load_subsets(search, m, count, 0)
            if own.column:
                _load_subsets(search, m, count, own.column)


@inner
def _load_subsets(search: Search, m: int, count: int, q: int) -> None:
    """The same for those `listed` tasks whose head, or whose tail, is at least some task's."""
    nodes, ends = search.nodes, search.ends
    for n in search.listed[:count]:
        head, tail = (
            ends[n, q] - nodes[n].duration,
            nodes[n].tail + nodes[n].duration - nodes[n].block,
        )
        later, longer, least_tail, least_head = 0, 0, tail, head
        for j in search.listed[:count]:
            other = nodes[j]
            own_head, own_tail = (
                ends[j, q] - other.duration,
                other.tail + other.duration - other.block,
            )
            if own_head >= head:
                later, least_tail = later + other.block, min(least_tail, own_tail)
            if own_tail >= tail:
                longer, least_head = longer + other.block, min(least_head, own_head)
        search.last[m, q] = max(search.last[m, q], head + later)
        longest = max(head + later + least_tail, least_head + longer + tail)
        search.makespan[q] = max(search.makespan[q], longest)
