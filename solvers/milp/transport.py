"""The MILP's trips and routes. Each fleet's vehicles are a flow through its trips."""

from collections import defaultdict
from itertools import pairwise
from typing import Protocol

from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan, chosen_options
from greenshop.solvers.milp.program import Program, Term
from greenshop.solvers.runs.clock import Clock

_START = -1


class Tasks(Protocol):
    horizon: int
    makespan: Term
    start: list[Term]
    end: list[Term]

    def at(self, t: int) -> dict[int, Term]: ...


class Transport:
    """`legs[j][i]`: transfer j takes its leg i. `arcs[f][i, j]`: in fleet f, j is next after i."""

    def __init__(self, program: Program, problem: Problem, tasks: Tasks, clock: Clock) -> None:
        self._program, self._problem, self._tasks = program, problem, tasks
        self.legs: list[list[Term]] = []
        self.pickup: list[Term] = []
        self.arrival: list[Term] = []
        for j in range(len(problem.transfers)):
            self._add_trip(j)
        self.arcs: list[dict[tuple[int, int], Term]] = []
        self._departure: list[dict[int, Term]] = []
        self._empty: list[Term] = []
        for f in range(len(problem.fleets)):
            self._add_routes(f, clock)

    def _legs_sum(self, j: int, weight: str | None = None, **match: int) -> Term:
        return sum(
            (getattr(leg, weight) if weight else 1) * taken
            for leg, taken in zip(self._problem.transfers[j].legs, self.legs[j], strict=True)
            if all(getattr(leg, field) == value for field, value in match.items())
        )

    def _add_trip(self, j: int) -> None:
        program, tasks, transfer = self._program, self._tasks, self._problem.transfers[j]
        self.legs.append([program.binary(f"leg_{j}_{i}") for i in range(len(transfer.legs))])
        origins = (
            {transfer.origins[0]: 1} if transfer.previous is None else tasks.at(transfer.previous)
        )
        goals = tasks.at(transfer.task)
        stays = {p: program.real(f"stays_{j}_{p}", 0, 1) for p in origins if p in goals}
        for place, there in origins.items():
            program.add(self._legs_sum(j, origin=place) + stays.get(place, 0) == there)
        for place, there in goals.items():
            program.add(self._legs_sum(j, destination=place) + stays.get(place, 0) == there)
        earliest = (
            transfer.release if transfer.previous is None else tasks.start[transfer.previous].lb
        )
        window = earliest, tasks.start[transfer.task].ub
        pickup, arrival = (program.real(f"{name}_{j}", *window) for name in ("pickup", "arrival"))
        if transfer.previous is not None:
            program.add(pickup >= tasks.end[transfer.previous])
        for other in transfer.awaits:
            program.add_if([self._legs_sum(j)], pickup - tasks.end[other])
        program.add(arrival == pickup + self._legs_sum(j, "duration"))
        program.add(tasks.start[transfer.task] >= arrival)
        self.pickup.append(pickup)
        self.arrival.append(arrival)

    def _add_routes(self, f: int, clock: Clock) -> None:
        program, problem, fleet = self._program, self._problem, self._problem.fleets[f]
        transfers = [j for j, transfer in enumerate(problem.transfers) if f in transfer.fleets]
        arcs: dict[tuple[int, int], Term] = {}
        self.arcs.append(arcs)
        self._departure.append({})
        leaving, empties = defaultdict(list), []
        for j in transfers:
            clock.check()
            before = [_START, *(i for i in transfers if problem.may_follow(i, j))]
            for i in before:
                arcs[i, j] = program.binary(f"next_{f}_{'start' if i == _START else i}_{j}")
                leaving[i].append(arcs[i, j])
            program.add(sum(arcs[i, j] for i in before) == self._legs_sum(j, fleet=f))
            empties.append(self._add_empty_drive(f, j, before))
        for i, next_ones in leaving.items():
            most = len(fleet.vehicles) if i == _START else self._legs_sum(i, fleet=f)
            program.add(sum(next_ones) <= most)
        self._empty.append(sum(empties))
        program.add(self._driving(f) <= len(fleet.vehicles) * self._tasks.makespan)
        # Time rules out a loop of trips, unless they take none.
        instant = [
            j for j in transfers if any(not leg.duration for leg in problem.transfers[j].legs)
        ]
        position = {j: program.real(f"turn_{f}_{j}", 0, len(instant)) for j in instant}
        for (i, j), arc in arcs.items():
            if i in position and j in position:
                program.add_if([arc], position[j] - position[i] - 1)

    def _add_empty_drive(self, f: int, j: int, before: list[int]) -> Term:
        program, problem, fleet = self._program, self._problem, self._problem.fleets[f]
        arcs, origins = self.arcs[f], problem.transfers[j].origins
        drops = {i: self._tasks.at(problem.transfers[i].task) for i in before if i != _START}
        places = [fleet.start, *sorted({p for at in drops.values() for p in at} - {fleet.start})]
        drives = {
            (p, o): program.real(f"drive_{f}_{j}_{p}_{o}", 0, 1) for p in places for o in origins
        }
        for origin in origins:
            arriving = sum(drives[p, origin] for p in places)
            program.add(arriving == self._legs_sum(j, fleet=f, origin=origin))
        comes_from = {p: sum(drives[p, origin] for origin in origins) for p in places}
        program.add(comes_from[fleet.start] >= arcs[_START, j])
        for i, at in drops.items():
            for place, there in at.items():
                program.add(comes_from[place] >= arcs[i, j] + there - 1)
        empty = sum(fleet.travel[p][o] * x for (p, o), x in drives.items() if p is not None)

        departure = program.real(f"departure_{f}_{j}", 0, self.pickup[j].ub)
        program.add(departure == self.pickup[j] - empty)
        heading, set_off = fleet.under_way or (None, 0)
        for origin in origins:
            first = [arcs[_START, j], self._legs_sum(j, fleet=f, origin=origin)]
            program.add_if(
                first, departure - (set_off if origin == heading else fleet.switch.ready)
            )
        for i in drops:
            program.add_if([arcs[i, j]], departure - self.arrival[i])
        self._departure[f][j] = departure
        return empty

    def _driving(self, f: int) -> Term:
        return self._empty[f] + sum(
            self._legs_sum(j, "duration", fleet=f) for j in self._departure[f]
        )

    def energy(self) -> Term:
        total = sum(self._legs_sum(j, "energy") for j in range(len(self.legs)))
        for f, fleet in enumerate(self._problem.fleets):
            total += fleet.empty_power * self._empty[f]
            if fleet.switch.idle_power:
                waiting = self._between_trips if self._problem.span else self._until_the_end
                total += fleet.switch.idle_power * waiting(f)
        return total

    def _between_trips(self, f: int) -> Term:
        program, since = self._program, self._problem.fleets[f].switch.since
        waits = {
            j: program.real(f"wait_{f}_{j}", 0, self._tasks.horizon) for j in self._departure[f]
        }
        for (i, j), arc in self.arcs[f].items():
            free = since if i == _START else self.arrival[i]
            if free is not None:
                program.add_if([arc], waits[j] - self._departure[f][j] + free)
        return sum(waits.values())

    def _until_the_end(self, f: int) -> Term:
        program, tasks, switch = self._program, self._tasks, self._problem.fleets[f].switch
        on = {j: program.real(f"on_{f}_{j}", 0, tasks.horizon) for j in self._departure[f]}
        whole = tasks.makespan - (switch.since or 0)
        for j, time in on.items():
            program.add_if([self.arcs[f][_START, j]], time - whole)
        wait = program.real(f"wait_{f}", 0, None)
        program.add(wait >= (whole if switch.stays_on else sum(on.values())) - self._driving(f))
        return wait

    def read(self) -> tuple[tuple[int, ...], ...]:
        routes: list[list[int]] = []
        for fleet, arcs in zip(self._problem.fleets, self.arcs, strict=True):
            taken = [arc for arc, variable in arcs.items() if variable.value > 0.5]
            following, own = dict(taken), [[j] for i, j in taken if i == _START]
            for route in own:
                while route[-1] in following:
                    route.append(following.pop(route[-1]))
            routes += own + [[]] * (len(fleet.vehicles) - len(own))
        return tuple(map(tuple, routes))

    def start_from(self, plan: Plan) -> None:
        problem, options = self._problem, chosen_options(self._problem, plan)
        fleet_of = {
            j: f for f, r in zip(problem.vehicle_fleets, plan.routes, strict=True) for j in r
        }
        for j, transfer in enumerate(problem.transfers):
            origin = (
                transfer.origins[0]
                if transfer.previous is None
                else options[transfer.previous].place
            )
            for leg, variable in zip(transfer.legs, self.legs[j], strict=True):
                variable.value = int(
                    leg[:3] == (fleet_of.get(j), origin, options[transfer.task].place)
                )
        for fleet, arcs in zip(problem.fleets, self.arcs, strict=True):
            taken = {arc for v in fleet.vehicles for arc in pairwise([_START, *plan.routes[v]])}
            for arc, variable in arcs.items():
                variable.value = int(arc in taken)
