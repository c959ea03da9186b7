"""The local search's changes to vehicles and routes. Each returns whether it changed anything."""

import numpy as np

from greenshop.heuristics.chance import uniform
from greenshop.heuristics.edits import free_range, may_drive, random_vehicle
from greenshop.heuristics.jit import inner, shared
from greenshop.heuristics.tables import NONE
from greenshop.heuristics.trial import Trial, move_to, nearest_on, reposition

_REACH = 12  # positions beyond where a trip can go alone


@inner
def _place(trial: Trial, n: int) -> int:
    """Where a task is done now, or the source that `n` stands for."""
    if n < trial.tables.tasks:
        return int(trial.tables.options[trial.genome.option[n]].place)
    return int(trial.slots[n].place)


@inner
def needs_trip(trial: Trial, move: int) -> bool:
    node = trial.tables.nodes[move]
    return _place(trial, node.before) != _place(trial, node.after)


@inner
def _empty(trial: Trial, vehicle: int, first: int, second: int) -> int:
    """The empty drive between two trips. `NONE` stands for the route's start or end."""
    if second == NONE:
        return 0
    tables, resource = trial.tables, trial.tables.resources[vehicle]
    at = resource.start if first == NONE else _place(trial, tables.nodes[first].after)
    to = _place(trial, tables.nodes[second].before)
    return int(tables.travel[resource.ways + at * tables.places + to])


@inner
def change_vehicle(trial: Trial, move: int) -> bool:
    vehicle = random_vehicle(trial.tables, trial.dice, move)
    if vehicle == trial.genome.vehicle[move]:
        return False
    trial.genome.vehicle[move] = vehicle
    if uniform(trial.dice) < 0.5:
        reposition(trial, move)
    return True


@shared
def reinsert(trial: Trial, move: int) -> bool:
    """Put the trip where it adds the least empty driving, of some places in any route nearby."""
    tables, genome, slots = trial.tables, trial.genome, trial.slots
    first, end = free_range(tables, genome, move)
    here, reach = genome.position[move], int(_REACH * uniform(trial.dice))
    first, end = (
        max(first - reach, here - 60, 0),
        min(end + 4 + reach, here + 60, len(genome.order)),
    )
    best, least = NONE, np.inf
    for other in genome.order[first:end]:
        vehicle, previous = slots[other].resource, slots[other].previous
        if vehicle < tables.machines or move in (other, previous) or uniform(trial.dice) < 0.3:
            continue
        detour = _empty(trial, vehicle, previous, move) + _empty(trial, vehicle, move, other)
        cost = detour - _empty(trial, vehicle, previous, other) + uniform(trial.dice)
        if cost < least and may_drive(tables, move, vehicle):
            best, least = other, cost
    if best == NONE:
        return False
    genome.vehicle[move], previous = slots[best].resource, slots[best].previous
    if here > genome.position[best]:
        move_to(trial, move, genome.position[best], uniform(trial.dice) < 0.5)
    elif previous != NONE and here < genome.position[previous]:
        move_to(trial, move, genome.position[previous], uniform(trial.dice) < 0.5)
    return True


@shared
def swap_vehicles(trial: Trial, move: int, to_the_end: bool) -> bool:
    """Two vehicles exchange their next few trips, or all that remain."""
    tables, genome = trial.tables, trial.genome
    a, b = trial.slots[move].resource, random_vehicle(tables, trial.dice, move)
    if a < 0 or a == b:
        return False
    other = nearest_on(trial, move, b)
    for first, vehicle in ((move, b), (other, int(a))):
        n = first
        while n != NONE:
            if may_drive(tables, n, vehicle):
                genome.vehicle[n] = vehicle
            n = trial.slots[n].next if to_the_end or uniform(trial.dice) < 0.4 else NONE
    return True


@shared
def refit_trips(trial: Trial, task: int) -> None:
    """After a change of machine, find the task's trips new places in the routes."""
    node = trial.tables.nodes[task]
    for move in (np.int64(node.before), np.int64(node.after)):
        if trial.tables.tasks <= move < len(trial.tables.nodes) and needs_trip(trial, move):
            if trial.slots[move].resource == NONE or uniform(trial.dice) < 0.6:
                reinsert(trial, move)


@inner
def driving_with(trial: Trial, task: int, option: int) -> int:
    """The driving that the task's two trips would take with that option, where they now are."""
    tables, genome, node = trial.tables, trial.genome, trial.tables.nodes[task]
    kept, genome.option[task], total = genome.option[task], option, 0
    for move in (np.int64(node.before), np.int64(node.after)):
        if not tables.tasks <= move < len(tables.nodes):
            continue
        slot, ends = trial.slots[move], tables.nodes[move]
        r = slot.resource if slot.resource != NONE else tables.links[ends.first_choice]
        if needs_trip(trial, move):
            vehicle, way = tables.resources[r], _place(trial, ends.before) * tables.places
            total += (
                vehicle.handling + tables.travel[vehicle.ways + way + _place(trial, ends.after)]
            )
            if slot.resource != NONE:
                total += _empty(trial, r, slot.previous, move) + _empty(trial, r, move, slot.next)
        elif slot.resource != NONE:
            total += _empty(trial, r, slot.previous, slot.next)
    genome.option[task] = kept
    return total
