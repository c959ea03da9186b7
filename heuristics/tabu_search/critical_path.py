"""Which moves a step tries: those of the nodes on one critical path, block by block."""

from numpy import uint32

from greenshop.heuristics.chromosome.tables import Record
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.kernels.random_numbers import RandomStream, uniform
from greenshop.heuristics.tabu_search.graph import Graph, drive, stop_of
from greenshop.heuristics.tabu_search.insertions import try_machines, try_vehicles
from greenshop.heuristics.tabu_search.memory import Memory
from greenshop.heuristics.tabu_search.shifts import try_earlier, try_later

_MOST_TASKS = 64.0  # tried inside one block, as each may sweep all of it


@shared
def try_path(graph: Graph, memory: Memory) -> None:
    """Follow the path back from its end. Where it forks, a branch is drawn at random."""
    v, closing, tasks = _last_task(graph, memory.stream, memory.state.makespan), True, 0
    while v < len(graph.order):
        last, start = graph.vertices[v], _block_start(graph, memory.stream, v)
        v, first = _predecessor(graph, memory.stream, start), graph.vertices[start]
        if not last.idle:
            opening = v >= len(graph.order) and first.head == graph.vertices[first.previous].free
            tasks = _try_block(graph, memory, first.turn, last.turn, bool(opening), closing, tasks)
        closing = False
    for i in range(tasks):
        try_machines(graph, memory, uint32(graph.stack[i]))


@inner
def _try_block(
    graph: Graph, memory: Memory, first: int, last: int, opening: bool, closing: bool, tasks: int
) -> int:
    """Tasks worth another machine go on the stack, above so many `tasks`. Returns how many then.

    On a machine, a move can gain only if it changes the block's first or last task. A new first is
    no gain where the block opens the path, nor a new last where it closes the path.
    On a vehicle any move can gain, by the empty drives. Its blocks are long, and the best of all
    their moves is mostly one that changes nothing, so a sample is both quicker and better.
    """
    trips = graph.queues[first] >= graph.tasks
    sample = memory.parameters.sample if trips else _MOST_TASKS
    for position in range(first, last + 1):
        leads, ends, v = position == first, position == last, uint32(graph.queues[uint32(position)])
        if not (leads or ends or last - first <= sample) and (
            uniform(memory.stream) * (last - first) > sample
        ):
            continue
        node = graph.vertices[v]
        inward = trips or (leads and not opening), trips or (ends and not closing)
        # The makespan leaves out the restoration after a machine's last task.
        if not ends and (inward[0] or not closing or node.block > node.duration):
            try_later(graph, memory, v, position + 1 if inward[0] else last)
        if not leads and (inward[1] or not opening):
            try_earlier(graph, memory, v, position - 1 if inward[1] else first)
        if trips:
            try_vehicles(graph, memory, v)
            tasks = _note(graph, memory, node.before, tasks)
        tasks = _note(graph, memory, node.after if trips else v, tasks)
    return tasks


@inner
def _note(graph: Graph, memory: Memory, v: uint32, tasks: int) -> int:
    if v >= graph.tasks or graph.vertices[v].seen == memory.state.now:
        return tasks
    graph.vertices[v].seen, graph.stack[uint32(tasks)] = memory.state.now, v
    return tasks + 1


@inner
def _last_task(graph: Graph, stream: RandomStream, makespan: int) -> uint32:
    found, ties = uint32(len(graph.order)), 0
    for m in range(graph.machines):
        v = graph.vertices[stop_of(graph, m)].previous
        if graph.vertices[v].end == makespan and v < graph.tasks:
            ties += 1
            if ties == 1 or uniform(stream) * ties < 1:
                found = v
    return found


@inner
def _block_start(graph: Graph, stream: RandomStream, v: uint32) -> uint32:
    node = graph.vertices[v]
    while _waits_for_resource(graph, node) and (node.ready < node.head or uniform(stream) < 0.5):
        v = node.previous
        node = graph.vertices[v]
    return v


@inner
def _waits_for_resource(graph: Graph, node: Record) -> bool:
    previous = graph.vertices[node.previous]
    tight = previous.free + drive(graph, previous, node) == node.head
    return bool(tight and node.previous < len(graph.order))


@inner
def _predecessor(graph: Graph, stream: RandomStream, v: uint32) -> uint32:
    found, ties = uint32(len(graph.order)), 0
    for link in range(graph.nodes[v].first_before, graph.nodes[v].end_before):
        u = uint32(graph.links[uint32(link)])
        if graph.vertices[u].end == graph.vertices[v].head:
            ties += 1
            if ties == 1 or uniform(stream) * ties < 1:
                found = u
    return found
