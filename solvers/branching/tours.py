"""A lone vehicle's best tours, by dynamic programming over the sets of trips that are done.

The trips form chains, so such a set is numbered by how far each chain has come. A tour's times
are a row: up to the makespan and, in a machine's column, up to that machine's last release.
"""

from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.model.problem.integers import UNLIMITED
from greenshop.solvers.branching.routes import arc_cost
from greenshop.solvers.branching.rows import (
    fill,
    lower_to,
    raise_to,
    set_to,
)
from greenshop.solvers.branching.state import NEVER, NO_PATH, TOURS, Search


@shared
def link_chains(search: Search) -> int:
    """Returns how many tours there are to find, or 0 if that cannot be done."""
    status, nodes, chains, count = search.status[0], search.nodes, search.chains, 0
    for n in search.active[: status.nodes]:
        if status.trips >> n & 1:
            c = 0
            while c < count and not nodes[n].ancestors >> search.links[c, chains[c].length - 1] & 1:
                c += 1
            if c == count:
                chains[c].length, count = 0, count + 1
            search.links[c, chains[c].length], nodes[n].chain = n, c
            chains[c].length += 1
    status.chains = size = count
    for c in range(count):
        chains[c].stride, size = size, min(size * (chains[c].length + 1), TOURS + 1)
    lone = len(search.resources) == search.tables.machines + 1
    return size * (lone and size <= len(search.tour_times))


@inner
def tour_index(search: Search, done: int) -> int:
    """Add the chain of the last trip, to get the tours from its drop on. It sets each `next`."""
    index = 0
    for c in range(search.status[0].chains):
        chain, at = search.chains[c], 0
        while at < chain.length and done >> search.links[c, at] & 1:
            at += 1
        index, chain.next = index + at * chain.stride, NONE
        if at < chain.length:
            chain.next = search.links[c, at]
    return index


@shared
def find_tours(search: Search, size: int) -> None:
    status, nodes, chains, links = search.status[0], search.nodes, search.chains, search.links
    v, left = search.tables.machines, 0
    for c in range(status.chains * (size > 0)):
        chains[c].at = chains[c].length
        for n in links[c, : chains[c].length]:
            _find_tails(search, n)
            for before in search.active[: status.nodes]:
                search.arcs[before, n].time = arc_cost(search, v, before, n, False)
                search.arcs[before, n].energy = arc_cost(search, v, before, n, True)
    for index in range(size - status.chains, 0, -max(1, status.chains)):
        closed = True
        for c in range(status.chains):
            closed &= not (chains[c].at and nodes[links[c, chains[c].at - 1]].ancestors & left)
        if closed:
            _extend(search, index, left)
        c = 0
        while not chains[c].at:
            for n in links[c, : chains[c].length]:
                left &= ~(1 << n)
            chains[c].at, c = chains[c].length, c + 1
        chains[c].at -= 1
        left |= 1 << links[c, chains[c].at]
    status.toured = size > 0


@inner
def _extend(search: Search, index: int, left: int) -> None:
    """Find the tours through the trips that are `left`, from those through one fewer."""
    nodes, chains, links, count = search.nodes, search.chains, search.links, search.status[0].chains
    times, energies, rest = search.tour_times, search.tour_energies, search.soonest
    _work_after(search, left)
    for c in range(count):
        fill(times[index + c], NEVER if left else NO_PATH)
        energies[index + c] = UNLIMITED * (left > 0)
    for following in range(count):
        if chains[following].at == chains[following].length:
            continue
        n, tour = (
            links[following, chains[following].at],
            index + chains[following].stride + following,
        )
        if nodes[n].ancestors & left:
            continue
        set_to(rest, times[tour], 0)
        raise_to(rest, search.finishes, 0)
        for c in range(count):
            if chains[c].at:
                arc = search.arcs[links[c, chains[c].at - 1], n]
                lower_to(times[index + c], rest, arc.time)
                energies[index + c] = min(energies[index + c], arc.energy + energies[tour])
    for c in range(count):
        if chains[c].at:
            raise_to(times[index + c], search.tails[links[c, chains[c].at - 1]], 0)


@inner
def _work_after(search: Search, left: int) -> None:
    """Write to `finishes` the time that the machines need after the first drop of those trips."""
    fill(search.finishes, NO_PATH)
    for m in range(search.tables.machines):
        load, own = 0, search.resources[m]
        for n in search.tasks_on[m, : own.tasks]:
            if search.nodes[n].ancestors & left:
                load += search.nodes[n].block
                search.finishes[0] = max(search.finishes[0], load + search.nodes[n].after)
                search.finishes[own.column] = max(
                    search.finishes[own.column], load * (own.column > 0)
                )


@inner
def _find_tails(search: Search, n: int) -> None:
    tails, nodes = search.tails[n], search.nodes
    fill(tails, NO_PATH)
    for task in search.tables.task_nodes:
        if nodes[task].ancestors >> n & 1:
            q = search.resources[nodes[task].resource].column
            tails[q] = max(tails[q], search.lags[n, task] + nodes[task].block)
    tails[0] = nodes[n].tail
