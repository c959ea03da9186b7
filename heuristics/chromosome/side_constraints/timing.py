"""Timing a chromosome from a changed stretch of its order on, for as long as anything differs."""

from typing import NamedTuple

from numpy import uint32

from greenshop.heuristics.chromosome.side_constraints.curves import clock, working
from greenshop.heuristics.chromosome.side_constraints.placing import (
    DecoderState,
    is_unaffected,
    place_task,
    place_trip,
)
from greenshop.heuristics.chromosome.side_constraints.pools import forget_bookings
from greenshop.heuristics.chromosome.side_constraints.state import KEPT, TRIAL, mark_changed
from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.model.problem.integers import UNLIMITED

GIVEN_UP = -1

# A resource's drift against the kept schedule. Sums of them count both kinds at once.
_IN_STEP, _BEHIND, _AHEAD = 0, 1, 1 << 16

# A task may push those before it so often. Where its machine's last task moves with them, they
# may chase each other for ever, so such a push counts for more.
_TRIES = 40
_CHASE = 14

_LAG_WEIGHT = 0.06  # of the latest task in the running mean


class Threshold(NamedTuple):
    """Timing is given up once nothing is ahead, and lateness at these prices is over `room`.

    `strict`: or as soon as a maximum wait is not kept.
    `lag`: or once the tasks past the change run so many steps behind, and so are unlikely to pay.
    """

    tardiness: float
    violation: float
    room: float
    strict: bool
    lag: float


@shared
def retime(state: DecoderState, first: int, last: int, threshold: Threshold) -> int:
    """The genes differ at most from position `first`, where the timing is rewound to, to `last`.

    Returns the position from which all is as it was, or `GIVEN_UP`.
    """
    tables, rules, genome, timing = state.tables, state.rules, state.genome, state.timing
    for r in range(len(timing.usage)):
        timing.usage[r].last, timing.usage[r].drift = timing.usage[r].marked, _IN_STEP
    forget_bookings(rules, timing)
    tally, kept = timing.tallies[TRIAL], timing.tallies[KEPT]
    touched, stirred, lag = last, 0, 0.0
    i, seen, drift, waiting = first, first - 1, 0, 0
    while i < len(genome.order):
        if i > touched and not drift and not waiting:
            touched, stirred = _last_asker(state, i, stirred), 0
            if touched < i:
                break
        n = uint32(genome.order[uint32(i)])
        slot = timing.slots[n]
        if rules.tight and i > seen:
            mark_changed(timing, n)
            seen, slot.floor, slot.tries, slot.asks = i, 0, 0, UNLIMITED
        if is_unaffected(state, n):
            usage = timing.usage[uint32(slot.resource)]
            usage.last, i = n, i + 1
            if i > last + 1:
                drift, usage.drift, lag = drift - usage.drift, _IN_STEP, lag * (1 - _LAG_WEIGHT)
            continue
        end = slot.end
        changed = place_task(state, n) if n < tables.tasks else place_trip(state, n)
        if changed:
            touched = max(touched, _mark_dependants(state, n))
            if len(rules.needs) and n < tables.tasks:
                stirred = max(stirred, _stirred_until(state, n))
            if rules.nodes[n].order >= 0:
                _update_order(state, n, end)
        if changed or i > last:
            drift += _update_drift(state, n, i > last)
        if rules.tight:
            waiting += rules.nodes[n].opens
            slot.open = waiting
            if rules.nodes[n].leader >= 0:
                slot.key = timing.slots[uint32(rules.nodes[n].leader)].key
                back = _push_back(state, n) if slot.tries < _TRIES else i
                if back < i:
                    waiting, i = _rewind(state, back, i), back
                    continue
                if threshold.strict and _overwait(state, n):
                    return GIVEN_UP
        if n < tables.tasks and (changed or rules.tight):
            _update_violation(state, n)
        if i > last and n < tables.tasks:
            lag += _LAG_WEIGHT * (slot.begins - timing.kept[n].begins - lag)
            if lag > threshold.lag:
                return GIVEN_UP
        i += 1
        if changed and drift < _AHEAD and i > last and not waiting:
            late = threshold.tardiness * (tally.tardiness - kept.tardiness)
            if late + threshold.violation * (tally.violation - kept.violation) > threshold.room:
                return GIVEN_UP
    return i


@inner
def _mark_dependants(state: DecoderState, n: uint32) -> int:
    """If its part comes at another time or place. Returns the last such task's position."""
    tables, slot, old = state.tables, state.timing.slots[n], state.timing.kept[n]
    node, last = tables.nodes[n], 0
    if (slot.end != old.end) | (slot.place != old.place):
        for link in range(node.first_after, node.end_after):
            after = uint32(tables.links[uint32(link)])
            task = after if after < tables.tasks else tables.nodes[after].after
            mark_changed(state.timing, task)
            last = max(last, state.genome.position[task])
    return last


@inner
def _stirred_until(state: DecoderState, n: uint32) -> int:
    """The time up to which the task's change alters the use of shared resources, or 0."""
    slot, old = state.timing.slots[n], state.timing.kept[n]
    moved = (slot.start != old.start) | (slot.choice != old.choice) | (slot.fill != old.fill)
    holds = (min(slot.asks, old.asks) < UNLIMITED) | (slot.fill != old.fill)
    return int(max(slot.end, old.end) * (moved & holds))


@inner
def _last_asker(state: DecoderState, first: int, time: int) -> int:
    """The last position from `first` on that asks for a shared resource before that time."""
    order, slots = state.genome.order, state.timing.slots
    for i in range(len(order) - 1 if time else NONE, first - 1, -1):
        if slots[uint32(order[uint32(i)])].asks < time:
            return i
    return NONE


@inner
def _update_drift(state: DecoderState, n: uint32, settled: bool) -> int:
    """Returns the change in the sum. `settled`: the same nodes came before it as were kept."""
    usage, slot, old = state.timing.usage, state.timing.slots[n], state.timing.kept[n]
    drift, change = _AHEAD, 0
    if slot.resource != old.resource:
        if old.resource >= 0:
            change = _AHEAD - usage[uint32(old.resource)].drift
            usage[uint32(old.resource)].drift = _AHEAD
    elif settled:
        drift = _BEHIND * (slot.frees > old.frees) + _AHEAD * (slot.frees < old.frees)
        if slot.fill != old.fill:
            drift = _AHEAD
    if slot.resource >= 0:
        change += drift - usage[uint32(slot.resource)].drift
        usage[uint32(slot.resource)].drift = drift
    return int(change)


@inner
def _update_order(state: DecoderState, n: uint32, ended: int) -> None:
    """An order's slot ends with its last task, or when it is due if that is later."""
    tables, timing = state.tables, state.timing
    order = tables.orders[uint32(state.rules.nodes[n].order)]
    end, before = timing.slots[n].end, timing.slots[order.slot].end
    if end > before or (end < ended == before and before > order.due):
        if end < before:
            end = order.due
            for link in range(order.first_task, order.end_task):
                end = max(end, timing.slots[uint32(tables.links[uint32(link)])].end)
        mark_changed(timing, order.slot)
        timing.slots[order.slot].end = end
        timing.tallies[TRIAL].tardiness += order.weight * (end - before)


@inner
def _update_violation(state: DecoderState, n: uint32) -> None:
    slot, limits = state.timing.slots[n], state.rules.nodes[n]
    violation = max(0, slot.end - limits.deadline) + max(0, slot.start - limits.latest_start)
    if limits.leader >= 0:
        violation += _overwait(state, n)
    state.timing.tallies[TRIAL].violation += violation - slot.violation
    slot.violation = violation


@inner
def _overwait(state: DecoderState, n: uint32) -> int:
    rules, slots, total = state.rules, state.timing.slots, 0
    for w in range(rules.nodes[n].first_wait, rules.nodes[n].end_wait):
        total += max(0, slots[n].start - slots[rules.waits[w].previous].end - rules.waits[w].most)
    return total


@inner
def _push_back(state: DecoderState, n: uint32) -> int:
    """Put off the chain of tasks whose parts would wait too long, and return its first position."""
    rules, slots, position = state.rules, state.timing.slots, state.genome.position
    task, start, back = int(n), slots[n].start, position[n]
    while task != NONE:
        limits, task, needed = rules.nodes[uint32(task)], NONE, 0
        for w in range(limits.first_wait, limits.end_wait):
            wait = rules.waits[w]
            if start - wait.most > slots[wait.previous].end:
                task, needed = int(wait.previous), start - wait.most
        if task != NONE:
            start = _start_to_end_at(state, uint32(task), needed)
            slots[uint32(task)].floor, back = start, position[uint32(task)]
    if back < position[n]:
        previous = slots[n].previous
        slots[n].tries += _CHASE if previous >= 0 and position[uint32(previous)] > back else 1
    return int(back)


@inner
def _start_to_end_at(state: DecoderState, n: uint32, end: int) -> int:
    """The first start with which the task ends no earlier than that."""
    curves, slot = state.rules.curves, state.timing.slots[n]
    calendar = state.rules.resources[uint32(slot.resource)].calendar
    duration = state.tables.options[uint32(slot.choice)].duration
    if not duration:
        return end
    return clock(curves, calendar, working(curves, calendar, end - 1) + 1 - duration)


@inner
def _rewind(state: DecoderState, first: int, last: int) -> int:
    """Take those positions off their resources, and return the waits that are open before them."""
    order, slots = state.genome.order, state.timing.slots
    for i in range(last, first - 1, -1):
        slot = slots[uint32(order[uint32(i)])]
        if slot.resource >= 0:
            state.timing.usage[uint32(slot.resource)].last = slot.previous
    forget_bookings(state.rules, state.timing)
    return int(slots[uint32(order[uint32(first - 1)])].open) if first else 0
