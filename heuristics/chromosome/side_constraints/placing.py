"""One task or trip, as early as the nodes before it and its delay allow."""

from typing import NamedTuple

import numpy as np
from numpy import uint32

from greenshop.heuristics.chromosome.decoder import Dispatch, drive, trip_energy
from greenshop.heuristics.chromosome.genome import Genome, genome_in
from greenshop.heuristics.chromosome.side_constraints.curves import first_unbroken, stretch, working
from greenshop.heuristics.chromosome.side_constraints.needs import room_from
from greenshop.heuristics.chromosome.side_constraints.pools import book, book_back_to
from greenshop.heuristics.chromosome.side_constraints.state import (
    AWAITED,
    Delays,
    FullTiming,
    delays_in,
    mark_changed,
)
from greenshop.heuristics.chromosome.side_constraints.tables import SideConstraints
from greenshop.heuristics.chromosome.tables import NONE, Indices, Record, Tables
from greenshop.heuristics.kernels.jit import inner, shared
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

    One whose part comes at another time has been marked. Shared resources may move any user,
    and a load any of its tasks.
    """
    slots, slot = state.timing.slots, state.timing.slots[n]
    if slot.noted | slot.fill | (slot.previous < 0) | (n >= state.tables.tasks):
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
    fill = 0
    if machine.capacity:
        if previous >= 0 and _joins(state, n, uint32(previous), ready):
            return _join(state, n, uint32(previous))
        fill, ready = 1 + rules.options[o].size, max(ready, _load_ready(state, n))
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
    return _settle(state, n, free, lead, begins, fill)


@inner
def _settle(state: DecoderState, n: uint32, free: int, lead: int, begins: int, fill: int) -> bool:
    """Put the task last on its machine, and return whether its slot changed."""
    rules, delays, timing, o = (
        state.rules,
        state.delays,
        state.timing,
        uint32(state.genome.option[n]),
    )
    slot, option, m = timing.slots[n], state.tables.options[o], state.tables.options[o].machine
    previous, timing.usage[m].last = timing.usage[m].last, n
    same = (begins == slot.begins) & (free == slot.free) & (previous == slot.previous)
    if same & (o == slot.choice) & (delays.nodes[n] == slot.delay) & (fill == slot.fill):
        return False
    mark_changed(timing, n)
    slot.start, slot.end = stretch(
        rules.curves, rules.resources[m].calendar, begins, option.duration
    )
    slot.free, slot.lead, slot.begins, slot.frees = free, lead, begins, begins + option.block
    slot.resource, slot.previous, slot.choice, slot.place = m, previous, o, option.place
    slot.key, slot.delay, slot.fill = slot.start, delays.nodes[n], fill
    return True


@shared
def _joins(state: DecoderState, n: uint32, previous: uint32, ready: int) -> bool:
    """Whether it is in time for the machine's last load, fits in, and finds its needs met."""
    rules, load = state.rules, state.timing.slots[previous]
    own = rules.options[uint32(state.genome.option[n])]
    if ready > load.start or rules.options[uint32(load.choice)].kind != own.kind:
        return False
    if load.fill + own.size > 1 + rules.resources[uint32(load.resource)].capacity:
        return False
    if rules.nodes[n].unbroken:
        duration = state.tables.options[uint32(load.choice)].duration
        if load.end - load.start > duration:
            return False
    if own.first_own == own.end_own:
        return True
    _ask_from(state, n, load.start)
    later = room_from(rules, state.timing, own.first_own, own.end_own, load.start, load.end)
    return bool(later == load.start)


@shared
def _join(state: DecoderState, n: uint32, previous: uint32) -> bool:
    load, o = state.timing.slots[previous], uint32(state.genome.option[n])
    book(state.rules, state.timing, o, True, load.start, load.end)
    return _settle(state, n, load.frees, 0, load.begins, load.fill + state.rules.options[o].size)


@shared
def _load_ready(state: DecoderState, n: uint32) -> int:
    """When the parts are there of the tasks that follow it in the order, and that it waits for."""
    tables, options, genome = state.tables, state.rules.options, state.genome
    here, o, ready = genome.position[n], uint32(genome.option[n]), 0
    room = state.rules.resources[tables.options[o].machine].capacity - options[o].size
    for i in range(here + 1, len(genome.order)):
        other = uint32(genome.order[uint32(i)])
        if other >= tables.tasks or state.delays.nodes[other] != AWAITED:
            break
        theirs, node = options[uint32(genome.option[other])], tables.nodes[other]
        room, timed = room - theirs.size, True
        for link in range(node.first_before, node.end_before):
            timed &= genome.position[uint32(tables.links[uint32(link)])] < here
        if theirs.kind != options[o].kind or room < 0 or not timed:
            break
        ready = max(ready, parts_ready(state, other))
    return ready


@inner
def _ask_from(state: DecoderState, n: uint32, start: int) -> None:
    """Note from when the task's shared resources matter to it, and make their levels true."""
    timing = state.timing
    again = state.rules.tight or state.rules.options[uint32(state.genome.option[n])].kind != 0
    asks = min(start, timing.slots[n].asks) if again else start
    if asks != timing.slots[n].asks:
        mark_changed(timing, n)
        timing.slots[n].asks = asks
    book_back_to(state.rules, timing, state.tables.machines, start)


@inner
def _with_needs_met(state: DecoderState, n: uint32, o: uint32, begins: int, unbroken: int) -> int:
    """Put the task off until all its pools have room at once, and book that."""
    rules, timing, option = state.rules, state.timing, state.tables.options[o]
    first, end_need = rules.options[o].first_need, rules.options[o].end_need
    calendar = rules.resources[option.machine].calendar
    start, end = stretch(rules.curves, calendar, begins, option.duration)
    _ask_from(state, n, start)
    while True:
        later = room_from(rules, timing, first, end_need, start, end)
        if later == start:
            book(rules, timing, o, False, start, end)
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
    if node.joins:
        ready = parts_ready(state, n)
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
