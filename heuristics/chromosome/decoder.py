"""From a chromosome to times and objective values.

Every node starts as early as its order allows. Then, where standby is charged from first to last
use, all nodes move as late as they can without any resource finishing later.

numba tests every signed index for wrapping round, which doubles the time of these loops. So they
cast their indices to unsigned, and test for `NONE` by sign.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.genome import Genome, genome_in
from greenshop.heuristics.chromosome.tables import (
    NONE,
    Indices,
    Record,
    Records,
    Tables,
    record_type,
)
from greenshop.heuristics.kernels.jit import inner, kernel, shared
from greenshop.model.objectives import CARBON, MAKESPAN, TARDINESS, WASTE

Scores = NDArray[np.int64]

# `start` and `end` are the earliest times, `shifted` the final start. A node takes its resource
# from `lead` (the empty drive) before its start to `block` after it. `previous` and `next` are its
# neighbours there. A node leaves its part at `place`. A trip fetches it from `origin`, with a
# vehicle that was `at` another place.
_SLOT = record_type("start end shifted lead block", "resource previous next", "place origin at")
_USAGE = record_type("free busy on off", "last", "at")


class Timing(NamedTuple):
    """The decoder's work space: a slot for each node, place and order, and each resource's use."""

    slots: Records
    usage: Records


class Dispatch(NamedTuple):
    """How trips get vehicles.

    `haste`: the energy worth spending for one step of earlier arrival, when the decoder chooses.
    `unlimited`: every trip finds its vehicle waiting. This relaxation gives no valid schedule.
    """

    haste: float
    unlimited: bool


class Score(NamedTuple):
    """A vector of values, with names that compiled code can use."""

    makespan: int
    carbon: int
    waste: int
    tardiness: int
    cost: int


def new_scores(count: int) -> Scores:
    return np.zeros((count, len(Score._fields)), np.int64)


def new_timing(tables: Tables) -> Timing:
    slots = np.zeros(len(tables.nodes) + tables.places + len(tables.orders), _SLOT)
    slots["place"][len(tables.nodes) :][: tables.places] = np.arange(tables.places)
    return Timing(slots, np.zeros(len(tables.resources), _USAGE))


@kernel
def evaluate(
    tables: Tables, rows: Indices, scores: Scores, timing: Timing, dispatch: Dispatch
) -> None:
    """Decode each chromosome. `timing` is left with the times of the last."""
    for i in range(len(rows)):
        genome = genome_in(tables, rows[i])
        score = schedule_early(tables, genome, timing, dispatch)
        score = with_standby(score, standby_energy(tables, genome, timing, score.makespan))
        for k in range(len(score)):
            scores[i, k] = score[k]


@inner
def with_standby(score: Score, energy: int) -> Score:
    return Score(score.makespan, score.carbon + energy, score.waste, score.tardiness, 0)


@shared
def schedule_early(tables: Tables, genome: Genome, timing: Timing, dispatch: Dispatch) -> Score:
    """Set the earliest times. The carbon returned leaves out standby."""
    for r in range(len(tables.resources)):
        usage, resource = timing.usage[r], tables.resources[r]
        usage.free, usage.busy, usage.at, usage.last = resource.ready, 0, resource.start, NONE
    makespan, energy, waste = tables.past[MAKESPAN], tables.past[CARBON], tables.past[WASTE]
    for i in range(len(genome.order)):
        n = uint32(genome.order[i])
        if n < tables.tasks:
            option = tables.options[uint32(genome.option[n])]
            makespan = max(makespan, place_task(tables, timing, n, option))
            energy += option.energy
            waste += option.waste
        else:
            energy += place_trip(tables, genome, timing, dispatch, n)
    for m in range(tables.machines):
        if timing.usage[m].last >= 0:
            energy += tables.resources[m].preheat_energy
    energy += tables.auxiliary_power * makespan
    return Score(makespan, energy, waste, _tardiness(tables, timing, makespan), 0)


@inner
def _tardiness(tables: Tables, timing: Timing, makespan: int) -> int:
    """It also notes how late each order's last tasks may be shifted at no further cost."""
    total = tables.past[TARDINESS]
    for o in range(len(tables.orders)):
        order = tables.orders[o]
        end = order.due
        for link in range(order.first_task, order.end_task):
            end = max(end, timing.slots[tables.links[link]].end)
        total += order.weight * (end - order.due)
        timing.slots[order.slot].shifted = min(end, makespan)
    return total


@inner
def place_task(tables: Tables, timing: Timing, n: uint32, option: Record) -> int:
    """Time the task, and return its end."""
    node, slot = tables.nodes[n], timing.slots[n]
    start = max(node.release, timing.usage[option.machine].free, timing.slots[node.before].end)
    if node.joins:
        for link in range(node.first_before, node.end_before):
            start = max(start, timing.slots[tables.links[link]].end)
    slot.end, slot.place = start + option.duration, option.place
    _occupy(timing, n, option.machine, start, 0, option.block)
    return int(slot.end)


@inner
def place_trip(
    tables: Tables, genome: Genome, timing: Timing, dispatch: Dispatch, n: uint32
) -> int:
    """Time the transfer's trip, if it needs one, and return its energy."""
    node, slot = tables.nodes[n], timing.slots[n]
    part = timing.slots[node.before]
    free, origin = max(node.release, part.end), part.place
    goal = tables.options[uint32(genome.option[node.after])].place
    if origin == goal:
        slot.start = slot.end = free
        slot.resource = slot.previous = slot.next = NONE
        return 0
    if genome.vehicle[n] < 0:
        genome.vehicle[n] = _best_vehicle(tables, timing, dispatch.haste, n, goal)
    r = uint32(genome.vehicle[n])
    vehicle, usage = tables.resources[r], timing.usage[r]
    loaded = drive(tables, vehicle, origin, goal)
    if dispatch.unlimited:
        pickup, empty = free, 0
        slot.start, slot.resource, slot.previous, slot.next = free, NONE, NONE, NONE
    else:
        empty = drive(tables, vehicle, usage.at, origin)
        under_way = usage.last < 0 and origin == vehicle.heading
        pickup = max(free, (vehicle.set_off if under_way else usage.free) + empty)
        slot.at, slot.origin, slot.place, usage.at = usage.at, origin, goal, goal
        _occupy(timing, n, r, pickup, empty, vehicle.handling + loaded)
    slot.end = pickup + vehicle.handling + loaded
    return trip_energy(vehicle, empty, loaded)


@inner
def drive(tables: Tables, vehicle: Record, origin: uint32, goal: uint32) -> int:
    return int(tables.travel[uint32(vehicle.ways + origin * tables.places + goal)])


@inner
def trip_energy(vehicle: Record, empty: int, loaded: int) -> int:
    driving = vehicle.empty_power * empty + vehicle.loaded_power * loaded
    return int(vehicle.handling_energy + driving)


@inner
def _occupy(timing: Timing, n: uint32, r: uint32, start: int, lead: int, block: int) -> None:
    slot, usage = timing.slots[n], timing.usage[r]
    last = usage.last
    slot.start, slot.lead, slot.block = start, lead, block
    slot.resource, slot.previous, slot.next = r, last, NONE
    if last >= 0:
        timing.slots[last].next = n
    usage.free, usage.last = start + block, n
    usage.busy += lead + block


@inner
def _best_vehicle(tables: Tables, timing: Timing, haste: float, n: uint32, goal: uint32) -> int:
    node = tables.nodes[n]
    part = timing.slots[node.before]
    best, lowest = NONE, np.inf
    for link in range(node.first_choice, node.end_choice):
        r = tables.links[link]
        vehicle, usage = tables.resources[r], timing.usage[r]
        empty = drive(tables, vehicle, usage.at, part.place)
        loaded = drive(tables, vehicle, part.place, goal)
        arrival = max(part.end, usage.free + empty) + vehicle.handling + loaded
        cost = haste * (arrival + 0.5 * empty) + trip_energy(vehicle, empty, loaded)
        if cost < lowest:
            best, lowest = r, cost
    return best


@shared
def standby_energy(tables: Tables, genome: Genome, timing: Timing, makespan: int) -> int:
    """Set the final starts, and return what waiting machines and vehicles use."""
    if tables.span:
        _shift_right(tables, genome, timing, makespan)
    else:
        for n in range(len(tables.nodes)):
            timing.slots[n].shifted = timing.slots[n].start
    energy = 0
    for r in range(len(tables.resources)):
        usage, resource = timing.usage[r], tables.resources[r]
        if usage.last >= 0:
            on = usage.on if resource.since < 0 else resource.since
            off = usage.off if tables.span else max(makespan, usage.free)
            energy += resource.idle_power * (off - on - usage.busy)
        elif resource.stays_on:
            energy += resource.idle_power * max(0, makespan - resource.since)
    return energy


@inner
def _shift_right(tables: Tables, genome: Genome, timing: Timing, makespan: int) -> None:
    timing.slots[len(tables.nodes)].shifted = makespan
    for i in range(len(genome.order) - 1, -1, -1):
        n = uint32(genome.order[uint32(i)])
        node, slot = tables.nodes[n], timing.slots[n]
        end = timing.slots[node.after].shifted
        if node.splits:
            for link in range(node.first_after, node.end_after):
                end = min(end, timing.slots[tables.links[link]].shifted)
        start, r = end - (slot.end - slot.start), slot.resource
        if r >= 0:
            usage = timing.usage[r]
            if slot.next >= 0:
                start = min(start, usage.on - slot.block)
            else:
                # A resource that is on for one node alone never waits, wherever that node goes.
                resource = tables.resources[r]
                if resource.idle_power and (slot.previous >= 0 or resource.since >= 0):
                    start = slot.start
                usage.off = start + slot.block
            usage.on = start - slot.lead
        slot.shifted = start
