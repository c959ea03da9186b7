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
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.kernels.random_numbers import between
from greenshop.heuristics.local_search.week.draft import (
    Candidate,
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
from greenshop.heuristics.local_search.week.hold_moves import arrive, leave, swap_delays


@shared
def change_turn(candidate: Candidate, n: int) -> bool:
    """It passes one or more of its resource's nodes."""
    earlier = chance(candidate, 0.5)
    other = neighbour(candidate, n, earlier, 0.5)
    if other == NONE:
        return False
    leave(candidate, n)
    move_to(candidate, n, candidate.genome.position[other], chance(candidate, 0.5))
    arrive(candidate, n, candidate.slots[n].resource)
    if n < candidate.tables.tasks and chance(candidate, 0.7):
        slot, passed = candidate.slots[n], candidate.slots[other]
        start = passed.start if earlier else passed.end - (slot.end - slot.start)
        refit_trips(candidate, n, start, start + slot.end - slot.start)
    return True


@shared
def change_claim(candidate: Candidate, task: int) -> bool:
    """It passes tasks of other machines, and so gets a shared resource before or after them."""
    order, options, slots = candidate.genome.order, candidate.rules.options, candidate.slots
    step, slot = -1 if chance(candidate, 0.6) else 1, slots[task]
    for i in range(candidate.genome.position[task] + step, -1 if step < 0 else len(order), step):
        other = slots[order[i]]
        if other.resource == slot.resource:
            break
        if order[i] < candidate.tables.tasks:
            rival = options[other.choice].first_need < options[other.choice].end_need
            abuts = other.end == slot.start if step < 0 else other.start == slot.end
            if rival and chance(candidate, 0.7 if abuts else 0.1):
                move_to(candidate, task, i, False)
                return True
    return False


@shared
def swap_tasks(candidate: Candidate, task: int) -> bool:
    """It changes places with a task of its machine, or of another that can do it."""
    tables, genome, own = candidate.tables, candidate.genome, candidate.slots[task].resource
    option = (
        other_option(tables, genome, candidate.stream, task) if chance(candidate, 0.7) else NONE
    )
    machine = own if option == NONE else int(tables.options[option].machine)
    earlier = chance(candidate, 0.5)
    other = scan(candidate, genome.position[task], machine, earlier)
    if other != NONE and (option == NONE or chance(candidate, 0.5)):
        other = neighbour(candidate, other, earlier, 0.5)
    if other == NONE:
        return False
    if option != NONE:
        back = option_on(tables, genome, other, own)
        back = other_option(tables, genome, candidate.stream, other) if back == NONE else back
        if back == NONE:
            return False
        set_option(candidate, task, option)
        set_option(candidate, other, back)
    first, second = (other, task) if earlier else (task, other)
    early, late = int(genome.position[first]), int(genome.position[second])
    move_to(candidate, first, late, False)
    move_to(candidate, second, early, False)
    swap_delays(candidate, task, other)
    refit_trips(candidate, task, candidate.slots[other].start, candidate.slots[other].end)
    refit_trips(candidate, other, candidate.slots[task].start, candidate.slots[task].end)
    return True


@shared
def change_machine(candidate: Candidate, task: int) -> bool:
    """It goes to another machine, at about its time or at any that its part's other tasks allow."""
    tables, genome, slot = candidate.tables, candidate.genome, candidate.slots[task]
    option = other_option(tables, genome, candidate.stream, task)
    if option == NONE:
        return False
    leave(candidate, task)
    set_option(candidate, task, option)
    to = int(genome.position[task])
    if chance(candidate, 0.4):
        first, end = free_range(tables, genome, task)
        to = between(candidate.stream, max(first, to - 100), min(end, to + 100))
    elif chance(candidate, 0.6):
        time = slot.key + some_steps(candidate, 0.2, 4.0) * (1 if chance(candidate, 0.5) else -1)
        to = position_at(candidate, task, time, 0, len(genome.order))
    start = candidate.slots[genome.order[to]].start
    move_to(candidate, task, to, False)
    arrive(candidate, task, tables.options[option].machine)
    refit_trips(candidate, task, start, start + tables.options[option].duration)
    return True


@inner
def change_vehicle(candidate: Candidate, trip: int) -> bool:
    tables, genome = candidate.tables, candidate.genome
    vehicle = random_vehicle(tables, candidate.stream, trip)
    if vehicle == genome.vehicle[trip] or chance(candidate, 0.5):
        first, end = free_range(tables, genome, trip)
        move_to(candidate, trip, between(candidate.stream, first, end), False)
    genome.vehicle[trip] = vehicle
    touch(candidate, trip)
    return True


@inner
def change_lines(candidate: Candidate) -> bool:
    tables, genome, edit = candidate.tables, candidate.genome, candidate.scratch.edit[0]
    if not exchange_lines(tables, genome, candidate.stream):
        return False
    edit.first, edit.last = 0, len(genome.order) - 1
    return fit_to_lines(tables, genome, candidate.stream)
