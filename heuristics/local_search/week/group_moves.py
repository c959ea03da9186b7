"""Changes to a part's whole way, or to a family's batch. Each returns whether it made one."""

from greenshop.heuristics.chromosome.edits import free_range, option_on, other_option
from greenshop.heuristics.chromosome.side_constraints.curves import stretch, working
from greenshop.heuristics.chromosome.tables import NONE, Indices
from greenshop.heuristics.kernels.jit import shared
from greenshop.heuristics.kernels.random_numbers import between, uniform
from greenshop.heuristics.local_search.week.draft import (
    LONGEST_WAY,
    Candidate,
    beside,
    chance,
    list_way,
    move_to,
    neighbour,
    position_at,
    refit_trips,
    scan,
    set_delay,
    set_option,
    some_steps,
)
from greenshop.heuristics.local_search.week.hold_moves import arrive, leave, swap_delays

_HALF = LONGEST_WAY // 2


@shared
def move_way(candidate: Candidate, task: int) -> bool:
    """The part's tasks, or those from this one on, begin anew at another time."""
    way = candidate.scratch.ways[0]
    count = list_way(candidate, way, task, _HALF if chance(candidate, 0.6) else 0, _HALF)
    steps = some_steps(candidate, 0.3, 40.0) * (1 if chance(candidate, 0.5) else -1)
    _lay_way(candidate, way, count, candidate.slots[way[0]].start + steps)
    return True


@shared
def swap_ways(candidate: Candidate, task: int) -> bool:
    """Two parts that share a machine each begin when the other did."""
    other = neighbour(candidate, task, chance(candidate, 0.5), 0.8)
    if other == NONE:
        return False
    ways, back = candidate.scratch.ways, _HALF if chance(candidate, 0.7) else 0
    count = list_way(candidate, ways[0], task, back, _HALF)
    others = list_way(candidate, ways[1], other, back, _HALF)
    _lay_way(candidate, ways[0], count, candidate.slots[ways[1, 0]].start - 1)
    _lay_way(candidate, ways[1], others, candidate.slots[ways[0, 0]].start - 1)
    return True


@shared
def _lay_way(candidate: Candidate, way: Indices, count: int, time: int) -> None:
    """Give each task its turn for when the one before it will end, as far as old times tell."""
    tables, rules, genome, slots = (
        candidate.tables,
        candidate.rules,
        candidate.genome,
        candidate.slots,
    )
    restless, key = uniform(candidate.stream) * 0.5, time
    for i in range(count):
        task = way[i]
        leave(candidate, task)
        option = (
            other_option(tables, genome, candidate.stream, task)
            if chance(candidate, restless)
            else NONE
        )
        if option != NONE:
            set_option(candidate, task, option)
        limits, chosen = rules.nodes[task], tables.options[genome.option[task]]
        time += rules.waits[limits.first_wait].least if limits.first_wait < limits.end_wait else 0
        time = max(time, tables.nodes[task].release)
        key = key if i and limits.leader != NONE else time
        first = free_range(tables, genome, task)[0] if i else 0
        move_to(candidate, task, position_at(candidate, task, key, first, len(genome.order)), False)
        if rules.timed and not i and chance(candidate, 0.6):
            set_delay(candidate, task, time)
        calendar = rules.resources[chosen.machine].calendar
        before = scan(candidate, genome.position[task], chosen.machine, True)
        begins = working(rules.curves, calendar, time)
        if before != NONE and slots[before].start <= time:
            begins = max(begins, slots[before].frees)
        start, time = stretch(rules.curves, calendar, begins, chosen.duration)
        refit_trips(candidate, task, start, time)


@shared
def overtake(candidate: Candidate, task: int) -> bool:
    """One part passes another on every machine that they share along their ways.

    In a flow line a swap on one machine alone only makes both parts wait at the next.
    """
    earlier, position, slots = chance(candidate, 0.5), candidate.genome.position, candidate.slots
    other = neighbour(candidate, task, earlier, 0.5 if chance(candidate, 0.5) else 0.88)
    if other == NONE:
        return False
    ways, draw = candidate.scratch.ways, uniform(candidate.stream)
    back, on = 0 if draw < 0.15 else _HALF, 0 if draw > 0.85 else _HALF
    count = list_way(candidate, ways[0], task, back, on)
    rivals = list_way(candidate, ways[1], other, _HALF, _HALF)
    # Moving a task takes along those behind it, so begin at the far end of the part's way.
    for i in range(count):
        n = ways[0, i if earlier else count - 1 - i]
        for j in range(rivals):
            rival = ways[1, j]
            passes = rival != n and (position[rival] < position[n]) == earlier
            if passes and slots[rival].resource == slots[n].resource:
                move_to(candidate, n, position[rival], False)
                swap_delays(candidate, n, rival)
                refit_trips(candidate, n, slots[rival].start, slots[rival].end)
                break
    return True


@shared
def move_batch(candidate: Candidate, task: int) -> bool:
    """Consecutive tasks of one family pass others, or go to another machine together."""
    tables, genome, batch = candidate.tables, candidate.genome, candidate.scratch.ways[0]
    earlier, count, n = chance(candidate, 0.5), 0, task
    family, longest = candidate.rules.nodes[task].family, between(candidate.stream, 2, 9)
    while n != NONE and count < longest and candidate.rules.nodes[n].family == family:
        batch[count], count, n = n, count + 1, beside(candidate, n, earlier)
    option = (
        other_option(tables, genome, candidate.stream, task) if chance(candidate, 0.35) else NONE
    )
    if option != NONE:
        for i in range(count):
            own = option_on(tables, genome, batch[i], tables.options[option].machine)
            if own != NONE:
                set_option(candidate, batch[i], own)
        return True
    other = neighbour(candidate, batch[count - 1], earlier, 0.55)
    if other == NONE:
        return False
    rigid = chance(candidate, 0.3)
    swap_delays(candidate, batch[count - 1] if earlier else task, other)
    for i in range(count - 1, -1, -1):
        if (genome.position[other] < genome.position[batch[i]]) == earlier:
            move_to(candidate, batch[i], genome.position[other], rigid)
    return True


@shared
def join_family(candidate: Candidate, task: int) -> bool:
    """It goes next to a task of its family, on any machine that can do it."""
    tables, genome, nodes = candidate.tables, candidate.genome, candidate.rules.nodes
    option = (
        other_option(tables, genome, candidate.stream, task) if chance(candidate, 0.5) else NONE
    )
    option = genome.option[task] if option == NONE else option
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
