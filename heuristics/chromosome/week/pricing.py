"""Carbon, cost and waste of the slots that have changed, and all that goes by the makespan."""

from numpy import uint32

from greenshop.heuristics.chromosome.tables import Record
from greenshop.heuristics.chromosome.week.curves import metered, working
from greenshop.heuristics.chromosome.week.placing import Board
from greenshop.heuristics.chromosome.week.sheet import TRIAL
from greenshop.heuristics.chromosome.week.tables import Week
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.model.objectives import MAKESPAN

Bill = tuple[int, int]
"""Carbon and cost."""


@shared
def reprice(board: Board) -> None:
    """A node pays for itself, and for all that its resource does since the node before."""
    tables, sheet, tally = board.tables, board.sheet, board.sheet.tallies[TRIAL]
    for i in range(tally.notes):
        n = uint32(sheet.notes[i])
        slot, bill, waste = sheet.slots[n], (0, 0), 0
        if n < tables.tasks:
            bill, waste = _task_bill(board, slot), tables.options[uint32(slot.choice)].waste
            if len(board.week.needs):
                moment = _moment(board, slot)
                tally.moment, slot.moment = tally.moment + moment - slot.moment, moment
        elif n < len(tables.nodes) and slot.choice >= 0:
            bill = _trip_bill(board, slot)
        tally.carbon += bill[0] - slot.carbon
        tally.cost += bill[1] - slot.cost
        tally.waste += waste - slot.waste
        slot.carbon, slot.cost, slot.waste = bill[0], bill[1], waste


@inner
def _moment(board: Board, slot: Record) -> int:
    """In the shop's working time, so that work on a night shift costs nothing."""
    week = board.week
    start = working(week.curves, week.calendar, slot.start)
    end = working(week.curves, week.calendar, slot.end)
    load = week.options[uint32(slot.choice)].load
    return int(week.per_moment * load * (end - start) * (end + start))


@inner
def close(board: Board) -> None:
    """After timing up to the last node: the makespan, and the power that runs until then."""
    tables, week, sheet, tally = board.tables, board.week, board.sheet, board.sheet.tallies[TRIAL]
    makespan = tables.past[MAKESPAN]
    for m in range(tables.machines):
        if sheet.usage[m].last >= 0:
            makespan = max(makespan, sheet.slots[uint32(sheet.usage[m].last)].end)
    on = working(week.curves, week.calendar, makespan)
    bill = _drawn(week, week.calendar, (0, 0), 0, on, tables.auxiliary_power)
    beyond = max(0, makespan - week.reach)
    for r in range(len(tables.resources)):
        resource, own, last = tables.resources[r], week.resources[r], sheet.usage[r].last
        free = sheet.slots[uint32(last)].frees if last >= 0 else resource.since
        if week.hourly and last >= 0:
            beyond = max(beyond, free - own.worked)
        if not tables.span and resource.idle_power and (last >= 0 or resource.stays_on):
            off = working(week.curves, own.calendar, makespan)
            bill = _drawn(week, own.calendar, bill, free, off, resource.idle_power)
    tally.carbon += bill[0] - tally.closing_carbon
    tally.cost += bill[1] - tally.closing_cost
    tally.closing_carbon, tally.closing_cost = bill
    tally.makespan, tally.beyond = makespan, beyond


@inner
def _drawn(week: Week, calendar: int, bill: Bill, begin: int, end: int, power: int) -> Bill:
    """The bill, with that power drawn over those steps of working time."""
    if not week.hourly:
        energy = power * max(0, end - begin)
        return bill[0] + energy * week.carbon_rate, bill[1] + energy * week.cost_rate
    if end <= begin or not power:
        return bill
    before, after = metered(week.curves, calendar, begin), metered(week.curves, calendar, end)
    return bill[0] + power * (after[0] - before[0]), bill[1] + power * (after[1] - before[1])


@inner
def _task_bill(board: Board, slot: Record) -> Bill:
    tables, week, m, o = board.tables, board.week, uint32(slot.resource), uint32(slot.choice)
    machine, prepares = week.resources[m], slot.begins - slot.lead
    calendar, free = machine.calendar, prepares if slot.free < 0 else slot.free
    bill = _drawn(week, calendar, (0, 0), prepares, slot.begins, machine.changeover_power)
    if slot.previous < 0:
        bill = _drawn(week, calendar, bill, free - machine.preheat, free, machine.preheat_power)
    power = tables.resources[m].idle_power
    if prepares > free and prepares - free >= machine.off_after:
        free, power = prepares - machine.restart, machine.restart_power
    bill = _drawn(week, calendar, bill, free, prepares, power)
    if not week.hourly:
        energy = tables.options[o].energy
        return bill[0] + energy * week.carbon_rate, bill[1] + energy * week.cost_rate
    (carbon, cost), time = bill, slot.begins
    before = metered(week.curves, calendar, time)
    for p in range(week.options[o].first_phase, week.options[o].end_phase):
        time += week.phases[p].steps
        after = metered(week.curves, calendar, time)
        carbon += week.phases[p].power * (after[0] - before[0])
        cost += week.phases[p].power * (after[1] - before[1])
        before = after
    return carbon, cost


@inner
def _trip_bill(board: Board, slot: Record) -> Bill:
    week, r = board.week, uint32(slot.choice)
    vehicle, calendar = board.tables.resources[r], week.resources[r].calendar
    sets_off, loaded = slot.begins - slot.lead, slot.begins + vehicle.handling
    free = sets_off if slot.free < 0 else slot.free
    bill = _drawn(week, calendar, (0, 0), free, sets_off, vehicle.idle_power)
    bill = _drawn(week, calendar, bill, sets_off, slot.begins, vehicle.empty_power)
    bill = _drawn(week, calendar, bill, slot.begins, loaded, week.resources[r].handling_power)
    return _drawn(week, calendar, bill, loaded, slot.frees, vehicle.loaded_power)
