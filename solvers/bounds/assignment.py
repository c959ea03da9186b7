"""The assignment relaxation: a small MILP of machines, lines and loads, with no sequencing.

It counts how many of a group of twin tasks take each option, so its size does not grow with the
quantities. Every row holds for each schedule, or is a sum of such rows over twins. CP-SAT solves
it in exact integers, so its bounds need no tolerance.
"""

from collections import defaultdict
from collections.abc import Callable

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LinearExprT

from greenshop.model.objectives import CARBON, TARDINESS, WASTE, vector
from greenshop.model.problem.front import Goal
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.integers import Move, Problem
from greenshop.model.problem.plan import Plan
from greenshop.solvers.cpsat.fleet_flow import Counts, FleetFlow
from greenshop.solvers.cpsat.tasks import objective_variables, weighted
from greenshop.solvers.reductions.counting import counting_bounds
from greenshop.solvers.reductions.machine_loads import machine_loads, options_by_machine
from greenshop.solvers.reductions.symmetry import twin_tasks

_Terms = list[tuple[IntVar, int]]


class AssignmentModel:
    """`count[t][i]`: how many twins of task t use option i. A group goes by its first task.

    Without `flow`, vehicles never drive empty. That is the load relaxation.
    """

    def __init__(self, problem: Problem, goal: Goal, horizon: int, flow: bool) -> None:
        self.problem, self.horizon = problem, horizon
        self.model = model = CpModel()
        self.makespan = model.new_int_var(windows_of(problem).critical_path, horizon, "makespan")
        self.twins = {twins[0]: twins for twins in twin_tasks(problem)}
        self.count = {
            t: [model.new_int_var(0, len(twins), "") for _ in problem.tasks[t].options]
            for t, twins in self.twins.items()
        }
        self._energy: _Terms = [(self.makespan, problem.auxiliary_power)]
        for t, counts in self.count.items():
            model.add(LinearExpr.sum(counts) == len(self.twins[t]))
            self._energy += self._terms(t, "energy")
        for machine, options in options_by_machine(problem).items():
            self._add_machine(machine, [(t, i) for t, i in options if t in self.twins])
        self._add_loads()
        self._add_chains(self._add_transport(flow))
        waste = [term for t in self.twins for term in self._terms(t, "waste")]
        totals: dict[int, Callable[[], LinearExprT]] = {
            CARBON: lambda: weighted(self._energy) + problem.past[CARBON],
            WASTE: lambda: weighted(waste) + problem.past[WASTE],
            TARDINESS: lambda: counting_bounds(problem)[TARDINESS],  # it sees no sequence
        }
        self.objectives = objective_variables(model, goal, self.makespan, totals)

    def _terms(self, t: int, field: str) -> _Terms:
        options = self.problem.tasks[t].options
        return [(n, getattr(o, field)) for n, o in zip(self.count[t], options, strict=True)]

    def _load(self, options: list[tuple[int, int]]) -> LinearExpr:
        tasks = self.problem.tasks
        return weighted(
            [(self.count[t][i], tasks[t].options[i].block) for t, i in options if t in self.twins]
        )

    def _add_machine(self, m: int, options: list[tuple[int, int]]) -> None:
        model, machine = self.model, self.problem.machines[m]
        serves: dict[int, IntVar] = defaultdict(lambda: model.new_bool_var(""))
        for t, i in options:
            line = self.problem.tasks[t].line if machine.dedicated else 0
            model.add(self.count[t][i] <= len(self.twins[t]) * serves[line])
        used = model.new_bool_var("")
        model.add(used == LinearExpr.sum(list(serves.values())))
        self._energy.append((used, machine.preheat_energy))
        if not self.problem.span and machine.switch.idle_power:
            # It is on until the makespan at least.
            standby = model.new_int_var(0, self.horizon, "")
            since, load = machine.switch.since or 0, self._load(options)
            model.add(standby >= self.makespan - since - self.horizon * (1 - used) - load)
            # Implied, but far tighter where `used` is fractional.
            model.add(standby >= (windows_of(self.problem).critical_path - since) * used - load)
            self._energy.append((standby, machine.switch.idle_power))

    def _add_loads(self) -> None:
        for margin, options in machine_loads(self.problem):
            self.model.add(self.makespan >= margin + self._load(options))

    def _add_transport(self, flow: bool) -> dict[Move, LinearExpr]:
        """Count the trips on each leg. Returns each group of moves' total duration."""
        durations: dict[Move, LinearExpr] = {}
        by_fleet: dict[int, _Terms] = defaultdict(list)
        moves = {j: move for j, move in enumerate(self.problem.moves) if move.task in self.twins}
        counts = {j: self._add_legs(move) for j, move in moves.items()}
        for j, move in moves.items():
            legs = list(zip(counts[j].legs, move.legs, strict=True))
            durations[move] = weighted([(n, leg.duration) for n, leg in legs])
            for n, leg in legs:
                self._energy.append((n, leg.energy))
                by_fleet[leg.fleet].append((n, leg.duration))
        # A vehicle's driving ends before the last task begins.
        shortest = min(option.duration for task in self.problem.tasks for option in task.options)
        for f, terms in by_fleet.items():
            count = len(self.problem.fleets[f].vehicles)
            self.model.add(weighted(terms) <= count * (self.makespan - shortest))
        if flow:
            self._energy += FleetFlow(self.model, self.problem, self.makespan, counts).energy
        return durations

    def _add_legs(self, move: Move) -> Counts:
        model, size = self.model, len(self.twins[move.task])
        legs = [model.new_int_var(0, size, "") for _ in move.legs]
        goals = self._at(move.task)
        origins = {move.origins[0]: size} if move.previous is None else self._at(move.previous)
        stays = {place: model.new_int_var(0, size, "") for place in origins if place in goals}
        for ends, side in ((origins, "origin"), (goals, "destination")):
            for place, there in ends.items():
                ways = [
                    n for n, leg in zip(legs, move.legs, strict=True) if getattr(leg, side) == place
                ]
                model.add(LinearExpr.sum([*ways, stays.get(place, 0)]) == there)
        return Counts(size, legs, stays)

    def _at(self, t: int) -> dict[int, LinearExpr | int]:
        counts = defaultdict(list)
        for n, option in zip(self.count[t], self.problem.tasks[t].options, strict=True):
            counts[option.place].append(n)
        return {place: LinearExpr.sum(ns) for place, ns in counts.items()}

    def _add_chains(self, trips: dict[Move, LinearExpr]) -> None:
        """Precedence and the makespan, on the sums of the twins' starts."""
        model, problem, windows = self.model, self.problem, windows_of(self.problem)
        ends = {}
        for t, twins in self.twins.items():
            start = model.new_int_var(0, len(twins) * self.horizon, "")
            model.add(start >= LinearExpr.weighted_sum(self.count[t], windows.heads[t]))
            ends[t] = start + weighted(self._terms(t, "duration"))
            model.add(len(twins) * self.makespan >= ends[t])
            for predecessor in problem.tasks[t].predecessors:
                model.add(start >= ends[predecessor])
            for move in (problem.moves[j] for j in problem.moves_into[t]):
                free = move.release * len(twins) if move.previous is None else ends[move.previous]
                model.add(start >= free + trips[move])

    def read(self, value: Callable[[IntVar], int]) -> Plan:
        """A seed with machines only. Each option's share is spread evenly over the twins."""
        options = [0] * len(self.problem.tasks)
        for t, twins in self.twins.items():
            counts = list(map(value, self.count[t]))
            turns = sorted(((k + 0.5) / n, i) for i, n in enumerate(counts) for k in range(n))
            for twin, (_, i) in zip(twins, turns, strict=True):
                options[twin] = i
        values = vector({k: value(total) for k, total in self.objectives.items()}, 0)
        return Plan(tuple(options), (), (), (), values)
