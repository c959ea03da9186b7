"""Dominance between partial schedules that hold the same nodes, with vehicles at the same places.

All that a continuation sees of one is its energy and a few times, which are its state.
"""

from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.solvers.branching.bounds import order_end
from greenshop.solvers.branching.engine import LONGEST
from greenshop.solvers.branching.routes import hashed
from greenshop.solvers.branching.state import NO_PATH, STATES, Paths, Search


@shared
def is_dominated(search: Search, depth: int) -> bool:
    """By a state that was met earlier. Otherwise it is remembered. Its bounds must be fresh."""
    status, level, states = search.status[0], search.levels[depth], search.states
    most = status.width * (
        len(search.nodes) + len(search.resources) + len(search.tables.orders) + 1
    )
    if status.states == STATES or status.words + most > len(search.words):
        status.stamp, status.states, status.words = status.stamp + 1, 0, 0
    bucket = search.buckets[hashed(level.done, status.vehicles, STATES)]
    if bucket.stamp != status.stamp:
        bucket.stamp, bucket.state = status.stamp, NONE
    open_times, times = _write_state(search, level.done)
    i, previous = bucket.state, NONE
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
    state = states[status.states]
    state.done, state.places, state.energy = level.done, status.vehicles, level.energy
    state.first, state.next, bucket.state = status.words, bucket.state, status.states
    status.states, status.words = status.states + 1, status.words + times * status.width
    return False


@inner
def _write_state(search: Search, done: int) -> tuple[int, int]:
    """Count the times that bear on other nodes or on objectives, and those with the machines that
    have ended. The latter are `listed`."""
    tables, resources, count = search.tables, search.resources, 0
    for v in search.ranks[tables.machines :]:
        count = _write(search, count, search.free[v])
    count = _write(search, count, search.makespan)
    for n in search.active[: search.status[0].nodes]:
        node, waits = search.nodes[n], False
        if not done >> n & 1:
            for p in search.predecessors[n, : node.predecessors]:
                waits |= done >> p & 1 > 0
        if waits:
            count = _write(search, count, search.ends[n])
    for order in tables.orders:
        search.words[search.status[0].words + count] = order_end(search, order.tasks, order.due)
        count += 1
    for m in range(tables.machines):
        if resources[m].left:
            count = _write(search, count, search.sooner[m])
        elif tables.resources[m].idle and not tables.span:
            search.words[search.status[0].words + count] = max(
                search.free[m, 0], search.makespan[0]
            )
            count += 1
    open_times = count
    for m in range(tables.machines):
        if not resources[m].left and resources[m].column:
            search.listed[count - open_times] = tables.resources[m].idle
            count = _write(search, count, search.free[m])
    return open_times, count


@inner
def _write(search: Search, index: int, time: Paths) -> int:
    """With the vehicles' columns in the order of their ranks."""
    words, width = search.words, search.status[0].width
    at = search.status[0].words + index * width
    words[at] = time[0]
    for r in range(len(search.ranks) * (width > 1)):
        q = search.resources[r].column
        if q:
            length = time[search.resources[search.ranks[r]].column]
            words[at + q] = length if length >= 0 else NO_PATH
    return index + 1


@inner
def _is_as_good(search: Search, first: int, open_times: int, times: int, saved: int) -> bool:
    """Whether the state at `first` is no later than the new one, and has `saved` enough energy to
    pay for any longer paths from a resource's switching on or to a machine's last release."""
    width, longer = search.status[0].width, search.freed[-1]
    old, new = search.words[first:], search.words[search.status[0].words :]
    for i in range(open_times):
        if old[i * width] > new[i * width]:
            return False
    for r in range(len(search.resources)):
        q = search.resources[r].column
        if q:
            most = NO_PATH
            for i in range(open_times):
                if old[i * width + q] >= 0:
                    most = max(most, old[i * width + q] - new[i * width + q])
            if most > LONGEST:
                return False
            longer[q], saved = most, saved - search.tables.resources[r].idle * most
    for i in range(open_times, times):
        most = old[i * width] - new[i * width]
        for q in range(1, width):
            if old[i * width + q] >= 0:
                most = max(most, old[i * width + q] - new[i * width + q] - longer[q])
        if most > 2 * LONGEST:
            return False
        saved -= search.listed[i - open_times] * most
    return saved >= 0
