"""Mending the order of the nodes when one new arc points backwards in it."""

from numpy import uint32

from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.tabu_search.graph import Graph


@inner
def set_rank(graph: Graph, v: uint32, rank: int) -> None:
    graph.order[uint32(rank)], graph.vertices[v].rank = v, rank


@shared
def rank_later(graph: Graph, low: int, high: int) -> None:
    """Take the node of rank `low` past that of rank `high`, with all that must wait for it."""
    vertices, taken = graph.vertices, 0
    for i in range(low, high + 1):
        v = uint32(graph.order[uint32(i)])
        node = vertices[v]
        marked = (i == low) | vertices[node.previous].marked | vertices[node.before].marked
        if node.joins:
            for link in range(graph.nodes[v].first_before, graph.nodes[v].end_before):
                marked |= vertices[graph.links[link]].marked
        # Both are written, since a branch here would be mispredicted half the time.
        node.marked, graph.stack[uint32(taken)] = marked, v
        set_rank(graph, v, i - taken)
        taken += marked
    for i in range(taken):
        v = uint32(graph.stack[i])
        vertices[v].marked = 0
        set_rank(graph, v, high + 1 - taken + i)
