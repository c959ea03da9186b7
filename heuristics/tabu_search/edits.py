"""Changes to the graph. None may close a cycle; each returns the new makespan."""

from numpy import uint32

from greenshop.heuristics.chromosome.tables import Record
from greenshop.heuristics.kernels.jit import inner, kernel, shared
from greenshop.heuristics.tabu_search.graph import Graph, retime, row_of, stop_of, trip_time
from greenshop.heuristics.tabu_search.ranks import rank_later, set_rank
from greenshop.heuristics.tabu_search.solution import Solution


@kernel
def lay_out(graph: Graph, start: Solution) -> int:
    """Queue all nodes as the solution has them."""
    graph.waiting[0] = 0
    for r in range(len(graph.resources)):
        resource, stop = graph.resources[r], stop_of(graph, r)
        resource.back = resource.front + 1
        graph.queues[resource.back] = stop
        graph.vertices[stop].previous = graph.vertices[stop].next = stop
    for t in range(graph.tasks):
        graph.vertices[t].place = graph.options[start.choices[t]].place
    for i in range(len(graph.order)):
        v = uint32(start.order[i])
        node = graph.vertices[v]
        set_rank(graph, v, i)
        if v < graph.tasks or _needs_trip(graph, node):
            _choose(graph, v, uint32(start.choices[v]))
            _join_queue(graph, v, graph.resources[node.resource].back)
        else:
            _make_idle(graph, node)
    return retime(graph, 0, len(graph.order) - 1)


@shared
def move_node(graph: Graph, v: uint32, choice: uint32, position: int) -> int:
    """Give the node that option or vehicle, and that position."""
    node = graph.vertices[v]
    low, high, place = node.rank, node.rank, node.place
    if not node.idle:
        _leave_queue(graph, node)
    _choose(graph, v, choice)
    _join_queue(graph, v, position)
    if node.place != place and len(graph.drives):
        links = graph.nodes[v]
        before, after = (links.first_before, links.end_before), (links.first_after, links.end_after)
        for first, end in (before, after):
            for link in range(first, end):
                if graph.links[link] >= graph.tasks:
                    rank = _follow_tasks(graph, uint32(graph.links[link]))
                    low, high = min(low, rank), max(high, rank)
    # Only now, as a trip that is no longer needed may have closed a cycle.
    low, high = _mend(graph, node.previous, v, low, high)
    low, high = _mend(graph, v, node.next, low, high)
    return retime(graph, low, high)


@shared
def swap_ends(graph: Graph, v: uint32, r: uint32, position: int) -> int:
    """Swap the route from trip `v` on with that of `r`, of the same fleet, from `position` on."""
    own, first = graph.vertices[v].resource, graph.vertices[v].turn
    mine, theirs = graph.resources[own].back - first, graph.resources[r].back - position
    for i in range(max(mine, theirs)):
        graph.stack[i] = graph.queues[first + i]
        graph.queues[first + i], graph.queues[position + i] = (
            graph.queues[position + i],
            graph.stack[i],
        )
    low, high = len(graph.order), 0
    for vehicle, cut, count in ((own, first, theirs), (r, position, mine)):
        _close_route(graph, vehicle, cut, cut + count)
        for u in (graph.queues[cut - 1], graph.queues[cut]):
            if u < len(graph.order):
                low, high = min(low, graph.vertices[u].rank), max(high, graph.vertices[u].rank)
    # The two new arcs cannot both point backwards, as the old ones did not.
    for cut in (first, position):
        earlier, later = uint32(graph.queues[cut - 1]), uint32(graph.queues[cut])
        low, high = _mend(graph, earlier, later, low, high)
    return retime(graph, low, high)


@inner
def _close_route(graph: Graph, r: uint32, cut: int, back: int) -> None:
    graph.resources[r].back, graph.queues[back] = back, stop_of(graph, r)
    for position in range(cut, back + 1):
        earlier, node = graph.queues[position - 1], graph.vertices[graph.queues[position]]
        node.turn, node.resource, node.choice, node.previous = position, r, r, earlier
        graph.vertices[earlier].next = graph.queues[position]


@inner
def _mend(graph: Graph, earlier: uint32, later: uint32, low: int, high: int) -> tuple[int, int]:
    """Make a new arc point forward, and widen the range of ranks that have changed."""
    first, last = graph.vertices[later].rank, graph.vertices[earlier].rank
    if max(earlier, later) >= len(graph.order) or last < first:
        return low, high
    rank_later(graph, first, last)
    return min(low, first), max(high, last)


@inner
def _follow_tasks(graph: Graph, v: uint32) -> int:
    """Suit a transfer to the machines of its tasks, and return its rank."""
    transfer = graph.vertices[v]
    if not _needs_trip(graph, transfer):
        if not transfer.idle:
            _leave_queue(graph, transfer)
            _make_idle(graph, transfer)
    elif transfer.idle:
        graph.waiting[0] += 1
        graph.waiting[graph.waiting[0]] = v
    else:
        _choose(graph, v, transfer.choice)
    return int(transfer.rank)


@inner
def _needs_trip(graph: Graph, transfer: Record) -> bool:
    """It first notes the transfer's two places."""
    transfer.place = graph.vertices[transfer.after].place
    if transfer.before < graph.tasks:
        transfer.origin = graph.vertices[transfer.before].place
    return bool(transfer.origin != transfer.place)


@inner
def _make_idle(graph: Graph, transfer: Record) -> None:
    transfer.idle, transfer.duration, transfer.block, transfer.exit = 1, 0, 0, 0
    transfer.previous = transfer.next = len(graph.order)


@inner
def _choose(graph: Graph, v: uint32, choice: uint32) -> None:
    node = graph.vertices[v]
    node.choice = choice
    if v < graph.tasks:
        option = graph.options[choice]
        node.resource, node.place = option.machine, option.place
        node.duration, node.block = option.duration, option.block
    else:
        node.resource, node.exit, node.idle = choice, row_of(graph, choice, node.place), 0
        node.duration = node.block = trip_time(graph, choice, node.origin, node.place)


@inner
def _leave_queue(graph: Graph, node: Record) -> None:
    resource = graph.resources[node.resource]
    for position in range(node.turn, resource.back):
        v = graph.queues[uint32(position)] = graph.queues[uint32(position + 1)]
        graph.vertices[uint32(v)].turn = position
    resource.back -= 1
    graph.vertices[node.previous].next = node.next
    graph.vertices[node.next].previous = node.previous


@inner
def _join_queue(graph: Graph, v: uint32, position: int) -> None:
    node = graph.vertices[v]
    resource = graph.resources[node.resource]
    resource.back += 1
    for later in range(resource.back, position, -1):
        u = graph.queues[uint32(later)] = graph.queues[uint32(later - 1)]
        graph.vertices[uint32(u)].turn = later
    graph.queues[position], node.turn = v, position
    node.previous, node.next = graph.queues[position - 1], graph.queues[position + 1]
    graph.vertices[node.previous].next = graph.vertices[node.next].previous = v
