"""Bounds on the trips that remain, from an assignment of each drop to a next pickup."""

from greenshop.heuristics.chromosome.tables import Record
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.solvers.branching.state import ROUTES, Search
from greenshop.solvers.branching.transportation import FORBIDDEN, least_cost


@inner
def hashed(done: int, places: int, size: int) -> int:
    """An index below `size`, which is a power of two."""
    mixed = (done ^ done >> 29) * 0x2545F4914F6CDD1D + places * 0x1E3779B97F4A7C15
    return (mixed >> 36) & (size - 1)


@shared
def rank_vehicles(search: Search) -> int:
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
    places = 0
    for v in ranks[tables.machines :]:
        places = places * (tables.drives.shape[1] + 1) + (own[v].place + 1) * (own[v].uses > 0)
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
        vehicle, drives = tables.resources[v], tables.drives[tables.resources[v].fleet]
        # Under `horizon` the idle power is paid up to the makespan, and work pays the difference.
        paid = vehicle.idle * (not tables.span)
        driving, waiting = (vehicle.empty_power - paid, vehicle.idle - paid) if energy else (1, 1)
        for j in range(trips):
            n = listed[j]
            if not tables.nodes[n].vehicles >> v & 1:
                continue
            way = vehicle.fleet, nodes[n].origin, nodes[n].place
            own = (
                tables.trip_energy[way] - paid * tables.trips[way] if energy else tables.trips[way]
            )
            first = drives[search.resources[v].place, nodes[n].origin]
            costs[trips + v - tables.machines, j] = own + driving * first
            for i in range(trips * (vehicle.twin < 0)):
                before = listed[i]
                if i != j and not nodes[before].ancestors >> n & 1:
                    drive = drives[nodes[before].place, nodes[n].origin]
                    wait = max(0, search.lags[before, n] - drive)
                    costs[i, j] = min(costs[i, j], own + driving * drive + waiting * wait)
    return least_cost(search.transportation, size)
