"""MOOA-LS's operators (Wang, Shi, Wang and Li 2024, section 3.2), each over many chromosomes."""

from greenshop.heuristics.chromosome.edits import (
    exchange_lines,
    fit_to_lines,
    free_range,
    is_allowed,
    other_option,
    random_vehicle,
    shift,
)
from greenshop.heuristics.chromosome.genome import ANY_VEHICLE, Genome, copy_row, genome_in
from greenshop.heuristics.chromosome.tables import NONE, Indices, Tables
from greenshop.heuristics.chromosome.workspace import Workspace
from greenshop.heuristics.kernels.jit import inner, kernel, shared
from greenshop.heuristics.kernels.random_numbers import RandomStream, between, uniform

_LONGEST_SEGMENT = 24  # 12 operations with their trips


@kernel
def randomise(tables: Tables, rows: Indices, space: Workspace) -> None:
    """Redraw all four segments of chromosomes that are valid already."""
    stream = space.stream
    for i in range(len(rows)):
        genome = genome_in(tables, rows[i])
        copy_row(rows[i], space.spare)
        for m in range(tables.machines):
            genome.line[m] = between(stream, 0, tables.lines)
        for task in range(tables.tasks):
            node = tables.nodes[task]
            genome.option[task] = between(stream, node.first_choice, node.end_choice)
        if not fit_to_lines(tables, genome, stream):
            copy_row(space.spare, rows[i])
        for transfer in range(tables.tasks, len(tables.nodes)):
            genome.vehicle[transfer] = random_vehicle(tables, stream, transfer)
        _reorder(tables, genome, space, 0, len(genome.order))


@kernel
def cross(tables: Tables, rows: Indices, mates: Indices, rate: float, space: Workspace) -> None:
    """Take lines uniformly from the mate, and its machines and vehicles from a single point on.

    The order stays. Tasks that the new lines shut out get another machine.
    """
    stream = space.stream
    for i in range(len(rows)):
        if uniform(stream) >= rate:
            continue
        child, mate = genome_in(tables, rows[i]), genome_in(tables, mates[i])
        copy_row(rows[i], space.spare)
        for m in range(tables.machines):
            if uniform(stream) < 0.5:
                child.line[m] = mate.line[m]
        for n in child.order[between(stream, 0, len(child.order)) :]:
            if n >= tables.tasks:
                child.vehicle[n] = mate.vehicle[n]
            elif is_allowed(tables, child, n, mate.option[n]):
                child.option[n] = mate.option[n]
        if not fit_to_lines(tables, child, stream):
            copy_row(space.spare, rows[i])


@kernel
def mutate(tables: Tables, rows: Indices, rate: float, space: Workspace) -> None:
    """Mutate each segment with probability `rate`: swap lines, insert a node, redraw a choice."""
    stream = space.stream
    for i in range(len(rows)):
        genome = genome_in(tables, rows[i])
        if uniform(stream) < rate:
            copy_row(rows[i], space.spare)
            if exchange_lines(tables, genome, stream) and not fit_to_lines(tables, genome, stream):
                copy_row(space.spare, rows[i])
        if uniform(stream) < rate:
            n = between(stream, 0, len(tables.nodes))
            first, end = _insertion_range(tables, genome, n)
            to = between(stream, first, end)
            shift(tables, genome, n, to, space.timing.slots, space.stack, False)
        if uniform(stream) < rate:
            _redraw_machine(tables, genome, stream, between(stream, 0, tables.tasks))
        if uniform(stream) < rate and len(tables.nodes) > tables.tasks:
            transfer = between(stream, tables.tasks, len(tables.nodes))
            genome.vehicle[transfer] = random_vehicle(tables, stream, transfer)


@kernel
def reorder_segment(tables: Tables, rows: Indices, space: Workspace) -> None:
    """Shuffle a random stretch of the order, and choose anew for some of what is in it."""
    stream = space.stream
    for i in range(len(rows)):
        genome = genome_in(tables, rows[i])
        length = min(len(genome.order), between(stream, 2, _LONGEST_SEGMENT + 1))
        first = between(stream, 0, len(genome.order) - length + 1)
        _reorder(tables, genome, space, first, first + length)
        for n in genome.order[first : first + length]:
            if uniform(stream) * length < 1:
                if n < tables.tasks:
                    _redraw_machine(tables, genome, stream, n)
                else:
                    genome.vehicle[n] = ANY_VEHICLE


@inner
def _insertion_range(tables: Tables, genome: Genome, n: int) -> tuple[int, int]:
    """In the paper an operation's trip has no gene in the order, and so cannot pin it in place.

    So a task may go anywhere between its neighbouring tasks, and takes the trips between along.
    """
    if n >= tables.tasks:
        return free_range(tables, genome, n)
    node, first, end = tables.nodes[n], 0, len(genome.order)
    for link in range(node.first_before, node.end_before):
        other = tables.links[link]
        own = (
            genome.position[other] + 1
            if other < tables.tasks
            else free_range(tables, genome, other)[0]
        )
        first = max(first, own)
    for link in range(node.first_after, node.end_after):
        other = tables.links[link]
        own = (
            genome.position[other] if other < tables.tasks else free_range(tables, genome, other)[1]
        )
        end = min(end, own)
    return first, end


@inner
def _redraw_machine(tables: Tables, genome: Genome, stream: RandomStream, task: int) -> None:
    option = other_option(tables, genome, stream, task)
    if option != NONE:
        genome.option[task] = option


@shared
def _reorder(tables: Tables, genome: Genome, space: Workspace, first: int, end: int) -> None:
    """Put a stretch of the order in a random order that precedence allows."""
    ready, count = space.stack, 0
    for n in genome.order[first:end]:
        genome.position[n] = NONE
    for n in genome.order[first:end]:
        if _is_ready(tables, genome, n):
            ready[count] = n
            count += 1
    for position in range(first, end):
        pick = between(space.stream, 0, count)
        n = ready[pick]
        count -= 1
        ready[pick] = ready[count]
        genome.order[position], genome.position[n] = n, position
        for link in range(tables.nodes[n].first_after, tables.nodes[n].end_after):
            later = tables.links[link]
            if genome.position[later] == NONE and _is_ready(tables, genome, later):
                ready[count] = later
                count += 1


@inner
def _is_ready(tables: Tables, genome: Genome, n: int) -> bool:
    ready = True
    for link in range(tables.nodes[n].first_before, tables.nodes[n].end_before):
        ready &= genome.position[tables.links[link]] != NONE
    return ready
