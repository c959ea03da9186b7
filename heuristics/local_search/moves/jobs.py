"""Moves of a whole job, which is a part's chain of tasks. Due dates are won and lost by these."""

from greenshop.heuristics.chromosome.edits import (
    free_range,
    option_on,
    other_option,
)
from greenshop.heuristics.chromosome.side_constraints.curves import (
    stretch,
    working,
)
from greenshop.heuristics.chromosome.tables import NONE, Indices
from greenshop.heuristics.kernels.jit import Callback, inner, shared
from greenshop.heuristics.kernels.random_numbers import uniform
from greenshop.heuristics.local_search.candidate import (
    Candidate,
    along,
    chance,
    move_to,
    neighbour,
    position_at,
    refit_trips,
    scan,
    set_delay,
    set_option,
    some_steps,
)
from greenshop.heuristics.local_search.moves.idle_time import leave, swap_delays

_REACH = 12  # tasks on either side


@Callback
def shift_job(candidate: Candidate, task: int) -> bool:
    """The job, or its tasks from this one on, begins anew at another time."""
    job = candidate.lists[0]
    count = _list_job(candidate, job, task, chance(candidate, 0.6), True)
    _lay(candidate, job, count, candidate.slots[job[0]].start + some_steps(candidate, 0.3, 40.0))
    return True


@Callback
def swap_jobs(candidate: Candidate, task: int) -> bool:
    """Two jobs that share a machine each begin when the other did."""
    other = neighbour(candidate, task, chance(candidate, 0.5), 0.8)
    if other == NONE:
        return False
    jobs, whole = candidate.lists, chance(candidate, 0.7)
    count = _list_job(candidate, jobs[0], task, whole, True)
    others = _list_job(candidate, jobs[1], other, whole, True)
    _lay(candidate, jobs[0], count, candidate.slots[jobs[1, 0]].start - 1)
    _lay(candidate, jobs[1], others, candidate.slots[jobs[0, 0]].start - 1)
    return True


@Callback
def exchange_jobs(candidate: Candidate, task: int) -> bool:
    """Two jobs take each other's machines and positions, wherever they can.

    All other tasks keep their places, so this trades one order's lateness for another's.
    """
    tables, genome, jobs = candidate.tables, candidate.genome, candidate.lists
    other = neighbour(candidate, task, chance(candidate, 0.5), 0.75)
    if other == NONE:
        return False
    slots, whole = candidate.slots, chance(candidate, 0.7)
    count = _list_job(candidate, jobs[0], task, whole, True)
    others, unmatched = _list_job(candidate, jobs[1], other, whole, True), 0
    for a in jobs[0, :count]:
        for j in range(unmatched, others):
            b = jobs[1, j]
            mine = option_on(tables, genome, a, slots[b].resource)
            theirs = option_on(tables, genome, b, slots[a].resource)
            if a != b and mine != NONE and theirs != NONE:
                here, there, unmatched = genome.position[a], genome.position[b], j + 1
                for n, option, to, slot in (a, mine, there, slots[b]), (b, theirs, here, slots[a]):
                    set_option(candidate, int(n), option)
                    move_to(candidate, n, to, False)
                    refit_trips(candidate, n, slot.start, slot.end)
                swap_delays(candidate, a, b)
                break
    return True


@Callback
def overtake(candidate: Candidate, task: int) -> bool:
    """One job passes another on every machine that they share.

    In a flow line a swap on one machine alone only makes both wait at the next.
    """
    earlier, position, slots = chance(candidate, 0.5), candidate.genome.position, candidate.slots
    other = neighbour(candidate, task, earlier, 0.5 if chance(candidate, 0.5) else 0.88)
    if other == NONE:
        return False
    jobs, draw = candidate.lists, uniform(candidate.stream)
    count = _list_job(candidate, jobs[0], task, draw > 0.15, draw < 0.85)
    rivals = _list_job(candidate, jobs[1], other, True, True)
    # Moving a task takes along those behind it, so begin at the job's far end.
    for i in range(count):
        n = jobs[0, i if earlier else count - 1 - i]
        for rival in jobs[1, :rivals]:
            passes = rival != n and (position[rival] < position[n]) == earlier
            if passes and slots[rival].resource == slots[n].resource:
                move_to(candidate, n, position[rival], False)
                swap_delays(candidate, n, rival)
                refit_trips(candidate, n, slots[rival].start, slots[rival].end)
                break
    return True


@inner
def _list_job(candidate: Candidate, job: Indices, task: int, back: bool, on: bool) -> int:
    """List the task, with those before it if `back` and those after it if `on`, and count them."""
    return _list_chain(candidate, job, task, back * _REACH, on * _REACH)


@shared
def _list_chain(candidate: Candidate, job: Indices, task: int, back: int, on: int) -> int:
    count = 0
    while task != NONE and count <= back:
        job[count], task, count = task, along(candidate, task, False), count + 1
    for i in range(count // 2):
        job[i], job[count - 1 - i] = job[count - 1 - i], job[i]
    for _ in range(on):
        task = along(candidate, job[count - 1], True)
        if task == NONE:
            break
        job[count], count = task, count + 1
    return count


@shared
def _lay(candidate: Candidate, job: Indices, count: int, time: int) -> None:
    """Put each task where the one before it will have ended, as far as the old times tell."""
    tables, rules, genome = candidate.tables, candidate.rules, candidate.genome
    restless, key, slots = uniform(candidate.stream) * 0.5, time, candidate.slots
    for i in range(count):
        task = int(job[i])
        leave(candidate, task)
        if chance(candidate, restless):
            option = other_option(tables, genome, candidate.stream, task)
            if option != NONE:
                set_option(candidate, task, option)
        limits, chosen = rules.nodes[task], tables.options[genome.option[task]]
        time += rules.waits[limits.first_wait].least if limits.first_wait < limits.end_wait else 0
        time = max(time, tables.nodes[task].release)
        key = key if i and limits.leader != NONE else time
        first = free_range(tables, genome, task)[0] if i else 0
        move_to(candidate, task, position_at(candidate, task, key, first, len(genome.order)), False)
        if rules.timed and not i and chance(candidate, 0.6):
            set_delay(candidate, task, time)
        calendar = rules.resources[chosen.machine].calendar
        before = scan(candidate, genome.position[task], chosen.machine, True)
        begins = working(rules.curves, calendar, time)
        if before != NONE and slots[before].start <= time:
            begins = max(begins, slots[before].frees)
        start, time = stretch(rules.curves, calendar, begins, chosen.duration)
        refit_trips(candidate, task, start, time)
