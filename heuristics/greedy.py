"""A first plan by list scheduling, in plain Python so that it needs no compilation."""

import heapq
from collections.abc import Sequence

from greenshop.model.plan import Plan
from greenshop.model.problem import Option, Problem
from greenshop.model.windows import windows_of


def allowed_options(problem: Problem, lines: Sequence[int]) -> list[list[int]]:
    """For each task, its options on machines that serve its line."""
    return [
        [
            i
            for i, option in enumerate(task.options)
            if not problem.machines[option.machine].dedicated or lines[option.machine] == task.line
        ]
        for task in problem.tasks
    ]


def greedy_plan(problem: Problem, allowed: Sequence[Sequence[int]]) -> Plan:
    """Take tasks as their parts come free, each on the allowed option that ends soonest."""
    tails = windows_of(problem).tails
    floor = _Floor(problem)
    waiting = [len(task.predecessors) for task in problem.tasks]
    successors: list[list[int]] = [[] for _ in problem.tasks]
    for t, task in enumerate(problem.tasks):
        for predecessor in task.predecessors:
            successors[predecessor].append(t)

    def entry(t: int) -> tuple[int, int, int, int]:
        return floor.parts_free(t), problem.tasks[t].key.unit, -min(tails[t]), t

    ready = sorted(entry(t) for t, count in enumerate(waiting) if not count)
    while ready:
        t = heapq.heappop(ready)[-1]
        floor.place(t, min(allowed[t], key=lambda i: floor.estimate(t, i) + tails[t][i]))
        for successor in successors[t]:
            waiting[successor] -= 1
            if not waiting[successor]:
                heapq.heappush(ready, entry(successor))
    routes = tuple(map(tuple, floor.routes))
    return Plan(tuple(floor.options), tuple(floor.starts), routes, tuple(floor.pickups))


class _Floor:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.options = [0] * len(problem.tasks)
        self.starts = [0] * len(problem.tasks)
        self.pickups = [0] * len(problem.moves)
        self.routes: list[list[int]] = [[] for _ in problem.vehicle_fleets]
        self.machine_free = [machine.switch.ready for machine in problem.machines]
        self.vehicle_free = [problem.fleets[f].switch.ready for f in problem.vehicle_fleets]
        self.vehicle_at = [problem.fleets[f].start for f in problem.vehicle_fleets]

    def option(self, t: int) -> Option:
        return self.problem.tasks[t].options[self.options[t]]

    def end(self, t: int) -> int:
        return self.starts[t] + self.option(t).duration

    def parts_free(self, t: int) -> int:
        task = self.problem.tasks[t]
        return max([task.release, *map(self.end, task.predecessors)])

    def estimate(self, t: int, i: int) -> int:
        option = self.problem.tasks[t].options[i]
        trips = (self.best_trip(j, option.place) for j in self.problem.moves_into[t])
        arrivals = [trip[0] for trip in trips if trip]
        return max(self.machine_free[option.machine], self.parts_free(t), *arrivals) + option.duration

    def best_trip(self, j: int, goal: int) -> tuple[int, int, int] | None:
        """The arrival, pickup and vehicle of the soonest trip; None if none is needed."""
        move = self.problem.moves[j]
        origin = move.origins[0] if move.previous is None else self.option(move.previous).place
        if origin == goal:
            return None
        free = move.release if move.previous is None else self.end(move.previous)
        trips = []
        for fleet in (self.problem.fleets[f] for f in move.fleets):
            for v in fleet.vehicles:
                at = self.vehicle_at[v]
                empty = 0 if at is None else fleet.travel[at][origin]
                pickup = max(free, self.vehicle_free[v] + empty)
                trips.append((pickup + fleet.handling + fleet.travel[origin][goal], pickup, v))
        return min(trips)

    def place(self, t: int, i: int) -> None:
        self.options[t] = i
        option = self.option(t)
        start = max(self.machine_free[option.machine], self.parts_free(t))
        for j in self.problem.moves_into[t]:
            if trip := self.best_trip(j, option.place):
                arrival, self.pickups[j], v = trip
                self.routes[v].append(j)
                self.vehicle_free[v], self.vehicle_at[v] = arrival, option.place
                start = max(start, arrival)
        self.starts[t] = start
        self.machine_free[option.machine] = start + option.block
