"""Changes to one task's or trip's turn, machine or vehicle. Each returns whether it made one."""

from greenshop.heuristics.chromosome.edits import (
    exchange_lines,
    fit_to_lines,
    free_range,
    option_on,
    other_option,
    random_vehicle,
)
from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.dice import between
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.local_search.week.draft import (
    Draft,
    chance,
    move_to,
    neighbour,
    position_at,
    refit_trips,
    scan,
    set_option,
    some_steps,
    touch,
)
from greenshop.heuristics.local_search.week.hold_moves import arrive, leave, swap_holds


@shared
def change_turn(draft: Draft, n: int) -> bool:
    """It passes one or more of its resource's nodes."""
    earlier = chance(draft, 0.5)
    other = neighbour(draft, n, earlier, 0.5)
    if other == NONE:
        return False
    leave(draft, n)
    move_to(draft, n, draft.genome.position[other], chance(draft, 0.5))
    arrive(draft, n, draft.slots[n].resource)
    if n < draft.tables.tasks and chance(draft, 0.7):
        slot, passed = draft.slots[n], draft.slots[other]
        start = passed.start if earlier else passed.end - (slot.end - slot.start)
        refit_trips(draft, n, start, start + slot.end - slot.start)
    return True


@shared
def change_claim(draft: Draft, task: int) -> bool:
    """It passes tasks of other machines, and so gets a shared resource before or after them."""
    order, options, slots = draft.genome.order, draft.week.options, draft.slots
    step, slot = -1 if chance(draft, 0.6) else 1, slots[task]
    for i in range(draft.genome.position[task] + step, -1 if step < 0 else len(order), step):
        other = slots[order[i]]
        if other.resource == slot.resource:
            break
        if order[i] < draft.tables.tasks:
            rival = options[other.choice].first_need < options[other.choice].end_need
            abuts = other.end == slot.start if step < 0 else other.start == slot.end
            if rival and chance(draft, 0.7 if abuts else 0.1):
                move_to(draft, task, i, False)
                return True
    return False


@shared
def swap_tasks(draft: Draft, task: int) -> bool:
    """It changes places with a task of its machine, or of another that can do it."""
    tables, genome, own = draft.tables, draft.genome, draft.slots[task].resource
    option = other_option(tables, genome, draft.dice, task) if chance(draft, 0.7) else NONE
    machine = own if option == NONE else int(tables.options[option].machine)
    earlier = chance(draft, 0.5)
    other = scan(draft, genome.position[task], machine, earlier)
    if other != NONE and (option == NONE or chance(draft, 0.5)):
        other = neighbour(draft, other, earlier, 0.5)
    if other == NONE:
        return False
    if option != NONE:
        back = option_on(tables, genome, other, own)
        back = other_option(tables, genome, draft.dice, other) if back == NONE else back
        if back == NONE:
            return False
        set_option(draft, task, option)
        set_option(draft, other, back)
    first, second = (other, task) if earlier else (task, other)
    early, late = int(genome.position[first]), int(genome.position[second])
    move_to(draft, first, late, False)
    move_to(draft, second, early, False)
    swap_holds(draft, task, other)
    refit_trips(draft, task, draft.slots[other].start, draft.slots[other].end)
    refit_trips(draft, other, draft.slots[task].start, draft.slots[task].end)
    return True


@shared
def change_machine(draft: Draft, task: int) -> bool:
    """It goes to another machine, at about its time or at any that its part's other tasks allow."""
    tables, genome, slot = draft.tables, draft.genome, draft.slots[task]
    option = other_option(tables, genome, draft.dice, task)
    if option == NONE:
        return False
    leave(draft, task)
    set_option(draft, task, option)
    to = int(genome.position[task])
    if chance(draft, 0.4):
        first, end = free_range(tables, genome, task)
        to = between(draft.dice, max(first, to - 100), min(end, to + 100))
    elif chance(draft, 0.6):
        time = slot.key + some_steps(draft, 0.2, 4.0) * (1 if chance(draft, 0.5) else -1)
        to = position_at(draft, task, time, 0, len(genome.order))
    start = draft.slots[genome.order[to]].start
    move_to(draft, task, to, False)
    arrive(draft, task, tables.options[option].machine)
    refit_trips(draft, task, start, start + tables.options[option].duration)
    return True


@inner
def change_vehicle(draft: Draft, trip: int) -> bool:
    tables, genome = draft.tables, draft.genome
    vehicle = random_vehicle(tables, draft.dice, trip)
    if vehicle == genome.vehicle[trip] or chance(draft, 0.5):
        first, end = free_range(tables, genome, trip)
        move_to(draft, trip, between(draft.dice, first, end), False)
    genome.vehicle[trip] = vehicle
    touch(draft, trip)
    return True


@inner
def change_lines(draft: Draft) -> bool:
    tables, genome, edit = draft.tables, draft.genome, draft.scratch.edit[0]
    if not exchange_lines(tables, genome, draft.dice):
        return False
    edit.first, edit.last = 0, len(genome.order) - 1
    return fit_to_lines(tables, genome, draft.dice)
