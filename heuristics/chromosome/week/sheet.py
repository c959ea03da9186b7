"""The week decoder's work space: a schedule on trial, and the one to go back to."""

from typing import NamedTuple

import numpy as np
from numpy import uint32

from greenshop.heuristics.chromosome.genome import blank_rows
from greenshop.heuristics.chromosome.tables import NONE, Indices, Records, Tables, record_type
from greenshop.heuristics.chromosome.week.tables import Week
from greenshop.heuristics.kernels.jit import inner
from greenshop.model.objectives import CARBON, COST, TARDINESS, WASTE
from greenshop.model.problem.integers import UNLIMITED

TRIAL, KEPT = range(2)

# `start` and `end` are in clock time. The next four are in the resource's working time: it is
# `free` from the `previous` node on (`NONE` while it is off), changes over or drives empty for
# `lead` steps, `begins` the node, and `frees` itself of it.
# `choice` is the option or the vehicle. `key` is the time by which the order is sorted.
# Maximum waits have pushed a task to `floor`, and have used `tries`. After it so many are `open`.
# A task `asks` for its shared resources from that clock time on. Earlier use cannot move it.
_SLOT = record_type(
    "start end free lead begins frees key floor asks excess carbon cost waste moment",
    "resource previous choice open tries noted",
    "place origin",
)
# `last` is its node before the one being timed, and `marked` that before the tally's `mark`.
# `unbooked` is its last node that the shared resources' levels leave out.
_USAGE = record_type("", "last marked drift unbooked", "")
# `closing_carbon` and `closing_cost` are the parts that go by the makespan.
# `moment` sums the time of each step of the busiest shared resource's load.
# From `booked_from` on, the levels leave nothing out.
_TALLY = record_type(
    "makespan carbon waste tardiness cost excess closing_carbon closing_cost beyond moment "
    "booked_from notes mark",
    "",
    "",
)
# A shared resource's levels are those from `first` to `last`, by time.
_POOL = record_type("", "", "first last")
_LEVEL = record_type("time held", "", "")


class Sheet(NamedTuple):
    """`slots` has one for each node, place and order. Those in `notes` differ from the `kept`."""

    slots: Records
    kept: Records
    notes: Indices
    usage: Records
    tallies: Records
    pools: Records
    levels: Records


class Holds(NamedTuple):
    """The stride that each node is held back to, and the same for each resource's first node."""

    nodes: Indices
    firsts: Indices


def new_sheet(tables: Tables, week: Week) -> Sheet:
    slots = np.zeros(len(tables.nodes) + tables.places + len(tables.orders), _SLOT)
    slots["place"][len(tables.nodes) :][: tables.places] = np.arange(tables.places)
    usage, tallies = np.zeros(len(tables.resources), _USAGE), np.zeros(2, _TALLY)
    notes = np.zeros(len(slots), np.int32)
    return Sheet(slots, slots.copy(), notes, usage, tallies, *_room_for_levels(week))


def _room_for_levels(week: Week) -> tuple[Records, Records]:
    """Each pool has a first level from before all time, and two for whatever may hold it."""
    sizes = 1 + 2 * np.bincount(np.concatenate([week.needs["pool"], week.held["pool"]]))
    pools, levels = np.zeros(len(sizes), _POOL), np.zeros(sizes.sum(), _LEVEL)
    pools["first"], levels["time"] = sizes.cumsum() - sizes, -1
    return pools, levels


def blank_week_rows(tables: Tables, count: int) -> Indices:
    """Chromosomes with a fifth segment, for `holds_in`."""
    holds = np.zeros((count, len(tables.nodes) + len(tables.resources)), np.int32)
    return np.hstack([blank_rows(tables, count), holds])


@inner
def holds_in(tables: Tables, row: Indices) -> Holds:
    firsts = len(row) - len(tables.resources)
    return Holds(row[firsts - len(tables.nodes) : firsts], row[firsts:])


@inner
def clear(tables: Tables, sheet: Sheet) -> None:
    """Begin from a schedule of nothing, from which every node differs."""
    for n in range(len(tables.nodes)):
        slot = sheet.slots[n]
        slot.end = slot.floor = slot.excess = slot.carbon = slot.cost = slot.waste = slot.noted = 0
        slot.moment, slot.resource, slot.choice, slot.begins = 0, NONE, NONE, NONE
        slot.asks = UNLIMITED
        sheet.kept[n] = slot
    for o in range(len(tables.orders)):
        order = tables.orders[o]
        sheet.slots[order.slot].end, sheet.slots[order.slot].noted = order.due, 0
        sheet.kept[order.slot] = sheet.slots[order.slot]
    for r in range(len(tables.resources)):
        sheet.usage[r].marked = NONE
    tally, past = sheet.tallies[TRIAL], tables.past
    tally.carbon, tally.cost = past[CARBON], past[COST]
    tally.waste, tally.tardiness = past[WASTE], past[TARDINESS]
    tally.excess = tally.closing_carbon = tally.closing_cost = 0
    tally.moment = tally.notes = tally.mark = 0


@inner
def note(sheet: Sheet, n: uint32) -> None:
    """The slot is about to change."""
    if not sheet.slots[n].noted:
        tally = sheet.tallies[TRIAL]
        sheet.slots[n].noted, sheet.notes[uint32(tally.notes)] = 1, n
        tally.notes += 1


@inner
def keep(sheet: Sheet) -> None:
    for i in range(sheet.tallies[TRIAL].notes):
        n = uint32(sheet.notes[i])
        sheet.slots[n].noted = 0
        sheet.kept[n] = sheet.slots[n]
    sheet.tallies[TRIAL].notes = 0
    sheet.tallies[KEPT] = sheet.tallies[TRIAL]


@inner
def go_back(sheet: Sheet) -> None:
    for i in range(sheet.tallies[TRIAL].notes):
        n = uint32(sheet.notes[i])
        sheet.slots[n] = sheet.kept[n]
    sheet.tallies[TRIAL] = sheet.tallies[KEPT]


@inner
def turn_to(sheet: Sheet, kept_order: Indices, position: int) -> int:
    """Ready the sheet for timing from that position, or from one before it, which is returned.

    A maximum wait ties a task to later ones, so timing begins where none is open.
    """
    slots, usage, mark = sheet.slots, sheet.usage, sheet.tallies[KEPT].mark
    while position and slots[uint32(kept_order[uint32(position - 1)])].open:
        position -= 1
    for i in range(mark, position):
        n = uint32(kept_order[uint32(i)])
        if slots[n].resource >= 0:
            usage[uint32(slots[n].resource)].marked = n
    for i in range(mark - 1, position - 1, -1):
        slot = slots[uint32(kept_order[uint32(i)])]
        if slot.resource >= 0:
            usage[uint32(slot.resource)].marked = slot.previous
    sheet.tallies[TRIAL].mark = sheet.tallies[KEPT].mark = position
    return position
