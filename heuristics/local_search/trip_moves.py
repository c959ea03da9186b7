"""The local search's changes to vehicles and routes. Each returns whether it changed anything."""

from greenshop.heuristics.chromosome.edits import may_drive, random_vehicle
from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.kernels.random_numbers import uniform
from greenshop.heuristics.local_search.candidate import Candidate, nearest_on, reposition


@inner
def needs_trip(candidate: Candidate, transfer: int) -> bool:
    node = candidate.tables.nodes[transfer]
    return bool(candidate.slots[node.before].place != candidate.slots[node.after].place)


@inner
def change_vehicle(candidate: Candidate, transfer: int) -> bool:
    vehicle = random_vehicle(candidate.tables, candidate.stream, transfer)
    if vehicle == candidate.genome.vehicle[transfer]:
        return False
    candidate.genome.vehicle[transfer] = vehicle
    if uniform(candidate.stream) < 0.5:
        reposition(candidate, transfer)
    return True


@shared
def swap_vehicles(candidate: Candidate, transfer: int, to_the_end: bool) -> bool:
    """Two vehicles exchange their next few trips, or all that remain."""
    tables, genome = candidate.tables, candidate.genome
    a, b = candidate.slots[transfer].resource, random_vehicle(tables, candidate.stream, transfer)
    if a < 0 or a == b:
        return False
    other = nearest_on(candidate, transfer, b)
    for first, vehicle in ((transfer, b), (other, int(a))):
        n = first
        while n != NONE:
            if may_drive(tables, n, vehicle):
                genome.vehicle[n] = vehicle
            n = candidate.slots[n].next if to_the_end or uniform(candidate.stream) < 0.4 else NONE
    return True
