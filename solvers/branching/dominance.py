"""Dominance between partial schedules that hold the same nodes, with vehicles at the same places.

All that a continuation sees of one is its energy and a few times, which are its state.
"""

from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.solvers.branching.bounds import order_end
from greenshop.solvers.branching.engine import LONGEST
from greenshop.solvers.branching.routes import hashed
from greenshop.solvers.branching.rows import (
    Paths,
    fill,
    raise_to,
    raise_to_difference,
    set_to,
)
from greenshop.solvers.branching.state import NO_PATH, Search


@shared
def is_dominated(search: Search, depth: int) -> bool:
    """By a state that was met earlier. Otherwise it is remembered. Its bounds must be fresh."""
    status, level, states = search.status[0], search.levels[depth], search.states
    most = len(search.nodes) + 2 * len(search.resources) + len(search.tables.orders) + 1
    if status.states == len(states) or status.words + most > len(search.words):
        status.stamp, status.states, status.words = status.stamp + 1, 0, 0
    bucket = search.buckets[hashed(level.done, status.vehicles, len(search.buckets))]
    if bucket.stamp != status.stamp:
        bucket.stamp, bucket.state = status.stamp, NONE
    i, previous, open_times, times = bucket.state, NONE, 0, 0
    if i != NONE:
        open_times, times = _write_state(search, level.done, True)
    while i != NONE:
        state = states[i]
        if (
            state.done == level.done
            and state.places == status.vehicles
            and _is_as_good(search, state.first, open_times, times, level.energy - state.energy)
        ):
            if previous != NONE:  # it is likely to dominate the next one too
                states[previous].next, state.next, bucket.state = state.next, bucket.state, i
            return True
        i, previous = state.next, i
    state, times = states[status.states], _write_state(search, level.done, False)[1]
    state.done, state.places, state.energy = level.done, status.vehicles, level.energy
    state.first, state.next, bucket.state = status.words, bucket.state, status.states
    status.states, status.words = status.states + 1, status.words + times
    return False


@shared
def _write_state(search: Search, done: int, bounds: bool) -> tuple[int, int]:
    """Write the times as they are, or `bounds` on when a continuation first depends on them.

    Count those that bear on other nodes or on objectives, and those with the ends of resources.
    """
    tables, resources, status, count = search.tables, search.resources, search.status[0], 0
    trips, end = status.trips & ~done, search.makespan if bounds else search.soonest
    _latest(search, done * (not bounds))
    for v in search.ranks[tables.machines : len(resources) * (trips > 0)]:
        count = _write(search, count, search.sooner[v] if bounds else search.free[v], 0)
    count, makespan = _write(search, count, end, 0), end[0]
    for m in range(tables.machines):
        if resources[m].left:
            count = _write(search, count, search.sooner[m] if bounds else search.free[m], 0)
        elif tables.resources[m].idle and not tables.span:
            count = _write_alone(search, count, max(search.free[m, 0], makespan))
    for n in search.active[: status.nodes]:
        before = search.nodes[n].before & done
        if before and not done >> n & 1:
            _latest(search, before * (not bounds))
            time = search.ends[n] if bounds else search.soonest
            count = _write(search, count, time, search.nodes[n].duration * bounds)
    for order in tables.orders:
        tasks = order.tasks if bounds else order.tasks & done
        count = _write_alone(search, count, order_end(search, tasks, order.due))
    open_times, several = count, len(resources) > tables.machines + 1
    for r in search.ranks:
        goes_on = trips > 0 if r >= tables.machines else resources[r].left > 0
        if resources[r].column and (not goes_on or (r >= tables.machines and several)):
            search.listed[count - open_times] = tables.resources[r].idle * (1 - 2 * goes_on)
            count = _write(search, count, search.free[r], 0)
    for i in range(count * bounds):  # so that a path of neither state leaves no difference
        fill(search.soonest, NO_PATH // 2)
        raise_to(search.words[status.words + i], search.soonest, 0)
    return open_times, count


@inner
def _latest(search: Search, nodes: int) -> None:
    """Write their latest end to `soonest`."""
    fill(search.soonest, NO_PATH)
    for n in search.active[: search.status[0].nodes * (nodes > 0)]:
        if nodes >> n & 1:
            raise_to(search.soonest, search.ends[n], 0)


@inner
def _write(search: Search, index: int, time: Paths, less: int) -> int:
    """With the vehicles' columns in the order of their ranks."""
    row, resources = search.words[search.status[0].words + index], search.resources
    set_to(row, time, -less)
    for v in range(search.tables.machines, len(resources)):
        if search.ranks[v] != v:
            row[resources[v].column] = time[resources[search.ranks[v]].column] - less
    return index + 1


@inner
def _write_alone(search: Search, index: int, time: int) -> int:
    row = search.words[search.status[0].words + index]
    fill(row, NO_PATH)
    row[0] = time
    return index + 1


@inner
def _is_as_good(search: Search, first: int, open_times: int, times: int, saved: int) -> bool:
    """Whether the state at `first` is no later than the new one, and has `saved` enough energy to
    pay for any longer paths from a resource's switching on or to its last release.

    The ends' idle powers are `listed`, and are negative where the resource may yet go on.
    """
    words, longer, new = search.words, search.soonest, search.status[0].words
    fill(longer, -LONGEST)
    for i in range(open_times):
        if words[first + i, 0] > words[new + i, 0]:
            return False
        raise_to_difference(longer, words[first + i], words[new + i])
    for r in range(len(search.resources)):
        q = search.resources[r].column
        if q:
            if longer[q] > LONGEST:
                return False
            saved -= search.tables.resources[r].idle * longer[q]
    for i in range(open_times, times):
        old, time = words[first + i], words[new + i]
        most = old[0] - time[0]
        for q in range(1, search.status[0].width):
            if old[q] >= 0:
                if time[q] < 0:
                    return False
                most = max(most, old[q] - time[q] - longer[q])
        idle = search.listed[i - open_times]
        saved -= idle * most if idle > 0 else -idle * max(0, most)
    return saved >= 0
