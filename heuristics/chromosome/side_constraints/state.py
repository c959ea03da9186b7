"""The full decoder's work space: a schedule on trial, and the one to go back to."""

from typing import NamedTuple

import numpy as np
from numpy import uint32

from greenshop.heuristics.chromosome.genome import blank_rows
from greenshop.heuristics.chromosome.side_constraints.tables import SideConstraints
from greenshop.heuristics.chromosome.tables import (
    NONE,
    Indices,
    Record,
    Records,
    Tables,
    record_type,
)
from greenshop.heuristics.kernels.jit import inner
from greenshop.model.objectives import CARBON, COST, TARDINESS, WASTE
from greenshop.model.problem.integers import UNLIMITED

TRIAL, KEPT = range(2)
AWAITED = -1
"""As a task's delay: the load before it in the order waits for it, if it fits in."""

# `start` and `end` are in clock time. The next four are in the resource's working time: it is
# `free` from the `previous` node on (`NONE` while it is off), changes over or drives empty for
# `lead` steps, `begins` the node, and `frees` itself of it.
# A trip takes a part from `origin` to `place`, with a vehicle that was `at` another place.
# `next` is the node after it on its resource, in the kept schedule.
# `choice` is the option or the vehicle, and `delay` a task's gene.
# `key` is the time by which the order is sorted.
# On a machine that takes loads, `fill` is 1 more than the sizes in the load up to this task.
# Maximum waits have pushed a task to `floor`, and have used `tries`. After it so many are `open`.
# A task `asks` for its shared resources from that clock time on. Earlier use cannot move it.
_SLOT = record_type(
    "start end free lead begins frees key floor asks violation carbon cost waste moment",
    "noted resource previous choice delay next open tries fill",
    "place origin at",
)
# `last` is its node before the one being timed, and `marked` that before the tally's `mark`.
# `unbooked` is its last node that the shared resources' levels leave out.
_USAGE = record_type("", "last marked drift unbooked", "")
# `closing_carbon` and `closing_cost` are the parts that go by the makespan.
# `moment` sums the time of each step of the busiest shared resource's load.
# `setup` is the machines' time in changeovers, and `driving` the vehicles' busy time.
# From `booked_from` on, the levels leave nothing out.
_TALLY = record_type(
    "makespan carbon waste tardiness cost violation closing_carbon closing_cost beyond moment "
    "setup driving booked_from notes mark",
    "",
    "",
)
# A shared resource's levels are those from `first` to `last`, by time.
_POOL = record_type("", "", "first last")
_LEVEL = record_type("time held", "", "")


class FullTiming(NamedTuple):
    """`slots` has one for each node, place and order. Those in `notes` differ from the `kept`."""

    slots: Records
    kept: Records
    notes: Indices
    usage: Records
    tallies: Records
    pools: Records
    levels: Records


class Delays(NamedTuple):
    """The stride that each node is held back to, and the same for each resource's first node."""

    nodes: Indices
    firsts: Indices


def new_full_timing(tables: Tables, rules: SideConstraints) -> FullTiming:
    slots = np.zeros(len(tables.nodes) + tables.places + len(tables.orders), _SLOT)
    slots["previous"] = NONE
    slots["place"][len(tables.nodes) :][: tables.places] = np.arange(tables.places)
    usage, tallies = np.zeros(len(tables.resources), _USAGE), np.zeros(2, _TALLY)
    notes = np.zeros(len(slots), np.int32)
    return FullTiming(slots, slots.copy(), notes, usage, tallies, *_room_for_levels(rules))


def _room_for_levels(rules: SideConstraints) -> tuple[Records, Records]:
    """Each pool has a first level from before all time, and two for whatever may hold it."""
    users = np.concatenate([rules.needs["pool"], rules.held["pool"]])
    spans = np.concatenate([rules.needs["spans"], np.ones(len(rules.held), np.int64)])
    sizes = 1 + 2 * np.bincount(users, spans).astype(np.int64)
    pools, levels = np.zeros(len(sizes), _POOL), np.zeros(sizes.sum(), _LEVEL)
    pools["first"], levels["time"] = sizes.cumsum() - sizes, -1
    return pools, levels


def blank_full_rows(tables: Tables, count: int) -> Indices:
    """Chromosomes with a fifth segment, for `delays_in`."""
    delays = np.zeros((count, len(tables.nodes) + len(tables.resources)), np.int32)
    return np.hstack([blank_rows(tables, count), delays])


@inner
def delays_in(tables: Tables, row: Indices) -> Delays:
    firsts = len(row) - len(tables.resources)
    return Delays(row[firsts - len(tables.nodes) : firsts], row[firsts:])


@inner
def clear(tables: Tables, timing: FullTiming) -> None:
    """Begin from a schedule of nothing, from which every node differs."""
    for n in range(len(tables.nodes)):
        slot = timing.slots[n]
        slot.end = slot.floor = slot.violation = slot.carbon = slot.cost = slot.waste = (
            slot.noted
        ) = 0
        slot.moment, slot.resource, slot.choice, slot.begins = 0, NONE, NONE, NONE
        slot.asks, slot.previous, slot.next, slot.fill = UNLIMITED, NONE, NONE, 0
        timing.kept[n] = slot
    for o in range(len(tables.orders)):
        order = tables.orders[o]
        timing.slots[order.slot].end, timing.slots[order.slot].noted = order.due, 0
        timing.kept[order.slot] = timing.slots[order.slot]
    for r in range(len(tables.resources)):
        timing.usage[r].marked = NONE
    tally, past = timing.tallies[TRIAL], tables.past
    tally.carbon, tally.cost = past[CARBON], past[COST]
    tally.waste, tally.tardiness = past[WASTE], past[TARDINESS]
    tally.violation = tally.closing_carbon = tally.closing_cost = 0
    tally.moment = tally.setup = tally.driving = tally.notes = tally.mark = 0


@inner
def has_joined(slot: Record) -> bool:
    """Whether the task began with the one before it on its machine, as part of its load."""
    return bool(slot.fill and slot.previous >= 0 and slot.free > slot.begins)


@inner
def mark_changed(timing: FullTiming, n: uint32) -> None:
    """The slot is about to change."""
    if not timing.slots[n].noted:
        tally = timing.tallies[TRIAL]
        timing.slots[n].noted, timing.notes[uint32(tally.notes)] = 1, n
        tally.notes += 1


@inner
def keep(timing: FullTiming) -> None:
    slots, kept, count = timing.slots, timing.kept, timing.tallies[TRIAL].notes
    for i in range(count):
        n = uint32(timing.notes[i])
        before = kept[n].previous
        if before >= 0 and before != slots[n].previous:
            slots[uint32(before)].next = kept[uint32(before)].next = NONE
    for i in range(count):
        n = uint32(timing.notes[i])
        slots[n].noted, before = 0, slots[n].previous
        kept[n] = slots[n]
        if before >= 0:
            slots[uint32(before)].next = kept[uint32(before)].next = n
    timing.tallies[TRIAL].notes = 0
    timing.tallies[KEPT] = timing.tallies[TRIAL]


@inner
def go_back(timing: FullTiming) -> None:
    for i in range(timing.tallies[TRIAL].notes):
        n = uint32(timing.notes[i])
        timing.slots[n] = timing.kept[n]
    timing.tallies[TRIAL] = timing.tallies[KEPT]


@inner
def rewind_to(timing: FullTiming, kept_order: Indices, position: int) -> int:
    """Ready the timing for timing from that position, or from one before it, which is returned.

    A maximum wait ties a task to later ones, so timing begins where none is open. Nor does it begin
    behind a load, which may wait for the task that follows.
    """
    slots, usage, mark = timing.slots, timing.usage, timing.tallies[KEPT].mark
    while position:
        before = slots[uint32(kept_order[uint32(position - 1)])]
        if not (before.open | before.fill):
            break
        position -= 1
    for i in range(mark, position):
        n = uint32(kept_order[uint32(i)])
        if slots[n].resource >= 0:
            usage[uint32(slots[n].resource)].marked = n
    for i in range(mark - 1, position - 1, -1):
        slot = slots[uint32(kept_order[uint32(i)])]
        if slot.resource >= 0:
            usage[uint32(slot.resource)].marked = slot.previous
    timing.tallies[TRIAL].mark = timing.tallies[KEPT].mark = position
    return position
