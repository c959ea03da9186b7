"""What vehicles draw, as a meter counts it."""

from collections.abc import Iterator

from ortools.sat.python.cp_model import IntVar, LinearExpr

from greenshop.solvers.cpsat.expressions import Amount, weighted
from greenshop.solvers.cpsat.meters import Meter
from greenshop.solvers.cpsat.routes import Routes
from greenshop.solvers.cpsat.trips import Trips


def loaded_energy(trips: Trips, meter: Meter) -> LinearExpr:
    """Handling, and driving with a part."""
    problem = trips.problem
    if not meter.varies:
        transfers = zip(problem.transfers, trips.legs, strict=True)
        legs = (each for transfer, xs in transfers for each in zip(transfer.legs, xs, strict=True))
        return weighted([(literal, leg.energy) for leg, literal in legs])
    terms = []
    for f, fleet in enumerate(problem.fleets):
        c = fleet.switch.calendar
        for j in trips.transfers_of(f):
            begins = trips.times.working(c, trips.pickup[j])
            handling = fleet.handling and fleet.handling * trips.carried[j][f]
            driving = meter.over(c, begins + handling, trips.time_of(j, f) - handling)
            terms += [(meter.over(c, begins, handling), fleet.handling_power)]
            terms += [(driving, fleet.loaded_power)]
    return weighted(terms)


def energy_between_trips(routes: Routes, meter: Meter) -> LinearExpr:
    """Empty drives and waiting."""
    fleet, c, departure = routes.fleet, routes.fleet.switch.calendar, routes.departure
    terms = [(meter.over(c, departure[j], n), fleet.empty_power) for j, n in routes.empty.items()]
    if fleet.switch.idle_power:
        if routes.problem.span:
            waits = [meter.over(c, departure[j] - n, n) for j, n in routes.add_waits().items()]
        else:
            waits = [_wait_until_the_end(routes, meter)]
        terms += [(wait, fleet.switch.idle_power) for wait in waits]
    return weighted(terms)


def _wait_until_the_end(routes: Routes, meter: Meter) -> IntVar:
    model, tasks = routes.model, routes.trips.tasks
    count, switch = len(routes.fleet.vehicles), routes.fleet.switch
    used = [model.new_bool_var("") for _ in range(count)]
    on = [model.new_int_var(0, meter.most(tasks.horizon), "") for _ in range(count)]
    model.add(LinearExpr.sum(used) == (count if switch.stays_on else routes.routes))
    since, end = switch.since or 0, tasks.times.working(switch.calendar, tasks.makespan)
    whole = meter.over(switch.calendar, since, end - since)
    for v in range(count):
        model.add(on[v] == whole).only_enforce_if(used[v])
        model.add(on[v] == 0).only_enforce_if(~used[v])
        if v:
            model.add_implication(used[v], used[v - 1])
    wait = model.new_int_var(0, count * meter.most(tasks.horizon), "")
    model.add(wait == LinearExpr.sum(on) - LinearExpr.sum(list(_driving(routes, meter))))
    return wait


def _driving(routes: Routes, meter: Meter) -> Iterator[Amount]:
    for j, empty in routes.empty.items():
        steps = empty + routes.trips.time_of(j, routes.f)
        yield meter.over(routes.fleet.switch.calendar, routes.departure[j], steps)
