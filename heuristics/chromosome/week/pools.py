"""Shared resources. What is held at a time is read off the ends of the machines' queues."""

from numpy import uint32

from greenshop.heuristics.chromosome.tables import Record, Records
from greenshop.heuristics.chromosome.week.sheet import Sheet
from greenshop.heuristics.chromosome.week.tables import Week
from greenshop.heuristics.kernels.jit import inner
from greenshop.model.problem.integers import UNLIMITED


@inner
def gather_holders(week: Week, sheet: Sheet, machines: int, need: Record, time: int) -> int:
    """List the tasks timed so far that hold some of the pool after that time, and count them."""
    count = 0
    for h in range(need.first_held, need.end_held):
        holder = sheet.holders[uint32(count)]
        holder.start, holder.end, holder.amount = 0, week.held[h].end, week.held[h].amount
        count += 1
    for m in range(machines):
        n = sheet.usage[m].last
        while n >= 0 and sheet.slots[uint32(n)].end > time:
            slot = sheet.slots[uint32(n)]
            option = week.options[uint32(slot.choice)]
            for other in range(option.first_need, option.end_need):
                if week.needs[uint32(other)].pool == need.pool:
                    holder = sheet.holders[uint32(count)]
                    holder.start, holder.end = slot.start, slot.end
                    holder.amount = week.needs[uint32(other)].amount
                    count += 1
            n = slot.previous
    return count


@inner
def next_try(holders: Records, count: int, spare: int, start: int, end: int) -> int:
    """`start` if no more than `spare` is held up to `end`; else when the first shortage eases."""
    time = start
    while time < end:
        held, eases, rises = 0, UNLIMITED, UNLIMITED
        for h in range(count):
            holder = holders[h]
            holds = (holder.start <= time) & (time < holder.end)
            held += holder.amount * holds
            eases = min(eases, holder.end if holds else UNLIMITED)
            rises = min(rises, holder.start if holder.start > time else UNLIMITED)
        if held > spare:
            return eases
        time = rises
    return start
