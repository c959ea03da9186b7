"""What a change to the routes costs, known from a few look-ups and before it is made."""

from typing import NamedTuple

from numpy import uint32

from greenshop.heuristics.chromosome.decoder import drive, trip_energy
from greenshop.heuristics.chromosome.tables import NONE, Record
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.kernels.random_numbers import between
from greenshop.heuristics.local_search.candidate import Candidate, Prices, move_to, set_vehicle
from greenshop.model.problem.integers import UNLIMITED

BARRED = 1e30
"""The price of what is not allowed."""


class Window(NamedTuple):
    """Where some trips can go, if their parts' other trips stay as they are.

    They can go before the trips at positions `low` to `high`. Nothing must wait for them if they
    begin from `soonest` to `latest`, and find the machines free.
    """

    low: int
    high: int
    soonest: int
    latest: int


@inner
def step_price(prices: Prices, vehicle: Record) -> float:
    """Of driving empty."""
    return float(prices.driving + prices.energy * vehicle.empty_power)


@inner
def trip_price(prices: Prices, vehicle: Record, empty: int, loaded: int) -> float:
    steps = empty + vehicle.handling + loaded
    return float(prices.driving * steps + prices.energy * trip_energy(vehicle, empty, loaded))


@inner
def onward(candidate: Candidate, vehicle: Record, at: uint32, trip: int) -> int:
    """How much longer the empty drive to `trip`, which may be `NONE`, is if it begins `at`."""
    if trip < 0:
        return 0
    slot = candidate.slots[uint32(trip)]
    return int(drive(candidate.tables, vehicle, at, slot.origin) - slot.lead)


@inner
def free_for(candidate: Candidate, trip: int) -> int:
    """When the trip's vehicle can set off for it."""
    slot = candidate.slots[uint32(trip)]
    if slot.previous < 0:
        return int(candidate.tables.resources[uint32(slot.resource)].ready)
    return int(candidate.slots[uint32(slot.previous)].end)


@inner
def window_of(candidate: Candidate, first: int, last: int) -> Window:
    """Of the consecutive trips from `first` to `last`, or of one transfer, which may have none."""
    position, slots = candidate.genome.position, candidate.slots
    low, high, advance, delay, trip = 0, len(position) - 1, UNLIMITED, UNLIMITED, first
    while True:
        slot = slots[uint32(trip)]
        before, work = _parts_trip(candidate, trip, False)
        if before < 0:
            advance = min(advance, slot.start - work)
        elif not _within(candidate, before, first, last):
            low = max(low, position[uint32(before)] + 1)
            advance = min(advance, slot.start - work - slots[uint32(before)].end)
        after, work = _parts_trip(candidate, trip, True)
        if after >= 0 and not _within(candidate, after, first, last):
            high = min(high, position[uint32(after)])
            delay = min(delay, slots[uint32(after)].start - work - slot.end)
        if trip == last:
            start = slots[uint32(first)].start
            return Window(low, high, start - advance, start + delay)
        trip = slot.next


@inner
def _parts_trip(candidate: Candidate, transfer: int, forwards: bool) -> tuple[int, int]:
    """The part's next or last trip, or `NONE`, and the work between. It takes the first fork."""
    tables, n, work = candidate.tables, uint32(transfer), 0
    while True:
        n = tables.nodes[n].after if forwards else tables.nodes[n].before
        if n >= len(tables.nodes):
            return NONE, work
        if candidate.slots[n].resource >= tables.machines:
            return int(n), work
        work += candidate.slots[n].end - candidate.slots[n].start


@inner
def _within(candidate: Candidate, trip: int, first: int, last: int) -> bool:
    position, slots = candidate.genome.position, candidate.slots
    return bool(
        position[uint32(first)] <= position[uint32(trip)] <= position[uint32(last)]
        and slots[uint32(trip)].resource == slots[uint32(first)].resource
    )


@inner
def next_to_try(candidate: Candidate, trip: int, low: int, high: int) -> int:
    """The vehicle's next trip up to position `high`, or else any from `low` on, or `NONE`."""
    genome = candidate.genome
    if trip >= 0:
        trip = candidate.slots[uint32(trip)].next
        if trip >= 0 and genome.position[uint32(trip)] <= high:
            return int(trip)
    for i in range(between(candidate.stream, low, high + 1), high + 1):
        trip = genome.order[uint32(i)]
        if candidate.slots[uint32(trip)].resource >= candidate.tables.machines:
            return int(trip)
    return NONE


@shared
def put_between(
    candidate: Candidate, first: int, last: int, previous: int, following: int, vehicle: int
) -> None:
    """Give the trips from `first` to `last` to the vehicle, between two of its own or `NONE`."""
    position, slots = candidate.genome.position, candidate.slots
    for backwards in (True, False):
        trip, end = (last, first) if backwards else (first, last)
        limit = previous if backwards else following
        while True:
            set_vehicle(candidate, trip, vehicle)
            if limit != NONE and (position[trip] < position[limit]) == backwards:
                move_to(candidate, trip, position[limit], False)
            if trip == end:
                break
            trip = slots[trip].previous if backwards else slots[trip].next


@inner
def loaded_steps(slot: Record) -> int:
    """From the trip's pickup to its arrival."""
    return int(slot.frees - slot.begins)
