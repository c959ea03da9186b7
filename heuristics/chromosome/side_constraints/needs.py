"""When a task finds all its shared resources and people free at once."""

from numpy import uint32

from greenshop.heuristics.chromosome.side_constraints.curves import Curves, knot_at, open_span
from greenshop.heuristics.chromosome.side_constraints.pools import next_try
from greenshop.heuristics.chromosome.side_constraints.state import FullTiming
from greenshop.heuristics.chromosome.side_constraints.tables import SideConstraints
from greenshop.heuristics.chromosome.tables import Record
from greenshop.heuristics.kernels.jit import inner, shared


@inner
def room_from(
    rules: SideConstraints, timing: FullTiming, first: int, end_need: int, start: int, end: int
) -> int:
    """`start` if that range of needs is met up to `end`; else when the last shortage is over."""
    later = start
    for i in range(first, end_need):
        need = rules.needs[i]
        if need.attendance:
            later = max(later, _people_from(rules.curves, timing, need, start, end))
        else:
            later = max(later, next_try(timing, need.pool, need.spare, start, end))
    return later


@shared
def _people_from(curves: Curves, timing: FullTiming, need: Record, start: int, end: int) -> int:
    """They are needed only while the machine is open, and each shift has its own number."""
    later, time = start, start
    while time < end:
        time, closes = open_span(curves, need.calendar, time, end)
        k = knot_at(curves, 0, need.attendance, time)
        while time < closes:
            until, spare = min(closes, curves.knots[k].until), curves.knots[k].value - need.amount
            over = (
                until if spare < 0 else min(until, next_try(timing, need.pool, spare, time, until))
            )
            later = over if over > time else later
            time, k = until, uint32(k + 1)
    return later
