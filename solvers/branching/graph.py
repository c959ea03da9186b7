"""The precedence graph of one assignment of machines: its tasks, and the trips that it needs."""

from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.model.problem.integers import UNLIMITED
from greenshop.solvers.branching.front import focus
from greenshop.solvers.branching.rows import (
    fill,
)
from greenshop.solvers.branching.state import NO_PATH, Search


@shared
def describe(search: Search, n: int) -> bool:
    """Fill in a node whose task has its `option`. False for a transfer that needs no trip."""
    tables, fixed, node = search.tables, search.tables.nodes[n], search.nodes[n]
    option = tables.options[search.nodes[fixed.task].option]
    node.place = option.place
    if fixed.is_task:
        node.resource, node.energy = option.machine, option.energy
        node.duration, node.block = option.duration, option.block
        return True
    node.origin = fixed.source if fixed.previous == NONE else search.nodes[fixed.previous].place
    node.resource, node.duration, node.energy = len(tables.resources), 0, 0
    if node.origin == node.place:
        return False
    node.duration = node.energy = UNLIMITED
    for v in range(tables.machines, len(tables.resources)):
        if fixed.vehicles >> v & 1:
            way = tables.resources[v].fleet, node.origin, node.place
            node.duration = min(node.duration, tables.trips[way])
            node.energy = min(node.energy, tables.trip_energy[way])
    node.block = node.duration
    return True


@shared
def set_up(search: Search) -> None:
    """Begin on the assignment in the nodes' `option`s, with nothing placed."""
    tables, status, root = search.tables, search.status[0], search.levels[0]
    status.nodes = status.trips = status.waste = status.states = status.words = status.toured = 0
    root.done = root.energy = root.now = 0
    status.stamp, root.node = status.stamp + 1, NONE
    for r in range(len(tables.resources)):
        search.resources[r].uses, search.resources[r].place = 0, tables.resources[r].start
        search.resources[r].tasks = 0
    for n in range(len(tables.nodes)):
        node = search.nodes[n]
        if not describe(search, n):
            root.done |= 1 << n
            continue
        search.active[status.nodes], status.nodes = n, status.nodes + 1
        if tables.nodes[n].is_task:
            machine, own = tables.resources[node.resource], search.resources[node.resource]
            root.energy += (
                node.energy - machine.idle * node.block + machine.preheat * (not own.uses)
            )
            status.waste, own.uses = status.waste + tables.options[node.option].waste, 1
        else:
            status.trips |= 1 << n
    _link(search)
    _list_tasks(search)
    _order_twins(search)
    _switch_on(search)
    focus(search, status.waste)


@inner
def _link(search: Search) -> None:
    fixed, nodes, lags, active = search.tables.nodes, search.nodes, search.lags, search.active
    count = search.status[0].nodes
    for i in range(count):
        n = active[i]
        node = nodes[n]
        node.before, node.ancestors, node.predecessors = 0, 0, 0
        node.tail, node.is_last = 0, 1
        for j in range(i - 1, -1, -1):  # the nearest first, since it may imply the others
            p = active[j]
            if (fixed[n].before >> p & 1 or fixed[p].task == n) and not node.ancestors >> p & 1:
                search.predecessors[n, node.predecessors], nodes[p].is_last = p, 0
                node.before, node.predecessors = node.before | 1 << p, node.predecessors + 1
                node.ancestors |= nodes[p].ancestors | 1 << p
        for j in range(i):
            earlier, lag = active[j], 0
            if node.ancestors >> earlier & 1:
                for p in search.predecessors[n, : node.predecessors]:
                    if nodes[p].ancestors >> earlier & 1:
                        lag = max(lag, lags[earlier, p] + nodes[p].duration)
                nodes[earlier].tail = max(nodes[earlier].tail, lag + node.duration)
            lags[earlier, n], lags[n, earlier] = lag, 0


@inner
def _list_tasks(search: Search) -> None:
    """Each machine's, by falling time from their release of it to the end."""
    for n in search.tables.task_nodes:
        node = search.nodes[n]
        own, tasks = search.resources[node.resource], search.tasks_on[node.resource]
        node.after, i, own.tasks = node.tail + node.duration - node.block, own.tasks, own.tasks + 1
        while i and search.nodes[tasks[i - 1]].after < node.after:
            tasks[i], i = tasks[i - 1], i - 1
        tasks[i] = n


@inner
def _order_twins(search: Search) -> None:
    """Of two interchangeable units with the same machines, the first begins first."""
    fixed, nodes, active, differ = search.tables.nodes, search.nodes, search.active, 0
    for n in search.tables.task_nodes:
        if fixed[n].twin == NONE or nodes[fixed[n].twin].resource != nodes[n].resource:
            differ |= 1 << fixed[n].unit
    for n in active[: search.status[0].nodes]:
        nodes[n].follows = 0
        if not differ >> fixed[n].unit & 1:
            for other in active[: search.status[0].nodes]:
                if fixed[other].unit == fixed[fixed[fixed[n].unit].twin].unit:
                    nodes[n].follows |= 1 << other


@inner
def _switch_on(search: Search) -> None:
    """Give a column to each resource whose standby depends on delays."""
    tables, status = search.tables, search.status[0]
    status.width = 1
    for r in range(len(tables.resources)):
        own, wanted = search.resources[r], tables.span and tables.resources[r].idle > 0
        wanted &= (own.uses if r < tables.machines else status.trips) > 0
        own.column, status.width = status.width * wanted, status.width + wanted
        fill(search.free[r], NO_PATH)
        search.free[r, own.column] = 0
        search.free[r, 0] = tables.resources[r].ready
