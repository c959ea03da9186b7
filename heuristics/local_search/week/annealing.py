"""Simulated annealing of one chromosome towards one aim, with its excess at a price."""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint32

from greenshop.heuristics.chromosome.decoder import Dispatch
from greenshop.heuristics.chromosome.genome import Genome, copy_row, genome_in
from greenshop.heuristics.chromosome.tables import Indices, Records, Tables
from greenshop.heuristics.chromosome.week.decoder import decode, excess_on, score_on
from greenshop.heuristics.chromosome.week.placing import Board, board_of
from greenshop.heuristics.chromosome.week.pricing import close, reprice
from greenshop.heuristics.chromosome.week.sheet import (
    KEPT,
    TRIAL,
    Sheet,
    go_back,
    holds_in,
    keep,
    turn_to,
)
from greenshop.heuristics.chromosome.week.tables import Week
from greenshop.heuristics.chromosome.week.timing import GIVEN_UP, Bar, retime
from greenshop.heuristics.kernels.dice import Dice, between, uniform
from greenshop.heuristics.kernels.jit import inner, kernel, shared
from greenshop.heuristics.kernels.lending import lent
from greenshop.heuristics.local_search.annealing import BEST, CANDIDATE, CURRENT, Aim, cost_of
from greenshop.heuristics.local_search.archive import Archive, offer
from greenshop.heuristics.local_search.week.choosing import change, list_tasks
from greenshop.heuristics.local_search.week.draft import Draft, Scratch
from greenshop.heuristics.local_search.week.hold_moves import loosen

# For each kind of change: its `odds` added to those of the kinds before it, the nodes timed for
# it, and how far it has moved the cost.
KIND = np.dtype([(name, "f8") for name in ("odds", "tried", "work", "moved")])
RECORD = np.dtype([("excess", "i8"), ("cost", "f8")])

_AT_ONE_PLACE = 24
_OVERHEAD = 30  # what a change costs before any timing, in nodes


class Stage(NamedTuple):
    """The walk goes by `aim`, while the run's own aim says which chromosome is the best.

    `penalty` is the cost of a step of excess, and `tardiness` the least of a unit of that.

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

    `record` is how good the best is: first by its excess, then by its cost.
    """

    rows: Indices
    record: Records
    kinds: Records
    sheet: Sheet
    scratch: Scratch
    path: Indices
    dice: Dice


@kernel
def anneal_week(
    tables: Tables,
    week: Week,
    walk: Walk,
    aim: Aim,
    dispatch: Dispatch,
    archive: Archive,
    stage: Stage,
) -> None:
    """Walk on at one temperature. The sheet is left with the current chromosome's times."""
    board = board_of(tables, week, walk.rows[CANDIDATE], walk.sheet, dispatch)
    genes = board.genome, board.holds
    draft = Draft(tables, week, *genes, walk.sheet.slots, walk.scratch, walk.dice, stage.task)
    _anneal(lent(board), lent(draft), lent(walk), lent(aim), lent(archive), lent(stage))


@inner
def _anneal(
    board: Board, draft: Draft, walk: Walk, aim: Aim, archive: Archive, stage: Stage
) -> None:
    tables, week, dispatch = board.tables, board.week, board.dispatch
    rows, sheet, dice, edit = walk.rows, walk.sheet, walk.dice, walk.scratch.edit[0]
    _begin(board, rows, stage)
    _put_on_record(walk, archive, aim, dispatch)
    cost, length = _cost(sheet, stage), 0
    for evaluation in range(stage.evaluations):
        if evaluation % _AT_ONE_PLACE == 0 or not length:
            length = list_tasks(draft, walk.path, stage.focus, stage.lateness)
            if not length:
                continue
        k, draw = 0, uniform(dice)
        while walk.kinds[k].odds < draw:
            k += 1
        kind, edit.first, edit.last = walk.kinds[k], len(tables.nodes), -1
        allowance, end = -stage.temperature * math.log(1.0 - uniform(dice)), GIVEN_UP
        if change(draft, k, int(walk.path[between(dice, 0, length)])) and edit.last >= 0:
            end = _try(board, walk, stage, allowance)
        kind.tried, kind.work = kind.tried + 1, kind.work + _OVERHEAD + sheet.tallies[TRIAL].notes
        new_cost = np.inf if end == GIVEN_UP else _cost(sheet, stage)
        if new_cost > cost + allowance:
            _copy_genes(tables, walk, rows[CURRENT], rows[CANDIDATE])
            go_back(sheet)
            continue
        kind.moved += abs(new_cost - cost)
        if not week.tight:
            edit.last = max(edit.last, _sort(tables, board.genome, sheet.slots, edit.first, end))
        _copy_genes(tables, walk, rows[CANDIDATE], rows[CURRENT])
        keep(sheet)
        if new_cost != cost:
            _put_on_record(walk, archive, aim, dispatch)
        cost = new_cost


@inner
def _begin(board: Board, rows: Indices, stage: Stage) -> None:
    """Tidy the current chromosome, unless that makes it worse, and decode it."""
    copy_row(rows[CURRENT], rows[CANDIDATE])
    decode(board)
    ceiling = _cost(board.sheet, stage) + stage.temperature
    loosen(board)
    _sort(board.tables, board.genome, board.sheet.slots, 0, len(board.genome.order))
    decode(board)
    if _cost(board.sheet, stage) > ceiling:
        copy_row(rows[CURRENT], rows[CANDIDATE])
        decode(board)
    copy_row(rows[CANDIDATE], rows[CURRENT])


@inner
def _try(board: Board, walk: Walk, stage: Stage, allowance: float) -> int:
    """Time and price the candidate, as `retime` does."""
    sheet, edit = board.sheet, walk.scratch.edit[0]
    first = turn_to(sheet, genome_in(board.tables, walk.rows[CURRENT]).order, edit.first)
    strict = sheet.tallies[KEPT].excess == 0
    lag = stage.patience + stage.slack * allowance if strict else np.inf
    bar = Bar(stage.tardiness, stage.penalty, allowance + stage.hope, strict, lag)
    end = retime(board, first, edit.last, bar)
    if end == len(board.genome.order):
        close(board)
    if end != GIVEN_UP:
        reprice(board)
    return end


@inner
def _cost(sheet: Sheet, stage: Stage) -> float:
    """Even the least excess costs something, so that the walk does not settle just outside."""
    excess = excess_on(sheet)
    cost = cost_of(stage.aim, score_on(sheet)) + stage.packing * int(sheet.tallies[TRIAL].moment)
    return cost + stage.penalty * (excess + 0.1 * stage.task * (excess > 0))


@inner
def _put_on_record(walk: Walk, archive: Archive, aim: Aim, dispatch: Dispatch) -> None:
    score, excess, record = score_on(walk.sheet), excess_on(walk.sheet), walk.record[0]
    if not excess and not dispatch.unlimited:
        offer(archive, walk.rows[CURRENT], score)
    cost = cost_of(aim, score)
    if excess < record.excess or (excess == record.excess and cost < record.cost):
        record.excess, record.cost = excess, cost
        copy_row(walk.rows[CURRENT], walk.rows[BEST])


@inner
def _copy_genes(tables: Tables, walk: Walk, source: Indices, target: Indices) -> None:
    """Those of the edited stretch, those of the resources, and the vehicles that timing chose."""
    old, new = genome_in(tables, source), genome_in(tables, target)
    held, holds = holds_in(tables, source), holds_in(tables, target)
    edit, sheet = walk.scratch.edit[0], walk.sheet
    for i in range(edit.first, edit.last + 1):
        n = uint32(old.order[uint32(i)])
        new.order[uint32(i)], new.position[n], holds.nodes[n] = n, i, held.nodes[n]
        if n < tables.tasks:
            new.option[n] = old.option[n]
        else:
            new.vehicle[n] = old.vehicle[n]
    copy_row(old.line, new.line)
    copy_row(held.firsts, holds.firsts)
    for i in range(sheet.tallies[TRIAL].notes if len(tables.nodes) > tables.tasks else 0):
        n = uint32(sheet.notes[i])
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
