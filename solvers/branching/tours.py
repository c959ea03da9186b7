"""A lone vehicle's best tours, by dynamic programming over the sets of trips that are done.

The trips form chains, so such a set is numbered by how far each chain has come.
"""

from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.model.problem.integers import UNLIMITED
from greenshop.solvers.branching.routes import arc_cost
from greenshop.solvers.branching.state import NEVER, TOURS, Search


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
    return size * (lone and size <= TOURS)


@inner
def tour_index(search: Search, done: int) -> int:
    """Add the chain of the last trip, to get the least time and energy from its drop on."""
    index = 0
    for n in search.active[: search.status[0].nodes]:
        if (done & search.status[0].trips) >> n & 1:
            index += search.chains[search.nodes[n].chain].stride
    return index


@shared
def find_tours(search: Search, size: int) -> None:
    status, nodes, chains, links = search.status[0], search.nodes, search.chains, search.links
    v, left = search.tables.machines, 0
    for c in range(status.chains * (size > 0)):
        chains[c].at = chains[c].length
        for n in links[c, : chains[c].length]:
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
    nodes, chains, links, tours = search.nodes, search.chains, search.links, search.tours
    count, work = search.status[0].chains, _work_after(search, left)
    for c in range(count):
        tours[index + c].time, tours[index + c].energy = NEVER * (left > 0), UNLIMITED * (left > 0)
    for following in range(count):
        if chains[following].at == chains[following].length:
            continue
        n = links[following, chains[following].at]
        if nodes[n].ancestors & left:
            continue
        rest = tours[index + chains[following].stride + following]
        time, energy = max(rest.time, work), rest.energy
        for c in range(count):
            if chains[c].at:
                tour, arc = tours[index + c], search.arcs[links[c, chains[c].at - 1], n]
                tour.time = min(tour.time, arc.time + time)
                tour.energy = min(tour.energy, arc.energy + energy)
    for c in range(count):
        if chains[c].at:
            tail = nodes[links[c, chains[c].at - 1]].tail
            tours[index + c].time = max(tours[index + c].time, tail)


@inner
def _work_after(search: Search, left: int) -> int:
    """The time that the machines need after the first drop of those trips."""
    longest = 0
    for m in range(search.tables.machines):
        load, tail = 0, NEVER
        for n in search.tasks_on[m, : search.resources[m].tasks]:
            node = search.nodes[n]
            if node.ancestors & left:
                load, tail = load + node.block, min(tail, node.tail + node.duration - node.block)
        longest = max(longest, (load + tail) * (tail < NEVER))
    return longest
