"""The walk among timetables at one temperature. Costs are in steps of a usual need's overload."""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.tables import Indices, Records
from greenshop.heuristics.kernels.dice import between, uniform
from greenshop.heuristics.kernels.jit import inner, kernel
from greenshop.heuristics.kernels.lending import lent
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


class Charges(NamedTuple):
    """For each of the `options`, for a step of `tardiness`, of `overrun` and of `excess`.

    `tolls` are summed up to each step of time, and are for holding a usual need.
    """

    options: NDArray[np.float64]
    tolls: NDArray[np.float64]
    tardiness: float
    overrun: float
    excess: float


@kernel
def fill(timetable: Timetable, order: Indices, options: Indices) -> None:
    """Begin with the tasks in that order, each as early as its machine and its parts allow."""
    table = lent(timetable)
    for i in range(len(order)):
        n, o = uint32(order[i]), uint32(options[order[i]])
        ring = table.slots[len(order) + table.layout.options[o].machine]
        link(table, n, ring.previous)
        table.slots[n].option, table.slots[n].placed = o, 1
        time_task(table, n, 0)
        while table.counts[0].head != table.counts[0].tail:
            next_awake(table)
        book_events(table, list_events(table))
        keep(table)


@kernel
def level(
    timetable: Timetable, charges: Charges, temperature: float, usual: float, changes: int, K: NDArray[np.float64], S: NDArray[np.float64]
) -> None:
    """`usual` is a task's length."""
    table, prices = lent(timetable), lent(charges)
    latest = table.layout.end + int(3 * temperature / charges.overrun)
    for _ in range(changes):
        kind = _change(table, usual, K)
        S[4 * kind] += 1
        give = any_span(table, K[5], K[6])
        if table.counts[0].noted and settle(table, give, latest):
            S[4 * kind + 1] += 1
            count = list_events(table)
            rise = added_overload(table, count)
            for i in range(table.counts[0].noted):
                n = table.log[i]
                if is_task(table, n):
                    rise += _cost(table, prices, table.slots, n) - _cost(table, prices, table.kept, n)
            if rise <= -temperature * math.log(1.0 - uniform(table.dice)):
                S[4 * kind + 2] += 1
                S[4 * kind + 3] += abs(rise)
                book_events(table, count)
                keep(table)
        undo(table)


@inner
def _change(table: Timetable, usual: float, K: NDArray[np.float64]) -> int:
    n = uint32(between(table.dice, 0, len(table.layout.tasks)))
    while not has_needs(table.layout, table.slots[n].option):
        if uniform(table.dice) < K[4]:
            moves.hurry(table, n)
            return 5
        n = uint32(between(table.dice, 0, len(table.layout.tasks)))
    draw = uniform(table.dice)
    if draw < K[0]:
        moves.shift(table, n, usual)
        return 0
    elif draw < K[1]:
        moves.reorder(table, n)
        return 1
    elif draw < K[2]:
        moves.reinsert(table, n, usual)
        return 2
    else:
        moves.swap(table, n, usual, draw > K[3])
        return 3 + (draw > K[3])


@inner
def _cost(table: Timetable, charges: Charges, slots: Records, n: uint32) -> float:
    """All but the overload."""
    layout, slot, task = table.layout, slots[n], table.layout.tasks[n]
    excess = max(0, slot.end - task.deadline) + max(0, slot.start - task.latest_start)
    for i in range(task.first_before, task.end_before):
        excess += max(0, slot.start - slots[layout.links[i].task].end - layout.links[i].most)
    toll = charges.tolls[uint32(slot.end)] - charges.tolls[uint32(slot.start)]
    return float(
        charges.options[slot.option]
        + layout.options[slot.option].load * toll
        + charges.tardiness * task.weight * max(0, slot.end - task.due)
        + charges.overrun * max(0, slot.end - layout.end)
        + charges.excess * excess
    )
