"""Bounds on the trips that remain, from an assignment of each drop to a next pickup."""

from greenshop.heuristics.chromosome.tables import Record
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.solvers.branching.heads import drive_to
from greenshop.solvers.branching.state import ROUTES, Search
from greenshop.solvers.branching.transportation import FORBIDDEN, least_cost


@inner
def hashed(done: int, places: int, size: int) -> int:
    """An index below `size`, which is a power of two."""
    mixed = (done ^ done >> 29) * 0x2545F4914F6CDD1D + places * 0x1E3779B97F4A7C15
    return (mixed >> 36) & (size - 1)


@shared
def rank_vehicles(search: Search, done: int) -> int:
    """Sort those of each fleet by place and time. Returns one number for where they all stand."""
    tables, ranks, own = search.tables, search.ranks, search.resources
    for r in range(len(ranks)):
        i = r
        while r >= tables.machines and own[r].uses and tables.resources[i].twin >= 0:
            other = ranks[i - 1]
            if (own[other].place, search.free[other, 0]) <= (own[r].place, search.free[r, 0]):
                break
            ranks[i], i = other, i - 1
        ranks[i] = r
    places, left = 0, search.status[0].trips & ~done > 0
    for v in ranks[tables.machines :]:
        places = places * (tables.drives.shape[1] + 1) + (own[v].place * left + 1) * (
            own[v].uses > 0
        )
    return places


@inner
def route_bounds(search: Search, done: int, places: int) -> Record:
    """The least `time` of all vehicles together up to the makespan, and the least `energy`."""
    status = search.status[0]
    done &= status.trips
    known = search.routes[hashed(done, places, ROUTES)]
    if known.stamp != status.stamp or known.done != done or known.places != places:
        known.stamp, known.done, known.places = status.stamp, done, places
        known.time, known.energy = _least(search, done, False), _least(search, done, True)
    return known


@shared
def _least(search: Search, done: int, energy: bool) -> int:
    """Rows are the trips that remain and then the vehicles. Columns are those, and routes' ends."""
    tables, nodes, listed, trips = search.tables, search.nodes, search.listed, 0
    costs, rows = search.transportation.costs, search.transportation.rows
    for n in range(len(nodes)):
        if (search.status[0].trips & ~done) >> n & 1:
            listed[trips], trips = n, trips + 1
    size = trips + len(tables.resources) - tables.machines
    for i in range(size):
        rows[i].amount = 1
        for j in range(size):
            end = 0 if energy or i >= trips else nodes[listed[i]].tail
            costs[i, j] = FORBIDDEN if j < trips else end
    for v in range(tables.machines, len(tables.resources)):
        for j in range(trips):
            n = listed[j]
            if not tables.nodes[n].vehicles >> v & 1:
                continue
            first = trip_cost(search, v, n, drive_to(search, v, n), 0, energy)
            costs[trips + v - tables.machines, j] = first
            for i in range(trips * (tables.resources[v].twin < 0)):
                if i != j and not nodes[listed[i]].ancestors >> n & 1:
                    costs[i, j] = min(costs[i, j], arc_cost(search, v, listed[i], n, energy))
    return least_cost(search.transportation, size)


@inner
def arc_cost(search: Search, v: int, before: int, n: int, energy: bool) -> int:
    """The time or energy from one drop to the next."""
    fleet, nodes = search.tables.resources[v].fleet, search.nodes
    drive = search.tables.drives[fleet, nodes[before].place, nodes[n].origin]
    return trip_cost(search, v, n, drive, max(0, search.lags[before, n] - drive), energy)


@inner
def trip_cost(search: Search, v: int, n: int, drive: int, wait: int, energy: bool) -> int:
    tables, vehicle = search.tables, search.tables.resources[v]
    way = vehicle.fleet, search.nodes[n].origin, search.nodes[n].place
    time = drive + wait + tables.trips[way]
    if not energy:
        return int(time)
    # Under `horizon` the idle power is paid up to the makespan, and work pays the difference.
    paid = vehicle.idle * time * (not tables.span)
    return int(tables.trip_energy[way] + vehicle.empty_power * drive + vehicle.idle * wait - paid)
