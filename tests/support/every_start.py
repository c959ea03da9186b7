"""Every schedule of a tiny shop with a `finish_by`: each machine and vehicle, at each step.

It knows no rule. The checker judges every schedule, and every beginning of one.
"""

from dataclasses import replace
from itertools import permutations, product

from greenshop import Schedule, ScheduledTask, Trip
from greenshop.model.checker.checking import Checker
from greenshop.model.checker.floor import Floor
from greenshop.model.checker.matching import lay_out
from greenshop.model.checker.rules import broken_rules
from greenshop.model.results.schedule import schedule_so_far
from greenshop.model.shop.records import location_of

_CURABLE = {"changeover"}  # by a task put in between


class TooMany(Exception):
    """The enumeration took more than the tries that it was given."""


def every_start(shop, tries=float("inf"), until=None):
    """Valid schedules, priced. `until` is the last step to try, in place of `finish_by`."""
    floor, checker = Floor(shop), Checker(shop)
    last = floor.grid.last_by(shop.finish_by) if until is None else until
    keys = [key for key in _in_order(floor) if key not in floor.begun_tasks]

    def spend():
        nonlocal tries
        if (tries := tries - 1) < 0:
            raise TooMany

    def grown(schedule, timeline, left):
        if not left:
            yield schedule, timeline
            return
        key, tasks = left[0], timeline.tasks
        first = max([floor.now, *(tasks[k].end for k in floor.tasks.graph.predecessors(key))])
        for machine, step in product(floor.tasks.work[key].times, range(first, last + 1)):
            spend()
            task = ScheduledTask(*key, machine, floor.grid.time(step))
            longer = replace(schedule, tasks=(*schedule.tasks, task))
            laid_out = lay_out(floor, longer)
            if all(each.rule in _CURABLE for each in broken_rules(floor, laid_out)):
                yield from grown(longer, laid_out, left[1:])

    past = schedule_so_far(floor.state)
    for schedule, timeline in grown(past, lay_out(floor, past), keys):
        for trips in product(*_ways_to_drive(floor, timeline)):
            for listed in _listings(floor, timeline, schedule, trips):
                spend()
                verdict = checker.schedule(listed)
                if not verdict.broken_rules:
                    yield verdict.repriced


def _in_order(floor):
    done = []
    while len(done) < len(floor.tasks.work):
        for key in floor.tasks.work:
            if key not in done and set(floor.tasks.graph.predecessors(key)) <= set(done):
                done.append(key)
    return done


def _ways_to_drive(floor, timeline):
    """For each trip that is needed, every vehicle at every step between its two tasks."""
    drivers = [(v.id, n) for v in floor.vehicles.values() for n in range(1, v.count + 1)]
    for name, (part, previous, key) in floor.transfers.items() if floor.vehicles else ():
        if name in floor.begun_trips:
            continue
        before, task = timeline.tasks.get(previous), timeline.tasks[key]
        origin = location_of(before.machine) if before else part.source
        if origin != location_of(task.machine):
            steps = range(max(floor.now, before.end if before else 0), task.start + 1)
            yield [Trip(*key, part.id, *by, floor.grid.time(at)) for by in drivers for at in steps]


def _listings(floor, timeline, schedule, trips):
    """What takes no time is done in the order listed, so each order is another schedule."""
    tasks = list(zip(schedule.tasks, timeline.tasks.values(), strict=True))
    instant = [entry for entry, timed in tasks if timed.frees == timed.begins]
    others = [entry for entry in schedule.tasks if entry not in instant]
    tied = floor.shop.changeovers and len({(t.machine, t.start) for t in instant}) < len(instant)
    together = len({(trip.vehicle, trip.number, trip.pickup) for trip in trips}) < len(trips)
    for first, driven in product(
        permutations(instant) if tied else [instant], permutations(trips) if together else [trips]
    ):
        yield Schedule(makespan=0, tasks=(*first, *others), trips=(*schedule.trips, *driven))
