"""Carbon, cost and waste of the slots that have changed, and all that goes by the makespan."""

from numpy import uint32

from greenshop.heuristics.chromosome.side_constraints.curves import metered, working
from greenshop.heuristics.chromosome.side_constraints.placing import DecoderState
from greenshop.heuristics.chromosome.side_constraints.state import TRIAL, has_joined
from greenshop.heuristics.chromosome.side_constraints.tables import SideConstraints
from greenshop.heuristics.chromosome.tables import Record
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.model.objectives import MAKESPAN

Bill = tuple[int, int]
"""Carbon and cost."""


@shared
def reprice(state: DecoderState) -> None:
    """A node pays for itself, and for all that its resource does since the node before."""
    tables, timing, tally = state.tables, state.timing, state.timing.tallies[TRIAL]
    for i in range(tally.notes):
        n = uint32(timing.notes[i])
        slot, bill, waste = timing.slots[n], (0, 0), 0
        if n < tables.tasks:
            if not has_joined(slot):
                bill, waste = _task_bill(state, slot), tables.options[uint32(slot.choice)].waste
            if len(state.rules.needs):
                moment = _moment(state, slot)
                tally.moment, slot.moment = tally.moment + moment - slot.moment, moment
        elif n < len(tables.nodes) and slot.choice >= 0:
            bill = _trip_bill(state, slot)
        if n < len(tables.nodes):
            _count_time(tally, slot, tables.machines, 1)
            _count_time(tally, timing.kept[n], tables.machines, -1)
        tally.carbon += bill[0] - slot.carbon
        tally.cost += bill[1] - slot.cost
        tally.waste += waste - slot.waste
        slot.carbon, slot.cost, slot.waste = bill[0], bill[1], waste


@inner
def _count_time(tally: Record, slot: Record, machines: int, sign: int) -> None:
    if 0 <= slot.resource < machines:
        tally.setup += sign * slot.lead
    elif slot.resource >= 0:
        tally.driving += sign * (slot.lead + slot.frees - slot.begins)


@inner
def _moment(state: DecoderState, slot: Record) -> int:
    """In the shop's working time, so that work on a night shift costs nothing."""
    rules = state.rules
    start = working(rules.curves, rules.calendar, slot.start)
    end = working(rules.curves, rules.calendar, slot.end)
    load = rules.options[uint32(slot.choice)].load
    return int(rules.per_moment * load * (end - start) * (end + start))


@inner
def close(state: DecoderState) -> None:
    """After timing up to the last node: the makespan, and the power that runs until then."""
    tables, rules, timing, tally = (
        state.tables,
        state.rules,
        state.timing,
        state.timing.tallies[TRIAL],
    )
    makespan = tables.past[MAKESPAN]
    for m in range(tables.machines):
        if timing.usage[m].last >= 0:
            makespan = max(makespan, timing.slots[uint32(timing.usage[m].last)].end)
    on = working(rules.curves, rules.calendar, makespan)
    bill = _drawn(rules, rules.calendar, (0, 0), 0, on, tables.auxiliary_power)
    beyond = max(0, makespan - rules.reach)
    for r in range(len(tables.resources)):
        resource, own, last = tables.resources[r], rules.resources[r], timing.usage[r].last
        free = timing.slots[uint32(last)].frees if last >= 0 else resource.since
        if rules.hourly and last >= 0:
            beyond = max(beyond, free - own.worked)
        if not tables.span and resource.idle_power and (last >= 0 or resource.stays_on):
            off = working(rules.curves, own.calendar, makespan)
            bill = _drawn(rules, own.calendar, bill, free, off, resource.idle_power)
    tally.carbon += bill[0] - tally.closing_carbon
    tally.cost += bill[1] - tally.closing_cost
    tally.closing_carbon, tally.closing_cost = bill
    tally.makespan, tally.beyond = makespan, beyond


@inner
def _drawn(
    rules: SideConstraints, calendar: int, bill: Bill, begin: int, end: int, power: int
) -> Bill:
    """The bill, with that power drawn over those steps of working time."""
    if not rules.hourly:
        energy = power * max(0, end - begin)
        return bill[0] + energy * rules.carbon_rate, bill[1] + energy * rules.cost_rate
    if end <= begin or not power:
        return bill
    before, after = metered(rules.curves, calendar, begin), metered(rules.curves, calendar, end)
    return bill[0] + power * (after[0] - before[0]), bill[1] + power * (after[1] - before[1])


@inner
def _task_bill(state: DecoderState, slot: Record) -> Bill:
    tables, rules, m, o = state.tables, state.rules, uint32(slot.resource), uint32(slot.choice)
    machine, prepares = rules.resources[m], slot.begins - slot.lead
    calendar, free = machine.calendar, prepares if slot.free < 0 else slot.free
    bill = _drawn(rules, calendar, (0, 0), prepares, slot.begins, machine.changeover_power)
    if slot.previous < 0:
        bill = _drawn(rules, calendar, bill, free - machine.preheat, free, machine.preheat_power)
    power = tables.resources[m].idle_power
    if prepares > free and prepares - free >= machine.off_after:
        free, power = prepares - machine.restart, machine.restart_power
    bill = _drawn(rules, calendar, bill, free, prepares, power)
    if not rules.hourly:
        energy = tables.options[o].energy
        return bill[0] + energy * rules.carbon_rate, bill[1] + energy * rules.cost_rate
    (carbon, cost), time = bill, slot.begins
    before = metered(rules.curves, calendar, time)
    for p in range(rules.options[o].first_phase, rules.options[o].end_phase):
        time += rules.phases[p].steps
        after = metered(rules.curves, calendar, time)
        carbon += rules.phases[p].power * (after[0] - before[0])
        cost += rules.phases[p].power * (after[1] - before[1])
        before = after
    return carbon, cost


@inner
def _trip_bill(state: DecoderState, slot: Record) -> Bill:
    rules, r = state.rules, uint32(slot.choice)
    vehicle, calendar = state.tables.resources[r], rules.resources[r].calendar
    sets_off, loaded = slot.begins - slot.lead, slot.begins + vehicle.handling
    free = sets_off if slot.free < 0 else slot.free
    bill = _drawn(rules, calendar, (0, 0), free, sets_off, vehicle.idle_power)
    bill = _drawn(rules, calendar, bill, sets_off, slot.begins, vehicle.empty_power)
    bill = _drawn(rules, calendar, bill, slot.begins, loaded, rules.resources[r].handling_power)
    return _drawn(rules, calendar, bill, loaded, slot.frees, vehicle.loaded_power)
