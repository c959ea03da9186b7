"""A node's best position in another queue: the k-insertion of Mastrolilli and Gambardella (2000).

It lies after all that end before the node is ready, as those that it waits for do, and before all
whose tail is within its rest, as the tails of those that wait for it are. So it closes no cycle.
"""

from typing import NamedTuple

from numpy import uint32

from greenshop.heuristics.chromosome.tables import Record
from greenshop.heuristics.kernels.jit import inner
from greenshop.heuristics.tabu_search.graph import Graph, at_position, drive, row_of, trip_time
from greenshop.model.problem.integers import UNLIMITED


class Shape(NamedTuple):
    """What a vertex would have in these fields after the move."""

    ready: int
    duration: int
    block: int
    rest: int
    origin: uint32
    exit: uint32


class Slot(NamedTuple):
    """A position, the node's head and tail there, and the empty driving that it adds."""

    position: int
    head: int
    tail: int
    empty: int


@inner
def trip_shape(
    graph: Graph, r: uint32, origin: uint32, place: uint32, ready: int, rest: int
) -> Shape:
    duration = trip_time(graph, r, origin, place)
    return Shape(ready, duration, duration, rest, origin, row_of(graph, r, place))


@inner
def last_ended(graph: Graph, r: uint32, time: int) -> int:
    """The last position whose node has ended by then, or else that of the stop."""
    resource = graph.resources[r]
    position, count = int(resource.front), resource.back - resource.front
    while count > 1:
        half = count >> 1
        position += half * (at_position(graph, position + half).end <= time)
        count -= half
    return position


@inner
def slot_between(graph: Graph, earlier: Record, shape: Shape, later: Record, position: int) -> Slot:
    to = away = empty = 0
    if shape.exit:
        to = graph.drives[uint32(earlier.exit + shape.origin)]
        away = graph.drives[uint32(shape.exit + later.origin)]
        empty = to + away - drive(graph, earlier, later)
    tail = max(shape.duration + shape.rest, shape.block + away + later.tail)
    return Slot(position, max(shape.ready, earlier.free + to), tail, empty)


@inner
def best_slot(graph: Graph, node: Record, r: uint32, shape: Shape, haul: float) -> Slot:
    position = last_ended(graph, r, shape.ready)
    # The move may make the node ready only after some that now wait for it have ended.
    while position > graph.resources[r].front and _may_wait(at_position(graph, position), node):
        position -= 1
    best, least, earlier = Slot(0, 0, 0, 0), UNLIMITED, at_position(graph, position)
    while True:
        position += 1
        later = at_position(graph, position)
        slot = slot_between(graph, earlier, shape, later, position)
        cost = slot.head + slot.tail + (int(haul * slot.empty) if shape.exit else 0)
        if cost < least:
            best, least = slot, cost
        if later.tail <= shape.rest:
            return best
        earlier = later


@inner
def _may_wait(other: Record, node: Record) -> bool:
    return bool(other.head >= node.end and other.rank > node.rank and other.tail <= node.rest)
