"""A chromosome being changed, and the ways to look around in it."""

from typing import NamedTuple

from greenshop.heuristics.chromosome.edits import free_range, shift
from greenshop.heuristics.chromosome.genome import Genome
from greenshop.heuristics.chromosome.tables import NONE, Indices, Records, Tables
from greenshop.heuristics.kernels.jit import inner
from greenshop.heuristics.kernels.random_numbers import RandomStream, between, uniform


class Candidate(NamedTuple):
    """A chromosome to change, the slots it had when last decoded, and work space."""

    tables: Tables
    genome: Genome
    slots: Records
    stack: Indices
    stream: RandomStream


@inner
def move_to(candidate: Candidate, n: int, to: int, rigid: bool) -> None:
    shift(candidate.tables, candidate.genome, n, to, candidate.slots, candidate.stack, rigid)


@inner
def reposition(candidate: Candidate, n: int) -> None:
    first, end = free_range(candidate.tables, candidate.genome, n)
    move_to(candidate, n, between(candidate.stream, first, end), False)


@inner
def neighbour(candidate: Candidate, n: int, earlier: bool) -> int:
    """A node near `n` on its resource, or `n` itself if there is none on that side."""
    while True:
        further = candidate.slots[n].previous if earlier else candidate.slots[n].next
        if further == NONE:
            return n
        n = int(further)
        if uniform(candidate.stream) < 0.5:
            return n


@inner
def nearest_on(candidate: Candidate, n: int, resource: int) -> int:
    """A node of that resource a little before or after `n` in the order, or `NONE`."""
    order = candidate.genome.order
    step = 1 if uniform(candidate.stream) < 0.5 else -1
    found = NONE
    for i in range(candidate.genome.position[n] + step, len(order) if step > 0 else -1, step):
        if candidate.slots[order[i]].resource == resource:
            found = order[i]
            if uniform(candidate.stream) < 0.6:
                break
    return found


@inner
def along(candidate: Candidate, task: int, forwards: bool) -> int:
    """The part's next or previous task, or `NONE` at an end or where ways join."""
    tables = candidate.tables
    node = tables.nodes[task]
    first = node.first_after if forwards else node.first_before
    if (node.end_after if forwards else node.end_before) != first + 1:
        return NONE
    other = tables.links[first]
    if other >= tables.tasks:
        other = tables.nodes[other].after if forwards else tables.nodes[other].before
    return int(other) if other < tables.tasks else NONE
