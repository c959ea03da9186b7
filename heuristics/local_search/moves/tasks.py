"""Moves of one task or two: insertion, swap, and a change of machine."""

from greenshop.heuristics.chromosome.edits import (
    exchange_lines,
    fit_to_lines,
    free_range,
    option_on,
    other_option,
)
from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.jit import Callback
from greenshop.heuristics.kernels.random_numbers import between
from greenshop.heuristics.local_search.candidate import (
    Candidate,
    chance,
    move_to,
    neighbour,
    position_at,
    refit_trips,
    scan,
    set_option,
    some_steps,
)
from greenshop.heuristics.local_search.moves.idle_time import arrive, leave, swap_delays


@Callback
def insert_task(candidate: Candidate, task: int) -> bool:
    """It passes one or more tasks of its machine."""
    earlier = chance(candidate, 0.5)
    other = neighbour(candidate, task, earlier, 0.5)
    if other == NONE:
        return False
    slot, passed = candidate.slots[task], candidate.slots[other]
    leave(candidate, task)
    move_to(candidate, task, candidate.genome.position[other], chance(candidate, 0.5))
    arrive(candidate, task, slot.resource)
    if chance(candidate, 0.6):
        start = passed.start if earlier else passed.end - (slot.end - slot.start)
        refit_trips(candidate, task, start, start + slot.end - slot.start)
    return True


@Callback
def swap_tasks(candidate: Candidate, task: int) -> bool:
    """It changes places with a task of its machine, or of another that can do it."""
    tables, genome, slots = candidate.tables, candidate.genome, candidate.slots
    option = other_option(tables, genome, candidate.stream, task)
    option = option if chance(candidate, 0.7) else NONE
    own, earlier = slots[task].resource, chance(candidate, 0.5)
    machine = own if option == NONE else int(tables.options[option].machine)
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
        if chance(candidate, 0.2):
            return True
    first, second = (other, task) if earlier else (task, other)
    early, late = int(genome.position[first]), int(genome.position[second])
    move_to(candidate, first, late, False)
    move_to(candidate, second, early, False)
    swap_delays(candidate, task, other)
    refit_trips(candidate, task, slots[other].start, slots[other].end)
    refit_trips(candidate, other, slots[task].start, slots[task].end)
    return True


@Callback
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
        time = slot.key + some_steps(candidate, 0.2, 4.0)
        to = position_at(candidate, task, time, 0, len(genome.order))
    start = candidate.slots[genome.order[to]].start
    move_to(candidate, task, to, False)
    arrive(candidate, task, tables.options[option].machine)
    if chance(candidate, 0.6):
        refit_trips(candidate, task, start, start + tables.options[option].duration)
    return True


@Callback
def restore_task(candidate: Candidate, task: int) -> bool:
    """It goes back to its machine in the old plan, next to a task that it had beside it there."""
    genome, places, i = (
        candidate.genome,
        candidate.stability.places,
        candidate.stability.place_of[task],
    )
    if i == NONE:
        return False
    place, here, step = places[i], int(genome.position[task]), -1 if chance(candidate, 0.5) else 1
    machine, i, to = candidate.tables.options[place.option].machine, i + step, here
    line = candidate.tables.nodes[task].line
    if candidate.tables.resources[machine].dedicated and genome.line[machine] != line:
        return False
    while place.first <= i < place.end and genome.option[places[i].task] != places[i].option:
        i += step
    if place.first <= i < place.end:
        other = int(genome.position[places[i].task])
        if (other - here) * step < 0:
            to = other
        elif scan(candidate, here, machine, step < 0) != places[i].task:
            to = other - step
    if to == here and genome.option[task] == place.option:
        return False
    start = candidate.slots[genome.order[to]].start
    leave(candidate, task)
    set_option(candidate, task, place.option)
    move_to(candidate, task, to, False)
    arrive(candidate, task, machine)
    refit_trips(candidate, task, start, start + candidate.tables.options[place.option].duration)
    return True


@Callback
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


@Callback
def change_lines(candidate: Candidate, _: int) -> bool:
    """A machine goes to another line. Any task may have to follow, so all must be in the order."""
    tables, genome, edit = candidate.tables, candidate.genome, candidate.edit[0]
    if len(genome.order) < len(tables.nodes):
        return False
    if not exchange_lines(tables, genome, candidate.stream):
        return False
    edit.first, edit.last = 0, len(genome.order) - 1
    return fit_to_lines(tables, genome, candidate.stream)
