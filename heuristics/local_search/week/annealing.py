"""Simulated annealing of one chromosome towards one aim, with its violation at a price."""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint32

from greenshop.heuristics.chromosome.decoder import Dispatch
from greenshop.heuristics.chromosome.genome import Genome, copy_row, genome_in
from greenshop.heuristics.chromosome.side_constraints.decoder import decode, score_on, violation_on
from greenshop.heuristics.chromosome.side_constraints.placing import DecoderState, state_of
from greenshop.heuristics.chromosome.side_constraints.pricing import close, reprice
from greenshop.heuristics.chromosome.side_constraints.state import (
    KEPT,
    TRIAL,
    FullTiming,
    delays_in,
    go_back,
    keep,
    rewind_to,
)
from greenshop.heuristics.chromosome.side_constraints.tables import SideConstraints
from greenshop.heuristics.chromosome.side_constraints.timing import GIVEN_UP, Threshold, retime
from greenshop.heuristics.chromosome.tables import Indices, Records, Tables
from greenshop.heuristics.kernels.jit import inner, kernel, shared
from greenshop.heuristics.kernels.lending import lent
from greenshop.heuristics.kernels.random_numbers import RandomStream, between, uniform
from greenshop.heuristics.local_search.annealing import BEST, CANDIDATE, CURRENT, Aim, cost_of
from greenshop.heuristics.local_search.archive import Archive, offer
from greenshop.heuristics.local_search.week.choosing import change, list_tasks
from greenshop.heuristics.local_search.week.draft import Candidate, Scratch
from greenshop.heuristics.local_search.week.hold_moves import loosen

# For each kind of change: its `odds` added to those of the kinds before it, the nodes timed for
# it, and how far it has moved the cost.
KIND = np.dtype([(name, "f8") for name in ("odds", "tried", "work", "moved")])
RECORD = np.dtype([("violation", "i8"), ("cost", "f8")])

_AT_ONE_PLACE = 24
_OVERHEAD = 30  # what a change costs before any timing, in nodes


class Stage(NamedTuple):
    """The walk goes by `aim`, while the run's own aim says which chromosome is the best.

    `penalty` is the cost of a step of violation, and `tardiness` the least of a unit of that.

    `hope` is what a change that makes orders later is hoped to gain in other ways.
    `packing` is the cost of a unit of the moment, which rises wherever the busiest shared resource
    idles. It gives the search a slope where the makespan is flat.
    Tasks may lag by `patience` steps, and by `slack` more for each unit of cost that is allowed.
    """

    aim: Aim
    temperature: float
    penalty: float
    tardiness: float
    hope: float
    packing: float
    patience: float
    slack: float
    focus: float
    lateness: float
    task: float
    evaluations: int


class Walk(NamedTuple):
    """An annealing in progress: the chromosomes `CURRENT`, `BEST`, `CANDIDATE`, and work space.

    `record` is how good the best is: first by its violation, then by its cost.
    """

    rows: Indices
    record: Records
    kinds: Records
    timing: FullTiming
    scratch: Scratch
    path: Indices
    stream: RandomStream


@kernel
def anneal_week(
    tables: Tables,
    rules: SideConstraints,
    walk: Walk,
    aim: Aim,
    dispatch: Dispatch,
    archive: Archive,
    stage: Stage,
) -> None:
    """Walk on at one temperature. The timing is left with the current chromosome's times."""
    state = state_of(tables, rules, walk.rows[CANDIDATE], walk.timing, dispatch)
    genes = state.genome, state.delays
    candidate = Candidate(
        tables, rules, *genes, walk.timing.slots, walk.scratch, walk.stream, stage.task
    )
    _anneal(lent(state), lent(candidate), lent(walk), lent(aim), lent(archive), lent(stage))


@inner
def _anneal(
    state: DecoderState, candidate: Candidate, walk: Walk, aim: Aim, archive: Archive, stage: Stage
) -> None:
    tables, rules, dispatch = state.tables, state.rules, state.dispatch
    rows, timing, stream, edit = walk.rows, walk.timing, walk.stream, walk.scratch.edit[0]
    _begin(state, rows, stage)
    _put_on_record(walk, archive, aim, dispatch)
    cost, length = _cost(timing, stage), 0
    for evaluation in range(stage.evaluations):
        if evaluation % _AT_ONE_PLACE == 0 or not length:
            length = list_tasks(candidate, walk.path, stage.focus, stage.lateness)
            if not length:
                continue
        k, draw = 0, uniform(stream)
        while walk.kinds[k].odds < draw:
            k += 1
        kind, edit.first, edit.last = walk.kinds[k], len(tables.nodes), -1
        allowance, end = -stage.temperature * math.log(1.0 - uniform(stream)), GIVEN_UP
        if change(candidate, k, int(walk.path[between(stream, 0, length)])) and edit.last >= 0:
            end = _try(state, walk, stage, allowance)
        kind.tried, kind.work = kind.tried + 1, kind.work + _OVERHEAD + timing.tallies[TRIAL].notes
        new_cost = np.inf if end == GIVEN_UP else _cost(timing, stage)
        if new_cost > cost + allowance:
            _copy_genes(tables, walk, rows[CURRENT], rows[CANDIDATE])
            go_back(timing)
            continue
        kind.moved += abs(new_cost - cost)
        if not rules.tight:
            edit.last = max(edit.last, _sort(tables, state.genome, timing.slots, edit.first, end))
        _copy_genes(tables, walk, rows[CANDIDATE], rows[CURRENT])
        keep(timing)
        if new_cost != cost:
            _put_on_record(walk, archive, aim, dispatch)
        cost = new_cost


@inner
def _begin(state: DecoderState, rows: Indices, stage: Stage) -> None:
    """Tidy the current chromosome, unless that makes it worse, and decode it."""
    copy_row(rows[CURRENT], rows[CANDIDATE])
    decode(state)
    ceiling = _cost(state.timing, stage) + stage.temperature
    loosen(state)
    _sort(state.tables, state.genome, state.timing.slots, 0, len(state.genome.order))
    decode(state)
    if _cost(state.timing, stage) > ceiling:
        copy_row(rows[CURRENT], rows[CANDIDATE])
        decode(state)
    copy_row(rows[CANDIDATE], rows[CURRENT])


@inner
def _try(state: DecoderState, walk: Walk, stage: Stage, allowance: float) -> int:
    """Time and price the candidate, as `retime` does."""
    timing, edit = state.timing, walk.scratch.edit[0]
    first = rewind_to(timing, genome_in(state.tables, walk.rows[CURRENT]).order, edit.first)
    strict = timing.tallies[KEPT].violation == 0
    lag = stage.patience + stage.slack * allowance if strict else np.inf
    threshold = Threshold(stage.tardiness, stage.penalty, allowance + stage.hope, strict, lag)
    end = retime(state, first, edit.last, threshold)
    if end == len(state.genome.order):
        close(state)
    if end != GIVEN_UP:
        reprice(state)
    return end


@inner
def _cost(timing: FullTiming, stage: Stage) -> float:
    """Even the least violation costs something, so that the walk does not settle just outside."""
    violation = violation_on(timing)
    cost = cost_of(stage.aim, score_on(timing)) + stage.packing * int(timing.tallies[TRIAL].moment)
    return cost + stage.penalty * (violation + 0.1 * stage.task * (violation > 0))


@inner
def _put_on_record(walk: Walk, archive: Archive, aim: Aim, dispatch: Dispatch) -> None:
    score, violation, record = score_on(walk.timing), violation_on(walk.timing), walk.record[0]
    if not violation and not dispatch.unlimited:
        offer(archive, walk.rows[CURRENT], score)
    cost = cost_of(aim, score)
    if violation < record.violation or (violation == record.violation and cost < record.cost):
        record.violation, record.cost = violation, cost
        copy_row(walk.rows[CURRENT], walk.rows[BEST])


@inner
def _copy_genes(tables: Tables, walk: Walk, source: Indices, target: Indices) -> None:
    """Those of the edited stretch, those of the resources, and the vehicles that timing chose."""
    old, new = genome_in(tables, source), genome_in(tables, target)
    held, delays = delays_in(tables, source), delays_in(tables, target)
    edit, timing = walk.scratch.edit[0], walk.timing
    for i in range(edit.first, edit.last + 1):
        n = uint32(old.order[uint32(i)])
        new.order[uint32(i)], new.position[n], delays.nodes[n] = n, i, held.nodes[n]
        if n < tables.tasks:
            new.option[n] = old.option[n]
        else:
            new.vehicle[n] = old.vehicle[n]
    copy_row(old.line, new.line)
    copy_row(held.firsts, delays.firsts)
    for i in range(timing.tallies[TRIAL].notes if len(tables.nodes) > tables.tasks else 0):
        n = uint32(timing.notes[i])
        if n < len(tables.nodes):
            new.vehicle[n] = old.vehicle[n]


@shared
def _sort(tables: Tables, genome: Genome, slots: Records, first: int, end: int) -> int:
    """Sort that stretch of the order by time, and return the last position that changed.

    No node passes another of its resource, or one that must come before it.
    """
    order, position, last = genome.order, genome.position, first
    for i in range(first + 1, end):
        n, j = uint32(order[uint32(i)]), i
        slot, node = slots[n], tables.nodes[n]
        if slots[uint32(order[uint32(i - 1)])].key <= slot.key:
            continue
        least = max(first, position[uint32(slot.previous)] + 1 if slot.previous >= 0 else 0)
        for link in range(node.first_before, node.end_before):
            least = max(least, position[uint32(tables.links[uint32(link)])] + 1)
        while j > least and slots[uint32(order[uint32(j - 1)])].key > slot.key:
            other = uint32(order[uint32(j - 1)])
            order[uint32(j)], position[other], j, last = other, j, j - 1, i
        order[uint32(j)], position[n] = n, j
    return last
