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
def move_node(graph: Graph, v: uint32, choice: uint32, turn: int) -> int:
    """Give the node that option or vehicle, and that turn."""
    node = graph.vertices[v]
    low, high, place = node.rank, node.rank, node.place
    if not node.idle:
        _leave_queue(graph, node)
    _choose(graph, v, choice)
    _join_queue(graph, v, turn)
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
def swap_ends(graph: Graph, v: uint32, r: uint32, turn: int) -> int:
    """Swap the route from trip `v` on with that of vehicle `r`, of the same fleet, from `turn`."""
    own, first = graph.vertices[v].resource, graph.vertices[v].turn
    mine, theirs = graph.resources[own].back - first, graph.resources[r].back - turn
    for i in range(max(mine, theirs)):
        graph.stack[i] = graph.queues[first + i]
        graph.queues[first + i], graph.queues[turn + i] = graph.queues[turn + i], graph.stack[i]
    low, high = len(graph.order), 0
    for vehicle, cut, count in ((own, first, theirs), (r, turn, mine)):
        _close_route(graph, vehicle, cut, cut + count)
        for u in (graph.queues[cut - 1], graph.queues[cut]):
            if u < len(graph.order):
                low, high = min(low, graph.vertices[u].rank), max(high, graph.vertices[u].rank)
    # The two new arcs cannot both point backwards, as the old ones did not.
    for cut in (first, turn):
        earlier, later = uint32(graph.queues[cut - 1]), uint32(graph.queues[cut])
        low, high = _mend(graph, earlier, later, low, high)
    return retime(graph, low, high)


@inner
def _close_route(graph: Graph, r: uint32, cut: int, back: int) -> None:
    graph.resources[r].back, graph.queues[back] = back, stop_of(graph, r)
    for turn in range(cut, back + 1):
        earlier, node = graph.queues[turn - 1], graph.vertices[graph.queues[turn]]
        node.turn, node.resource, node.choice, node.previous = turn, r, r, earlier
        graph.vertices[earlier].next = graph.queues[turn]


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
    """Suit a move to the machines of its tasks, and return its rank."""
    move = graph.vertices[v]
    if not _needs_trip(graph, move):
        if not move.idle:
            _leave_queue(graph, move)
            _make_idle(graph, move)
    elif move.idle:
        graph.waiting[0] += 1
        graph.waiting[graph.waiting[0]] = v
    else:
        _choose(graph, v, move.choice)
    return int(move.rank)


@inner
def _needs_trip(graph: Graph, move: Record) -> bool:
    """It first notes the move's two places."""
    move.place = graph.vertices[move.after].place
    if move.before < graph.tasks:
        move.origin = graph.vertices[move.before].place
    return bool(move.origin != move.place)


@inner
def _make_idle(graph: Graph, move: Record) -> None:
    move.idle, move.duration, move.block, move.exit = 1, 0, 0, 0
    move.previous = move.next = len(graph.order)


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
    for turn in range(node.turn, resource.back):
        v = graph.queues[uint32(turn)] = graph.queues[uint32(turn + 1)]
        graph.vertices[uint32(v)].turn = turn
    resource.back -= 1
    graph.vertices[node.previous].next = node.next
    graph.vertices[node.next].previous = node.previous


@inner
def _join_queue(graph: Graph, v: uint32, turn: int) -> None:
    node = graph.vertices[v]
    resource = graph.resources[node.resource]
    resource.back += 1
    for later in range(resource.back, turn, -1):
        u = graph.queues[uint32(later)] = graph.queues[uint32(later - 1)]
        graph.vertices[uint32(u)].turn = later
    graph.queues[turn], node.turn = v, turn
    node.previous, node.next = graph.queues[turn - 1], graph.queues[turn + 1]
    graph.vertices[node.previous].next = graph.vertices[node.next].previous = v
