"""A chromosome being changed, the stretch of its order that has been, and ways to look around."""

from typing import NamedTuple

import numpy as np
from numpy import uint32

from greenshop.heuristics.chromosome.edits import free_range
from greenshop.heuristics.chromosome.genome import ANY_VEHICLE, Genome
from greenshop.heuristics.chromosome.side_constraints.state import Delays
from greenshop.heuristics.chromosome.side_constraints.tables import SideConstraints
from greenshop.heuristics.chromosome.tables import NONE, Indices, Records, Tables, record_type
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.kernels.random_numbers import RandomStream, between, log_uniform, uniform

# Genes differ from position `first` to `last`. `shifts` counts, to stamp resources with.
EDIT = record_type("first last shifts", "", "")
LONGEST_WAY = 24

_MOVING = -1


class Scratch(NamedTuple):
    """`stack` holds up to all nodes, `ways` two lists of tasks, `tied` each resource's stamp."""

    edit: Records
    stack: Indices
    ways: Indices
    tied: Indices


class Candidate(NamedTuple):
    """`slots` are from before the change. `task` is the length of a usual one, in steps."""

    tables: Tables
    rules: SideConstraints
    genome: Genome
    delays: Delays
    slots: Records
    scratch: Scratch
    stream: RandomStream
    task: float


@inner
def chance(candidate: Candidate, probability: float) -> bool:
    return uniform(candidate.stream) < probability


@shared
def some_steps(candidate: Candidate, least: float, most: float) -> int:
    """From `least` to `most` usual tasks, with every order of magnitude as likely."""
    return 1 + int(candidate.task * log_uniform(candidate.stream, least, most))


@inner
def touch(candidate: Candidate, n: int) -> None:
    edit, position = candidate.scratch.edit[0], candidate.genome.position[n]
    edit.first, edit.last = min(edit.first, position), max(edit.last, position)


@inner
def set_option(candidate: Candidate, task: int, option: int) -> None:
    """The trips that bring its parts change with it."""
    tables, node = candidate.tables, candidate.tables.nodes[task]
    candidate.genome.option[task] = option
    touch(candidate, task)
    for link in range(node.first_before, node.end_before):
        if tables.links[link] >= tables.tasks:
            touch(candidate, tables.links[link])


@inner
def set_delay(candidate: Candidate, n: int, time: int) -> None:
    candidate.delays.nodes[n] = max(
        0, min(min(time, candidate.rules.reach) // candidate.rules.stride, 2**31 - 1)
    )
    touch(candidate, n)


@inner
def move_to(candidate: Candidate, n: int, to: int, rigid: bool) -> None:
    # With one type for each argument it is compiled once.
    _shift(candidate, np.int64(n), np.int64(to), rigid)  # type: ignore[arg-type]


@shared
def _shift(candidate: Candidate, n: int, to: int, rigid: bool) -> None:
    """Move node `n` past position `to`, taking along the nodes that precedence ties to it.

    If `rigid`, those take along their resources' nodes too, so that only `n` changes its turn.
    """
    nodes, links, slots = candidate.tables.nodes, candidate.tables.links, candidate.slots
    scratch = candidate.scratch
    order, position = candidate.genome.order, candidate.genome.position
    edit, stack = scratch.edit[0], scratch.stack
    here = int(position[n])
    edit.first, edit.last = min(edit.first, here, to), max(edit.last, here, to)
    edit.shifts = (edit.shifts + 1) % 2**31
    step = 1 if to > here else -1
    position[n], stack[0], moving, write = _MOVING, n, 1, here
    for read in range(here + step, to + step, step):
        other = uint32(order[uint32(read)])
        node, r = nodes[other], slots[other].resource
        first = node.first_before if step > 0 else node.first_after
        tied = rigid and r >= 0 and scratch.tied[uint32(r)] == edit.shifts
        for link in range(first, node.end_before if step > 0 else node.end_after):
            tied |= position[uint32(links[uint32(link)])] == _MOVING
        if tied:
            position[other], stack[moving] = _MOVING, other
            moving += 1
            if r >= 0:
                scratch.tied[uint32(r)] = edit.shifts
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
    if earlier:
        return int(candidate.slots[n].previous)
    return scan(candidate, candidate.genome.position[n], candidate.slots[n].resource, False)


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
def along(candidate: Candidate, task: int, forwards: bool) -> int:
    """A task that it directly follows or precedes, or `NONE`."""
    tables, node = candidate.tables, candidate.tables.nodes[task]
    first = node.first_after if forwards else node.first_before
    end = node.end_after if forwards else node.end_before
    if first == end:
        return NONE
    other = int(tables.links[first if end == first + 1 else between(candidate.stream, first, end)])
    if other >= tables.tasks:
        other = int(tables.nodes[other].after if forwards else tables.nodes[other].before)
    return other if other < tables.tasks else NONE


@shared
def list_way(candidate: Candidate, way: Indices, task: int, back: int, on: int) -> int:
    """List a part's tasks, from so many before this one to so many after it, and count them."""
    count = 0
    while task != NONE and count <= back:
        way[count], task, count = task, along(candidate, task, False), count + 1
    for i in range(count // 2):
        way[i], way[count - 1 - i] = way[count - 1 - i], way[i]
    for _ in range(min(on, len(way) - count)):
        task = along(candidate, way[count - 1], True)
        if task == NONE:
            break
        way[count], count = task, count + 1
    return count


@inner
def refit_trips(candidate: Candidate, task: int, start: int, end: int) -> None:
    if len(candidate.tables.nodes) > candidate.tables.tasks:
        _refit_trips(candidate, np.int64(task), start, end)  # type: ignore[arg-type]


@shared
def _refit_trips(candidate: Candidate, task: int, start: int, end: int) -> None:
    """Give the trips to and from a task turns for those times, and whichever vehicles are best."""
    tables, genome, node = candidate.tables, candidate.genome, candidate.tables.nodes[task]
    for link in range(node.first_before, node.end_before):
        trip = tables.links[link]
        if trip >= tables.tasks and candidate.slots[trip].end > start:
            _refit(
                candidate,
                trip,
                start - (candidate.slots[trip].end - candidate.slots[trip].start) - 1,
            )
    for link in range(node.first_after, node.end_after):
        trip = tables.links[link]
        if trip >= tables.tasks and genome.position[trip] > genome.position[task]:
            _refit(candidate, trip, end)


@inner
def _refit(candidate: Candidate, trip: int, time: int) -> None:
    first, end = free_range(candidate.tables, candidate.genome, trip)
    move_to(candidate, trip, position_at(candidate, trip, time, first, end), False)
    candidate.genome.vehicle[trip] = ANY_VEHICLE
