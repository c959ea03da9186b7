"""The walk among timetables at one temperature. Costs are in steps of a usual need's overload."""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.tables import Indices, Records
from greenshop.heuristics.kernels.jit import inner, kernel
from greenshop.heuristics.kernels.lending import lent
from greenshop.heuristics.kernels.random_numbers import between, uniform
from greenshop.heuristics.local_search.levelling import moves
from greenshop.heuristics.local_search.levelling.moves import any_span
from greenshop.heuristics.local_search.levelling.overload import (
    added_overload,
    book_events,
    list_events,
)
from greenshop.heuristics.local_search.levelling.settling import settle, time_task
from greenshop.heuristics.local_search.levelling.timetable import (
    Timetable,
    has_needs,
    is_task,
    keep,
    link,
    next_awake,
    undo,
)

# Each kind of change is drawn up to its number here. The rest trade the ways of two parts.
_SHIFT, _REORDER, _REINSERT, _SWAP = 0.26, 0.39, 0.73, 0.95
_HURRY = 0.035  # how often a task without needs is changed, beside one with


class Charges(NamedTuple):
    """For a step of `tardiness`, of `overrun` past the end, and of `violation`.

    `overload` is for each cell of the profile. `tolls` are for holding a usual need, and are summed
    up to each step of time.
    """

    overload: NDArray[np.float64]
    tolls: NDArray[np.float64]
    tardiness: float
    overrun: float
    violation: float


@kernel
def fill(timetable: Timetable, order: Indices, options: Indices, holds: Indices) -> None:
    """Begin with the tasks in that order, each as early as its machine, parts and hold allow."""
    table = lent(timetable)
    for i in range(len(order)):
        n, o = uint32(order[i]), uint32(options[order[i]])
        ring = table.slots[len(order) + table.layout.options[o].machine]
        link(table, n, ring.previous)
        table.slots[n].option, table.slots[n].placed = o, 1
        table.slots[n].hold = holds[n] * has_needs(table.layout, o)
        time_task(table, n, 0)
        while table.counts[0].head != table.counts[0].tail:
            next_awake(table)
        book_events(table, list_events(table))
        keep(table)


@kernel
def level(
    timetable: Timetable, charges: Charges, temperature: float, usual: float, changes: int
) -> float:
    """Try so many changes, and return what they add to the cost. `usual` is a task's length."""
    table, lent_charges, total = lent(timetable), lent(charges), 0.0
    latest = table.layout.end + int(3 * temperature / charges.overrun)
    for _ in range(changes):
        _change(table, usual)
        if table.counts[0].noted and settle(table, any_span(table, 0.5, 2 * usual), latest):
            events = list_events(table)
            rise = added_overload(table, events, charges.overload) + _rise(table, lent_charges)
            if rise <= -temperature * math.log(1.0 - uniform(table.stream)):
                book_events(table, events)
                keep(table)
                total += rise
        undo(table)
    return total


@inner
def _change(table: Timetable, usual: float) -> None:
    while True:
        n = uint32(between(table.stream, 0, len(table.layout.tasks)))
        needy, draw = has_needs(table.layout, table.slots[n].option), uniform(table.stream)
        if needy or draw < _HURRY:
            break
    if not needy:
        moves.hurry(table, n)
    elif draw < _SHIFT:
        moves.shift(table, n, usual)
    elif draw < _REORDER:
        moves.reorder(table, n)
    elif draw < _REINSERT:
        moves.reinsert(table, n, usual)
    else:
        moves.swap(table, n, usual, draw >= _SWAP)


@inner
def _rise(table: Timetable, charges: Charges) -> float:
    """In all but the overload."""
    rise = 0.0
    for i in range(table.counts[0].noted):
        n = table.log[i]
        if is_task(table, n):
            rise += _cost(table, charges, table.slots, n) - _cost(table, charges, table.kept, n)
    return rise


@inner
def _cost(table: Timetable, charges: Charges, slots: Records, n: uint32) -> float:
    layout, slot, task = table.layout, slots[n], table.layout.tasks[n]
    violation = max(0, slot.end - task.deadline) + max(0, slot.start - task.latest_start)
    for i in range(task.first_before, task.end_before):
        violation += max(0, slot.start - slots[layout.links[i].task].end - layout.links[i].most)
    toll = charges.tolls[uint32(slot.end)] - charges.tolls[uint32(slot.start)]
    return float(
        layout.options[slot.option].load * toll
        + charges.tardiness * task.weight * max(0, slot.end - task.due)
        + charges.overrun * max(0, slot.end - layout.end)
        + charges.violation * violation
    )
