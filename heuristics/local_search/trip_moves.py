"""The local search's changes to vehicles and routes. Each returns whether it changed anything."""

from greenshop.heuristics.chromosome.edits import may_drive, random_vehicle
from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.dice import uniform
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.local_search.candidate import Candidate, nearest_on, reposition


@inner
def needs_trip(candidate: Candidate, move: int) -> bool:
    node = candidate.tables.nodes[move]
    return bool(candidate.slots[node.before].place != candidate.slots[node.after].place)


@inner
def change_vehicle(candidate: Candidate, move: int) -> bool:
    vehicle = random_vehicle(candidate.tables, candidate.dice, move)
    if vehicle == candidate.genome.vehicle[move]:
        return False
    candidate.genome.vehicle[move] = vehicle
    if uniform(candidate.dice) < 0.5:
        reposition(candidate, move)
    return True


@shared
def swap_vehicles(candidate: Candidate, move: int, to_the_end: bool) -> bool:
    """Two vehicles exchange their next few trips, or all that remain."""
    tables, genome = candidate.tables, candidate.genome
    a, b = candidate.slots[move].resource, random_vehicle(tables, candidate.dice, move)
    if a < 0 or a == b:
        return False
    other = nearest_on(candidate, move, b)
    for first, vehicle in ((move, b), (other, int(a))):
        n = first
        while n != NONE:
            if may_drive(tables, n, vehicle):
                genome.vehicle[n] = vehicle
            n = candidate.slots[n].next if to_the_end or uniform(candidate.dice) < 0.4 else NONE
    return True
