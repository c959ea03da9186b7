"""What vehicles must spend between their loaded trips, counted by place and with no times.

Each route is a first pickup, then drops that are each followed by a pickup, then a last drop. So
the drives from drops to pickups are a flow between places. docs/proofs.md has the reasons.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.integers import Fleet, Problem
from greenshop.solvers.cpsat.expressions import weighted
from greenshop.solvers.reductions.counting import counting_bounds

_MOST_WAYS = 10_000
_MOST_WAYS_APART = 10_000

_Terms = list[tuple[IntVar, int]]
_Ends = dict[tuple[int, int], list[IntVar]]
"""For a transfer and a place, the counts of its legs that begin there, or that end there."""


class Counts(NamedTuple):
    """How many of `size` like transfers take each leg, and how many stay at each place."""

    size: int
    legs: Sequence[IntVar]
    stays: Mapping[int, IntVar]


class Flow(NamedTuple):
    """`firsts` and `lasts` go by transfer and place, `drives` by the places that they join."""

    firsts: dict[tuple[int, int], IntVar]
    lasts: dict[tuple[int, int], IntVar]
    drives: dict[tuple[int, int], IntVar]
    used_up: LinearExpr


class FleetFlow:
    """`empty_time` and `energy` are at most what empty drives and waiting take in any schedule.

    Each fleet has a flow of its own, unless that is too large. Then all share one, in which each
    drive is priced as by the best of them.
    """

    def __init__(
        self,
        model: CpModel,
        problem: Problem,
        makespan: IntVar,
        transfers: Mapping[int, Counts],
    ) -> None:
        self._model, self._problem = model, problem
        self._makespan, self._transfers = makespan, transfers
        self.empty_time: _Terms = []
        self.energy: _Terms = []
        self.of_fleet: dict[int, Flow] = {}
        self._staying: dict[int, list[IntVar]] = defaultdict(list)
        self._chains: dict[tuple[object, ...], list[int]] = defaultdict(list)
        for j in transfers:
            self._chains[self._part(j)].append(j)
        every = range(len(problem.fleets))
        ends = self._ends(every)
        ways = len({p for _, p in ends[0]}) * len({p for _, p in ends[1]})
        if not 0 < ways <= _MOST_WAYS:
            return
        apart = ways * len(every) <= _MOST_WAYS_APART
        groups = [[f] for f in every] if apart else [list(every)]
        self._fresh = self._without_other_trips(ends[0], earlier=True)
        self._final = self._without_other_trips(ends[1], earlier=False)
        spent = [self._add_routes(group) for group in groups]
        waiting = self._add_first_visits(*ends)
        model.add(LinearExpr.sum([*spent, waiting]) <= len(problem.vehicle_fleets) * makespan)

    def _part(self, j: int) -> tuple[object, ...]:
        transfer = self._problem.transfers[j]
        return *self._problem.tasks[transfer.task].key[:2], transfer.part

    def _ends(self, fleets: Sequence[int]) -> tuple[_Ends, _Ends]:
        pickups: _Ends = defaultdict(list)
        drops: _Ends = defaultdict(list)
        for j, counts in self._transfers.items():
            for leg, n in zip(self._problem.transfers[j].legs, counts.legs, strict=True):
                if leg.fleet in fleets:
                    pickups[j, leg.origin].append(n)
                    drops[j, leg.destination].append(n)
        return pickups, drops

    def _some_of(self, j: int, counts: Sequence[IntVar]) -> IntVar:
        some = self._model.new_int_var(0, self._transfers[j].size, "")
        self._model.add(some <= LinearExpr.sum(counts))
        return some

    def _without_other_trips(self, ends: _Ends, earlier: bool) -> dict[tuple[int, int], IntVar]:
        """At most how many of these trips are their part's first, or its last."""
        found = {}
        for (j, place), counts in ends.items():
            chain = self._chains[self._part(j)]
            others = [self._transfers[i].stays for i in chain if (i < j if earlier else i > j)]
            if all(place in stays for stays in others):
                found[j, place] = some = self._some_of(j, counts)
                for stays in others:
                    self._model.add(some <= stays[place])
        return found

    def _add_routes(self, group: Sequence[int]) -> LinearExpr:
        """Returns the time that these fleets' vehicles have used up by the makespan."""
        model, problem = self._model, self._problem
        fleets, (pickups, drops) = [problem.fleets[f] for f in group], self._ends(group)
        count = sum(len(fleet.vehicles) for fleet in fleets)
        spent = [
            (n, leg.duration)
            for j, counts in self._transfers.items()
            for leg, n in zip(problem.transfers[j].legs, counts.legs, strict=True)
            if leg.fleet in group
        ]
        routes, most = model.new_int_var(0, count, ""), len(problem.transfers)
        model.add(LinearExpr.sum([n for n, _ in spent]) <= most * routes)
        firsts = self._route_ends(pickups, self._fresh, routes)
        lasts = self._route_ends(drops, self._final, routes)
        arriving, leaving = _by_place(firsts), _by_place(lasts)
        for (j, place), n in firsts.items():
            spent.append((n, self._head(fleets, j, place)))
            self._add_drive(n, [(fleet, first_drive(fleet, place)) for fleet in fleets])
        spent += [(n, self._tail(j, place)) for (j, place), n in lasts.items()]
        demand, supply = _totals(pickups), _totals(drops)
        flow = {}
        for here in supply:
            for there in demand:
                flow[here, there] = n = model.new_int_var(0, most, "")
                drives = [(fleet, fleet.travel[here][there]) for fleet in fleets]
                spent.append((n, self._add_drive(n, drives)))
                leaving[here].append(n)
                arriving[there].append(n)
                self._staying[here] += [n] if here == there else []
        for flows, totals in ((arriving, demand), (leaving, supply)):
            for place, total in totals.items():
                model.add(LinearExpr.sum(flows[place]) == total)
        # An unused vehicle's time is lost too.
        used_up = weighted(spent) + counting_bounds(problem)[MAKESPAN] * (count - routes)
        model.add(used_up <= count * self._makespan)
        if len(group) == 1:
            self.of_fleet[group[0]] = Flow(firsts, lasts, flow, used_up)
        return used_up

    def _route_ends(
        self, ends: _Ends, lone: Mapping[tuple[int, int], IntVar], routes: IntVar
    ) -> dict[tuple[int, int], IntVar]:
        """The trips that begin routes, or end them. A lone vehicle's have no trip beyond them."""
        legs = (leg for transfer in self._problem.transfers for leg in transfer.legs)
        # Trips that take no time can be driven in any order.
        if len(self._problem.vehicle_fleets) == 1 and all(leg.duration for leg in legs):
            ends = {key: [n] for key, n in lone.items()}
        found = {(j, place): self._some_of(j, counts) for (j, place), counts in ends.items()}
        self._model.add(LinearExpr.sum(list(found.values())) == routes)
        return found

    def _add_drive(self, n: IntVar, drives: list[tuple[Fleet, int]]) -> int:
        time = min(steps for _, steps in drives)
        self.empty_time.append((n, time))
        self.energy.append((n, min(steps * fleet.empty_power for fleet, steps in drives)))
        return time

    def _head(self, fleets: Sequence[Fleet], j: int, place: int) -> int:
        """The earliest pickup, if it is a vehicle's first."""
        transfer, free = self._problem.transfers[j], self._problem.transfers[j].release
        if transfer.previous is not None:
            free = self._least(transfer.previous, place, windows_of(self._problem).heads)
        there = (
            first_drive(fleet, place)
            + min(fleet.switch.ready, fleet.under_way[1] if fleet.under_way else fleet.switch.ready)
            for fleet in fleets
        )
        return max(free, min(there))

    def _tail(self, j: int, place: int) -> int:
        return self._least(self._problem.transfers[j].task, place, windows_of(self._problem).tails)

    def _least(self, t: int, place: int, margins: Sequence[Sequence[int]] | None = None) -> int:
        """The task's least duration at the place, with its margin."""
        options = enumerate(self._problem.tasks[t].options)
        return min(
            o.duration + (margins[t][i] if margins else 0) for i, o in options if o.place == place
        )

    def _add_first_visits(self, pickups: _Ends, drops: _Ends) -> LinearExpr:
        """After the first drop at a place, its vehicle finds no part there that a trip brought.

        Unless it takes a part on its first trip, it drives off empty, ends its route or waits out
        a task. Returns the time waited.
        """
        model, problem, waits = self._model, self._problem, _Terms()
        excuses, idle = _by_place(self._fresh), min(f.switch.idle_power for f in problem.fleets)
        for (j, place), counts in pickups.items():
            if (previous := problem.transfers[j].previous) is not None:
                waits.append((n := self._some_of(j, counts), self._least(previous, place)))
                excuses[place].append(n)
                if all(sits_out(problem, fleet, previous) for fleet in problem.fleets):
                    self.energy.append((n, idle * waits[-1][1]))
        visited = {place: model.new_bool_var("") for place in self._staying}
        for (j, place), counts in drops.items():
            model.add(LinearExpr.sum(counts) <= self._transfers[j].size * visited[place])
        for place, total in _totals(drops).items():
            stays = LinearExpr.sum([*self._staying[place], visited[place]])
            model.add(stays <= total + LinearExpr.sum(excuses[place]))
        return weighted(waits)


def sits_out(problem: Problem, fleet: Fleet, t: int) -> bool:
    """Whether a vehicle that waits for the task is open, and so draws power, all through it."""
    calendars = {problem.machines[o.machine].switch.calendar for o in problem.tasks[t].options}
    return problem.calendar_of(fleet).always_open or calendars == {fleet.switch.calendar}


def first_drive(fleet: Fleet, goal: int) -> int:
    return 0 if fleet.start is None else fleet.travel[fleet.start][goal]


def _by_place(counts: Mapping[tuple[int, int], IntVar]) -> dict[int, list[IntVar]]:
    found = defaultdict(list)
    for (_, place), n in counts.items():
        found[place].append(n)
    return found


def _totals(ends: _Ends) -> dict[int, LinearExpr]:
    found: dict[int, list[IntVar]] = defaultdict(list)
    for (_, place), counts in ends.items():
        found[place] += counts
    return {place: LinearExpr.sum(counts) for place, counts in found.items()}
