"""Small changes that leave a chromosome valid. The searches are built from them."""

from greenshop.heuristics.chromosome.genome import Genome
from greenshop.heuristics.chromosome.tables import NONE, Indices, Records, Tables
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.kernels.random_numbers import RandomStream, between

_MOVING = -1


@shared
def shift(
    tables: Tables, genome: Genome, n: int, to: int, slots: Records, stack: Indices, rigid: bool
) -> None:
    """Move node `n` past position `to`, taking along the nodes that precedence ties to it.

    If `rigid`, those keep their neighbours in `slots` too, so that only `n` changes its turn.
    """
    here = genome.position[n]
    step = 1 if to > here else -1
    genome.position[n], stack[0], moving, write = _MOVING, n, 1, here
    for read in range(here + step, to + step, step) if to != here else range(0, 0, 1):
        other = genome.order[read]
        node = tables.nodes[other]
        first = node.first_before if step > 0 else node.first_after
        end = node.end_before if step > 0 else node.end_after
        neighbour = slots[other].previous if step > 0 else slots[other].next
        tied = rigid and neighbour != NONE and neighbour != n and genome.position[neighbour] < 0
        for link in range(first, end):
            tied |= genome.position[tables.links[link]] == _MOVING
        if tied:
            genome.position[other], stack[moving] = _MOVING, other
            moving += 1
        else:
            genome.order[write], genome.position[other] = other, write
            write += step
    for i in range(moving):
        genome.order[write], genome.position[stack[i]] = stack[i], write
        write += step


@inner
def free_range(tables: Tables, genome: Genome, n: int) -> tuple[int, int]:
    """The first position that node `n` can take alone, and the one after the last."""
    node = tables.nodes[n]
    first, end = 0, len(genome.order)
    for link in range(node.first_before, node.end_before):
        first = max(first, genome.position[tables.links[link]] + 1)
    for link in range(node.first_after, node.end_after):
        end = min(end, genome.position[tables.links[link]])
    return first, end


@inner
def is_allowed(tables: Tables, genome: Genome, task: int, option: int) -> bool:
    """Whether the option's machine serves the task's line."""
    m = tables.options[option].machine
    return bool(not tables.resources[m].dedicated or genome.line[m] == tables.nodes[task].line)


@inner
def other_option(tables: Tables, genome: Genome, stream: RandomStream, task: int) -> int:
    """A random allowed option that the task does not have now, or `NONE`."""
    node = tables.nodes[task]
    chosen, seen = NONE, 0
    for option in range(node.first_choice, node.end_choice):
        if option != genome.option[task] and is_allowed(tables, genome, task, option):
            seen += 1
            if between(stream, 0, seen) == 0:
                chosen = option
    return chosen


@inner
def option_on(tables: Tables, genome: Genome, task: int, machine: int) -> int:
    """The task's option on that machine, if it has one and it is allowed, or else `NONE`."""
    node = tables.nodes[task]
    for option in range(node.first_choice, node.end_choice):
        if tables.options[option].machine == machine and is_allowed(tables, genome, task, option):
            return option
    return NONE


@inner
def random_vehicle(tables: Tables, stream: RandomStream, transfer: int) -> int:
    node = tables.nodes[transfer]
    return int(tables.links[between(stream, node.first_choice, node.end_choice)])


@inner
def may_drive(tables: Tables, transfer: int, vehicle: int) -> bool:
    node = tables.nodes[transfer]
    found = False
    for link in range(node.first_choice, node.end_choice):
        found |= tables.links[link] == vehicle
    return found


@shared
def fit_to_lines(tables: Tables, genome: Genome, stream: RandomStream) -> bool:
    """Give each task whose machine now serves another line a machine of its own line.

    A task left with none takes one over for its line, which may evict others in turn. Returns
    False, with the chromosome unusable, if that does not settle.
    """
    for _ in range(20):
        settled = True
        for task in range(tables.tasks):
            if is_allowed(tables, genome, task, genome.option[task]):
                continue
            option = other_option(tables, genome, stream, task)
            if option == NONE:
                node = tables.nodes[task]
                option = between(stream, node.first_choice, node.end_choice)
                genome.line[tables.options[option].machine] = node.line
                settled = False
            genome.option[task] = option
        if settled:
            return True
    return False


@inner
def exchange_lines(tables: Tables, genome: Genome, stream: RandomStream) -> bool:
    """Of two machines that can do the same task, swap the lines, or give one another line.

    Returns whether anything changed. If so, `fit_to_lines` must follow.
    """
    node = tables.nodes[between(stream, 0, tables.tasks)]
    a = tables.options[between(stream, node.first_choice, node.end_choice)].machine
    b = tables.options[between(stream, node.first_choice, node.end_choice)].machine
    if not tables.resources[a].dedicated:
        return False
    if tables.resources[b].dedicated and genome.line[a] != genome.line[b]:
        genome.line[a], genome.line[b] = genome.line[b], genome.line[a]
    else:
        genome.line[a] = (genome.line[a] + between(stream, 1, tables.lines)) % tables.lines
    return True
