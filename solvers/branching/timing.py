"""The exact times of a complete order: its least energy for each makespan."""

from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.model.problem.integers import UNLIMITED
from greenshop.solvers.branching.front import add_found, energy_limit, next_step
from greenshop.solvers.branching.state import NEVER, ROOM, Search
from greenshop.solvers.branching.transportation import least_cost
from greenshop.solvers.branching.vectors import ENERGY, LATENESS, TIME


@shared
def time_leaf(search: Search) -> bool:
    """Add its points, given its fresh `bound`. False if there was no room for all of them."""
    tables, status, bound, used = search.tables, search.status[0], search.bound, 0
    energy, makespan = bound[ENERGY] - tables.auxiliary * bound[TIME], bound[TIME]
    for r in range(len(tables.resources)):
        own = search.resources[r]
        if own.column and own.uses:
            energy -= tables.resources[r].idle * search.last[r, own.column]
            search.listed[used], used = r, used + 1
    best = _cheapest_makespan(search, used, makespan)
    while makespan <= best:
        limit = energy_limit(search, makespan, bound[LATENESS]) - energy
        end = min(best, next_step(search, makespan) - 1)
        if _energy_within(search, used, end) >= limit:
            makespan = end + 1
            continue
        if status.found == ROOM:
            return False
        while makespan < end:  # the energy falls, so bisection finds where it gets below the limit
            middle = (makespan + end) // 2
            if search.minimised[TIME] and _energy_within(search, used, middle) < limit:
                end = middle
            else:
                makespan = middle + 1
        bound[TIME], bound[ENERGY] = makespan, energy + _energy_within(search, used, makespan)
        _write_schedule(search, add_found(search), used, makespan)
        makespan += 1
    return True


@inner
def _cheapest_makespan(search: Search, used: int, makespan: int) -> int:
    """The first from this one on with the least energy, which is convex."""
    stride, growing = 1, True
    while stride:
        later = makespan + stride
        if _energy_within(search, used, later) < _energy_within(search, used, later - 1):
            makespan, stride = later, 2 * stride if growing else stride // 2
        else:
            stride, growing = stride // 2, False
    return makespan


@shared
def _energy_within(search: Search, used: int, makespan: int) -> int:
    """The auxiliary energy, and the least idle power times time on of the `listed` resources.

    Its dual ships each one's power from its switching on to some last release, by longest paths.
    A path may run to the makespan and go on from time 0.
    """
    problem, free = search.transportation, search.free
    for i in range(used):
        q = search.resources[search.listed[i]].column
        problem.rows[i].amount = search.tables.resources[search.listed[i]].idle
        for j in range(used):
            r = search.listed[j]
            direct = free[r, q] if free[r, q] >= 0 else -2 * NEVER
            problem.costs[i, j] = -max(direct, search.makespan[q] - makespan + free[r, 0])
    return int(search.tables.auxiliary * makespan - least_cost(problem, used))


@inner
def _write_schedule(search: Search, index: int, used: int, makespan: int) -> None:
    """The rows' prices are the times of switching on, but for one shift of them all."""
    schedule, rows, shift = search.schedules[index], search.transportation.rows, UNLIMITED
    for i in range(used):
        q = search.resources[search.listed[i]].column
        shift = min(shift, makespan - search.makespan[q] - rows[i].price)
    for depth in range(len(search.nodes)):
        schedule[0, depth] = -1
    for depth in range(search.status[0].nodes):
        level = search.levels[depth + 1]
        n, fixed = level.node, search.tables.nodes[level.node]
        end = int(search.ends[n, 0])
        for i in range(used):
            length = search.ends[n, search.resources[search.listed[i]].column]
            if length >= 0:
                end = max(end, rows[i].price + shift + length)
        choice = search.nodes[n].option - fixed.first_option if fixed.is_task else level.resource
        schedule[0, depth], schedule[1, n], schedule[2, n] = n, choice, end - level.duration
