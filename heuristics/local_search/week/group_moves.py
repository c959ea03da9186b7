"""Changes to a part's whole way, or to a family's batch. Each returns whether it made one."""

from greenshop.heuristics.chromosome.edits import free_range, option_on, other_option
from greenshop.heuristics.chromosome.tables import NONE, Indices
from greenshop.heuristics.chromosome.week.curves import stretch, working
from greenshop.heuristics.kernels.dice import between, uniform
from greenshop.heuristics.kernels.jit import shared
from greenshop.heuristics.local_search.week.draft import (
    LONGEST_WAY,
    Draft,
    beside,
    chance,
    list_way,
    move_to,
    neighbour,
    position_at,
    refit_trips,
    scan,
    set_hold,
    set_option,
    some_steps,
)
from greenshop.heuristics.local_search.week.hold_moves import arrive, leave, swap_holds

_HALF = LONGEST_WAY // 2


@shared
def move_way(draft: Draft, task: int) -> bool:
    """The part's tasks, or those from this one on, begin anew at another time."""
    way = draft.scratch.ways[0]
    count = list_way(draft, way, task, _HALF if chance(draft, 0.6) else 0, _HALF)
    steps = some_steps(draft, 0.3, 40.0) * (1 if chance(draft, 0.5) else -1)
    _lay_way(draft, way, count, draft.slots[way[0]].start + steps)
    return True


@shared
def swap_ways(draft: Draft, task: int) -> bool:
    """Two parts that share a machine each begin when the other did."""
    other = neighbour(draft, task, chance(draft, 0.5), 0.8)
    if other == NONE:
        return False
    ways, back = draft.scratch.ways, _HALF if chance(draft, 0.7) else 0
    count = list_way(draft, ways[0], task, back, _HALF)
    others = list_way(draft, ways[1], other, back, _HALF)
    _lay_way(draft, ways[0], count, draft.slots[ways[1, 0]].start - 1)
    _lay_way(draft, ways[1], others, draft.slots[ways[0, 0]].start - 1)
    return True


@shared
def _lay_way(draft: Draft, way: Indices, count: int, time: int) -> None:
    """Give each task its turn for when the one before it will end, as far as old times tell."""
    tables, week, genome, slots = draft.tables, draft.week, draft.genome, draft.slots
    restless, key = uniform(draft.dice) * 0.5, time
    for i in range(count):
        task = way[i]
        leave(draft, task)
        option = other_option(tables, genome, draft.dice, task) if chance(draft, restless) else NONE
        if option != NONE:
            set_option(draft, task, option)
        limits, chosen = week.nodes[task], tables.options[genome.option[task]]
        time += week.waits[limits.first_wait].least if limits.first_wait < limits.end_wait else 0
        time = max(time, tables.nodes[task].release)
        key = key if i and limits.leader != NONE else time
        first = free_range(tables, genome, task)[0] if i else 0
        move_to(draft, task, position_at(draft, task, key, first, len(genome.order)), False)
        if week.timed and not i and chance(draft, 0.6):
            set_hold(draft, task, time)
        calendar = week.resources[chosen.machine].calendar
        before = scan(draft, genome.position[task], chosen.machine, True)
        begins = working(week.curves, calendar, time)
        if before != NONE and slots[before].start <= time:
            begins = max(begins, slots[before].frees)
        start, time = stretch(week.curves, calendar, begins, chosen.duration)
        refit_trips(draft, task, start, time)


@shared
def overtake(draft: Draft, task: int) -> bool:
    """One part passes another on every machine that they share along their ways.

    In a flow line a swap on one machine alone only makes both parts wait at the next.
    """
    earlier, position, slots = chance(draft, 0.5), draft.genome.position, draft.slots
    other = neighbour(draft, task, earlier, 0.5 if chance(draft, 0.5) else 0.88)
    if other == NONE:
        return False
    ways, draw = draft.scratch.ways, uniform(draft.dice)
    back, on = 0 if draw < 0.15 else _HALF, 0 if draw > 0.85 else _HALF
    count = list_way(draft, ways[0], task, back, on)
    rivals = list_way(draft, ways[1], other, _HALF, _HALF)
    # Moving a task takes along those behind it, so begin at the far end of the part's way.
    for i in range(count):
        n = ways[0, i if earlier else count - 1 - i]
        for j in range(rivals):
            rival = ways[1, j]
            passes = rival != n and (position[rival] < position[n]) == earlier
            if passes and slots[rival].resource == slots[n].resource:
                move_to(draft, n, position[rival], False)
                swap_holds(draft, n, rival)
                refit_trips(draft, n, slots[rival].start, slots[rival].end)
                break
    return True


@shared
def move_batch(draft: Draft, task: int) -> bool:
    """Consecutive tasks of one family pass others, or go to another machine together."""
    tables, genome, batch = draft.tables, draft.genome, draft.scratch.ways[0]
    earlier, count, n = chance(draft, 0.5), 0, task
    family, longest = draft.week.nodes[task].family, between(draft.dice, 2, 9)
    while n != NONE and count < longest and draft.week.nodes[n].family == family:
        batch[count], count, n = n, count + 1, beside(draft, n, earlier)
    option = other_option(tables, genome, draft.dice, task) if chance(draft, 0.35) else NONE
    if option != NONE:
        for i in range(count):
            own = option_on(tables, genome, batch[i], tables.options[option].machine)
            if own != NONE:
                set_option(draft, batch[i], own)
        return True
    other = neighbour(draft, batch[count - 1], earlier, 0.55)
    if other == NONE:
        return False
    rigid = chance(draft, 0.3)
    swap_holds(draft, batch[count - 1] if earlier else task, other)
    for i in range(count - 1, -1, -1):
        if (genome.position[other] < genome.position[batch[i]]) == earlier:
            move_to(draft, batch[i], genome.position[other], rigid)
    return True


@shared
def join_family(draft: Draft, task: int) -> bool:
    """It goes next to a task of its family, on any machine that can do it."""
    tables, genome, nodes = draft.tables, draft.genome, draft.week.nodes
    option = other_option(tables, genome, draft.dice, task) if chance(draft, 0.5) else NONE
    option = genome.option[task] if option == NONE else option
    machine, earlier = tables.options[option].machine, chance(draft, 0.5)
    other = scan(draft, genome.position[task], machine, earlier)
    for _ in range(12):
        if other == NONE or (nodes[other].family == nodes[task].family and chance(draft, 0.6)):
            break
        other = beside(draft, other, earlier)
    if other == NONE:
        return False
    leave(draft, task)
    set_option(draft, task, option)
    short = (1 if earlier else -1) if chance(draft, 0.5) else 0
    move_to(draft, task, genome.position[other] + short, False)
    arrive(draft, task, machine)
    refit_trips(draft, task, draft.slots[other].start, draft.slots[other].end)
    return True
