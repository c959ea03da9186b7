"""Simulated annealing at one temperature: the compiled loop."""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint32

from greenshop.heuristics.chromosome.genome import Genome, copy_row
from greenshop.heuristics.chromosome.side_constraints.curves import working
from greenshop.heuristics.chromosome.side_constraints.decoder import score_on, violation_on
from greenshop.heuristics.chromosome.side_constraints.placing import DecoderState, parts_ready
from greenshop.heuristics.chromosome.side_constraints.state import (
    AWAITED,
    TRIAL,
    Delays,
    go_back,
    has_joined,
)
from greenshop.heuristics.chromosome.side_constraints.timing import GIVEN_UP
from greenshop.heuristics.chromosome.tables import NONE, Indices, Records
from greenshop.heuristics.kernels.jit import inner, kernel, shared
from greenshop.heuristics.kernels.random_numbers import between, uniform
from greenshop.heuristics.kernels.references import call, referable, reference
from greenshop.heuristics.local_search.archive import Archive, offer
from greenshop.heuristics.local_search.candidate import Candidate
from greenshop.heuristics.local_search.costs import Scalarisation, cost_of, guiding_cost
from greenshop.heuristics.local_search.evaluators import Trial
from greenshop.heuristics.local_search.parameters import MOVE_WORK, MOVES_AT_ONE_PLACE
from greenshop.heuristics.local_search.selection import list_tasks
from greenshop.heuristics.local_search.stability import price_of_changes, price_of_delays

CURRENT, BEST, CANDIDATE = range(3)

# A move's `odds` are added to those of the moves before it. `moved`: its effect on the cost.
MOVE = np.dtype([("address", "i8"), *((name, "f8") for name in ("odds", "tried", "work", "moved"))])
RECORD = np.dtype([("violation", "i8"), ("cost", "f8")])


@referable
class Annealing(NamedTuple):
    """`rows` are the chromosomes `CURRENT`, `BEST` and `CANDIDATE`. `delays` are the current ones.

    `record` is how good the best is: first by its violation, then by the run's own `goal`.
    `evaluate` and `accept` are an evaluator's addresses. Moves are tried in the `window` of
    positions. Only if the scores are `true` are solutions offered to the `archive`.
    """

    candidate: Candidate
    trial: Trial
    rows: Indices
    delays: Delays
    goal: Scalarisation
    record: Records
    archive: Archive
    true: bool
    moves: Records
    evaluate: int
    accept: int
    tasks: Indices
    window: tuple[int, int]
    focus: float
    lateness: float


@kernel
def anneal(annealing: Annealing, temperature: float, iterations: int) -> None:
    """The timing is left with the current chromosome's times."""
    own = reference(annealing)
    candidate, trial, moves = own.candidate, own.trial, own.moves
    edit, stream, timing, count = candidate.edit[0], candidate.stream, trial.state.timing, 0
    _begin(own, temperature)
    for iteration in range(iterations):
        if iteration % MOVES_AT_ONE_PLACE == 0 or not count:
            count = list_tasks(candidate, own.tasks, own.window, own.focus, own.lateness)
            if not count:
                continue
        k, draw = 0, uniform(stream)
        while moves[k].odds < draw:
            k += 1
        edit.first, edit.last, edit.work = len(candidate.genome.order), NONE, MOVE_WORK
        edit.allowance, end = -temperature * math.log(1.0 - uniform(stream)), GIVEN_UP
        task, changes = own.tasks[between(stream, 0, count)], edit.changes
        if call(moves[k].address, candidate, task) and edit.last != NONE:
            if len(candidate.stability.places):
                changes = price_of_changes(candidate.stability, candidate.genome)
                edit.allowance -= changes - edit.changes
            end = call(own.evaluate, trial, edit.first)
        moves[k].tried, moves[k].work = moves[k].tried + 1, moves[k].work + edit.work
        cost = np.inf if end == GIVEN_UP else _cost(own)
        if cost > edit.cost + edit.allowance:
            if edit.last != NONE:
                _copy_edit(own, trial.current, own.delays, candidate.genome, candidate.delays)
                go_back(timing)
            continue
        call(own.accept, trial, edit.first)
        if not candidate.rules.tight:
            edit.last = max(edit.last, _sort(trial.state, edit.first, end))
        _copy_edit(own, candidate.genome, candidate.delays, trial.current, own.delays)
        if cost != edit.cost or changes != edit.changes:
            moves[k].moved += abs(cost - edit.cost + changes - edit.changes)
            edit.changes = changes
            _put_on_record(own, cost)


@inner
def _cost(own: Annealing) -> float:
    trial, timing = own.trial, own.trial.state.timing
    guiding = guiding_cost(trial.guidance, timing.tallies[TRIAL])
    guiding += price_of_delays(own.candidate.stability, timing.slots)
    return cost_of(trial.scalarisation, score_on(timing)) + guiding


@inner
def _begin(own: Annealing, temperature: float) -> None:
    """Tidy the current chromosome, unless that makes it worse, and decode it."""
    rows, state = own.rows, own.trial.state
    copy_row(rows[CURRENT], rows[CANDIDATE])
    ceiling = _decode(own) + temperature
    _drop_idle_delays(state)
    _sort(state, own.window[0], len(state.genome.order))
    if _decode(own) > ceiling:
        copy_row(rows[CURRENT], rows[CANDIDATE])
        _decode(own)
    copy_row(rows[CANDIDATE], rows[CURRENT])
    own.trial.edit[0].changes = price_of_changes(own.candidate.stability, own.candidate.genome)
    _put_on_record(own, _cost(own))


@shared
def _decode(own: Annealing) -> float:
    own.trial.edit[0].last = len(own.candidate.genome.order) - 1
    call(own.evaluate, own.trial, NONE)
    call(own.accept, own.trial, NONE)
    return _cost(own)


@shared
def _put_on_record(own: Annealing, guided_cost: float) -> None:
    timing, record, edit = own.trial.state.timing, own.record[0], own.trial.edit[0]
    score, violation = score_on(timing), violation_on(timing)
    edit.cost, edit.makespan = guided_cost, score.makespan
    if own.true and not violation:
        offer(own.archive, own.rows[CURRENT], score)
    cost = cost_of(own.goal, score) + edit.changes
    cost += price_of_delays(own.candidate.stability, timing.slots)
    if violation < record.violation or (violation == record.violation and cost < record.cost):
        record.violation, record.cost = violation, cost
        copy_row(own.rows[CURRENT], own.rows[BEST])


@shared
def _copy_edit(
    own: Annealing, source: Genome, idle: Delays, target: Genome, delays: Delays
) -> None:
    """The genes of the edited stretch, and those of the resources."""
    edit, tasks = own.trial.edit[0], own.candidate.tables.tasks
    for i in range(edit.first, edit.last + 1):
        n = uint32(source.order[uint32(i)])
        target.order[uint32(i)], target.position[n], delays.nodes[n] = n, i, idle.nodes[n]
        if n < tasks:
            target.option[n] = source.option[n]
        else:
            target.vehicle[n] = source.vehicle[n]
    copy_row(source.line, target.line)
    copy_row(idle.firsts, delays.firsts)


@inner
def _drop_idle_delays(state: DecoderState) -> None:
    """Drop the delays that hold nothing back, before they come to stand in a move's way."""
    rules, delays = state.rules, state.delays
    for n in state.genome.order:
        slot = state.timing.slots[n]
        r, idle = slot.resource, False
        if r != NONE:
            soonest = working(
                rules.curves, rules.resources[r].calendar, parts_ready(state, uint32(n))
            )
            free = slot.free if slot.previous != NONE else state.tables.resources[r].ready
            idle = slot.begins > max(soonest, free + slot.lead)
            if not idle and slot.previous == NONE:
                delays.firsts[r] = 0
        delays.nodes[n] *= has_joined(slot) if delays.nodes[n] == AWAITED else idle


@shared
def _sort(state: DecoderState, first: int, end: int) -> int:
    """Sort that stretch of the order by time, and return the last position that changed.

    A node sent to another resource then fits in there. None passes another of its resource, or one
    that must come before it. A load stays together, and waits for no task that is not in it.
    """
    order, position, slots, last = (
        state.genome.order,
        state.genome.position,
        state.timing.slots,
        first,
    )
    while first < end and has_joined(slots[uint32(order[uint32(first)])]):
        first += 1
    while end < len(order) and has_joined(slots[uint32(order[uint32(end)])]):
        end += 1
    for i in range(first, end):
        n, j = uint32(order[uint32(i)]), i
        slot, node = slots[n], state.tables.nodes[n]
        if slot.delay == AWAITED and not has_joined(slot):
            state.delays.nodes[n] = slot.delay = state.timing.kept[n].delay = 0
            last = i
        if i == first or slots[uint32(order[uint32(i - 1)])].key <= slot.key:
            continue
        least = max(first, position[uint32(slot.previous)] + 1 if slot.previous >= 0 else 0)
        for link in range(node.first_before, node.end_before):
            least = max(least, position[uint32(state.tables.links[uint32(link)])] + 1)
        while j > least and slots[uint32(order[uint32(j - 1)])].key > slot.key:
            other = uint32(order[uint32(j - 1)])
            order[uint32(j)], position[other], j, last = other, j, j - 1, i
        order[uint32(j)], position[n] = n, j
    return last
