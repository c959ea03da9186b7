"""Moves of strings of consecutive trips, made only if their price is within an allowance.

They are Or's relocation, the cross exchange of Taillard and others, and the 2-opt* of Potvin and
Rousseau.
"""

from typing import NamedTuple

from numpy import uint32

from greenshop.heuristics.chromosome.decoder import drive
from greenshop.heuristics.chromosome.edits import may_drive
from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.jit import Callback, inner
from greenshop.heuristics.kernels.random_numbers import uniform
from greenshop.heuristics.local_search.candidate import (
    Candidate,
    Prices,
    scan,
    set_vehicle,
    trip_into,
)
from greenshop.heuristics.local_search.moves.routes import (
    BARRED,
    Window,
    free_for,
    loaded_steps,
    next_to_try,
    onward,
    put_between,
    step_price,
    trip_price,
    window_of,
)

_LONGEST = 6
_EXCHANGES = 0.4
_TRIES = 24


class _Trade(NamedTuple):
    """The trips `first` to `last` change places with the trips `other` to `end`.

    If `end` is `NONE`, they only go before `other`. `here` and `there` are the empty driving that
    this adds at their old and their new place.
    """

    first: int
    last: int
    other: int
    end: int
    here: int
    there: int


@Callback
def move_string(candidate: Candidate, task: int) -> bool:
    """Put a string that begins with the task's trip elsewhere, or exchange it for another."""
    first, prices = trip_into(candidate, task), candidate.prices
    if first == NONE:
        return False
    slots, last = candidate.slots, _string_end(candidate, first, _length(candidate))
    window = window_of(candidate, first, last)
    length = _length(candidate) if uniform(candidate.stream) < _EXCHANGES else 0
    other = NONE
    for _ in range(min(_TRIES, (window.high - window.low) // 2 + 1)):
        other = next_to_try(candidate, other, window.low, window.high)
        candidate.edit[0].work += 1
        if other < 0:
            continue
        trade = _trade(candidate, first, last, other, _string_end(candidate, other, length))
        left = candidate.edit[0].allowance - _driving_price(candidate, prices, trade)
        if left < 0 or _touches(candidate, trade):
            continue
        if _time_price(candidate, prices, trade, window) <= left:
            head, rival, end = slots[first], slots[other], trade.end
            following = other if end == NONE else slots[end].next
            put_between(candidate, first, last, rival.previous, following, rival.resource)
            if end != NONE:
                put_between(candidate, other, end, head.previous, slots[last].next, head.resource)
            return True
    return False


@inner
def _length(candidate: Candidate) -> int:
    """Short strings are likelier to fit elsewhere."""
    draw = uniform(candidate.stream)
    return 1 + int(draw * draw * _LONGEST)


@inner
def _string_end(candidate: Candidate, first: int, length: int) -> int:
    last = first if length else NONE
    for _ in range(length - 1):
        following = candidate.slots[uint32(last)].next
        last = last if following < 0 else following
    return last


@inner
def _trade(candidate: Candidate, first: int, last: int, other: int, end: int) -> _Trade:
    tables, slots = candidate.tables, candidate.slots
    head, tail, rival = slots[uint32(first)], slots[uint32(last)], slots[uint32(other)]
    a, b = tables.resources[uint32(head.resource)], tables.resources[uint32(rival.resource)]
    there = drive(tables, b, rival.at, head.origin)
    if end < 0:
        here = onward(candidate, a, head.at, tail.next) - head.lead
        there += onward(candidate, b, tail.place, other)
    else:
        here = drive(tables, a, head.at, rival.origin) - head.lead
        here += onward(candidate, a, slots[uint32(end)].place, tail.next)
        there += onward(candidate, b, tail.place, slots[uint32(end)].next) - rival.lead
    return _Trade(first, last, other, end, here, there)


@inner
def _driving_price(candidate: Candidate, prices: Prices, trade: _Trade) -> float:
    own = candidate.slots[uint32(trade.first)].resource
    rival = candidate.slots[uint32(trade.other)].resource
    a, b = candidate.tables.resources[uint32(own)], candidate.tables.resources[uint32(rival)]
    price = trade.here * step_price(prices, a) + trade.there * step_price(prices, b)
    if a.ways != b.ways:
        price += _change_of_type(candidate, prices, trade.first, trade.last, rival)
        if trade.end >= 0:
            price += _change_of_type(candidate, prices, trade.other, trade.end, own)
    return price


@inner
def _change_of_type(
    candidate: Candidate, prices: Prices, first: int, last: int, resource: int
) -> float:
    """What the string's own driving costs more with that vehicle."""
    tables, price, trip = candidate.tables, 0.0, first
    old, new = tables.resources[candidate.slots[first].resource], tables.resources[resource]
    while may_drive(tables, trip, resource):
        slot, inside = candidate.slots[trip], trip != first
        empty = drive(tables, new, slot.at, slot.origin) * inside
        price += trip_price(prices, new, empty, drive(tables, new, slot.origin, slot.place))
        price -= trip_price(prices, old, slot.lead * inside, loaded_steps(slot) - old.handling)
        if trip == last:
            return price
        trip = slot.next
    return BARRED


@inner
def _touches(candidate: Candidate, trade: _Trade) -> bool:
    """Whether the two strings overlap or adjoin on one route."""
    position, slots = candidate.genome.position, candidate.slots
    first, last, other, end, _, _ = trade
    if slots[first].resource != slots[other].resource:
        return False
    if position[other] > position[last]:
        return bool(slots[last].next == other)
    if end == NONE:
        return bool(position[other] >= position[first])
    return bool(position[end] >= position[first] or slots[end].next == first)


@inner
def _time_price(candidate: Candidate, prices: Prices, trade: _Trade, window: Window) -> float:
    """Of the waits that the strings' new times cause, and of a route that gets too long."""
    tables, position = candidate.tables, candidate.genome.position
    first, last, other, end, here, there = trade
    head, rival = candidate.slots[first], candidate.slots[other]
    a, b = tables.resources[head.resource], tables.resources[rival.resource]
    handed = _driving(candidate, first, last) - _driving(candidate, other, end)
    pickup = free_for(candidate, other) + drive(tables, b, rival.at, head.origin)
    in_return = free_for(candidate, first) + drive(tables, a, head.at, rival.origin)
    finish = 0
    if head.resource != rival.resource:
        finish = _route_end(candidate, head.resource) + here - handed
        finish = max(finish, _route_end(candidate, rival.resource) + there + handed)
    elif position[other] > position[first]:
        pickup += here - handed
    else:
        in_return += there + handed
    waits = max(0, window.soonest - pickup, pickup - window.latest)
    if end != NONE:
        window = window_of(candidate, other, end)
        if not window.low <= position[first] <= window.high:
            return BARRED
        waits += max(0, window.soonest - in_return, in_return - window.latest)
    return float(
        prices.waiting * waits + prices.overtime * max(0, finish - candidate.edit[0].makespan)
    )


@inner
def _route_end(candidate: Candidate, vehicle: int) -> int:
    return int(candidate.slots[scan(candidate, len(candidate.genome.order), vehicle, True)].end)


@inner
def _driving(candidate: Candidate, first: int, last: int) -> int:
    """From the string's first pickup to its last arrival."""
    if last == NONE:
        return 0
    slot, trip = candidate.slots[uint32(first)], first
    steps = loaded_steps(slot)
    while trip != last:
        trip = slot.next
        slot = candidate.slots[uint32(trip)]
        steps += slot.lead + loaded_steps(slot)
    return int(steps)


@Callback
def swap_ends(candidate: Candidate, task: int) -> bool:
    """Two vehicles of a type exchange all their trips from about the time of the task's on."""
    first = trip_into(candidate, task)
    if first == NONE:
        return False
    tables, slots, genome = candidate.tables, candidate.slots, candidate.genome
    head, here = slots[first], genome.position[first]
    vehicle, reach = tables.resources[head.resource], 4 * (len(tables.resources) - tables.machines)
    for other in genome.order[here + 1 : here + reach]:
        rival = slots[other]
        if (
            rival.resource < tables.machines
            or tables.resources[rival.resource].ways != vehicle.ways
            or (rival.previous != NONE and genome.position[rival.previous] >= here)
        ):
            continue
        added = onward(candidate, vehicle, head.at, other)
        added += onward(candidate, vehicle, rival.at, first)
        if added * step_price(candidate.prices, vehicle) <= candidate.edit[0].allowance:
            _hand_over(candidate, first, rival.resource)
            _hand_over(candidate, other, head.resource)
            return True
    return False


@inner
def _hand_over(candidate: Candidate, trip: int, vehicle: int) -> None:
    while trip != NONE:
        set_vehicle(candidate, trip, vehicle)
        trip = candidate.slots[trip].next
