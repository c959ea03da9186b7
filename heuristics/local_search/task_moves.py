"""The local search's random moves. Each returns whether it made a valid change."""

from greenshop.heuristics.chromosome.edits import (
    exchange_lines,
    fit_to_lines,
    option_on,
    other_option,
)
from greenshop.heuristics.chromosome.genome import ANY_VEHICLE
from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.kernels.random_numbers import uniform
from greenshop.heuristics.local_search.candidate import (
    Candidate,
    along,
    move_to,
    nearest_on,
    neighbour,
    reposition,
)
from greenshop.heuristics.local_search.trip_moves import change_vehicle, needs_trip, swap_vehicles


@shared
def change(candidate: Candidate, n: int) -> bool:
    """Make one random change at node `n`."""
    draw = uniform(candidate.stream)
    if n >= candidate.tables.tasks:
        if not needs_trip(candidate, n):
            return False
        if draw < 0.35:
            return _change_turn(candidate, n)
        if draw < 0.65:
            return change_vehicle(candidate, n)
        return swap_vehicles(candidate, n, draw < 0.85)
    if draw < 0.35:
        return _change_turn(candidate, n)
    if draw < 0.5:
        return _overtake(candidate, n)
    if draw < 0.99:
        return _change_machine(candidate, n)
    return exchange_lines(candidate.tables, candidate.genome, candidate.stream) and fit_to_lines(
        candidate.tables, candidate.genome, candidate.stream
    )


@inner
def _free_vehicles(candidate: Candidate, task: int) -> None:
    """Let the decoder choose anew who brings the task's parts and takes them away."""
    node, links = candidate.tables.nodes[task], candidate.tables.links
    for link in range(node.first_before, node.end_before):
        candidate.genome.vehicle[links[link]] = ANY_VEHICLE
    for link in range(node.first_after, node.end_after):
        candidate.genome.vehicle[links[link]] = ANY_VEHICLE


@inner
def _change_turn(candidate: Candidate, n: int) -> bool:
    other = neighbour(candidate, n, uniform(candidate.stream) < 0.5)
    if other == n:
        return False
    move_to(candidate, n, candidate.genome.position[other], uniform(candidate.stream) < 0.5)
    if n < candidate.tables.tasks and uniform(candidate.stream) < 0.3:
        _free_vehicles(candidate, n)
        _free_vehicles(candidate, other)
    return True


@shared
def _overtake(candidate: Candidate, n: int) -> bool:
    """Let one part pass another on every machine that they share along their ways.

    In a flow line a swap on one machine alone only makes both parts wait at the next.
    """
    earlier = uniform(candidate.stream) < 0.5
    other = neighbour(candidate, n, earlier)
    if other == n:
        return False
    # Moving a task takes along those behind it, so begin at the far end of the part's way.
    if uniform(candidate.stream) < 0.7:
        n, other = _way_end(candidate, n, not earlier), _way_end(candidate, other, not earlier)
    refit = uniform(candidate.stream) < 0.7
    position = candidate.genome.position
    while n != NONE:
        rival = other
        while rival != NONE and candidate.slots[rival].resource != candidate.slots[n].resource:
            rival = along(candidate, rival, earlier)
        if rival != NONE and rival != n and (position[rival] < position[n]) == earlier:
            move_to(candidate, n, position[rival], False)
            if refit:
                _free_vehicles(candidate, n)
                _free_vehicles(candidate, rival)
        n = along(candidate, n, earlier)
    return True


@inner
def _way_end(candidate: Candidate, task: int, forwards: bool) -> int:
    for _ in range(30):
        further = along(candidate, task, forwards)
        if further == NONE or along(candidate, further, not forwards) != task:
            break
        task = further
    return task


@shared
def _change_machine(candidate: Candidate, task: int) -> bool:
    tables, genome, stream = candidate.tables, candidate.genome, candidate.stream
    option = other_option(tables, genome, stream, task)
    if option == NONE:
        return False
    machine = tables.options[option].machine
    genome.option[task] = option
    draw = uniform(stream)
    if draw < 0.25:
        _send_back(candidate, task, machine)
    elif draw < 0.45:
        # Consecutive tasks on one machine need no trip, so they are best moved together.
        follower = along(candidate, task, uniform(stream) < 0.5)
        if follower != NONE:
            together = option_on(tables, genome, follower, machine)
            if together == NONE:
                together = other_option(tables, genome, stream, follower)
            if together != NONE:
                genome.option[follower] = together
    if uniform(stream) < 0.5:
        reposition(candidate, task)
    if uniform(stream) < 0.3:
        _free_vehicles(candidate, task)
    return True


@inner
def _send_back(candidate: Candidate, task: int, machine: int) -> None:
    """Make room on `machine`: one of its tasks goes to the machine that `task` left, or another."""
    other = nearest_on(candidate, task, machine)
    if other != NONE:
        option = option_on(
            candidate.tables, candidate.genome, other, candidate.slots[task].resource
        )
        if option == NONE:
            option = other_option(candidate.tables, candidate.genome, candidate.stream, other)
        if option != NONE:
            candidate.genome.option[other] = option
