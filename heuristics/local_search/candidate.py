"""A chromosome being changed, the stretch of its order that has been, and ways to look around."""

from typing import NamedTuple

import numpy as np
from numpy import uint32

from greenshop.heuristics.chromosome.edits import free_range
from greenshop.heuristics.chromosome.genome import ANY_VEHICLE, Genome
from greenshop.heuristics.chromosome.side_constraints.state import Delays
from greenshop.heuristics.chromosome.side_constraints.tables import SideConstraints
from greenshop.heuristics.chromosome.tables import NONE, Indices, Records, Tables
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.kernels.random_numbers import RandomStream, log_uniform, uniform
from greenshop.heuristics.local_search.stability import Stability

# Genes differ from position `first` to `last`. The move may raise the `cost` by its `allowance`,
# and has taken `work`, counted in nodes timed. `shifts` counts, to stamp resources with.
# `changes` is the price of those that the current solution makes to an old plan.
EDIT = np.dtype(
    [(name, "i8") for name in ("first", "last", "shifts", "work", "makespan")]
    + [(name, "f8") for name in ("cost", "allowance", "changes")]
)

_MOVING = -1


class Prices(NamedTuple):
    """About what a scalarisation pays for a unit of each, so that a move can price itself.

    `driving` and `waiting` are a vehicle's time, apart from its energy. `overtime` is the time by
    which a route outlasts the makespan.
    """

    driving: float
    waiting: float
    overtime: float
    energy: float
    waste: float


class Candidate(NamedTuple):
    """`slots` are from before the move. `task` is the length of a usual one, in steps.

    The rest is work space: `stack` and the three `lists` hold up to all nodes.
    """

    tables: Tables
    rules: SideConstraints
    genome: Genome
    delays: Delays
    slots: Records
    prices: Prices
    task: float
    stream: RandomStream
    edit: Records
    stack: Indices
    lists: Indices
    stamps: Indices
    stability: Stability


@inner
def chance(candidate: Candidate, probability: float) -> bool:
    return uniform(candidate.stream) < probability


@shared
def some_steps(candidate: Candidate, least: float, most: float) -> int:
    """From `least` to `most` usual tasks either way, with every order of magnitude as likely."""
    steps = 1 + int(candidate.task * log_uniform(candidate.stream, least, most))
    return steps if chance(candidate, 0.5) else -steps


@inner
def touch(candidate: Candidate, n: int) -> None:
    edit, position = candidate.edit[0], candidate.genome.position[n]
    edit.first, edit.last = min(edit.first, position), max(edit.last, position)


@shared
def set_option(candidate: Candidate, task: int, option: int) -> None:
    """The trips to and from it change with it."""
    tables, node = candidate.tables, candidate.tables.nodes[task]
    candidate.genome.option[task] = option
    touch(candidate, task)
    for first, end in (node.first_before, node.end_before), (node.first_after, node.end_after):
        for link in range(first, end):
            if tables.links[link] >= tables.tasks:
                touch(candidate, tables.links[link])


@inner
def set_vehicle(candidate: Candidate, trip: int, vehicle: int) -> None:
    candidate.genome.vehicle[trip] = vehicle
    touch(candidate, trip)


@inner
def set_delay(candidate: Candidate, n: int, time: int) -> None:
    rules = candidate.rules
    candidate.delays.nodes[n] = max(0, min(min(time, rules.reach) // rules.stride, 2**31 - 1))
    touch(candidate, n)


@inner
def move_to(candidate: Candidate, n: int, to: int, rigid: bool) -> None:
    # With one type for each argument it is compiled once.
    _shift(candidate, np.int64(n), np.int64(to), np.bool_(rigid))  # type: ignore[arg-type]


@shared
def _shift(candidate: Candidate, n: int, to: int, rigid: bool) -> None:
    """Move node `n` past position `to`, taking along the nodes that precedence ties to it.

    If `rigid`, those take along their resources' nodes too, so that only `n` passes any.
    """
    nodes, links, slots = candidate.tables.nodes, candidate.tables.links, candidate.slots
    order, position = candidate.genome.order, candidate.genome.position
    edit, stack, stamps = candidate.edit[0], candidate.stack, candidate.stamps
    here = int(position[n])
    edit.first, edit.last = min(edit.first, here, to), max(edit.last, here, to)
    edit.shifts = stamp = (edit.shifts + 1) % 2**31
    step = 1 if to > here else -1
    position[n], stack[0], moving, write = _MOVING, n, 1, here
    for read in range(here + step, to + step, step):
        other = uint32(order[uint32(read)])
        node, r = nodes[other], slots[other].resource
        first = node.first_before if step > 0 else node.first_after
        tied = rigid and r >= 0 and stamps[uint32(r)] == stamp
        for link in range(first, node.end_before if step > 0 else node.end_after):
            tied |= position[uint32(links[uint32(link)])] == _MOVING
        if tied:
            position[other], stack[moving] = _MOVING, other
            moving += 1
            if r >= 0:
                stamps[uint32(r)] = stamp
        else:
            order[uint32(write)], position[other] = other, write
            write += step
    for i in range(moving):
        order[write], position[stack[i]] = stack[i], write
        write += step


@shared
def position_at(candidate: Candidate, n: int, time: int, first: int, end: int) -> int:
    """Where from `first` up to `end` node `n` would come among those that start by that time."""
    order, slots, i = candidate.genome.order, candidate.slots, int(candidate.genome.position[n])
    if i > first and slots[uint32(order[i - 1])].key > time:
        while i > first and slots[uint32(order[uint32(i - 1)])].key > time:
            i -= 1
    else:
        while i + 1 < end and slots[uint32(order[uint32(i + 1)])].key <= time:
            i += 1
    return i


@inner
def scan(candidate: Candidate, position: int, resource: int, earlier: bool) -> int:
    """The nearest node of that resource on one side of the position, or `NONE`."""
    order, step = candidate.genome.order, -1 if earlier else 1
    for i in range(position + step, -1 if earlier else len(order), step):
        if candidate.slots[uint32(order[uint32(i)])].resource == resource:
            return int(order[i])
    return NONE


@inner
def beside(candidate: Candidate, n: int, earlier: bool) -> int:
    """The node before or after it on its resource, or `NONE`."""
    return int(candidate.slots[n].previous if earlier else candidate.slots[n].next)


@shared
def neighbour(candidate: Candidate, n: int, earlier: bool, further: float) -> int:
    """A node on that side of it on its resource, or `NONE`. Each next one has that chance."""
    found = NONE
    while True:
        n = beside(candidate, n, earlier)
        if n == NONE:
            return found
        found = n
        if not chance(candidate, further):
            return found


@inner
def any_link(candidate: Candidate, n: int, forwards: bool) -> int:
    """A node that directly follows or precedes it, or `NONE`."""
    node = candidate.tables.nodes[n]
    first = node.first_after if forwards else node.first_before
    count = (node.end_after if forwards else node.end_before) - first
    if count > 1:
        first += int(count * uniform(candidate.stream))
    return int(candidate.tables.links[first]) if count else NONE


@inner
def along(candidate: Candidate, task: int, forwards: bool) -> int:
    """A task that directly follows or precedes it, or `NONE`."""
    tables, other = candidate.tables, any_link(candidate, task, forwards)
    if other >= tables.tasks:
        other = int(tables.nodes[other].after if forwards else tables.nodes[other].before)
    return other if other < tables.tasks else NONE


@inner
def trip_into(candidate: Candidate, task: int) -> int:
    """A trip that brings one of its parts, or `NONE`."""
    n = any_link(candidate, task, False)
    return n if n >= candidate.tables.tasks and candidate.slots[n].resource != NONE else NONE


@inner
def refit_trips(candidate: Candidate, task: int, start: int, end: int) -> None:
    if len(candidate.tables.nodes) > candidate.tables.tasks:
        _refit_trips(candidate, np.int64(task), start, end)  # type: ignore[arg-type]


@shared
def _refit_trips(candidate: Candidate, task: int, start: int, end: int) -> None:
    """Move the trips to and from a task to those times, with whichever vehicles are best."""
    tables, genome, node = candidate.tables, candidate.genome, candidate.tables.nodes[task]
    for link in range(node.first_before, node.end_before):
        trip = int(tables.links[link])
        slot = candidate.slots[trip]
        if trip >= tables.tasks and slot.end > start:
            _refit(candidate, trip, start - (slot.end - slot.start) - 1)
    for link in range(node.first_after, node.end_after):
        trip = int(tables.links[link])
        if trip >= tables.tasks and genome.position[trip] > genome.position[task]:
            _refit(candidate, trip, end)


@inner
def _refit(candidate: Candidate, trip: int, time: int) -> None:
    first, end = free_range(candidate.tables, candidate.genome, trip)
    move_to(candidate, trip, position_at(candidate, trip, time, first, end), False)
    candidate.genome.vehicle[trip] = ANY_VEHICLE
