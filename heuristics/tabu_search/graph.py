"""A schedule as a graph: each machine's queue of tasks, and each task's head and tail.

The vertices are the tasks, then one that stands for no task, then a stop for each machine, which
is at both ends of its queue. Indices are unsigned for the same reason as in the decoder.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.tables import Record, Records, Tables, record_type
from greenshop.heuristics.kernels.jit import inner, kernel
from greenshop.heuristics.tabu_search.solution import Solution

Unsigned = NDArray[np.uint32]

_NEVER = -(2**61)

# `head` is the earliest start and `tail` the longest path from there on. By precedence alone a task
# could start at `ready`, and `rest` would follow its `end`. Its machine is `free` after its block.
# `before` and `after` are as in the tables, `previous` and `next` the neighbours on the machine.
# `turn` is the index in `queues`, `rank` the one in `order`.
_VERTEX = record_type(
    "release ready head end free rest tail duration block",
    "turn rank",
    "before after joins splits previous next option machine marked",
)
# Where a machine's stop stands in `queues`, before its first task and after its last.
_QUEUE = record_type("", "front back", "")


class Graph(NamedTuple):
    """`order` has all tasks so that every arc points forward. `stack` is scratch."""

    vertices: Records
    machines: Records
    queues: Unsigned
    order: Unsigned
    stack: Unsigned


def new_graph(tables: Tables) -> Graph:
    tasks = tables.tasks
    vertices = np.zeros(tasks + 1 + tables.machines, _VERTEX)
    for field in ("release", "joins", "splits"):
        vertices[field][:tasks] = tables.nodes[field]
    for field in ("before", "after"):
        vertices[field][:tasks] = np.minimum(tables.nodes[field], tasks)
    stops = vertices[tasks + 1 :]
    stops["free"], stops["tail"] = tables.resources["ready"][: tables.machines], _NEVER
    room = np.bincount(tables.options["machine"], minlength=tables.machines) + 2
    machines = np.zeros(tables.machines, _QUEUE)
    machines["front"] = np.cumsum(room) - room
    queues = np.repeat(np.arange(tasks + 1, len(vertices), dtype=uint32), room)
    return Graph(vertices, machines, queues, np.zeros(tasks, uint32), np.zeros(tasks, uint32))


@kernel
def lay_out(tables: Tables, graph: Graph, start: Solution) -> int:
    """Queue the tasks as the solution has them, and return the makespan."""
    for m in range(tables.machines):
        queue, stop = graph.machines[m], tables.tasks + 1 + m
        queue.back = queue.front + 1
        graph.queues[queue.back] = graph.vertices[stop].previous = graph.vertices[stop].next = stop
    for i in range(tables.tasks):
        v = uint32(start.order[i])
        _put(graph, v, i)
        machine = tables.options[start.options[v]].machine
        _join_queue(tables, graph, v, start.options[v], graph.machines[machine].back)
    set_heads(tables, graph, 0)
    _set_tails(tables, graph, tables.tasks - 1)
    return makespan_of(tables, graph)


@inner
def at_turn(graph: Graph, turn: int) -> Record:
    return graph.vertices[graph.queues[uint32(turn)]]


@inner
def last_on(tables: Tables, graph: Graph, m: int) -> uint32:
    return uint32(graph.vertices[uint32(tables.tasks + 1 + m)].previous)


@inner
def makespan_of(tables: Tables, graph: Graph) -> int:
    makespan = 0
    for m in range(tables.machines):
        makespan = max(makespan, graph.vertices[last_on(tables, graph, m)].end)
    return makespan


@inner
def move_task(tables: Tables, graph: Graph, v: uint32, option: int, turn: int) -> None:
    """Give the task that option and turn, which must close no cycle, and renew what that changes.

    Heads can change only from the task's rank on, and tails only up to it.
    """
    task = graph.vertices[v]
    low = high = task.rank
    _leave_queue(graph, task)
    _join_queue(tables, graph, v, option, turn)
    if task.previous < tables.tasks and graph.vertices[task.previous].rank > high:
        high = graph.vertices[task.previous].rank
        _rank_later(tables, graph, low, high)
    elif task.next < tables.tasks and graph.vertices[task.next].rank < low:
        low = graph.vertices[task.next].rank
        _rank_earlier(tables, graph, low, high)
    set_heads(tables, graph, low)
    _set_tails(tables, graph, high)


@inner
def set_heads(tables: Tables, graph: Graph, first: int) -> None:
    vertices = graph.vertices
    for i in range(first, tables.tasks):
        v = graph.order[uint32(i)]
        task = vertices[v]
        ready = max(task.release, vertices[task.before].end)
        if task.joins:
            for link in range(tables.nodes[v].first_before, tables.nodes[v].end_before):
                ready = max(ready, vertices[uint32(tables.links[uint32(link)])].end)
        head = max(ready, vertices[task.previous].free)
        task.ready, task.head = ready, head
        task.end, task.free = head + task.duration, head + task.block


@inner
def _set_tails(tables: Tables, graph: Graph, last: int) -> None:
    vertices = graph.vertices
    for i in range(last, -1, -1):
        v = graph.order[uint32(i)]
        task = vertices[v]
        rest = vertices[task.after].tail
        if task.splits:
            for link in range(tables.nodes[v].first_after, tables.nodes[v].end_after):
                rest = max(rest, vertices[uint32(tables.links[uint32(link)])].tail)
        task.rest = rest
        task.tail = max(task.duration + rest, task.block + vertices[task.next].tail)


@inner
def _leave_queue(graph: Graph, task: Record) -> None:
    queue = graph.machines[task.machine]
    for turn in range(task.turn, queue.back):
        _seat(graph, graph.queues[uint32(turn + 1)], turn)
    queue.back -= 1
    graph.vertices[task.previous].next = task.next
    graph.vertices[task.next].previous = task.previous


@inner
def _join_queue(tables: Tables, graph: Graph, v: uint32, option: int, turn: int) -> None:
    task, way = graph.vertices[v], tables.options[option]
    task.option, task.machine = option, way.machine
    task.duration, task.block = way.duration, way.block
    queue = graph.machines[way.machine]
    queue.back += 1
    for later in range(queue.back, turn, -1):
        _seat(graph, graph.queues[uint32(later - 1)], later)
    _seat(graph, v, turn)
    task.previous, task.next = graph.queues[turn - 1], graph.queues[turn + 1]
    graph.vertices[task.previous].next = graph.vertices[task.next].previous = v


@inner
def _seat(graph: Graph, v: uint32, turn: int) -> None:
    graph.queues[uint32(turn)], graph.vertices[v].turn = v, turn


@inner
def _put(graph: Graph, v: uint32, rank: int) -> None:
    graph.order[uint32(rank)], graph.vertices[v].rank = v, rank


@inner
def _rank_later(tables: Tables, graph: Graph, low: int, high: int) -> None:
    """Take the task of rank `low` past that of rank `high`, with all that must wait for it."""
    vertices, taken = graph.vertices, 0
    for i in range(low, high + 1):
        v = graph.order[uint32(i)]
        task, node = vertices[v], tables.nodes[v]
        marked = (i == low) | vertices[task.previous].marked | vertices[task.before].marked
        if task.joins:
            marked |= _any_marked(tables, graph, node.first_before, node.end_before)
        task.marked, graph.stack[uint32(taken)] = marked, v
        _put(graph, v, i - taken)
        taken += marked
    for i in range(taken):
        vertices[graph.stack[i]].marked = 0
        _put(graph, graph.stack[i], high + 1 - taken + i)


@inner
def _rank_earlier(tables: Tables, graph: Graph, low: int, high: int) -> None:
    """Take the task of rank `high` ahead of that of rank `low`, with all that it must wait for."""
    vertices, taken = graph.vertices, 0
    for i in range(high, low - 1, -1):
        v = graph.order[uint32(i)]
        task, node = vertices[v], tables.nodes[v]
        marked = (i == high) | vertices[task.next].marked | vertices[task.after].marked
        if task.splits:
            marked |= _any_marked(tables, graph, node.first_after, node.end_after)
        task.marked, graph.stack[uint32(taken)] = marked, v
        _put(graph, v, i + taken)
        taken += marked
    for i in range(taken):
        vertices[graph.stack[i]].marked = 0
        _put(graph, graph.stack[i], low - 1 + taken - i)


@inner
def _any_marked(tables: Tables, graph: Graph, first: int, end: int) -> int:
    marked = 0
    for link in range(first, end):
        marked |= graph.vertices[tables.links[link]].marked
    return marked
