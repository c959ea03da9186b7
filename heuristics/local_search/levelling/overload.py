"""What a change does to the use of shared resources. Most of it cancels out between neighbours."""

import numpy as np
from numpy import int32, uint32
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.tables import Record
from greenshop.heuristics.kernels.jit import inner
from greenshop.heuristics.local_search.levelling.timetable import Timetable


@inner
def list_events(table: Timetable) -> int:
    """Sort the cells at which the change in use steps up or down. Returns their number."""
    count = 0
    for i in range(table.counts[0].noted):
        new, old = table.slots[table.log[i]], table.kept[table.log[i]]
        if (new.start != old.start) | (new.end != old.end) | (new.option != old.option):
            count = _add_use(table, _add_use(table, count, old, -1), new, 1)
    return count


@inner
def _add_use(table: Timetable, count: int, slot: Record, sign: int) -> int:
    layout = table.layout
    start, end = layout.cells[uint32(slot.start)], layout.cells[uint32(slot.end)]
    for i in range(layout.options[slot.option].first_need, layout.options[slot.option].end_need):
        need = layout.needs[i]
        _insert(table, count, need.cells + start, sign * need.amount)
        _insert(table, count + 1, need.cells + end, -sign * need.amount)
        count += 2
    return count


@inner
def _insert(table: Timetable, i: int, cell: int, amount: int) -> None:
    events = table.events
    while i and events[uint32(i - 1)].cell > cell:
        later, earlier = events[uint32(i)], events[uint32(i - 1)]
        later.cell, later.amount, i = earlier.cell, earlier.amount, i - 1
    events[uint32(i)].cell, events[uint32(i)].amount = cell, amount


@inner
def added_overload(table: Timetable, count: int, prices: NDArray[np.float64]) -> float:
    """Its cost. Each stretch between two events has the price of its middle cell."""
    events, profile, added, more = table.events, table.profile, 0.0, int32(0)
    for i in range(count - 1):
        first, end = uint32(events[i].cell), uint32(events[i + 1].cell)
        more = int32(more + events[i].amount)
        if more and first < end:
            total = int32(0)
            for cell in range(first, end):
                after = max(int32(profile[cell] + more), int32(0))
                total = int32(total + after - max(profile[cell], int32(0)))
            added += total * prices[(first + end) >> 1]
    return added


@inner
def book_events(table: Timetable, count: int) -> None:
    events, more = table.events, 0
    for i in range(count - 1):
        more += events[i].amount
        if more:
            for cell in range(uint32(events[i].cell), uint32(events[i + 1].cell)):
                table.profile[cell] += more
