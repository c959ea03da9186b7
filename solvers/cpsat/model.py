"""The whole CP-SAT model, and the same with less of the vehicles."""

from collections.abc import Callable
from typing import Literal

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from greenshop.model.objectives import CARBON, TARDINESS, WASTE, vector
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.problem.plan import Plan
from greenshop.solvers.cpsat.engine import CPSAT
from greenshop.solvers.cpsat.fleet_flow import FleetFlow
from greenshop.solvers.cpsat.route_flow import tie
from greenshop.solvers.cpsat.routes import Routes
from greenshop.solvers.cpsat.tasks import Tasks, objective_variables, weighted
from greenshop.solvers.cpsat.trips import Trips
from greenshop.solvers.reductions.symmetry import canonical
from greenshop.solvers.runs.clock import Clock

Vehicles = Literal["routes", "flow", "none"]


class ShopModel:
    """`objectives` has a variable for each objective that the goal minimises or limits.

    Carbon may be overstated, never understated, so its minimum is exact. `vehicles` says how much
    of them there is: their `routes`; or, as relaxations, only the `flow` of their empty drives, or
    `none`, so that each trip finds a vehicle waiting. `symmetric` keeps every numbering of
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
        self.problem, self.horizon, self.model = problem, horizon, CpModel()
        self.tasks = tasks = Tasks(self.model, problem, horizon)
        tasks.add_precedence()
        tasks.add_preheating()
        tasks.add_one_task_at_a_time()
        tasks.add_lines()
        tasks.add_load_inequalities()
        if not symmetric:
            tasks.add_symmetry_breaking()
        clock.check()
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
        self.objectives = objective_variables(
            self.model,
            goal,
            tasks.makespan,
            {CARBON: self._energy, WASTE: tasks.waste, TARDINESS: tasks.tardiness},
        )

    def tie_routes_to_flows(self) -> None:
        for f, flow in self._flow.of_fleet.items():
            tie(self.routes[f], flow)

    def _energy(self) -> LinearExpr:
        between_trips = least = weighted(self._flow.energy)
        if self.routes:
            between_trips = LinearExpr.sum([routes.energy() for routes in self.routes.values()])
            self.model.add(between_trips >= least)
        return LinearExpr.sum([self.tasks.energy(), self.trips.energy(), between_trips])

    def read(self, value: Callable[[IntVar], int]) -> Plan:
        routes: list[tuple[int, ...]] = []
        for f, fleet in enumerate(self.problem.fleets):
            routes += self.routes[f].read(value) if f in self.routes else [()] * len(fleet.vehicles)
        return Plan(
            options=tuple([*map(value, chosen)].index(1) for chosen in self.tasks.chosen),
            starts=tuple(map(value, self.tasks.start)),
            routes=tuple(routes),
            pickups=tuple(map(value, self.trips.pickup)),
            values=vector({k: value(total) for k, total in self.objectives.items()}, UNLIMITED),
        )

    def settings(self, plan: Plan) -> list[tuple[IntVar, int]]:
        """The values of the deciding variables in this plan. All others follow from them."""
        plan = canonical(self.problem, plan)
        settings = list(zip(self.tasks.start, plan.starts, strict=True))
        settings += [(x[i], 1) for x, i in zip(self.tasks.chosen, plan.options, strict=True)]
        for f, fleet in enumerate(self.problem.fleets):
            routes = [plan.routes[v] for v in fleet.vehicles]
            for j in (j for route in routes for j in route):
                settings += [(self.trips.pickup[j], plan.pickups[j]), (self.trips.carried[j][f], 1)]
            if f in self.routes:
                settings += self.routes[f].settings(routes)
        return settings
