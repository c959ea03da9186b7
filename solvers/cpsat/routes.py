"""One fleet's vehicles as routes through its trips, with empty drives and waiting.

The vehicles are alike, so they are pooled: one constraint finds all routes, and none is named.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

from ortools.sat.python.cp_model import Domain, IntVar, LinearExpr, LiteralT

from greenshop.solvers.cpsat.expressions import weighted
from greenshop.solvers.cpsat.trips import Trips
from greenshop.solvers.runs.clock import Clock

DEPOT = -1


class Routes:
    """`arcs[i, j]`: a vehicle makes transfer j next after i. A route runs from `DEPOT` to it.

    `departure`, `empty` and `waits` are in the fleet's working time.
    """

    def __init__(self, trips: Trips, f: int, clock: Clock) -> None:
        self.trips, self.model, self.problem, self.f = trips, trips.model, trips.problem, f
        self.fleet = self.problem.fleets[f]
        self.transfers = trips.transfers_of(f)
        self.arcs: dict[tuple[int, int], IntVar] = {}
        self.before: dict[int, list[int]] = {}
        self.comes_from: dict[int, dict[int | None, IntVar]] = {}
        self.waits: dict[int, IntVar] = {}
        self.empty: dict[int, IntVar] = {}
        self.departure: dict[int, IntVar] = {}
        for j in self.transfers:
            clock.check()
            self.before[j] = [i for i in self.transfers if self._can_precede(i, j)]
            for arc in ((DEPOT, j), (j, DEPOT), *((i, j) for i in self.before[j])):
                self.arcs[arc] = self.model.new_bool_var("")
            self._add_empty_drive(j)
        self.routes = LinearExpr.sum([self.arcs[DEPOT, j] for j in self.transfers])
        self._add_circuits()

    def _working(self, time: IntVar) -> IntVar:
        return self.trips.times.working(self.fleet.switch.calendar, time)

    def _can_precede(self, i: int, j: int) -> bool:
        windows = self.trips.windows
        return self.problem.may_follow(i, j) and windows[i][0] <= windows[j][1]

    def _add_empty_drive(self, j: int) -> None:
        """The drive depends on the place the vehicle comes from, not on the trip that left it."""
        model, trips, fleet = self.model, self.trips, self.fleet
        comes_from: dict[int | None, IntVar] = defaultdict(lambda: model.new_bool_var(""))
        model.add_implication(self.arcs[DEPOT, j], comes_from[fleet.start])
        for i in self.before[j]:
            for place, there in trips.tasks.at[self.problem.transfers[i].task].items():
                model.add_bool_or([~self.arcs[i, j], ~there, comes_from[place]])
        model.add_exactly_one([~trips.carried[j][self.f], *comes_from.values()])

        origins = trips.origins(self.problem.transfers[j])
        drives = {
            (place, origin): 0 if place is None else fleet.travel[place][origin]
            for place in comes_from
            for origin in origins
        }
        empty = model.new_int_var_from_domain(Domain.from_values([0, *drives.values()]), "")
        model.add(empty == 0).only_enforce_if(~trips.carried[j][self.f])
        for (last, origin), drive in drives.items():
            model.add(empty == drive).only_enforce_if(comes_from[last], origins[origin])
        shortest = [(x, min(drives[place, o] for o in origins)) for place, x in comes_from.items()]
        model.add(empty >= weighted(shortest))

        departure = model.new_int_var(0, trips.windows[j][1], "")
        model.add(departure == self._working(trips.pickup[j]) - empty)
        if fleet.switch.ready:
            heading, set_off = fleet.under_way or (None, 0)
            for origin, there in origins.items():
                earliest = set_off if origin == heading else fleet.switch.ready
                model.add(departure >= earliest).only_enforce_if(self.arcs[DEPOT, j], there)
        for i in self.before[j]:
            model.add(departure >= self._working(trips.arrival[i])).only_enforce_if(self.arcs[i, j])
        self.comes_from[j], self.empty[j], self.departure[j] = comes_from, empty, departure

    def _add_circuits(self) -> None:
        node = {j: n for n, j in enumerate([DEPOT, *self.transfers])}
        arcs: list[tuple[int, int, LiteralT]] = [
            (node[i], node[j], literal) for (i, j), literal in self.arcs.items()
        ]
        arcs += [(node[j], node[j], ~self.trips.carried[j][self.f]) for j in self.transfers]
        # A route through a spare node lets the whole fleet stay unused.
        always = self.model.new_constant(1)
        arcs += [(0, len(node), always), (len(node), 0, always)]
        self.model.add_multiple_circuit(arcs)
        self.model.add(self.routes <= len(self.fleet.vehicles))

    def driving_time(self) -> LinearExpr:
        return self.trips.loaded_time(self.f) + LinearExpr.sum(list(self.empty.values()))

    def add_waits(self) -> dict[int, IntVar]:
        """How long a vehicle waits before it sets off for each transfer."""
        model, trips, since = self.model, self.trips, self.fleet.switch.since
        for j in () if self.waits else self.transfers:
            self.waits[j] = wait = model.new_int_var(0, trips.windows[j][1], "")
            model.add(wait == 0).only_enforce_if(~trips.carried[j][self.f])
            first = 0 if since is None else self.departure[j] - since
            model.add(wait == first).only_enforce_if(self.arcs[DEPOT, j])
            for i in self.before[j]:
                gap = self.departure[j] - self._working(trips.arrival[i])
                model.add(wait == gap).only_enforce_if(self.arcs[i, j])
        return self.waits

    def read(self, value: Callable[[IntVar], int]) -> list[tuple[int, ...]]:
        """The route of each of the fleet's vehicles."""
        taken = [arc for arc, literal in self.arcs.items() if value(literal)]
        following = dict(taken)
        routes = [[j] for i, j in taken if i == DEPOT]
        for route in routes:
            while following[route[-1]] != DEPOT:
                route.append(following[route[-1]])
        return [*map(tuple, routes), *[()] * (len(self.fleet.vehicles) - len(routes))]

    def settings(self, routes: Sequence[Sequence[int]]) -> list[tuple[IntVar, int]]:
        """The arcs' values for these routes."""
        taken = {
            arc for route in routes for arc in zip([DEPOT, *route], [*route, DEPOT], strict=True)
        }
        return [(literal, int(arc in taken)) for arc, literal in self.arcs.items()]
