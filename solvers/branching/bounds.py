"""Lower bounds on all schedules that continue a partial one."""

from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.model.problem.integers import UNLIMITED
from greenshop.solvers.branching.front import energy_limit
from greenshop.solvers.branching.routes import rank_vehicles, route_bounds
from greenshop.solvers.branching.state import NEVER, NO_PATH, Search
from greenshop.solvers.branching.vectors import ENERGY, LATENESS, SCRAP, TIME


@shared
def is_promising(search: Search, depth: int) -> bool:
    """Whether a continuation may escape the front. It leaves the `bound` of them all."""
    tables, status, level, bound = (
        search.tables,
        search.status[0],
        search.levels[depth],
        search.bound,
    )
    _propagate(search, level.done, level.now)
    energy = level.energy
    status.vehicles = rank_vehicles(search)
    if status.trips & ~level.done:
        routes = route_bounds(search, level.done, status.vehicles)
        energy += routes.energy
        _add_routes(search, level.done, routes.time)
    makespan = int(search.makespan[0])
    for r in range(len(tables.resources)):
        own, idle = search.resources[r], tables.resources[r].idle
        if own.column:
            energy += idle * search.last[r, own.column]
        elif own.uses and not tables.span:
            energy += idle * (max(makespan, search.last[r, 0]) - tables.resources[r].ready)
    bound[TIME], bound[ENERGY] = makespan, energy + tables.auxiliary * makespan
    bound[SCRAP], bound[LATENESS] = status.waste, tardiness_of(search)
    if bound[ENERGY] >= energy_limit(search, makespan, bound[LATENESS]):
        return False
    return status.width == 1 or _escapes_at_some_makespan(search, makespan, energy)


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
def _propagate(search: Search, done: int, now: int) -> None:
    """Time the other nodes as if none held up another on its resource, and then add the loads."""
    tables, nodes, resources, status = (
        search.tables,
        search.nodes,
        search.resources,
        search.status[0],
    )
    ends, free, sooner, last = search.ends, search.free, search.sooner, search.last
    makespan, width, fleet = search.makespan, status.width, len(resources)
    for q in range(width):
        free[fleet, q], makespan[q] = NEVER, NO_PATH
    for r in range(fleet):
        resources[r].left, resources[r].load, resources[r].tail = 0, 0, NEVER
        for q in range(width):
            sooner[r, q], last[r, q] = NEVER, free[r, q]
        for q in range(width * (r >= tables.machines)):
            free[fleet, q] = min(free[fleet, q], free[r, q])
    for i in range(status.nodes):
        n = search.active[i]
        node, end = nodes[n], ends[n]
        if not done >> n & 1:
            r, duration = node.resource, node.duration
            for q in range(width):
                end[q] = free[r, q]
            end[0] = max(end[0], now, tables.nodes[n].release)
            for j in range(node.predecessors):
                before = ends[search.predecessors[n, j]]
                for q in range(width):
                    end[q] = max(end[q], before[q])
            if r < fleet:
                resources[r].left += 1
                resources[r].load += node.block
                resources[r].tail = min(resources[r].tail, node.tail + duration - node.block)
                for q in range(width):
                    sooner[r, q] = min(sooner[r, q], end[q])
                    last[r, q] = max(last[r, q], end[q] + node.block)
            for q in range(width):
                end[q] += duration
        for q in range(width * node.is_last):
            makespan[q] = max(makespan[q], end[q])
    for m in range(tables.machines):
        for q in range(width * (resources[m].left > 0)):
            last[m, q] = max(last[m, q], sooner[m, q] + resources[m].load)
            makespan[q] = max(makespan[q], sooner[m, q] + resources[m].load + resources[m].tail)


@inner
def _add_routes(search: Search, done: int, time: int) -> None:
    """The vehicles share that time, each from when it could set off for any next trip."""
    tables, status, nodes, sooner = search.tables, search.status[0], search.nodes, search.sooner
    vehicles, left = len(tables.resources) - tables.machines, status.trips & ~done
    for n in search.active[: status.nodes]:
        if left >> n & 1 and (vehicles > 1 or not nodes[n].ancestors & left):
            for v in range(tables.machines, len(tables.resources)):
                way = tables.resources[v].fleet, search.resources[v].place, nodes[n].origin
                lead = nodes[n].duration + tables.drives[way]
                for q in range(status.width):
                    sooner[v, q] = min(sooner[v, q], search.ends[n, q] - lead)
    for q in range(status.width):
        total = time
        for v in range(tables.machines, len(tables.resources)):
            total += max(search.free[v, q], sooner[v, q])
        search.makespan[q] = max(search.makespan[q], -(-total // vehicles))
    if vehicles == 1:
        v, column = tables.machines, search.resources[tables.machines].column
        search.last[v, column] = max(search.free[v, column], sooner[v, column] * (column > 0))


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
def _escapes_at_some_makespan(search: Search, makespan: int, energy: int) -> bool:
    """The energy is convex in the makespan, so each step of the front is tried at its least."""
    best, least = makespan, _energy_within(search, makespan)
    if energy + least < energy_limit(search, makespan, 0):
        return True
    for m in range(search.tables.machines):
        if (
            _unhurried(search, m) > makespan
            and _energy_within(search, _unhurried(search, m)) < least
        ):
            best = _unhurried(search, m)
            least = _energy_within(search, best)
    steps, limit = search.steps, UNLIMITED
    for i in range(search.status[0].steps):
        if steps[i, TIME] > best:
            break
        if (
            steps[i, TIME] > makespan
            and energy + _energy_within(search, steps[i, TIME] - 1) < limit
        ):
            return True
        if not steps[i, LATENESS]:
            limit = min(limit, steps[i, ENERGY])
    return energy + least < limit
