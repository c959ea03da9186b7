"""A plan being built one task and one trip at a time, in plain Python."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, NamedTuple

from greenshop.heuristics.construction.engine import BUILDER
from greenshop.heuristics.construction.pool_use import PoolUse
from greenshop.model.problem.calendars import Calendar
from greenshop.model.problem.crews import hopeless_after
from greenshop.model.problem.integers import UNLIMITED, Option, Problem
from greenshop.model.problem.plan import Plan

_OPEN_LOADS = 50  # of a machine; a task is seldom in time for an earlier one


class _Offer(NamedTuple):
    arrival: int
    pickup: int
    vehicle: int
    frees: int


class _OpenLoad(NamedTuple):
    start: int
    end: int
    kind: int
    room: int


def hold_back(
    problem: Problem,
    tasks: Sequence[int],
    starts: Sequence[int],
    ends: Sequence[int],
    held: dict[int, int],
) -> bool:
    """Raise the first starts in `held` by what those tasks' maximum waits miss; say if any rose."""
    risen = False
    for t in reversed(tasks):
        for previous, _, most in problem.tasks[t].waits:
            if (over := max(starts[t], held.get(t, 0)) - ends[previous] - most) > 0:
                start = min(starts[previous] + over, problem.tasks[previous].latest_start)
                if start > held.get(previous, 0):
                    held[previous], risen = start, True
    return risen


class PlanBuilder:
    """Each machine and vehicle takes its work in the order it is given.

    Everything starts as soon as it can, so the plan may have a constraint violation. When a
    resource is free is kept in its working time. A task joins the first load that it is in time
    for and fits into.
    """

    def __init__(self, problem: Problem) -> None:
        BUILDER.admit(problem.rules)
        self._problem = problem
        self.options = [0] * len(problem.tasks)
        self._starts = [0] * len(problem.tasks)
        self._ends = [0] * len(problem.tasks)
        self._positions = [0] * len(problem.tasks)
        self._count = count()
        self._delivered = [0] * len(problem.tasks)
        self._pickups = [0] * len(problem.transfers)
        self._routes: list[list[int]] = [[] for _ in problem.vehicle_fleets]
        self._machine_free = [0] * len(problem.machines)
        self._last_task: list[int | None] = [None] * len(problem.machines)
        self._loads: list[tuple[_OpenLoad, ...]] = [()] * len(problem.machines)
        self._held: list[tuple[tuple[int, int], ...]] = [()] * len(problem.tasks)
        self._pools = [*map(PoolUse, problem.pools)]
        self._vehicle_free = [problem.fleets[f].switch.ready for f in problem.vehicle_fleets]
        self._vehicle_at = [problem.fleets[f].start for f in problem.vehicle_fleets]

    def plan(self) -> Plan:
        routes = tuple(map(tuple, self._routes))
        turns = tuple(self._positions if self._problem.changeovers else ())
        return Plan(
            tuple(self.options), tuple(self._starts), routes, tuple(self._pickups), turns=turns
        )

    def parts_free(self, t: int) -> int:
        task, ends = self._problem.tasks[t], self._ends
        waited = (ends[wait.previous] + wait.least for wait in task.waits)
        return max([task.release, *(ends[other] for other in task.predecessors), *waited])

    def soonest_end(self, t: int, i: int) -> int:
        """An estimate, for a task whose trips are still to be made."""
        option = self._problem.tasks[t].options[i]
        offers = (self._offers(j, option.place) for j in self._problem.transfers_into[t])
        arrivals = [min(each).arrival for each in offers if each]
        return self._first_slot(t, option, max([self.parts_free(t), *arrivals]))[1]

    def make_trip(self, j: int, not_before: int = 0, vehicle: int | None = None) -> None:
        """If the transfer needs one: by that vehicle if it may, or else by the soonest."""
        t = self._problem.transfers[j].task
        goal = self._option(t).place
        if offers := self._offers(j, goal, not_before):
            arrival, pickup, v, frees = min(offers, key=lambda o: (o.vehicle != vehicle, o))
            self._routes[v].append(j)
            self._pickups[j], self._vehicle_free[v], self._vehicle_at[v] = pickup, frees, goal
            self._delivered[t] = max(self._delivered[t], arrival)

    def start_task(self, t: int, not_before: int = 0) -> None:
        option, earliest = self._option(t), max(not_before, self.parts_free(t), self._delivered[t])
        start, end = self._first_slot(t, option, earliest)
        self._starts[t], self._ends[t], self._positions[t] = start, end, next(self._count)
        m, load = option.machine, option.load
        calendar, loads = self._calendar(option), self._loads[m]
        if load and (host := self._load_for(t, option, earliest)):
            fuller = host._replace(room=host.room - load.size)
            self._loads[m] = tuple(fuller if each is host else each for each in loads)
            self._held[t] = load.needs
        else:
            self._machine_free[m], self._last_task[m] = calendar.working(start) + option.block, t
            self._held[t] = option.needs
            if load:
                opened = _OpenLoad(start, end, load.kind, load.capacity - load.size)
                self._loads[m] = *loads[-_OPEN_LOADS:], opened
        for pool, amount in self._held[t]:
            self._pools[pool].take(calendar, start, end, amount)

    def start_together(
        self, tasks: Sequence[int], held: dict[int, int], choose: Callable[[int], int]
    ) -> bool:
        """Start tasks in that order, none before it is `held` to, if they keep their maximum waits.

        Otherwise start none, and hold the earlier ones back by what was missed.
        """
        lists: list[list[Any]] = [self._machine_free, self._last_task, self._loads]
        lists += self._vehicle_free, self._vehicle_at
        saved = [[*each] for each in lists]
        trips = [*map(len, self._routes)]
        self.start_all(tasks, held, choose)
        if not hold_back(self._problem, tasks, self._starts, self._ends, held):
            return True
        for each, before in zip(lists, saved, strict=True):
            each[:] = before
        for route, length in zip(self._routes, trips, strict=True):
            del route[length:]
        for t in tasks:
            self._delivered[t] = 0
            calendar = self._calendar(self._option(t))
            for pool, amount in self._held[t]:
                self._pools[pool].take(calendar, self._starts[t], self._ends[t], -amount)
        return False

    def start_all(
        self, tasks: Sequence[int], held: dict[int, int], choose: Callable[[int], int]
    ) -> None:
        """Each with its trips, on the option that `choose` gives it."""
        for t in tasks:
            self.options[t] = choose(t)
            for j in self._problem.transfers_into[t]:
                self.make_trip(j)
            self.start_task(t, held.get(t, 0))

    def _first_slot(self, t: int, option: Option, earliest: int) -> tuple[int, int]:
        """The task's first start and its end, once its parts are there."""
        if host := self._load_for(t, option, earliest):
            return host.start, host.end
        problem, m = self._problem, option.machine
        calendar, last = self._calendar(option), self._last_task[m]
        ready = problem.ready_for(m, t)
        if last is not None:
            ready = self._machine_free[m] + problem.changeover(m, last, t)
        start, unbroken = max(earliest, calendar.clock(ready)), problem.tasks[t].unbroken
        needs, hopeless = option.needs, self._hopeless(option, start)
        while True:
            if start > hopeless:  # the people that it lacks then count as a violation
                needs = tuple(need for need in needs if not problem.pools[need[0]].crews)
            # An unbroken task that no later period holds has to pause, which counts as a violation.
            whole = calendar.first_start(start, option.duration * unbroken)
            start = whole if whole < UNLIMITED else calendar.first_start(start)
            end = calendar.end(start, option.duration)
            tries = [self._pools[p].next_try(calendar, start, end, n) for p, n in needs]
            if max(tries, default=start) == start:
                return start, end
            start = max(tries)

    def _hopeless(self, option: Option, start: int) -> int:
        crews = [each for p, _ in option.needs for each, _ in self._problem.pools[p].crews]
        if not crews:
            return UNLIMITED
        free = max(start, *(self._pools[p].free_from for p, _ in option.needs))
        return hopeless_after([self._calendar(option), *crews], free)

    def _load_for(self, t: int, option: Option, earliest: int) -> _OpenLoad | None:
        if (own := option.load) is None:
            return None
        calendar, unbroken = self._calendar(option), self._problem.tasks[t].unbroken
        for load in self._loads[option.machine]:
            start, end, kind, room = load
            if start >= earliest and kind == own.kind and own.size <= room:
                tries = (self._pools[p].next_try(calendar, start, end, n) for p, n in own.needs)
                whole = not unbroken or end - start == option.duration
                if whole and all(each == start for each in tries):
                    return load
        return None

    def _calendar(self, option: Option) -> Calendar:
        return self._problem.calendar_of(self._problem.machines[option.machine])

    def _option(self, t: int) -> Option:
        return self._problem.tasks[t].options[self.options[t]]

    def _offers(self, j: int, goal: int, not_before: int = 0) -> list[_Offer]:
        transfer = self._problem.transfers[j]
        origin = transfer.origins[0]
        free = max([transfer.release, *(self._ends[other] for other in transfer.awaits)])
        if transfer.previous is not None:
            origin, free = self._option(transfer.previous).place, self._ends[transfer.previous]
        offers = []
        for fleet in (self._problem.fleets[f] for f in transfer.fleets if origin != goal):
            for v in fleet.vehicles:
                at, sets_off = self._vehicle_at[v], self._vehicle_free[v]
                if fleet.under_way and fleet.under_way[0] == origin and not self._routes[v]:
                    sets_off = fleet.under_way[1]
                empty = 0 if at is None else fleet.travel[at][origin]
                calendar = self._problem.calendar_of(fleet)
                begins = max(calendar.working(max(free, not_before)), sets_off + empty)
                pickup, steps = calendar.clock(begins), fleet.handling + fleet.travel[origin][goal]
                offers.append(_Offer(calendar.end(pickup, steps), pickup, v, begins + steps))
        return offers
