"""Shared resources. Each has a list of levels: how much of it is held from which time on.

Timing begins in the middle of an order. Tasks before that are only booked once they could matter.
"""

from numpy import uint32

from greenshop.heuristics.chromosome.tables import Record
from greenshop.heuristics.chromosome.week.sheet import TRIAL, Sheet
from greenshop.heuristics.chromosome.week.tables import Week
from greenshop.heuristics.kernels.jit import inner
from greenshop.model.problem.integers import UNLIMITED


@inner
def forget_bookings(week: Week, sheet: Sheet) -> None:
    """Timing goes on after each resource's `last` node."""
    if not len(sheet.pools):
        return
    for p in range(len(sheet.pools)):
        sheet.pools[p].last = sheet.pools[p].first
    for h in range(len(week.held)):
        _book(sheet, week.held[h].pool, 0, week.held[h].end, week.held[h].amount)
    for r in range(len(sheet.usage)):
        sheet.usage[r].unbooked = sheet.usage[r].last
    sheet.tallies[TRIAL].booked_from = UNLIMITED


@inner
def book_back_to(week: Week, sheet: Sheet, machines: int, time: int) -> None:
    """Make the levels true from that time on."""
    tally = sheet.tallies[TRIAL]
    if time < tally.booked_from:
        tally.booked_from = 0
        for m in range(machines):
            n = sheet.usage[m].unbooked
            while n >= 0:
                slot = sheet.slots[uint32(n)]
                if slot.end <= time:
                    tally.booked_from = max(tally.booked_from, slot.end)
                    break
                book(week, sheet, uint32(slot.choice), slot.start, slot.end)
                n = slot.previous
            sheet.usage[m].unbooked = n


@inner
def book(week: Week, sheet: Sheet, option: uint32, start: int, end: int) -> None:
    for i in range(week.options[option].first_need, week.options[option].end_need):
        _book(sheet, week.needs[i].pool, start, end, week.needs[i].amount)


@inner
def _book(sheet: Sheet, pool: uint32, start: int, end: int, amount: int) -> None:
    """Add two levels, in one pass from the list's end.

    So a level may last no time. It is then no higher than both its neighbours, and does no harm.
    """
    if start == end:
        return
    levels, k = sheet.levels, sheet.pools[pool].last
    sheet.pools[pool].last = k + 2
    while levels[k].time >= end:
        levels[uint32(k + 2)].time, levels[uint32(k + 2)].held = levels[k].time, levels[k].held
        k = uint32(k - 1)
    levels[uint32(k + 2)].time, levels[uint32(k + 2)].held = end, levels[k].held
    while levels[k].time > start:
        level = levels[uint32(k + 1)]
        level.time, level.held = levels[k].time, levels[k].held + amount
        k = uint32(k - 1)
    levels[uint32(k + 1)].time, levels[uint32(k + 1)].held = start, levels[k].held + amount


@inner
def next_try(sheet: Sheet, need: Record, start: int, end: int) -> int:
    """`start` if there is room for the need up to `end`; else when the last shortage is over."""
    levels, k, later = sheet.levels, sheet.pools[need.pool].last, start
    while levels[k].time > start:
        before = levels[uint32(k - 1)]
        short = (before.held > need.spare) & (before.time < end)
        later, k = max(later, levels[k].time * short), uint32(k - 1)
    return later if start < end else start
