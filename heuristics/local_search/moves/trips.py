"""Moves of trips that are not priced beforehand."""

from greenshop.heuristics.chromosome.edits import (
    free_range,
    may_drive,
    random_vehicle,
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
    scan,
    set_delay,
    set_vehicle,
    trip_into,
)


@Callback
def insert_trip(candidate: Candidate, task: int) -> bool:
    """It passes one or more trips of its vehicle."""
    trip = trip_into(candidate, task)
    other = NONE if trip == NONE else neighbour(candidate, trip, chance(candidate, 0.5), 0.5)
    if other != NONE:
        set_delay(candidate, trip, 0)
        move_to(candidate, trip, candidate.genome.position[other], chance(candidate, 0.5))
    return other != NONE


@Callback
def change_vehicle(candidate: Candidate, task: int) -> bool:
    tables, genome, trip = candidate.tables, candidate.genome, trip_into(candidate, task)
    if trip == NONE:
        return False
    vehicle = random_vehicle(tables, candidate.stream, trip)
    if vehicle == genome.vehicle[trip] or chance(candidate, 0.5):
        first, end = free_range(tables, genome, trip)
        move_to(candidate, trip, between(candidate.stream, first, end), False)
    set_vehicle(candidate, trip, vehicle)
    return True


@Callback
def swap_vehicles(candidate: Candidate, task: int) -> bool:
    """Two vehicles exchange their next few trips, or all that remain."""
    tables, trip = candidate.tables, trip_into(candidate, task)
    if trip == NONE:
        return False
    a, b = int(candidate.slots[trip].resource), random_vehicle(tables, candidate.stream, trip)
    if a == b:
        return False
    other = scan(candidate, candidate.genome.position[trip], b, chance(candidate, 0.5))
    further = 1.0 if chance(candidate, 0.5) else 0.4
    for first, vehicle in ((trip, b), (other, a)):
        n = first
        while n != NONE:
            if may_drive(tables, n, vehicle):
                set_vehicle(candidate, n, vehicle)
            n = beside(candidate, n, False) if chance(candidate, further) else NONE
    return True
