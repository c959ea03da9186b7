"""One task or trip, as early as the nodes before it and its hold allow."""

from typing import NamedTuple

import numpy as np
from numpy import uint32

from greenshop.heuristics.chromosome.decoder import Dispatch, drive, trip_energy
from greenshop.heuristics.chromosome.genome import Genome, genome_in
from greenshop.heuristics.chromosome.tables import NONE, Indices, Record, Tables
from greenshop.heuristics.chromosome.week.curves import first_unbroken, stretch, working
from greenshop.heuristics.chromosome.week.pools import book, book_back_to, next_try
from greenshop.heuristics.chromosome.week.sheet import Holds, Sheet, holds_in, note
from greenshop.heuristics.chromosome.week.tables import Week
from greenshop.heuristics.kernels.jit import inner


class Board(NamedTuple):
    """A chromosome with all that it takes to time it."""

    tables: Tables
    week: Week
    genome: Genome
    holds: Holds
    sheet: Sheet
    dispatch: Dispatch


@inner
def board_of(tables: Tables, week: Week, row: Indices, sheet: Sheet, dispatch: Dispatch) -> Board:
    return Board(tables, week, genome_in(tables, row), holds_in(tables, row), sheet, dispatch)


@inner
def parts_ready(board: Board, n: uint32) -> int:
    """When the node is released, and its parts are there and have waited long enough."""
    tables, week, slots = board.tables, board.week, board.sheet.slots
    node, limits = tables.nodes[n], week.nodes[n]
    ready = max(node.release, slots[node.before].end)
    if node.joins:
        for link in range(node.first_before, node.end_before):
            ready = max(ready, slots[uint32(tables.links[uint32(link)])].end)
    for w in range(limits.first_wait, limits.end_wait):
        ready = max(ready, slots[week.waits[w].previous].end + week.waits[w].least)
    return int(ready)


@inner
def changeover(week: Week, machine: Record, before: uint32, after: uint32) -> int:
    if machine.changeovers < 0:
        return 0
    a, b = week.nodes[before], week.nodes[after]
    steps = week.changeovers[uint32(machine.changeovers + a.kind * week.kinds + b.kind)]
    return int(steps * ((a.family != b.family) | (a.kind != 0)))


@inner
def place_task(board: Board, n: uint32) -> bool:
    """Time the task, and return whether its slot changed."""
    tables, week, holds, sheet = board.tables, board.week, board.holds, board.sheet
    slot, o = sheet.slots[n], uint32(board.genome.option[n])
    option, m = tables.options[o], tables.options[o].machine
    machine, previous = week.resources[m], sheet.usage[m].last
    ready = max(parts_ready(board, n), slot.floor, holds.nodes[n] * week.stride)
    if previous >= 0:
        free = sheet.slots[uint32(previous)].frees
        lead = changeover(week, machine, uint32(previous), n)
        begins = free + lead
    else:
        free, lead = tables.resources[m].since, week.options[o].first_lead
        begins = week.options[o].first_begin
        ready = max(ready, holds.firsts[m] * week.stride)
    begins = max(begins, working(week.curves, machine.calendar, ready))
    unbroken = option.duration * week.nodes[n].unbroken
    if unbroken:
        begins = first_unbroken(week.curves, machine.calendar, begins, unbroken)
    if week.options[o].first_need < week.options[o].end_need:
        begins = _with_needs_met(board, n, o, begins, unbroken)
    sheet.usage[m].last = n
    same = (begins == slot.begins) & (free == slot.free) & (previous == slot.previous)
    if same & (o == slot.choice):
        return False
    note(sheet, n)
    slot.start, slot.end = stretch(week.curves, machine.calendar, begins, option.duration)
    slot.free, slot.lead, slot.begins, slot.frees = free, lead, begins, begins + option.block
    slot.resource, slot.previous, slot.choice, slot.place = m, previous, o, option.place
    slot.key = slot.start
    return True


@inner
def _with_needs_met(board: Board, n: uint32, o: uint32, begins: int, unbroken: int) -> int:
    """Put the task off until all its pools have room at once, and book that."""
    week, sheet, option = board.week, board.sheet, board.tables.options[o]
    first, end_need = week.options[o].first_need, week.options[o].end_need
    calendar = week.resources[option.machine].calendar
    start, end = stretch(week.curves, calendar, begins, option.duration)
    asks = min(start, sheet.slots[n].asks) if week.tight else start
    if asks != sheet.slots[n].asks:
        note(sheet, n)
        sheet.slots[n].asks = asks
    book_back_to(week, sheet, board.tables.machines, start)
    while True:
        later = start
        for i in range(first, end_need):
            later = max(later, next_try(sheet, week.needs[i], start, end))
        if later == start:
            book(week, sheet, o, start, end)
            return begins
        begins = working(week.curves, calendar, later)
        if unbroken:
            begins = first_unbroken(week.curves, calendar, begins, unbroken)
        start, end = stretch(week.curves, calendar, begins, option.duration)


@inner
def place_trip(board: Board, n: uint32) -> bool:
    """Time the move's trip, if it needs one, and return whether its slot changed."""
    tables, week, genome, sheet = board.tables, board.week, board.genome, board.sheet
    holds, dispatch = board.holds, board.dispatch
    node, slot = tables.nodes[n], sheet.slots[n]
    part = sheet.slots[node.before]
    ready, origin = max(node.release, part.end), part.place
    goal = tables.options[uint32(genome.option[node.after])].place
    if origin == goal:
        if slot.choice == NONE and slot.begins == ready:
            return False
        note(sheet, n)
        slot.start = slot.end = slot.key = slot.begins = ready
        slot.resource = slot.previous = slot.choice = NONE
        return True
    if genome.vehicle[n] < 0:
        note(sheet, n)
        genome.vehicle[n] = _best_vehicle(board, n, ready, goal)
    r = uint32(genome.vehicle[n])
    vehicle, calendar = tables.resources[r], week.resources[r].calendar
    previous, free, lead, begins = NONE, NONE, 0, 0
    if not dispatch.unlimited:
        previous, ready = sheet.usage[r].last, max(ready, holds.nodes[n] * week.stride)
        free, lead, begins = _approach(board, r, origin)
        if previous < 0:
            ready = max(ready, holds.firsts[r] * week.stride)
        sheet.usage[r].last = n
    begins = max(begins, working(week.curves, calendar, ready))
    same = (begins == slot.begins) & (free == slot.free) & (previous == slot.previous)
    same &= (lead == slot.lead) & (origin == slot.origin) & (goal == slot.place)
    if same & (r == slot.choice):
        return False
    note(sheet, n)
    steps = vehicle.handling + drive(tables, vehicle, origin, goal)
    slot.start, slot.end = stretch(week.curves, calendar, begins, steps)
    slot.free, slot.lead, slot.begins, slot.frees = free, lead, begins, begins + steps
    slot.resource, slot.previous, slot.choice = NONE if dispatch.unlimited else int(r), previous, r
    slot.origin, slot.place, slot.key = origin, goal, slot.start
    return True


@inner
def _approach(board: Board, r: uint32, origin: uint32) -> tuple[int, int, int]:
    """When the vehicle is free, its empty drive to that place, and when it can be there."""
    vehicle, previous = board.tables.resources[r], board.sheet.usage[r].last
    if previous >= 0:
        last = board.sheet.slots[uint32(previous)]
        empty = drive(board.tables, vehicle, last.place, origin)
        return last.frees, empty, last.frees + empty
    empty = drive(board.tables, vehicle, vehicle.start, origin)
    sets_off = vehicle.set_off if origin == vehicle.heading else vehicle.ready
    return vehicle.since, empty, sets_off + empty


@inner
def _best_vehicle(board: Board, n: uint32, ready: int, goal: uint32) -> int:
    tables, week, node = board.tables, board.week, board.tables.nodes[n]
    origin = board.sheet.slots[node.before].place
    best, lowest = NONE, np.inf
    for link in range(node.first_choice, node.end_choice):
        r = uint32(tables.links[link])
        vehicle, calendar = tables.resources[r], week.resources[r].calendar
        _, empty, there = _approach(board, r, origin)
        loaded = drive(tables, vehicle, origin, goal)
        begins = max(there, working(week.curves, calendar, ready))
        arrival = stretch(week.curves, calendar, begins, vehicle.handling + loaded)[1]
        cost = board.dispatch.haste * (arrival + 0.5 * empty) + trip_energy(vehicle, empty, loaded)
        if cost < lowest:
            best, lowest = int(r), cost
    return best
