"""The local search's changes to vehicles and routes. Each returns whether it changed anything."""

from greenshop.heuristics.chance import uniform
from greenshop.heuristics.edits import may_drive, random_vehicle
from greenshop.heuristics.jit import inner, shared
from greenshop.heuristics.tables import NONE
from greenshop.heuristics.trial import Trial, nearest_on, reposition


@inner
def needs_trip(trial: Trial, move: int) -> bool:
    node = trial.tables.nodes[move]
    return bool(trial.slots[node.before].place != trial.slots[node.after].place)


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
