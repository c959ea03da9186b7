"""Lower bounds on all schedules that continue a partial one."""

from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.model.problem.integers import UNLIMITED
from greenshop.solvers.branching.front import energy_limit
from greenshop.solvers.branching.heads import (
    drive_to,
    is_passed_over,
    load_machines,
    propagate,
    put_off,
)
from greenshop.solvers.branching.routes import rank_vehicles, route_bounds, trip_cost
from greenshop.solvers.branching.rows import (
    fill,
    lower_to,
    raise_to,
    set_to,
)
from greenshop.solvers.branching.state import NEVER, Search
from greenshop.solvers.branching.tours import tour_index
from greenshop.solvers.branching.vectors import ENERGY, LATENESS, SCRAP, TIME


@shared
def is_promising(search: Search, depth: int) -> bool:
    """Whether a continuation may escape the front. It leaves the `bound` of them all."""
    level, status = search.levels[depth], search.status[0]
    status.vehicles = rank_vehicles(search, level.done)
    if depth and status.trips >> level.node & 1 and _drives_too_far(search, depth):
        return False
    propagate(search, depth, 0)
    passed = put_off(search, depth)
    if passed > 0:
        propagate(search, depth, passed)
    return passed >= 0 and _escapes(search, depth)


@inner
def _drives_too_far(search: Search, depth: int) -> bool:
    """Whether the trip just placed takes the energy past the previous level's `budget`."""
    level, status, tables = search.levels[depth], search.status[0], search.tables
    energy = level.energy
    if status.toured:
        tour = tour_index(search, level.done) + search.nodes[level.node].chain
        energy += search.tour_energies[tour]
    elif status.trips & ~level.done:
        energy += route_bounds(search, level.done, status.vehicles).energy
    for v in range(tables.machines, len(tables.resources)):
        column = search.resources[v].column
        energy += tables.resources[v].idle * search.free[v, column] * (column > 0)
    return bool(energy >= search.levels[depth - 1].budget)


@inner
def _escapes(search: Search, depth: int) -> bool:
    tables, status, bound, level = (
        search.tables,
        search.status[0],
        search.bound,
        search.levels[depth],
    )
    energy, standby = level.energy, 0
    load_machines(search, level.done)
    for v in range(tables.machines, len(tables.resources)):
        fill(search.sooner[v], NEVER)
        set_to(search.last[v], search.free[v], 0)
    if status.trips & ~level.done:
        routes = _add_tours(search, depth) if status.toured else _add_routes(search, depth)
        if routes == UNLIMITED:
            return False
        energy += routes
    makespan = int(search.makespan[0])
    for r in range(len(tables.resources)):
        own, idle = search.resources[r], tables.resources[r].idle
        if own.column and r >= tables.machines:
            energy += idle * search.last[r, own.column]
        elif own.column:
            standby += idle * search.last[r, own.column]
        elif own.uses and not tables.span:
            standby += idle * (max(makespan, search.last[r, 0]) - tables.resources[r].ready)
    bound[TIME], bound[ENERGY] = makespan, energy + standby + tables.auxiliary * makespan
    bound[SCRAP], bound[LATENESS] = status.waste, tardiness_of(search)
    limit = energy_limit(search, makespan, bound[LATENESS])
    if bound[ENERGY] >= limit:
        return False
    level.budget = _most_to_spare(search, makespan, limit) - standby
    return bool(energy < level.budget)


@inner
def tardiness_of(search: Search) -> int:
    total = 0
    for order in search.tables.orders:
        total += order.weight * (order_end(search, order.tasks, order.due) - order.due)
    return total


@inner
def order_end(search: Search, tasks: int, due: int) -> int:
    for n in search.tables.task_nodes:
        due = max(due, search.ends[n, 0] * (tasks >> n & 1))
    return due


@inner
def _set_off(search: Search, depth: int, v: int, n: int) -> bool:
    """Whether the trip can be the vehicle's next. It would then set off no `soonest`."""
    if not search.tables.nodes[n].vehicles >> v & 1 or is_passed_over(search, depth, n, v):
        return False
    lead = search.nodes[n].duration + drive_to(search, v, n)
    set_to(search.soonest, search.free[v], 0)
    raise_to(search.soonest, search.ends[n], -lead)
    lower_to(search.sooner[v], search.soonest, 0)
    return True


@inner
def _add_routes(search: Search, depth: int) -> int:
    """The vehicles share the routes' time, each from when it could set off. Returns the energy."""
    tables, status, sooner = search.tables, search.status[0], search.sooner
    vehicles, left = (
        len(tables.resources) - tables.machines,
        status.trips & ~search.levels[depth].done,
    )
    routes = route_bounds(search, search.levels[depth].done, status.vehicles)
    for n in search.active[: status.nodes]:
        if left >> n & 1 and (vehicles > 1 or not search.nodes[n].ancestors & left):
            for v in range(tables.machines, len(tables.resources)):
                _set_off(search, depth, v, n)
    for v in range(tables.machines, len(tables.resources)):
        lower_to(sooner[v], search.makespan, 0)
        raise_to(sooner[v], search.free[v], 0)
    for q in range(status.width):
        total = routes.time
        for v in range(tables.machines, len(tables.resources)):
            total += sooner[v, q]
        if total > search.makespan[q] * vehicles:
            search.makespan[q] = -(-total // vehicles)
    v, column = tables.machines, search.resources[tables.machines].column
    if vehicles == 1 and column:
        search.last[v, column] = sooner[v, column]
    return int(routes.energy)


@inner
def _add_tours(search: Search, depth: int) -> int:
    """The same for a lone vehicle, by its next trip and the best tours from there."""
    status, v, least = search.status[0], search.tables.machines, UNLIMITED
    done, column, ends = search.levels[depth].done, search.resources[v].column, search.tour_end
    index, left = tour_index(search, done), status.trips & ~done
    fill(ends, NEVER)
    fill(search.finishes, NEVER)
    for c in range(status.chains):
        n = search.chains[c].next
        if n != NONE and not search.nodes[n].ancestors & left and _set_off(search, depth, v, n):
            tour, drive = index + search.chains[c].stride + c, drive_to(search, v, n)
            times, time = search.tour_times[tour], drive + search.nodes[n].duration
            lower_to(ends, search.soonest, time + times[0])
            lower_to(search.finishes, times, time)
            wait = (search.soonest[column] - search.free[v, column]) * (column > 0)
            energy = trip_cost(search, v, n, drive, wait, True) + search.tour_energies[tour]
            least = min(least, energy)
    if least < UNLIMITED:
        raise_to(search.makespan, ends, 0)
        for m in range(v):
            q = search.resources[m].column
            if q and search.finishes[q] >= 0:
                raise_to(search.last[m], search.sooner[v], search.finishes[q])
    return int(least)


@inner
def _energy_within(search: Search, makespan: int) -> int:
    """The auxiliary energy, and the standby that is added since machines cannot start later."""
    energy = search.tables.auxiliary * makespan
    for m in range(search.tables.machines):
        energy += search.tables.resources[m].idle * max(0, _unhurried(search, m) - makespan)
    return int(energy)


@inner
def _unhurried(search: Search, m: int) -> int:
    """The makespan from which on the machine can switch on as late as its own work allows."""
    q = search.resources[m].column
    return int(search.makespan[q] + search.last[m, 0] - search.last[m, q]) if q else 0


@inner
def _most_to_spare(search: Search, makespan: int, limit: int) -> int:
    """The most, over all makespans from this one on, that the front's limit exceeds that energy.

    The energy is convex in the makespan, so each step of the front is tried at its least.
    """
    best, least = makespan, _energy_within(search, makespan)
    for m in range(search.tables.machines):
        later = _unhurried(search, m)
        if later > makespan and _energy_within(search, later) < least:
            best, least = later, _energy_within(search, later)
    steps, most = search.steps, -UNLIMITED
    for i in range(search.status[0].steps * (best > makespan)):
        if steps[i, TIME] > best:
            break
        if steps[i, TIME] > makespan and not steps[i, LATENESS]:
            most = max(most, limit - _energy_within(search, steps[i, TIME] - 1))
            limit = min(limit, steps[i, ENERGY])
    return max(most, limit - least)
