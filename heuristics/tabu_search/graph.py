"""A schedule as a graph: each resource's queue of nodes, and each node's head and tail.

The vertices are the nodes, then one that stands for no node, then a stop for each resource, which
is at both ends of its queue. Indices are unsigned for the same reason as in the decoder.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.tables import Indices, Record, Records, Tables, record_type
from greenshop.heuristics.kernels.jit import inner, shared

_NEVER = -(2**61)

# `head` is the earliest start and `tail` the longest path from there on. By precedence alone a node
# could start at `ready`, and `rest` would follow its `end`. Its resource is `free` after its block.
# `before` and `after` are as in the tables, `previous` and `next` the neighbours on the resource.
# `turn` is the position in `queues`, `rank` the one in `order`.
# `choice` is a task's option or a trip's vehicle. The part ends up at `place`. A transfer that
# needs no trip is `idle`: it takes no time and is in no queue. An empty drive leads from the row
# `exit` of `drives` to the column `origin`, both of which are all zeros for a task.
_VERTEX = record_type(
    "release ready head end free rest tail duration block turn rank seen",
    "",
    "before after joins splits previous next choice resource place origin exit idle marked",
)
# `front` and `back` are the positions of the resource's stop. `ways` is a vehicle's first row.
_RESOURCE = record_type("handling", "front back", "ways dedicated")


class Graph(NamedTuple):
    """`order` has all nodes so that every arc points forward. `stack` is scratch.

    `waiting` is a count, and then so many trips that have just become necessary and are still idle.
    `links`, `nodes` and `options` are those of the tables.
    """

    vertices: Records
    resources: Records
    queues: Indices
    order: Indices
    stack: Indices
    waiting: Indices
    links: Indices
    nodes: Records
    options: Records
    drives: NDArray[np.int64]
    columns: int
    tasks: int
    machines: int


def new_graph(tables: Tables) -> Graph:
    count, tasks = len(tables.nodes), tables.tasks
    vertices = np.zeros(count + 1 + len(tables.resources), _VERTEX)
    nodes, stops = vertices[:count], vertices[count + 1 :]
    for field in ("release", "joins", "splits"):
        nodes[field] = tables.nodes[field]
    for field in ("before", "after"):
        nodes[field] = np.minimum(tables.nodes[field], count)
    vertices["origin"] = tables.places
    nodes["origin"][tasks:] = np.maximum(tables.nodes["before"][tasks:], count) - count
    stops["free"], stops["tail"] = tables.resources["ready"], _NEVER

    room = np.bincount(tables.options["machine"], minlength=len(stops)) + 2
    room[tables.machines :] += count - tasks
    resources = np.zeros(len(stops), _RESOURCE)
    resources["front"] = np.cumsum(room) - room
    for field in ("handling", "dedicated"):
        resources[field] = tables.resources[field]
    return Graph(
        vertices=vertices,
        resources=resources,
        queues=np.repeat(np.arange(count + 1, len(vertices), dtype=np.int32), room),
        order=np.zeros(count, np.int32),
        stack=np.zeros(count, np.int32),
        waiting=np.zeros(count + 1, np.int32),
        links=tables.links,
        nodes=tables.nodes,
        options=tables.options,
        drives=_drives(tables, resources, stops) if count > tasks else np.zeros(0, np.int64),
        columns=tables.places + 1,
        tasks=tasks,
        machines=tables.machines,
    )


def _drives(tables: Tables, resources: Records, stops: Records) -> NDArray[np.int64]:
    """A row of zeros, each fleet's travel times, and a row for each vehicle's first drive."""
    places = tables.places
    rows = [np.zeros(places, np.int64), *tables.travel.reshape(-1, places)]
    for r, vehicle in enumerate(tables.resources[tables.machines :], tables.machines):
        first = 1 + vehicle["ways"] // places
        resources["ways"][r], stops["exit"][r] = first * (places + 1), len(rows) * (places + 1)
        rows.append(rows[first + vehicle["start"]].copy())
        if vehicle["heading"] >= 0:
            rows[-1][vehicle["heading"]] += vehicle["set_off"] - vehicle["ready"]
    return np.pad(np.array(rows), ((0, 0), (0, 1))).ravel()


@inner
def at_position(graph: Graph, position: int) -> Record:
    return graph.vertices[uint32(graph.queues[uint32(position)])]


@inner
def stop_of(graph: Graph, r: int | uint32) -> uint32:
    return uint32(len(graph.order) + 1 + r)


@inner
def drive(graph: Graph, earlier: Record, later: Record) -> int:
    """The time between two neighbours on a resource. A shop with no trips has no table."""
    return int(graph.drives[uint32(earlier.exit + later.origin)]) if len(graph.drives) else 0


@inner
def detour(graph: Graph, earlier: Record, node: Record, later: Record) -> int:
    """How much more a vehicle drives empty for having the node between those two."""
    return drive(graph, earlier, node) + drive(graph, node, later) - drive(graph, earlier, later)


@inner
def row_of(graph: Graph, r: uint32, place: uint32) -> uint32:
    return uint32(graph.resources[r].ways + place * graph.columns)


@inner
def trip_time(graph: Graph, r: uint32, origin: uint32, place: uint32) -> int:
    return int(graph.resources[r].handling + graph.drives[uint32(row_of(graph, r, origin) + place)])


@inner
def may_lead(graph: Graph, u: uint32, v: uint32) -> bool:
    """False only if there is no path from `u` to `v`. Ranks tell apart nodes that take no time."""
    a, b = graph.vertices[u], graph.vertices[v]
    return bool((u == v) | (a.rank < b.rank) & (a.end <= b.head) & (a.tail >= a.duration + b.tail))


@shared
def retime(graph: Graph, low: int, high: int) -> int:
    """Renew the heads from rank `low` on and the tails up to rank `high`. Returns the makespan."""
    _set_heads(graph, low)
    _set_tails(graph, high)
    makespan = 0
    for m in range(graph.machines):
        makespan = max(makespan, graph.vertices[graph.vertices[stop_of(graph, m)].previous].end)
    return makespan


@inner
def _set_heads(graph: Graph, first: int) -> None:
    vertices = graph.vertices
    for i in range(first, len(graph.order)):
        v = uint32(graph.order[uint32(i)])
        node = vertices[v]
        ready, previous = max(node.release, vertices[node.before].end), vertices[node.previous]
        if node.joins:
            for link in range(graph.nodes[v].first_before, graph.nodes[v].end_before):
                ready = max(ready, vertices[uint32(graph.links[uint32(link)])].end)
        head = max(ready, previous.free + drive(graph, previous, node))
        node.ready, node.head = ready, head
        node.end, node.free = head + node.duration, head + node.block


@inner
def _set_tails(graph: Graph, last: int) -> None:
    vertices = graph.vertices
    for i in range(last, -1, -1):
        v = uint32(graph.order[uint32(i)])
        node = vertices[v]
        rest, following = vertices[node.after].tail, vertices[node.next]
        if node.splits:
            for link in range(graph.nodes[v].first_after, graph.nodes[v].end_after):
                rest = max(rest, vertices[uint32(graph.links[uint32(link)])].tail)
        onward = node.block + drive(graph, node, following) + following.tail
        node.rest, node.tail = rest, max(node.duration + rest, onward)
