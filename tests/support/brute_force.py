"""The front by enumeration. It uses the checker and no solver.

Given machines, vehicles and all sequences, and the time that each resource is first used, starting
everything as early as possible is best. So it is enough to try all of those. That does not hold
under the rules of a week, for which `every_start` tries every step.
"""

from itertools import pairwise, permutations, product

from every_start import every_start
from shops import OBJECTIVES, covers, point_of

from greenshop import Schedule, ScheduledTask, Trip
from greenshop.model.checker.checking import Checker
from greenshop.model.checker.floor import Floor
from greenshop.model.checker.matching import lay_out
from greenshop.model.results.schedule import schedule_so_far
from greenshop.model.shop.records import can_carry, location_of

WITHOUT_A_WEEK = {
    *("routings", "machines", "preheating", "rework", "lines", "transport"),
    *("energy", "standby", "waste", "mid-run", "due dates"),
}


def brute_force_front(shop, names=OBJECTIVES):
    schedules = every_schedule(shop) if shop.finish_by is None else every_start(shop)
    found = {point_of(schedule, names) for schedule in schedules}
    return sorted(p for p in found if not any(q != p and covers(q, p) for q in found))


def every_schedule(shop, delays=True):
    """Valid schedules, priced, among which is the whole front.

    A fine grid has too many `delays` to try. Without them, only carbon under `span` can be missed.
    """
    floor, checker = Floor(shop), Checker(shop)
    assert floor.rules <= WITHOUT_A_WEEK, "give the shop a finish_by"
    past = schedule_so_far(floor.state)
    keys = [key for key in floor.tasks.work if key not in floor.begun_tasks]
    for machines in product(*(floor.tasks.work[key].times for key in keys)):
        on = dict(zip(keys, machines, strict=True))
        transfers = _trips_needed(floor, on | {k: t.machine for k, t in floor.begun_tasks.items()})
        for drivers in product(*(_drivers(floor, transfer) for transfer in transfers)):
            users = {}
            for node, resource in (*on.items(), *zip(transfers, drivers, strict=True)):
                users.setdefault(resource, []).append(node)
            for orders in product(*map(permutations, users.values())):
                queues = dict(zip(users, orders, strict=True))
                for schedule in _timings(floor, past, queues, delays):
                    verdict = checker.schedule(schedule)
                    if not verdict.broken_rules:
                        yield verdict.repriced


def _trips_needed(floor, on):
    def place(key):
        return location_of(floor.machines[on[key]])

    return [
        name
        for name, (part, previous, task) in floor.transfers.items()
        if floor.vehicles and name not in floor.begun_trips
        if (place(previous) if previous else part.source) != place(task)
    ]


def _drivers(floor, transfer):
    part, _, task = floor.transfers[transfer]
    allowed = (v for v in floor.vehicles.values() if can_carry(v, part, floor.tasks.work[task]))
    return [(vehicle.id, number) for vehicle in allowed for number in range(1, vehicle.count + 1)]


def _schedule(floor, past, queues, times):
    tasks, trips = [*past.tasks], [*past.trips]
    for resource, nodes in queues.items():
        for node in nodes:
            time = floor.grid.time(times[node])
            if isinstance(resource, str):
                tasks.append(ScheduledTask(*node, resource, time))
            else:
                trips.append(Trip(*node[0], node[1], *resource, time))
    return Schedule(makespan=0, tasks=tuple(tasks), trips=tuple(trips))


def _timings(floor, past, queues, delays):
    far = {node: 10**9 + turn for nodes in queues.values() for turn, node in enumerate(nodes)}
    timeline = lay_out(floor, _schedule(floor, past, queues, far))
    if not timeline.whole:
        return
    lags, earliest, known = _rules(floor, timeline, far)
    soonest = _relax(lags, earliest, known)
    if soonest is None:
        return
    waiting_pays = delays and floor.shop.standby == "span"
    firsts = [nodes[0] for nodes in queues.values() if len(nodes) > 1 and waiting_pays]
    # No first use gains by waiting for longer than everything else can take.
    longest = max(soonest[node] for node in far) + sum(
        lag for a, b, lag in lags if a in firsts and b in far
    )
    seen = set()
    for starts in product(*(range(soonest[node], longest + 1) for node in firsts)):
        times = _relax(lags, earliest | dict(zip(firsts, starts, strict=True)), known)
        shape = tuple(times[node] for node in far)
        if shape not in seen and any(times[node] == soonest[node] for node in far):
            seen.add(shape)
            yield _schedule(floor, past, queues, times)


def _rules(floor, timeline, free):
    """Each lag says that one node begins at least so long after another."""
    tasks, state, now = timeline.tasks, floor.state, floor.now
    earliest, known = (
        dict.fromkeys(free, now),
        {k: t.start for k, t in tasks.items() if k not in free},
    )
    lags = [(a, b, tasks[a].end - tasks[a].start) for a, b in floor.tasks.graph.edges]
    for name, machine in floor.machines.items():
        queue = sorted(
            (t for t in tasks.values() if t.machine is machine), key=lambda t: (t.start, t.release)
        )
        lags += [(a.key, b.key, a.release - a.start) for a, b in pairwise(queue)]
        if queue and queue[0].key in free:
            warm = floor.grid.steps(machine.preheat_time)
            if floor.shop.standby == "span":
                begun = state.preheating.get(name)
                warm = now + warm if begun is None else floor.grid.nearest(begun)
            earliest[queue[0].key] = max(now, warm)
    drives = {(d.vehicle, d.number, d.to): floor.grid.nearest(d.departure) for d in state.drives}
    for route in timeline.routes.values():
        before = None
        for trip in route:
            part, previous, task = trip.transfer
            node, duration = (task, part.id), trip.arrival - trip.pickup
            lags.append((node, task, duration))
            if previous:
                lags.append((previous, node, tasks[previous].end - tasks[previous].start))
            if before:
                lags.append((before[0], node, before[1] + trip.empty))
            if node in free:
                set_off = drives.get((trip.vehicle.id, trip.number, trip.origin), now)
                earliest[node] = max(now, set_off + trip.empty)
            else:
                known[node] = trip.pickup
            before = node, duration
    return [lag for lag in lags if lag[1] in free], earliest, known


def _relax(lags, earliest, known):
    times = earliest | known
    for _ in range(len(times) + 1):
        late = [(b, times[a] + lag) for a, b, lag in lags if times[b] < times[a] + lag]
        if not late:
            return times
        for node, time in late:
            times[node] = max(times[node], time)
    return None
