"""The whole CP-SAT model, and the same with less of the vehicles."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Literal

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LinearExprT

from greenshop.model.errors import InputError
from greenshop.model.objectives import OF_ENERGY, TARDINESS, WASTE, vector
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.problem.plan import Plan, queues_of
from greenshop.solvers.cpsat.engine import CPSAT
from greenshop.solvers.cpsat.expressions import weighted
from greenshop.solvers.cpsat.fleet_flow import FleetFlow
from greenshop.solvers.cpsat.guards import add_sentinels
from greenshop.solvers.cpsat.machine_energy import shop_energy
from greenshop.solvers.cpsat.meters import Meter, SeriesMeter
from greenshop.solvers.cpsat.overlap import add_intervals, add_pairs
from greenshop.solvers.cpsat.pools import add_pools
from greenshop.solvers.cpsat.route_flow import tie
from greenshop.solvers.cpsat.routes import Routes
from greenshop.solvers.cpsat.sequences import Pairs, Queue
from greenshop.solvers.cpsat.size import MOST_CONVERSIONS, conversions, suits_pairs
from greenshop.solvers.cpsat.starts import Starts
from greenshop.solvers.cpsat.tasks import Tasks, objective_variables
from greenshop.solvers.cpsat.trips import Trips
from greenshop.solvers.cpsat.vehicle_energy import energy_between_trips, loaded_energy
from greenshop.solvers.reductions.symmetry import canonical
from greenshop.solvers.runs.clock import Clock

Vehicles = Literal["routes", "flow", "none"]

# A relaxation that would be larger than this leaves the part out.
_MOST_ARCS = 4_000
_MOST_PAIRS = 10_000
_MOST_STRETCHES = 20_000


class ShopModel:
    """`objectives` has a variable for each objective that the goal minimises or limits.

    Carbon and cost may be overstated, never understated, so their minima are exact. `vehicles`
    says how much of them there is: their `routes`; or, as relaxations, only the `flow` of their
    empty drives, or `none`, so that each trip finds a vehicle waiting. A relaxation of a large shop
    also loosens changeovers, switching off and series. `symmetric` keeps every numbering of
    interchangeable units and machines, and so every schedule within the horizon. Users add
    constraints to that model, on the tasks' `chosen`, `start` and `end` and the trips' `carried`,
    `pickup` and `arrival`, in clock steps.
    """

    def __init__(
        self,
        problem: Problem,
        goal: Goal,
        horizon: int,
        clock: Clock,
        vehicles: Vehicles = "routes",
        symmetric: bool = False,
    ) -> None:
        CPSAT.admit(problem.rules)
        if conversions(problem, horizon) > MOST_CONVERSIONS:
            raise InputError(
                "the calendars open and close too often for a CP-SAT model of this many tasks; "
                "limit the makespan, or set finish_by"
            )
        self.problem, self.horizon, self.model = problem, horizon, CpModel()
        self.tasks = tasks = Tasks(self.model, problem, horizon)
        tasks.add_precedence()
        tasks.add_waits()
        tasks.add_deadlines()
        tasks.add_preheating()
        self.in_pairs = suits_pairs(problem, goal)
        for m in filter(tasks.on, range(len(problem.machines))):
            (add_pairs if self.in_pairs else add_intervals)(tasks, m)
        tasks.add_lines()
        tasks.add_load_inequalities()
        if not symmetric:
            tasks.add_symmetry_breaking()
        add_pools(tasks)
        add_sentinels(self.model)
        clock.check()
        self._relaxed, self._clock = vehicles != "routes", clock
        self._tariffs = [problem.tariffs[k] for k in OF_ENERGY if goal.counts(k)]
        self.queues: dict[int, Queue] = {}
        self._loose: list[int] = []
        self._add_sequences()
        self.trips = trips = Trips(tasks)
        counts = {} if vehicles == "none" else trips.counts
        self._flow = FleetFlow(self.model, problem, tasks.makespan, counts)
        self.routes: dict[int, Routes] = {}
        for f in range(len(problem.fleets)) if vehicles == "routes" else ():
            self.routes[f] = Routes(trips, f, clock)
            trips.add_workload(f, self.routes[f].driving_time())
        if self.routes:
            empty = [time for routes in self.routes.values() for time in routes.empty.values()]
            self.model.add(LinearExpr.sum(empty) >= weighted(self._flow.empty_time))
        totals: dict[int, Callable[[], LinearExprT]] = {
            k: partial(self._charge, k) for k in OF_ENERGY
        }
        totals |= {WASTE: tasks.waste, TARDINESS: tasks.tardiness}
        self.objectives = objective_variables(self.model, goal, tasks.makespan, totals)

    def _add_sequences(self) -> None:
        """A circuit for each machine that needs one. Pairs are enough where only time counts."""
        tasks, priced = self.tasks, any(tariff.most for tariff in self._tariffs)
        sizes = {
            m: len(tasks.on(m))
            for m, machine in enumerate(self.problem.machines)
            if tasks.on(m) and (machine.changeovers is not None or (priced and machine.restart))
        }
        arcs = sum(size * size for size in sizes.values())
        for m in sizes:
            self._clock.check()
            pairs = None if self.problem.machines[m].changeovers is None else Pairs(tasks, m)
            enough = pairs and pairs.exact and not priced
            if not enough and not (self._relaxed and arcs > _MOST_ARCS):
                self.queues[m] = Queue(tasks, m, self._clock)
                continue
            self._loose.append(m)
            if pairs:
                pairs.add_first()
                if not self._relaxed or arcs <= 2 * _MOST_PAIRS:
                    pairs.add_distances(self._clock)

    def tie_routes_to_flows(self) -> None:
        for f, flow in self._flow.of_fleet.items():
            tie(self.routes[f], flow)

    def _charge(self, k: int) -> LinearExprT:
        """A relaxation with no room for a series takes its least rate throughout."""
        tariff, past = self.problem.tariffs[k], self.problem.past[k]
        if tariff.varies and self._starts:
            return self._energy(SeriesMeter(self.tasks, self._starts, tariff)) + past
        return tariff.least * self._plain_energy + past if tariff.least else past

    @cached_property
    def _starts(self) -> Starts | None:
        starts = Starts(self.tasks, [tariff for tariff in self._tariffs if tariff.varies])
        # Without its queue, a machine's preheat would be priced at the wrong time.
        unqueued = any(self.problem.machines[m].changeovers is not None for m in self._loose)
        if self._relaxed and (unqueued or starts.size > _MOST_STRETCHES):
            return None
        starts.add(self._clock)
        return starts

    @cached_property
    def _plain_energy(self) -> LinearExpr:
        return self._energy(Meter(self.tasks))

    def _energy(self, meter: Meter) -> LinearExpr:
        between_trips = least = meter.least * weighted(self._flow.energy)
        if self.routes:
            fleets = [energy_between_trips(routes, meter) for routes in self.routes.values()]
            between_trips = LinearExpr.sum(fleets)
            self.model.add(between_trips >= least)
        machines = shop_energy(self.tasks, self.queues, meter)
        return LinearExpr.sum([machines, loaded_energy(self.trips, meter), between_trips])

    def read(self, value: Callable[[IntVar], int]) -> Plan:
        routes: list[tuple[int, ...]] = []
        for f, fleet in enumerate(self.problem.fleets):
            routes += self.routes[f].read(value) if f in self.routes else [()] * len(fleet.vehicles)
        positions = {
            t: n for queue in self.queues.values() for n, t in enumerate(queue.read(value))
        }
        return Plan(
            options=tuple([*map(value, chosen)].index(1) for chosen in self.tasks.chosen),
            starts=tuple(map(value, self.tasks.start)),
            routes=tuple(routes),
            pickups=tuple(map(value, self.trips.pickup)),
            values=vector({k: value(total) for k, total in self.objectives.items()}, UNLIMITED),
            turns=tuple(positions.get(t, 0) for t in range(len(self.problem.tasks)) if positions),
        )

    def settings(self, plan: Plan) -> list[tuple[IntVar, int]]:
        """The values of the deciding variables in this plan. All others follow from them."""
        plan = canonical(self.problem, plan)
        settings = list(zip(self.tasks.start, plan.starts, strict=True))
        settings += [(x[i], 1) for x, i in zip(self.tasks.chosen, plan.options, strict=True)]
        queues = queues_of(self.problem, plan)
        for m, queue in self.queues.items():
            if not any(option.load for _, option, _ in self.tasks.on(m)):
                settings += queue.settings(queues.get(m, []))
        for f, fleet in enumerate(self.problem.fleets):
            routes = [plan.routes[v] for v in fleet.vehicles]
            for j in (j for route in routes for j in route):
                settings += [(self.trips.pickup[j], plan.pickups[j]), (self.trips.carried[j][f], 1)]
            if f in self.routes:
                settings += self.routes[f].settings(routes)
        return settings
