"""A plan being built one task and one trip at a time, in plain Python."""

from typing import NamedTuple

from greenshop.heuristics.construction.engine import BUILDER
from greenshop.model.problem.integers import Option, Problem
from greenshop.model.problem.plan import Plan


class _Offer(NamedTuple):
    arrival: int
    pickup: int
    vehicle: int


class PlanBuilder:
    """Each machine and vehicle takes its work in the order it is given."""

    def __init__(self, problem: Problem) -> None:
        BUILDER.admit(problem.rules)
        self._problem = problem
        self.options = [0] * len(problem.tasks)
        self._starts = [0] * len(problem.tasks)
        self._delivered = [0] * len(problem.tasks)
        self._pickups = [0] * len(problem.moves)
        self._routes: list[list[int]] = [[] for _ in problem.vehicle_fleets]
        self._machine_free = [machine.switch.ready for machine in problem.machines]
        self._vehicle_free = [problem.fleets[f].switch.ready for f in problem.vehicle_fleets]
        self._vehicle_at = [problem.fleets[f].start for f in problem.vehicle_fleets]

    def plan(self) -> Plan:
        routes = tuple(map(tuple, self._routes))
        return Plan(tuple(self.options), tuple(self._starts), routes, tuple(self._pickups))

    def parts_free(self, t: int) -> int:
        task = self._problem.tasks[t]
        return max([task.release, *map(self._end, task.predecessors)])

    def soonest_end(self, t: int, i: int) -> int:
        """An estimate, for a task whose trips are still to be made."""
        option = self._problem.tasks[t].options[i]
        offers = (self._offers(j, option.place) for j in self._problem.moves_into[t])
        arrivals = [min(each).arrival for each in offers if each]
        start = max(self._machine_free[option.machine], self.parts_free(t), *arrivals)
        return start + option.duration

    def make_trip(self, j: int, not_before: int = 0, vehicle: int | None = None) -> None:
        """If the move needs one: by that vehicle if it may, or else by the soonest."""
        t = self._problem.moves[j].task
        goal = self._option(t).place
        if offers := self._offers(j, goal, not_before):
            arrival, pickup, v = min(offers, key=lambda offer: (offer.vehicle != vehicle, offer))
            self._routes[v].append(j)
            self._pickups[j], self._vehicle_free[v], self._vehicle_at[v] = pickup, arrival, goal
            self._delivered[t] = max(self._delivered[t], arrival)

    def start_task(self, t: int, not_before: int = 0) -> None:
        option = self._option(t)
        start = max(not_before, self._machine_free[option.machine], self.parts_free(t))
        self._starts[t] = max(start, self._delivered[t])
        self._machine_free[option.machine] = self._starts[t] + option.block

    def _option(self, t: int) -> Option:
        return self._problem.tasks[t].options[self.options[t]]

    def _end(self, t: int) -> int:
        return self._starts[t] + self._option(t).duration

    def _offers(self, j: int, goal: int, not_before: int = 0) -> list[_Offer]:
        move = self._problem.moves[j]
        origin, free = move.origins[0], move.release
        if move.previous is not None:
            origin, free = self._option(move.previous).place, self._end(move.previous)
        offers = []
        for fleet in (self._problem.fleets[f] for f in move.fleets if origin != goal):
            for v in fleet.vehicles:
                at, sets_off = self._vehicle_at[v], self._vehicle_free[v]
                if fleet.under_way and fleet.under_way[0] == origin and not self._routes[v]:
                    sets_off = fleet.under_way[1]
                empty = 0 if at is None else fleet.travel[at][origin]
                pickup = max(free, not_before, sets_off + empty)
                offers.append(
                    _Offer(pickup + fleet.handling + fleet.travel[origin][goal], pickup, v)
                )
        return offers
