"""Loaded trips: which are needed, by which vehicle type, and when. No vehicle is named here."""

from collections import defaultdict
from itertools import product

from ortools.sat.python.cp_model import Domain, IntVar, LinearExpr

from greenshop.model.problem.integers import Transfer
from greenshop.solvers.cpsat.expressions import any_of, weighted
from greenshop.solvers.cpsat.fleet_flow import Counts
from greenshop.solvers.cpsat.tasks import Tasks


class Trips:
    """`legs[j][i]`: transfer j takes its leg i. `carried[j][f]`: a vehicle of fleet f makes it.

    A transfer that needs no trip takes no time, at the moment its part is free.
    """

    def __init__(self, tasks: Tasks) -> None:
        self.tasks, self.model, self.problem = tasks, tasks.model, tasks.problem
        self.times = tasks.times
        self.legs: list[list[IntVar]] = []
        self.counts: dict[int, Counts] = {}
        self.carried: list[dict[int, IntVar]] = []
        self.pickup: list[IntVar] = []
        self.arrival: list[IntVar] = []
        self.duration: list[IntVar] = []
        self.windows: list[tuple[int, int]] = []
        for transfer in self.problem.transfers:
            self._add_legs(transfer)
            self._add_times(transfer)

    def origins(self, transfer: Transfer) -> dict[int, IntVar]:
        """A literal for each place that the part may be at."""
        if transfer.previous is None:
            return {transfer.origins[0]: self.model.new_constant(1)}
        return self.tasks.at[transfer.previous]

    def _add_legs(self, transfer: Transfer) -> None:
        model, origins, goals = self.model, self.origins(transfer), self.tasks.at[transfer.task]
        legs = [model.new_bool_var("") for _ in transfer.legs]
        stays = {place: model.new_bool_var("") for place in origins if place in goals}
        leaving, reaching, by_fleet = defaultdict(list), defaultdict(list), defaultdict(list)
        for leg, literal in zip(transfer.legs, legs, strict=True):
            leaving[leg.origin].append(literal)
            reaching[leg.destination].append(literal)
            by_fleet[leg.fleet].append(literal)
        for ends, literals in ((origins, leaving), (goals, reaching)):
            for place, there in ends.items():
                stay = [stays[place]] if place in stays else []
                model.add_exactly_one([~there, *literals[place], *stay])
        model.add_exactly_one([*legs, *stays.values()])
        self.counts[len(self.legs)] = Counts(1, legs, stays)
        self.legs.append(legs)
        self.carried.append({f: any_of(model, literals) for f, literals in by_fleet.items()})

    def _add_times(self, transfer: Transfer) -> None:
        model, tasks = self.model, self.tasks
        free = transfer.release if transfer.previous is None else tasks.end[transfer.previous]
        earliest = free if isinstance(free, int) else free.domain.min()
        latest = tasks.start[transfer.task].domain.max()
        pickup, arrival = (model.new_int_var(earliest, latest, "") for _ in range(2))
        durations = [leg.duration for leg in transfer.legs]
        possible = Domain.from_values([*durations, 0] if transfer.optional else durations)
        duration = model.new_int_var_from_domain(possible, "")
        model.add(duration == LinearExpr.weighted_sum(self.legs[-1], durations))
        calendars = (self.problem.fleets[leg.fleet].switch.calendar for leg in transfer.legs)
        ways = zip(calendars, durations, self.legs[-1], strict=True)
        elapsed = self.times.add_work(pickup, duration, arrival, ways)
        model.new_interval_var(pickup, elapsed, arrival, "")
        model.add(pickup >= free)
        for other, carried in product(transfer.awaits, self.carried[-1].values()):
            model.add(pickup >= tasks.end[other]).only_enforce_if(carried)
        model.add(tasks.start[transfer.task] >= arrival)
        if transfer.optional:
            model.add(pickup <= free).only_enforce_if([~x for x in self.carried[-1].values()])
        self.pickup.append(pickup)
        self.arrival.append(arrival)
        self.duration.append(duration)
        self.windows.append((earliest, latest))

    def transfers_of(self, f: int) -> list[int]:
        return [j for j, carried in enumerate(self.carried) if f in carried]

    def time_of(self, j: int, f: int) -> LinearExpr:
        """The working time that the transfer takes of the fleet."""
        legs = zip(self.problem.transfers[j].legs, self.legs[j], strict=True)
        return weighted([(literal, leg.duration) for leg, literal in legs if leg.fleet == f])

    def loaded_time(self, f: int) -> LinearExpr:
        return LinearExpr.sum([self.time_of(j, f) for j in self.transfers_of(f)])

    def add_workload(self, f: int, driving: LinearExpr) -> None:
        """A fleet's vehicles share its driving, and each ends in time for a task to follow."""
        tasks, tails = self.problem.tasks, self.tasks.windows.tails
        targets = {self.problem.transfers[j].task for j in self.transfers_of(f)}
        rests = [o.duration + tails[t][i] for t in targets for i, o in enumerate(tasks[t].options)]
        count = len(self.problem.fleets[f].vehicles)
        self.model.add(driving <= count * (self.tasks.makespan - min(rests, default=0)))
