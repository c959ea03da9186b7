"""One task or trip, as early as the nodes before it and its delay allow."""

from typing import NamedTuple

import numpy as np
from numpy import uint32

from greenshop.heuristics.chromosome.decoder import Dispatch, drive, trip_energy
from greenshop.heuristics.chromosome.genome import Genome, genome_in
from greenshop.heuristics.chromosome.side_constraints.curves import first_unbroken, stretch, working
from greenshop.heuristics.chromosome.side_constraints.pools import book, book_back_to, next_try
from greenshop.heuristics.chromosome.side_constraints.state import (
    Delays,
    FullTiming,
    delays_in,
    mark_changed,
)
from greenshop.heuristics.chromosome.side_constraints.tables import SideConstraints
from greenshop.heuristics.chromosome.tables import NONE, Indices, Record, Tables
from greenshop.heuristics.kernels.jit import inner
from greenshop.heuristics.kernels.references import referable
from greenshop.model.problem.integers import UNLIMITED


@referable
class DecoderState(NamedTuple):
    """A chromosome with all that it takes to time it."""

    tables: Tables
    rules: SideConstraints
    genome: Genome
    delays: Delays
    timing: FullTiming
    dispatch: Dispatch


@inner
def state_of(
    tables: Tables, rules: SideConstraints, row: Indices, timing: FullTiming, dispatch: Dispatch
) -> DecoderState:
    return DecoderState(
        tables, rules, genome_in(tables, row), delays_in(tables, row), timing, dispatch
    )


@inner
def parts_ready(state: DecoderState, n: uint32) -> int:
    """When the node is released, and its parts are there and have waited long enough."""
    tables, rules, slots = state.tables, state.rules, state.timing.slots
    node, limits = tables.nodes[n], rules.nodes[n]
    ready = max(node.release, slots[node.before].end)
    if node.joins:
        for link in range(node.first_before, node.end_before):
            ready = max(ready, slots[uint32(tables.links[uint32(link)])].end)
    for w in range(limits.first_wait, limits.end_wait):
        ready = max(ready, slots[rules.waits[w].previous].end + rules.waits[w].least)
    return int(ready)


@inner
def changeover(rules: SideConstraints, machine: Record, before: uint32, after: uint32) -> int:
    if machine.changeovers < 0:
        return 0
    a, b = rules.nodes[before], rules.nodes[after]
    steps = rules.changeovers[uint32(machine.changeovers + a.kind * rules.kinds + b.kind)]
    return int(steps * ((a.family != b.family) | (a.kind != 0)))


@inner
def is_unaffected(state: DecoderState, n: uint32) -> bool:
    """Whether it is a task whose genes and whose machine's last task are as they were kept.

    One whose part comes at another time has been marked. Shared resources may move any user.
    """
    slots, slot = state.timing.slots, state.timing.slots[n]
    if slot.noted | (slot.previous < 0) | (n >= state.tables.tasks):
        return False
    same = (state.genome.option[n] == slot.choice) & (state.delays.nodes[n] == slot.delay)
    same &= state.timing.usage[uint32(slot.resource)].last == slot.previous
    same &= slots[uint32(slot.previous)].noted == 0
    return bool(same and (not len(state.rules.needs) or slot.asks == UNLIMITED))


@inner
def place_task(state: DecoderState, n: uint32) -> bool:
    """Time the task, and return whether its slot changed."""
    tables, rules, delays, timing = state.tables, state.rules, state.delays, state.timing
    slot, o = timing.slots[n], uint32(state.genome.option[n])
    option, m = tables.options[o], tables.options[o].machine
    machine, previous = rules.resources[m], timing.usage[m].last
    ready = max(parts_ready(state, n), slot.floor, delays.nodes[n] * rules.stride)
    if previous >= 0:
        free = timing.slots[uint32(previous)].frees
        lead = changeover(rules, machine, uint32(previous), n)
        begins = free + lead
    else:
        free, lead = tables.resources[m].since, rules.options[o].first_lead
        begins = rules.options[o].first_begin
        ready = max(ready, delays.firsts[m] * rules.stride)
    begins = max(begins, working(rules.curves, machine.calendar, ready))
    unbroken = option.duration * rules.nodes[n].unbroken
    if unbroken:
        begins = first_unbroken(rules.curves, machine.calendar, begins, unbroken)
    if rules.options[o].first_need < rules.options[o].end_need:
        begins = _with_needs_met(state, n, o, begins, unbroken)
    timing.usage[m].last = n
    same = (begins == slot.begins) & (free == slot.free) & (previous == slot.previous)
    if same & (o == slot.choice) & (delays.nodes[n] == slot.delay):
        return False
    mark_changed(timing, n)
    slot.start, slot.end = stretch(rules.curves, machine.calendar, begins, option.duration)
    slot.free, slot.lead, slot.begins, slot.frees = free, lead, begins, begins + option.block
    slot.resource, slot.previous, slot.choice, slot.place = m, previous, o, option.place
    slot.key, slot.delay = slot.start, delays.nodes[n]
    return True


@inner
def _with_needs_met(state: DecoderState, n: uint32, o: uint32, begins: int, unbroken: int) -> int:
    """Put the task off until all its pools have room at once, and book that."""
    rules, timing, option = state.rules, state.timing, state.tables.options[o]
    first, end_need = rules.options[o].first_need, rules.options[o].end_need
    calendar = rules.resources[option.machine].calendar
    start, end = stretch(rules.curves, calendar, begins, option.duration)
    asks = min(start, timing.slots[n].asks) if rules.tight else start
    if asks != timing.slots[n].asks:
        mark_changed(timing, n)
        timing.slots[n].asks = asks
    book_back_to(rules, timing, state.tables.machines, start)
    while True:
        later = start
        for i in range(first, end_need):
            later = max(later, next_try(timing, rules.needs[i], start, end))
        if later == start:
            book(rules, timing, o, start, end)
            return begins
        begins = working(rules.curves, calendar, later)
        if unbroken:
            begins = first_unbroken(rules.curves, calendar, begins, unbroken)
        start, end = stretch(rules.curves, calendar, begins, option.duration)


@inner
def place_trip(state: DecoderState, n: uint32) -> bool:
    """Time the transfer's trip, if it needs one, and return whether its slot changed."""
    tables, rules, genome, timing = state.tables, state.rules, state.genome, state.timing
    delays, dispatch = state.delays, state.dispatch
    node, slot = tables.nodes[n], timing.slots[n]
    part = timing.slots[node.before]
    ready, origin = max(node.release, part.end), part.place
    goal = tables.options[uint32(genome.option[node.after])].place
    if origin == goal:
        if slot.choice == NONE and slot.begins == ready:
            return False
        mark_changed(timing, n)
        slot.start = slot.end = slot.key = slot.begins = ready
        slot.resource = slot.previous = slot.choice = NONE
        return True
    if genome.vehicle[n] < 0:
        mark_changed(timing, n)
        genome.vehicle[n] = _best_vehicle(state, n, ready, goal)
    r = uint32(genome.vehicle[n])
    vehicle, calendar = tables.resources[r], rules.resources[r].calendar
    previous, free, lead, begins = NONE, NONE, 0, 0
    if not dispatch.unlimited:
        previous, ready = timing.usage[r].last, max(ready, delays.nodes[n] * rules.stride)
        free, lead, begins = _approach(state, r, origin)
        if previous < 0:
            ready = max(ready, delays.firsts[r] * rules.stride)
        timing.usage[r].last = n
    begins = max(begins, working(rules.curves, calendar, ready))
    same = (begins == slot.begins) & (free == slot.free) & (previous == slot.previous)
    same &= (lead == slot.lead) & (origin == slot.origin) & (goal == slot.place)
    at = vehicle.start if previous < 0 else timing.slots[uint32(previous)].place
    same &= at == slot.at
    if same & (r == slot.choice):
        return False
    mark_changed(timing, n)
    steps = vehicle.handling + drive(tables, vehicle, origin, goal)
    slot.start, slot.end = stretch(rules.curves, calendar, begins, steps)
    slot.free, slot.lead, slot.begins, slot.frees = free, lead, begins, begins + steps
    slot.resource, slot.previous, slot.choice = NONE if dispatch.unlimited else int(r), previous, r
    slot.at, slot.origin, slot.place, slot.key = at, origin, goal, slot.start
    return True


@inner
def _approach(state: DecoderState, r: uint32, origin: uint32) -> tuple[int, int, int]:
    """When the vehicle is free, its empty drive to that place, and when it can be there."""
    vehicle, previous = state.tables.resources[r], state.timing.usage[r].last
    if previous >= 0:
        last = state.timing.slots[uint32(previous)]
        empty = drive(state.tables, vehicle, last.place, origin)
        return last.frees, empty, last.frees + empty
    empty = drive(state.tables, vehicle, vehicle.start, origin)
    sets_off = vehicle.set_off if origin == vehicle.heading else vehicle.ready
    return vehicle.since, empty, sets_off + empty


@inner
def _best_vehicle(state: DecoderState, n: uint32, ready: int, goal: uint32) -> int:
    tables, rules, node = state.tables, state.rules, state.tables.nodes[n]
    origin = state.timing.slots[node.before].place
    best, lowest = NONE, np.inf
    for link in range(node.first_choice, node.end_choice):
        r = uint32(tables.links[link])
        vehicle, calendar = tables.resources[r], rules.resources[r].calendar
        _, empty, there = _approach(state, r, origin)
        loaded = drive(tables, vehicle, origin, goal)
        begins = max(there, working(rules.curves, calendar, ready))
        arrival = stretch(rules.curves, calendar, begins, vehicle.handling + loaded)[1]
        cost = state.dispatch.haste * (arrival + 0.5 * empty) + trip_energy(vehicle, empty, loaded)
        if cost < lowest:
            best, lowest = int(r), cost
    return best
