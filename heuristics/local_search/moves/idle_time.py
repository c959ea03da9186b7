"""Moves of inserted idle time, for shops in which waiting can pay."""

from greenshop.heuristics.chromosome.side_constraints.curves import (
    METER,
    clock,
    knot_at,
)
from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.jit import Callback, inner
from greenshop.heuristics.kernels.random_numbers import between, uniform
from greenshop.heuristics.local_search.candidate import (
    Candidate,
    beside,
    chance,
    scan,
    set_delay,
    some_steps,
    touch,
    trip_into,
)


@Callback
def change_delay(candidate: Candidate, n: int) -> bool:
    """The task, its trip, or the run of work that it is in, begins earlier or later."""
    if candidate.tables.span and chance(candidate, 0.1):
        n = max(n, trip_into(candidate, n))
    rules, slots, r = candidate.rules, candidate.slots, candidate.slots[n].resource
    if not rules.timed:
        return _change_switching_on(candidate, n)
    if chance(candidate, 0.6):
        while slots[n].previous != NONE and slots[n].begins == slots[n].free + slots[n].lead:
            n = slots[n].previous
    draw, calendar = uniform(candidate.stream), rules.resources[r].calendar
    if draw < 0.15:
        steps = -slots[n].begins
    elif draw < 0.4:
        steps = _gap_after_run(candidate, n)
    elif draw < 0.6 and rules.hourly:
        steps = _to_a_new_rate(candidate, n, calendar)
    elif draw < 0.65 and slots[n].free >= 0:
        steps = slots[n].free + slots[n].lead - slots[n].begins
        steps += min(rules.resources[r].off_after, int(100 * candidate.task))
    else:
        steps = some_steps(candidate, 0.02, 8.0)
    if not steps or (steps < 0 and not candidate.delays.nodes[n]):
        return False
    if steps < 0 and chance(candidate, 0.3):
        _stay(candidate, beside(candidate, n, False))
    begins = slots[n].begins + steps
    set_delay(candidate, n, clock(rules.curves, calendar, begins) if begins > 0 else 0)
    return True


@inner
def _change_switching_on(candidate: Candidate, n: int) -> bool:
    """With one rate and no switching off, only a resource's first node gains by waiting."""
    rules, r = candidate.rules, candidate.slots[n].resource
    if candidate.delays.nodes[n]:
        set_delay(candidate, n, 0)
        return True
    first = scan(candidate, -1, r, False)
    steps = some_steps(candidate, 0.02, 8.0)
    steps = _gap_after_run(candidate, first) if chance(candidate, 0.3) else steps
    if not steps or (steps < 0 and not candidate.delays.firsts[r]):
        return False
    time = clock(
        rules.curves, rules.resources[r].calendar, max(0, candidate.slots[first].begins + steps)
    )
    candidate.delays.firsts[r] = min(time // rules.stride, 2**31 - 1)
    touch(candidate, first)
    return True


@inner
def _gap_after_run(candidate: Candidate, n: int) -> int:
    while True:
        n = beside(candidate, n, False)
        if n == NONE:
            return 0
        gap = candidate.slots[n].begins - candidate.slots[n].lead - candidate.slots[n].free
        if gap > 0:
            return int(gap)


@inner
def _to_a_new_rate(candidate: Candidate, n: int, calendar: int) -> int:
    """The steps to where the node begins, or it or one soon after it ends, as a rate changes."""
    curves, time = candidate.rules.curves, candidate.slots[n].begins
    while n != NONE and chance(candidate, 0.6):
        time, n = candidate.slots[n].frees, beside(candidate, n, False)
    time = max(
        0, time + between(candidate.stream, -1, 1) + int(chance(candidate, 0.3) * candidate.task)
    )
    knot = curves.knots[knot_at(curves, calendar, METER, time)]
    edge = knot.at if chance(candidate, 0.5) or knot.until > candidate.rules.reach else knot.until
    return int(edge - time)


@inner
def _stay(candidate: Candidate, n: int) -> None:
    if n != NONE:
        set_delay(candidate, n, candidate.slots[n].start)


@inner
def leave(candidate: Candidate, n: int) -> None:
    """The node is about to move. The next on its resource may take over its delay, or stay put."""
    if candidate.rules.timed:
        draw = uniform(candidate.stream)
        if draw < 0.25:
            _stay(candidate, beside(candidate, n, False))
        elif draw < 0.8 and candidate.delays.nodes[n]:
            following = beside(candidate, n, False)
            if following != NONE and not candidate.delays.nodes[following]:
                set_delay(candidate, following, candidate.slots[n].start)
    set_delay(candidate, n, 0)


@inner
def arrive(candidate: Candidate, n: int, resource: int) -> None:
    """The node has moved. It may take over the delay of the next on the resource, or abut it."""
    if not candidate.rules.timed:
        return
    following, draw = (
        scan(candidate, candidate.genome.position[n], resource, False),
        uniform(candidate.stream),
    )
    if draw < 0.15:
        set_delay(candidate, n, candidate.slots[n].start)
    elif following != NONE and draw < 0.5:
        block = candidate.tables.options[candidate.genome.option[n]].block
        begins = max(0, candidate.slots[following].begins - candidate.slots[following].lead - block)
        set_delay(
            candidate,
            n,
            clock(candidate.rules.curves, candidate.rules.resources[resource].calendar, begins),
        )
    elif following != NONE and draw < 0.8:
        swap_delays(candidate, n, following)


@inner
def swap_delays(candidate: Candidate, a: int, b: int) -> None:
    if candidate.delays.nodes[a] != candidate.delays.nodes[b]:
        candidate.delays.nodes[a], candidate.delays.nodes[b] = (
            candidate.delays.nodes[b],
            candidate.delays.nodes[a],
        )
        touch(candidate, a)
        touch(candidate, b)
