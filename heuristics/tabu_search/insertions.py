"""Moves to another resource: of a task with its trips, of a trip, and of the rest of a route.

Trips are nodes on vehicles, as in Berterottière, Dauzère-Pérès and Yugma (2024).
"""

from typing import NamedTuple

from numpy import uint32

from greenshop.heuristics.chromosome.tables import Record
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.tabu_search.graph import Graph, detour, drive, may_lead, stop_of
from greenshop.heuristics.tabu_search.memory import Memory, is_tabu, offer
from greenshop.heuristics.tabu_search.slots import (
    Shape,
    best_slot,
    last_ended,
    slot_between,
    trip_shape,
)
from greenshop.model.problem.integers import UNLIMITED


class _Effect(NamedTuple):
    """What another place for a task does to one of its trips, or to all of them.

    The part arrives at `end`, and `tail` follows its pickup. `longest` is the longest path through
    the vehicles, and `driving` how much more they drive.
    """

    end: int
    tail: int
    longest: int
    driving: int


@inner
def try_machines(graph: Graph, memory: Memory, v: uint32) -> None:
    task, node, parameters = graph.vertices[v], graph.nodes[v], memory.parameters
    for o in range(node.first_choice, node.end_choice):
        option = graph.options[uint32(o)]
        if o == task.choice or not _serves(graph, option.machine, node.line):
            continue
        ready, rest, longest, driving = task.ready, task.rest, 0, 0
        if len(graph.drives) and option.place != task.place:
            ready, rest, longest, driving = _relocated(graph, v, option, parameters.haul)
        extra = parameters.thrift * (option.block - task.block) + parameters.haul * driving
        if max(longest, ready + option.duration + rest) + int(extra) <= memory.state.cost:
            shape = Shape(ready, option.duration, option.block, rest, task.origin, uint32(0))
            slot = best_slot(graph, task, option.machine, shape, parameters.haul)
            tabu = is_tabu(memory, v, stop_of(graph, option.machine))
            offer(
                memory,
                v,
                uint32(o),
                slot.position,
                max(longest, slot.head + slot.tail),
                extra,
                tabu,
            )


@shared
def try_vehicles(graph: Graph, memory: Memory, v: uint32) -> None:
    """An idle trip, which is one that has just become necessary, is offered them all."""
    trip, haul = graph.vertices[v], memory.parameters.haul
    saved = _driving(graph, trip)
    for link in range(graph.nodes[v].first_choice, graph.nodes[v].end_choice):
        r = uint32(graph.links[uint32(link)])
        if r == trip.resource and not trip.idle:
            continue
        shape = trip_shape(graph, r, trip.origin, trip.place, trip.ready, trip.rest)
        slot = best_slot(graph, trip, r, shape, haul)
        extra = haul * (shape.duration + slot.empty - saved)
        tabu = is_tabu(memory, v, stop_of(graph, r)) and not trip.idle
        offer(memory, v, r, slot.position, slot.head + slot.tail, extra, tabu)
        if not trip.idle and graph.resources[r].ways == graph.resources[trip.resource].ways:
            _try_swaps(graph, memory, v, r)


@inner
def _try_swaps(graph: Graph, memory: Memory, v: uint32, r: uint32) -> None:
    """Cut the trip's route before it and the other about the same time, and swap their ends."""
    trip, nodes = graph.vertices[v], len(graph.order)
    mine, near = graph.vertices[trip.previous], last_ended(graph, r, trip.head)
    first, back = max(near, graph.resources[r].front + 1), graph.resources[r].back
    for position in range(first, min(near + 2, back) + 1):
        a, b = uint32(graph.queues[uint32(position - 1)]), uint32(graph.queues[uint32(position)])
        if a < nodes and may_lead(graph, v, a):
            return
        if max(b, trip.previous) < nodes and may_lead(graph, b, trip.previous):
            continue
        theirs, later = graph.vertices[a], graph.vertices[b]
        to_trip, to_later = drive(graph, theirs, trip), drive(graph, mine, later)
        estimate = max(
            max(trip.ready, theirs.free + to_trip) + trip.tail,
            max(later.ready, mine.free + to_later) + later.tail,
        )
        more = to_trip + to_later - drive(graph, mine, trip) - drive(graph, theirs, later)
        if more >= 0 and estimate >= memory.state.makespan:
            continue  # many change next to nothing, and would crowd out all other moves
        tabu = is_tabu(memory, a, v) or is_tabu(memory, trip.previous, b)
        if offer(memory, v, r, position, estimate, memory.parameters.haul * more, tabu):
            memory.state.swaps = 1


@inner
def _serves(graph: Graph, m: uint32, line: int) -> bool:
    """A dedicated machine serves the line of its tasks, and any line once it has none."""
    if not graph.resources[m].dedicated:
        return True
    v = graph.vertices[stop_of(graph, m)].previous
    return bool(v >= graph.tasks or graph.nodes[v].line == line)


@inner
def _relocated(graph: Graph, v: uint32, option: Record, haul: float) -> _Effect:
    """When the task is ready at the option's place, what rest follows, and what its trips do."""
    task, node = graph.vertices[v], graph.nodes[v]
    ready, rest, longest, driving = task.release, 0, 0, 0
    befores = node.end_before - node.first_before
    for i in range(befores + node.end_after - node.first_after):
        inward = i < befores
        u = uint32(graph.links[node.first_before + i if inward else node.first_after + i - befores])
        other = graph.vertices[u]
        effect = _Effect(other.end, other.tail, 0, 0)
        if u >= graph.tasks:
            # A trip that keeps its position shows through the task what follows it.
            into = other.origin, option.place, other.ready, option.duration + task.rest * other.idle
            out = option.place, other.place, ready + option.duration, other.rest
            effect = _rerouted(graph, u, v, into if inward else out, haul)
        ready, rest = (max(ready, effect.end), rest) if inward else (ready, max(rest, effect.tail))
        longest, driving = max(longest, effect.longest), driving + effect.driving
    return _Effect(ready, rest, longest, driving)


@inner
def _rerouted(
    graph: Graph, u: uint32, v: uint32, way: tuple[uint32, uint32, int, int], haul: float
) -> _Effect:
    """The transfer `u` of task `v`, with a new origin, place, ready time and rest.

    A trip that is still needed keeps its position. A new one gets the best of any vehicle.
    """
    trip, (origin, place, ready, rest) = graph.vertices[u], way
    earlier, later = graph.vertices[trip.previous], graph.vertices[trip.next]
    saved = _driving(graph, trip)
    if origin == place:
        closed = 0 if trip.idle else earlier.free + drive(graph, earlier, later) + later.tail
        return _Effect(ready, rest, closed, -saved)
    if not trip.idle:
        shape = trip_shape(graph, trip.resource, origin, place, ready, rest)
        slot = slot_between(graph, earlier, shape, later, 0)
        longest, driving = slot.head + slot.tail, shape.duration + slot.empty - saved
        # A vehicle that waits for the part moves with the task, and drives no empty leg.
        if trip.after == v == later.before and trip.next < len(graph.order):
            longest, driving = 0, driving - graph.drives[shape.exit + later.origin]
        elif earlier.after == v == trip.before and trip.previous < len(graph.order):
            longest, driving = 0, driving - graph.drives[earlier.exit + origin]
        return _Effect(slot.head + shape.duration, slot.tail, longest, driving)
    best, least = _Effect(0, 0, 0, 0), UNLIMITED
    for link in range(graph.nodes[u].first_choice, graph.nodes[u].end_choice):
        r = uint32(graph.links[uint32(link)])
        shape = trip_shape(graph, r, origin, place, ready, rest)
        slot = best_slot(graph, trip, r, shape, haul)
        longest, driving = slot.head + slot.tail, shape.duration + slot.empty
        cost = longest + int(haul * slot.empty)
        if cost < least:
            best, least = _Effect(slot.head + shape.duration, slot.tail, longest, driving), cost
    return best


@inner
def _driving(graph: Graph, trip: Record) -> int:
    """What the trip adds to its vehicle's work."""
    earlier, later = graph.vertices[trip.previous], graph.vertices[trip.next]
    return 0 if trip.idle else int(trip.duration + detour(graph, earlier, trip, later))
