"""Changes to when work is held back to, for shops in which waiting can pay."""

from numpy import uint32

from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.chromosome.week.curves import METER, clock, knot_at, working
from greenshop.heuristics.chromosome.week.placing import Board, parts_ready
from greenshop.heuristics.kernels.dice import between, uniform
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.local_search.week.draft import (
    Draft,
    beside,
    chance,
    scan,
    set_hold,
    some_steps,
    touch,
)


@shared
def change_hold(draft: Draft, n: int) -> bool:
    """The node, or the run of work that it is in, begins earlier or later."""
    week, slots, r = draft.week, draft.slots, draft.slots[n].resource
    if not week.timed:
        return _change_switching_on(draft, n)
    if chance(draft, 0.6):
        while slots[n].previous != NONE and slots[n].begins == slots[n].free + slots[n].lead:
            n = slots[n].previous
    draw, calendar = uniform(draft.dice), week.resources[r].calendar
    if draw < 0.15:
        steps = -slots[n].begins
    elif draw < 0.4:
        steps = _gap_after_run(draft, n)
    elif draw < 0.6 and week.hourly:
        steps = _to_a_new_rate(draft, n, calendar)
    elif draw < 0.65 and slots[n].free >= 0:
        steps = slots[n].free + slots[n].lead - slots[n].begins
        steps += min(week.resources[r].off_after, int(100 * draft.task))
    else:
        steps = some_steps(draft, 0.02, 8.0) * (1 if chance(draft, 0.5) else -1)
    if not steps or (steps < 0 and not draft.holds.nodes[n]):
        return False
    if steps < 0 and chance(draft, 0.3):
        _stay(draft, beside(draft, n, False))
    begins = slots[n].begins + steps
    set_hold(draft, n, clock(week.curves, calendar, begins) if begins > 0 else 0)
    return True


@inner
def _change_switching_on(draft: Draft, n: int) -> bool:
    """With one rate and no switching off, only a resource's first node gains by waiting."""
    week, r = draft.week, draft.slots[n].resource
    if draft.holds.nodes[n]:
        set_hold(draft, n, 0)
        return True
    first = scan(draft, -1, r, False)
    steps = some_steps(draft, 0.02, 8.0) * (1 if chance(draft, 0.5) else -1)
    steps = _gap_after_run(draft, first) if chance(draft, 0.3) else steps
    if not steps or (steps < 0 and not draft.holds.firsts[r]):
        return False
    time = clock(week.curves, week.resources[r].calendar, max(0, draft.slots[first].begins + steps))
    draft.holds.firsts[r] = min(time // week.stride, 2**31 - 1)
    touch(draft, first)
    return True


@inner
def _gap_after_run(draft: Draft, n: int) -> int:
    while True:
        n = beside(draft, n, False)
        if n == NONE:
            return 0
        gap = draft.slots[n].begins - draft.slots[n].lead - draft.slots[n].free
        if gap:
            return int(gap)


@inner
def _to_a_new_rate(draft: Draft, n: int, calendar: int) -> int:
    """The steps to where the node begins, or it or one soon after it ends, as a rate changes."""
    curves, time = draft.week.curves, draft.slots[n].begins
    while n != NONE and chance(draft, 0.6):
        time, n = draft.slots[n].frees, beside(draft, n, False)
    time = max(0, time + between(draft.dice, -1, 1) + int(chance(draft, 0.3) * draft.task))
    knot = curves.knots[knot_at(curves, calendar, METER, time)]
    edge = knot.at if chance(draft, 0.5) or knot.until > draft.week.reach else knot.until
    return int(edge - time)


@inner
def _stay(draft: Draft, n: int) -> None:
    if n != NONE:
        set_hold(draft, n, draft.slots[n].start)


@shared
def leave(draft: Draft, n: int) -> None:
    """The node is about to move. The next on its resource may take over its hold, or stay put."""
    if draft.week.timed:
        draw = uniform(draft.dice)
        if draw < 0.25:
            _stay(draft, beside(draft, n, False))
        elif draw < 0.8 and draft.holds.nodes[n]:
            following = beside(draft, n, False)
            if following != NONE and not draft.holds.nodes[following]:
                set_hold(draft, following, draft.slots[n].start)
    set_hold(draft, n, 0)


@shared
def arrive(draft: Draft, n: int, resource: int) -> None:
    """The node has moved. It may take over the hold of the next on the resource, or abut it."""
    if not draft.week.timed or n >= draft.tables.tasks:
        return
    following, draw = scan(draft, draft.genome.position[n], resource, False), uniform(draft.dice)
    if draw < 0.15:
        set_hold(draft, n, draft.slots[n].start)
    elif following != NONE and draw < 0.5:
        block = draft.tables.options[draft.genome.option[n]].block
        begins = max(0, draft.slots[following].begins - draft.slots[following].lead - block)
        set_hold(
            draft, n, clock(draft.week.curves, draft.week.resources[resource].calendar, begins)
        )
    elif following != NONE and draw < 0.8:
        swap_holds(draft, n, following)


@inner
def swap_holds(draft: Draft, a: int, b: int) -> None:
    if draft.holds.nodes[a] != draft.holds.nodes[b]:
        draft.holds.nodes[a], draft.holds.nodes[b] = draft.holds.nodes[b], draft.holds.nodes[a]
        touch(draft, a)
        touch(draft, b)


@inner
def loosen(board: Board) -> None:
    """Drop the holds that hold nothing back, before they come to stand in a change's way."""
    tables, week, slots = board.tables, board.week, board.sheet.slots
    for n in range(len(tables.nodes)):
        slot, r = slots[n], slots[n].resource
        if r == NONE:
            board.holds.nodes[n] = 0
            continue
        soonest = working(week.curves, week.resources[r].calendar, parts_ready(board, uint32(n)))
        free = slot.free if slot.previous != NONE else tables.resources[r].ready
        unheld = slot.begins <= max(soonest, free + slot.lead)
        if unheld:
            board.holds.nodes[n] = 0
        if unheld and slot.previous == NONE:
            board.holds.firsts[r] = 0
