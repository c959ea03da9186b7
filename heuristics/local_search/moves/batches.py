"""Moves that keep or bring together the tasks of a family, and so save changeovers."""

from greenshop.heuristics.chromosome.edits import (
    option_on,
    other_option,
)
from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.jit import Callback
from greenshop.heuristics.kernels.random_numbers import between
from greenshop.heuristics.local_search.candidate import (
    Candidate,
    beside,
    chance,
    move_to,
    neighbour,
    refit_trips,
    scan,
    set_option,
)
from greenshop.heuristics.local_search.moves.idle_time import arrive, leave, swap_delays


@Callback
def move_batch(candidate: Candidate, task: int) -> bool:
    """Consecutive tasks of one family pass others, or go to another machine together."""
    tables, genome, batch = candidate.tables, candidate.genome, candidate.lists[0]
    earlier, count, n = chance(candidate, 0.5), 0, task
    family, longest = candidate.rules.nodes[task].family, between(candidate.stream, 2, 9)
    while n != NONE and count < longest and candidate.rules.nodes[n].family == family:
        batch[count], count, n = n, count + 1, beside(candidate, n, earlier)
    option = other_option(tables, genome, candidate.stream, task)
    if option != NONE and chance(candidate, 0.35):
        for i in range(count):
            own = option_on(tables, genome, batch[i], tables.options[option].machine)
            if own != NONE:
                set_option(candidate, int(batch[i]), own)
        return True
    other = neighbour(candidate, int(batch[count - 1]), earlier, 0.55)
    if other == NONE:
        return False
    rigid = chance(candidate, 0.3)
    swap_delays(candidate, batch[count - 1] if earlier else task, other)
    for i in range(count - 1, -1, -1):
        if (genome.position[other] < genome.position[batch[i]]) == earlier:
            move_to(candidate, batch[i], genome.position[other], rigid)
    return True


@Callback
def join_family(candidate: Candidate, task: int) -> bool:
    """It goes next to a task of its family, on any machine that can do it."""
    tables, genome, nodes = candidate.tables, candidate.genome, candidate.rules.nodes
    option = other_option(tables, genome, candidate.stream, task)
    option = option if option != NONE and chance(candidate, 0.5) else genome.option[task]
    machine, earlier = tables.options[option].machine, chance(candidate, 0.5)
    other = scan(candidate, genome.position[task], machine, earlier)
    for _ in range(12):
        if other == NONE or (nodes[other].family == nodes[task].family and chance(candidate, 0.6)):
            break
        other = beside(candidate, other, earlier)
    if other == NONE:
        return False
    leave(candidate, task)
    set_option(candidate, task, option)
    short = (1 if earlier else -1) if chance(candidate, 0.5) else 0
    move_to(candidate, task, genome.position[other] + short, False)
    arrive(candidate, task, machine)
    refit_trips(candidate, task, candidate.slots[other].start, candidate.slots[other].end)
    return True
