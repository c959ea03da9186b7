"""Moves within a queue: the N7 of Zhang, Li, Guan and Rao (2007), also beyond the block.

An estimate is the longest path through the nodes that a move shifts, if all other heads and tails
stay as they are (Balas and Vazacopoulos 1998). One sweep gives it for every position.
"""

from numpy import uint32

from greenshop.heuristics.kernels.jit import inner
from greenshop.heuristics.tabu_search.graph import Graph, detour, drive, may_lead
from greenshop.heuristics.tabu_search.memory import Memory, is_tabu, offer


@inner
def try_later(graph: Graph, memory: Memory, v: uint32, near: int) -> None:
    """Offer the node each position from `near` on. Those that it lets pass start sooner."""
    if _needs(graph, uint32(graph.queues[uint32(near)]), v):
        return
    node = graph.vertices[v]
    earlier = graph.vertices[node.previous]
    saved = detour(graph, earlier, node, graph.vertices[node.next])
    free, longest, tabu = earlier.free, 0, False
    for position in range(node.turn + 1, graph.resources[node.resource].back):
        u = uint32(graph.queues[uint32(position)])
        other = graph.vertices[u]
        head, earlier = max(other.ready, free + drive(graph, earlier, other)), other
        free, longest = head + other.block, max(longest, head + other.duration + other.rest)
        if longest > memory.state.cost or (position > near and _needs(graph, u, v)):
            return
        tabu |= is_tabu(memory, u, v)
        if position >= near:
            later = graph.vertices[other.next]
            head = max(node.ready, free + drive(graph, other, node))
            onward = node.block + drive(graph, node, later) + later.tail
            estimate = max(longest, head + max(node.duration + node.rest, onward))
            extra = memory.parameters.haul * (detour(graph, other, node, later) - saved)
            offer(memory, v, node.choice, position, estimate, extra, tabu)


@inner
def try_earlier(graph: Graph, memory: Memory, v: uint32, near: int) -> None:
    """The mirror of `try_later`."""
    if _feeds(graph, uint32(graph.queues[uint32(near)]), v):
        return
    node = graph.vertices[v]
    later = graph.vertices[node.next]
    saved = detour(graph, graph.vertices[node.previous], node, later)
    tail, longest, tabu = later.tail, 0, False
    for position in range(node.turn - 1, graph.resources[node.resource].front, -1):
        u = uint32(graph.queues[uint32(position)])
        other = graph.vertices[u]
        tail = max(other.duration + other.rest, other.block + drive(graph, other, later) + tail)
        longest, later = max(longest, other.ready + tail), other
        if longest > memory.state.cost or (position < near and _feeds(graph, u, v)):
            return
        tabu |= is_tabu(memory, v, u)
        if position <= near:
            earlier = graph.vertices[other.previous]
            head = max(node.ready, earlier.free + drive(graph, earlier, node))
            onward = node.block + drive(graph, node, other) + tail
            estimate = max(longest, head + max(node.duration + node.rest, onward))
            extra = memory.parameters.haul * (detour(graph, earlier, node, other) - saved)
            offer(memory, v, node.choice, position, estimate, extra, tabu)


@inner
def _needs(graph: Graph, u: uint32, v: uint32) -> bool:
    """Whether `u` may have to wait for a node that `v` precedes, or is such a node."""
    if graph.vertices[u].tail > graph.vertices[v].rest:
        return False
    for link in range(graph.nodes[v].first_after, graph.nodes[v].end_after):
        if may_lead(graph, uint32(graph.links[uint32(link)]), u):
            return True
    return False


@inner
def _feeds(graph: Graph, u: uint32, v: uint32) -> bool:
    """Whether a node that precedes `v` may have to wait for `u`, or is `u`."""
    if graph.vertices[u].end > graph.vertices[v].ready:
        return False
    for link in range(graph.nodes[v].first_before, graph.nodes[v].end_before):
        if may_lead(graph, u, uint32(graph.links[uint32(link)])):
            return True
    return False
