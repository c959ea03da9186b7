"""Moves that form, split and shift the loads of a machine that takes several tasks at once."""

from greenshop.heuristics.chromosome.edits import other_option
from greenshop.heuristics.chromosome.side_constraints.state import AWAITED, has_joined
from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.jit import Callback, inner, shared
from greenshop.heuristics.local_search.candidate import (
    Candidate,
    along,
    beside,
    chance,
    move_to,
    position_at,
    refit_trips,
    scan,
    set_delay,
    set_option,
    some_steps,
    touch,
)

_REACH = 24  # tasks of the machine, and of a job, that are looked through


@Callback
def join_load(candidate: Candidate, task: int) -> bool:
    """The task goes into a load of its kind, which waits for it. One too full loses its last."""
    tables, genome, options = candidate.tables, candidate.genome, candidate.rules.options
    task = _in_a_load(candidate, task)
    if task == NONE:
        return False
    option = other_option(tables, genome, candidate.stream, task)
    option = option if option != NONE and chance(candidate, 0.3) else genome.option[task]
    earlier, start = chance(candidate, 0.5), candidate.slots[task].start
    other = scan(candidate, genome.position[task], tables.options[option].machine, earlier)
    for _ in range(_REACH):
        if other == NONE or not options[option].kind:
            return False
        slot = candidate.slots[other]
        alike = options[slot.choice].kind == options[option].kind and slot.start != start
        if alike and chance(candidate, 0.6):
            break
        other = beside(candidate, other, earlier)
    else:
        return False
    end = _end_of_load(candidate, other, earlier)
    set_option(candidate, task, option)
    set_delay(candidate, task, 0)
    move_to(candidate, task, genome.position[end], False)
    _await(candidate, end if earlier else task)
    refit_trips(candidate, task, candidate.slots[end].start, candidate.slots[end].end)
    return True


@Callback
def split_load(candidate: Candidate, task: int) -> bool:
    """The task's load no longer waits for it, or the task waits for the next."""
    task = _in_a_load(candidate, task)
    if task == NONE or not has_joined(candidate.slots[task]):
        return False
    awaited = candidate.delays.nodes[task] == AWAITED
    set_delay(
        candidate, task, 0 if awaited else candidate.slots[task].start + candidate.rules.stride
    )
    return True


@Callback
def shift_load(candidate: Candidate, task: int) -> bool:
    """The whole load passes the next on its machine, or goes to another time."""
    task, earlier = _in_a_load(candidate, task), chance(candidate, 0.5)
    if task == NONE:
        return False
    position, n = candidate.genome.position, _end_of_load(candidate, task, not earlier)
    last, slots = _end_of_load(candidate, task, earlier), candidate.slots
    other = beside(candidate, last, earlier)
    if other != NONE and chance(candidate, 0.7):
        to = position[_end_of_load(candidate, other, earlier)]
    else:
        steps = abs(some_steps(candidate, 0.5, 20.0))
        time = slots[n].key + (-steps if earlier else steps)
        to = position_at(candidate, last, time, 0, len(candidate.genome.order))
    while True:
        move_to(candidate, n, to, False)
        if has_joined(slots[n]):
            _await(candidate, n)
        if n == last:
            return True
        to, n = position[n], beside(candidate, n, earlier)


@inner
def _await(candidate: Candidate, n: int) -> None:
    candidate.delays.nodes[n] = AWAITED
    touch(candidate, n)


@shared
def _in_a_load(candidate: Candidate, task: int) -> int:
    """The task, or the nearest of its job on one side that is on such a machine, or `NONE`."""
    forwards = chance(candidate, 0.5)
    for _ in range(_REACH):
        if task == NONE or candidate.slots[task].fill:
            return task
        task = along(candidate, task, forwards)
    return NONE


@shared
def _end_of_load(candidate: Candidate, n: int, first: bool) -> int:
    """The first or the last task of its load."""
    while True:
        other = beside(candidate, n, first)
        if other == NONE or not has_joined(candidate.slots[n if first else other]):
            return n
        n = other
