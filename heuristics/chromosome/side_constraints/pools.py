"""Shared resources. Each has a list of levels: how much of it is held from which time on.

Timing begins in the middle of an order. Tasks before that are only booked once they could matter.
"""

from numpy import uint32

from greenshop.heuristics.chromosome.side_constraints.curves import open_span
from greenshop.heuristics.chromosome.side_constraints.state import TRIAL, FullTiming, has_joined
from greenshop.heuristics.chromosome.side_constraints.tables import SideConstraints
from greenshop.heuristics.kernels.jit import inner
from greenshop.model.problem.integers import UNLIMITED


@inner
def forget_bookings(rules: SideConstraints, timing: FullTiming) -> None:
    """Timing goes on after each resource's `last` node."""
    if not len(timing.pools):
        return
    for p in range(len(timing.pools)):
        timing.pools[p].last = timing.pools[p].first
    for h in range(len(rules.held)):
        _book(timing, rules.held[h].pool, 0, rules.held[h].end, rules.held[h].amount)
    for r in range(len(timing.usage)):
        timing.usage[r].unbooked = timing.usage[r].last
    timing.tallies[TRIAL].booked_from = UNLIMITED


@inner
def book_back_to(rules: SideConstraints, timing: FullTiming, machines: int, time: int) -> None:
    """Make the levels true from that time on."""
    tally = timing.tallies[TRIAL]
    if time < tally.booked_from:
        tally.booked_from = 0
        for m in range(machines):
            n = timing.usage[m].unbooked
            while n >= 0:
                slot = timing.slots[uint32(n)]
                if slot.end <= time:
                    tally.booked_from = max(tally.booked_from, slot.end)
                    break
                book(rules, timing, uint32(slot.choice), has_joined(slot), slot.start, slot.end)
                n = slot.previous
            timing.usage[m].unbooked = n


@inner
def book(
    rules: SideConstraints, timing: FullTiming, o: uint32, joined: bool, start: int, end: int
) -> None:
    """People are held in each of the machine's open periods, and all else throughout."""
    option = rules.options[o]
    first = option.first_own if joined else option.first_need
    for i in range(first, option.end_own if joined else option.end_need):
        need, time = rules.needs[i], start
        while time < end:
            opens, time = open_span(rules.curves, need.calendar, time, end)
            _book(timing, need.pool, opens, time, need.amount)


@inner
def _book(timing: FullTiming, pool: uint32, start: int, end: int, amount: int) -> None:
    """Add two levels, in one pass from the list's end.

    So a level may last no time. It is then no higher than both its neighbours, and does no harm.
    """
    if start == end:
        return
    levels, k = timing.levels, timing.pools[pool].last
    timing.pools[pool].last = k + 2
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
def next_try(timing: FullTiming, pool: uint32, spare: int, start: int, end: int) -> int:
    """`start` if no more than `spare` is held up to `end`; else when the last shortage is over."""
    levels, k, later = timing.levels, timing.pools[pool].last, start
    while levels[k].time > start:
        before = levels[uint32(k - 1)]
        short = (before.held > spare) & (before.time < end)
        later, k = max(later, levels[k].time * short), uint32(k - 1)
    return later if start < end else start
