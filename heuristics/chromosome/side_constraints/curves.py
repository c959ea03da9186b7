"""Calendars and tariffs for kernels, as curves that are straight between their knots.

A curve has a knot for each open period or rate, and a few buckets for each knot that say where to
begin looking. So neither a look-up nor the memory grows with the number of steps.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.tables import Indices, Records, record_type
from greenshop.heuristics.kernels.jit import inner
from greenshop.model.objectives import OF_ENERGY
from greenshop.model.problem.calendars import Calendar, OpenPeriod, Rates
from greenshop.model.problem.crews import attendance
from greenshop.model.problem.integers import UNLIMITED, Pool, Problem

WORKING, CLOCK, METER = range(3)
"""A calendar's curves: clock time to working time, back, and the rates summed in working time."""

_BUCKETS_A_KNOT = 8

# A knot holds from `at` up to `until`. A meter has carbon as its first value and cost as its other.
_KNOT = record_type("at until value slope other other_slope", "", "")
_INDEX = record_type("shift last_bucket first_bucket", "", "")

_Knots = list[tuple[int, int, int, int, int]]


class Curves(NamedTuple):
    """`entries` has three for each calendar, then one for each pool, of who is there.

    Each curve's last knot holds for ever.
    """

    entries: Records
    buckets: Indices
    knots: Records


def curves_of(problem: Problem, reach: int, overtime: int = UNLIMITED) -> Curves:
    """They are exact up to the clock time `reach`, unless nothing closes from `overtime` on."""
    index, buckets, knots = [], list[NDArray[np.intp]](), list[tuple[int, ...]]()
    curves: list[_Knots] = []
    for calendar in problem.calendars:
        periods = _periods(calendar, reach)
        if overtime < UNLIMITED:
            periods = _open_from(periods, overtime, calendar.working(overtime))
        clocks = [(worked, opens, 1, 0, 0) for opens, _, worked in periods]
        curves += _workings(periods), clocks, _meter(problem, calendar, reach)
    for curve in curves + [_attendance(pool, min(reach, overtime)) for pool in problem.pools]:
        ats = [at for at, *_ in curve]
        shift = (ats[-1] // (_BUCKETS_A_KNOT * len(ats))).bit_length()
        edges = np.arange((ats[-1] >> shift) + 1) << shift
        index.append((shift, len(edges) - 1, sum(map(len, buckets))))
        buckets.append(len(knots) + np.searchsorted(ats, edges, side="right") - 1)
        untils = [*ats[1:], 2**63 - 1]
        knots += [(at, until, *rest) for (at, *rest), until in zip(curve, untils, strict=True)]
    flat = np.concatenate(buckets).astype(np.int32)
    return Curves(np.array(index, _INDEX), flat, np.array(knots, _KNOT))


def _attendance(pool: Pool, until: int) -> _Knots:
    """From then on everyone is taken to be there."""
    stretches = attendance(pool, 0, until) if pool.crews and until else []
    knots = [(time, amount, 0, 0, 0) for time, _, amount in stretches]
    return [*knots, (until if knots else 0, pool.capacity, 0, 0, 0)]


def _periods(calendar: Calendar, reach: int) -> list[OpenPeriod]:
    """Past the reach, shifts are taken never to close."""
    if not calendar.weekly:
        return calendar.periods(calendar.settled)
    periods = calendar.periods(reach)
    if periods and periods[-1].closes > reach:
        return periods
    return [*periods, OpenPeriod(reach + 1, UNLIMITED, calendar.working(reach))]


def _open_from(periods: list[OpenPeriod], time: int, worked: int) -> list[OpenPeriod]:
    before = [period for period in periods if period.opens < time]
    if before and before[-1].closes >= time:
        return [*before[:-1], before[-1]._replace(closes=UNLIMITED)]
    return [*before, OpenPeriod(time, UNLIMITED, worked)]


def _workings(periods: list[OpenPeriod]) -> _Knots:
    knots = [(0, 0, 0, 0, 0)] if periods[0].opens else []
    for opens, closes, worked in periods:
        knots += [(opens, worked, 1, 0, 0), (closes, worked + closes - opens, 0, 0, 0)]
    return knots[:-1]


def _meter(problem: Problem, calendar: Calendar, reach: int) -> _Knots:
    tariffs = [problem.tariffs[k] for k in OF_ENERGY]
    if not any(tariff.varies for tariff in tariffs):
        return [(0, 0, tariffs[0].least, 0, tariffs[1].least)]
    carbon, cost = (Rates(tariff.in_working_time(calendar, reach)) for tariff in tariffs)
    ats = sorted({piece.begin for piece in (*carbon.pieces, *cost.pieces)})
    return [
        (
            at,
            carbon.before(at),
            carbon.between(at, at + 1),
            cost.before(at),
            cost.between(at, at + 1),
        )
        for at in ats
    ]


@inner
def knot_at(curves: Curves, calendar: int, curve: int, time: int) -> uint32:
    index = curves.entries[uint32(3 * calendar + curve)]
    bucket = index.first_bucket + min(time >> index.shift, index.last_bucket)
    k = uint32(curves.buckets[uint32(bucket)])
    while curves.knots[k].until <= time:
        k = uint32(k + 1)
    return k


@inner
def working(curves: Curves, calendar: int, time: int) -> int:
    """The open steps before that time."""
    if not calendar:
        return time
    knot = curves.knots[knot_at(curves, calendar, WORKING, time)]
    return int(knot.value + knot.slope * (time - knot.at))


@inner
def clock(curves: Curves, calendar: int, worked: int) -> int:
    """The open step with so many open steps before it."""
    if not calendar:
        return worked
    knot = curves.knots[knot_at(curves, calendar, CLOCK, worked)]
    return int(knot.value + worked - knot.at)


@inner
def stretch(curves: Curves, calendar: int, begin: int, steps: int) -> tuple[int, int]:
    """The start and the end in clock time of work from `begin` in working time."""
    if not calendar:
        return begin, begin + steps
    knot = curves.knots[knot_at(curves, calendar, CLOCK, begin)]
    start = knot.value + begin - knot.at
    if begin + steps <= knot.until:
        return start, start + steps
    return start, clock(curves, calendar, begin + steps - 1) + 1


@inner
def open_span(curves: Curves, calendar: int, time: int, end: int) -> tuple[int, int]:
    """The first open step from that time on, and when its period closes or `end` comes."""
    if not calendar:
        return time, end
    worked = working(curves, calendar, time)
    knot = curves.knots[knot_at(curves, calendar, CLOCK, worked)]
    opens = knot.value + worked - knot.at
    return opens, opens + min(end - opens, knot.until - worked)


@inner
def first_unbroken(curves: Curves, calendar: int, begin: int, steps: int) -> int:
    """In working time, the first step from `begin` on that begins so many without a pause."""
    k = knot_at(curves, calendar, CLOCK, begin)
    while begin + steps > curves.knots[k].until:
        begin, k = curves.knots[k].until, uint32(k + 1)
    return begin


@inner
def metered(curves: Curves, calendar: int, worked: int) -> tuple[int, int]:
    """The carbon and the cost of a unit of power in so many first open steps."""
    knot = curves.knots[knot_at(curves, calendar, METER, worked)]
    steps = worked - knot.at
    return knot.value + knot.slope * steps, knot.other + knot.other_slope * steps
