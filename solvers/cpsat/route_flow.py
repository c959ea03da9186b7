"""Rows that tie a fleet's routes to the flow of its empty drives.

They say only what the flow's variables mean, so they cut off no schedule. With them each arc that
the search fixes tightens the LP. A search with no LP is quicker without them.
"""

from collections import defaultdict

from ortools.sat.python.cp_model import IntVar, LinearExpr

from greenshop.solvers.cpsat.expressions import weighted
from greenshop.solvers.cpsat.fleet_flow import Flow, first_drive, sits_out
from greenshop.solvers.cpsat.routes import DEPOT, Routes


def tie(routes: Routes, flow: Flow) -> None:
    model, drives = routes.model, defaultdict(list)
    for j in routes.transfers:
        for ends, arc in ((flow.firsts, (DEPOT, j)), (flow.lasts, (j, DEPOT))):
            own = [n for (transfer, _), n in ends.items() if transfer == j]
            model.add(LinearExpr.sum(own) == routes.arcs[arc])
        for way, driven in _drives_before(routes, flow, j).items():
            drives[way].append(driven)
    for way, n in flow.drives.items():
        model.add(n == LinearExpr.sum(drives[way]))
    if routes.waits and routes.fleet.switch.since is None:
        _tie_waits(routes, flow)


def _drives_before(routes: Routes, flow: Flow, j: int) -> dict[tuple[int, int], IntVar]:
    """A literal for each way from a drop to the transfer's pickup."""
    model, transfers, fleet = routes.model, routes.problem.transfers, routes.fleet
    pickups = defaultdict(list)
    for leg, taken in zip(transfers[j].legs, routes.trips.legs[j], strict=True):
        if leg.fleet == routes.f:
            pickups[leg.origin].append(taken)
    drops = {i: {leg.destination for leg in transfers[i].legs} for i in routes.before[j]}
    places = sorted(set().union(*drops.values()))
    drives = {(place, origin): model.new_bool_var("") for place in places for origin in pickups}
    firsts = {origin: flow.firsts[j, origin] for origin in pickups if (j, origin) in flow.firsts}
    for origin, legs in pickups.items():
        arriving = [drives[place, origin] for place in places]
        model.add(LinearExpr.sum([*arriving, firsts.get(origin, 0)]) == LinearExpr.sum(legs))
    for place in places:
        leaving = LinearExpr.sum([drives[place, origin] for origin in pickups])
        may = [i for i in drops if place in drops[i]]
        model.add(leaving <= LinearExpr.sum([routes.arcs[i, j] for i in may]))
        model.add(leaving >= LinearExpr.sum([routes.arcs[i, j] for i in may if len(drops[i]) == 1]))
        model.add(leaving <= routes.comes_from[j][place])
    times = [(driven, fleet.travel[a][b]) for (a, b), driven in drives.items()]
    times += [(n, first_drive(fleet, origin)) for origin, n in firsts.items()]
    model.add(routes.empty[j] == weighted(times))
    return drives


def _tie_waits(routes: Routes, flow: Flow) -> None:
    """Waiting uses up a vehicle's time. One that stays with its part waits out the task."""
    model, problem = routes.model, routes.problem
    available = len(routes.fleet.vehicles) * routes.trips.tasks.makespan
    model.add(flow.used_up + LinearExpr.sum(list(routes.waits.values())) <= available)
    for j, wait in routes.waits.items():
        if (t := problem.transfers[j].previous) is not None and sits_out(problem, routes.fleet, t):
            stays = [routes.arcs[i, j] for i in routes.before[j] if problem.transfers[i].task == t]
            shortest = min(option.duration for option in problem.tasks[t].options)
            model.add(wait >= shortest * LinearExpr.sum(stays))
