"""The local search's random moves. Each returns whether it made a valid change."""

from greenshop.heuristics.chance import uniform
from greenshop.heuristics.edits import exchange_lines, fit_to_lines, option_on, other_option
from greenshop.heuristics.genome import ANY_VEHICLE
from greenshop.heuristics.jit import inner, shared
from greenshop.heuristics.tables import NONE
from greenshop.heuristics.trial import Trial, move_to, nearest_on, neighbour, reposition
from greenshop.heuristics.trip_moves import change_vehicle, needs_trip, swap_vehicles


@shared
def change(trial: Trial, n: int) -> bool:
    """Make one random change at node `n`."""
    draw = uniform(trial.dice)
    if n >= trial.tables.tasks:
        if not needs_trip(trial, n):
            return False
        if draw < 0.35:
            return _change_turn(trial, n)
        if draw < 0.65:
            return change_vehicle(trial, n)
        return swap_vehicles(trial, n, draw < 0.85)
    if draw < 0.35:
        return _change_turn(trial, n)
    if draw < 0.5:
        return _overtake(trial, n)
    if draw < 0.99:
        return _change_machine(trial, n)
    return exchange_lines(trial.tables, trial.genome, trial.dice) and fit_to_lines(
        trial.tables, trial.genome, trial.dice
    )


@inner
def _free_vehicles(trial: Trial, task: int) -> None:
    """Let the decoder choose anew who brings the task's parts and takes them away."""
    node, links = trial.tables.nodes[task], trial.tables.links
    for link in range(node.first_before, node.end_before):
        trial.genome.vehicle[links[link]] = ANY_VEHICLE
    for link in range(node.first_after, node.end_after):
        trial.genome.vehicle[links[link]] = ANY_VEHICLE


@inner
def _change_turn(trial: Trial, n: int) -> bool:
    other = neighbour(trial, n, uniform(trial.dice) < 0.5)
    if other == n:
        return False
    move_to(trial, n, trial.genome.position[other], uniform(trial.dice) < 0.5)
    if n < trial.tables.tasks and uniform(trial.dice) < 0.3:
        _free_vehicles(trial, n)
        _free_vehicles(trial, other)
    return True


@inner
def _along(trial: Trial, task: int, forwards: bool) -> int:
    """The part's next or previous task, or `NONE` at an end or where ways join."""
    tables = trial.tables
    node = tables.nodes[task]
    first = node.first_after if forwards else node.first_before
    if (node.end_after if forwards else node.end_before) != first + 1:
        return NONE
    other = tables.links[first]
    if other >= tables.tasks:
        other = tables.nodes[other].after if forwards else tables.nodes[other].before
    return int(other) if other < tables.tasks else NONE


@shared
def _overtake(trial: Trial, n: int) -> bool:
    """Let one part pass another on every machine that they share along their ways.

    In a flow line a swap on one machine alone only makes both parts wait at the next.
    """
    earlier = uniform(trial.dice) < 0.5
    other = neighbour(trial, n, earlier)
    if other == n:
        return False
    # Moving a task takes along those behind it, so begin at the far end of the part's way.
    if uniform(trial.dice) < 0.7:
        n, other = _way_end(trial, n, not earlier), _way_end(trial, other, not earlier)
    refit = uniform(trial.dice) < 0.7
    position = trial.genome.position
    while n != NONE:
        rival = other
        while rival != NONE and trial.slots[rival].resource != trial.slots[n].resource:
            rival = _along(trial, rival, earlier)
        if rival != NONE and rival != n and (position[rival] < position[n]) == earlier:
            move_to(trial, n, position[rival], False)
            if refit:
                _free_vehicles(trial, n)
                _free_vehicles(trial, rival)
        n = _along(trial, n, earlier)
    return True


@inner
def _way_end(trial: Trial, task: int, forwards: bool) -> int:
    for _ in range(30):
        further = _along(trial, task, forwards)
        if further == NONE or _along(trial, further, not forwards) != task:
            break
        task = further
    return task


@shared
def _change_machine(trial: Trial, task: int) -> bool:
    tables, genome, dice = trial.tables, trial.genome, trial.dice
    option = other_option(tables, genome, dice, task)
    if option == NONE:
        return False
    machine = tables.options[option].machine
    genome.option[task] = option
    draw = uniform(dice)
    if draw < 0.25:
        _send_back(trial, task, machine)
    elif draw < 0.45:
        # Consecutive tasks on one machine need no trip, so they are best moved together.
        follower = _along(trial, task, uniform(dice) < 0.5)
        if follower != NONE:
            together = option_on(tables, genome, follower, machine)
            if together == NONE:
                together = other_option(tables, genome, dice, follower)
            if together != NONE:
                genome.option[follower] = together
    if uniform(dice) < 0.5:
        reposition(trial, task)
    if uniform(dice) < 0.3:
        _free_vehicles(trial, task)
    return True


@inner
def _send_back(trial: Trial, task: int, machine: int) -> None:
    """Make room on `machine`: one of its tasks goes to the machine that `task` left, or another."""
    other = nearest_on(trial, task, machine)
    if other != NONE:
        option = option_on(trial.tables, trial.genome, other, trial.slots[task].resource)
        if option == NONE:
            option = other_option(trial.tables, trial.genome, trial.dice, other)
        if option != NONE:
            trial.genome.option[other] = option
