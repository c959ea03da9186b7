"""The assignment relaxation: a small MILP of machines, lines and loads, with no sequencing.

It counts how many of a group of twin tasks take each option, so its size does not grow with the
quantities. Every row holds for each schedule, or is a sum of such rows over twins. CP-SAT solves
it in exact integers, so its bounds need no tolerance.
"""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LinearExprT

from greenshop.model.objectives import OF_ENERGY, TARDINESS, WASTE, vector
from greenshop.model.problem.front import Goal
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.integers import Problem, Transfer
from greenshop.model.problem.plan import Plan
from greenshop.solvers.bounds.capacity import add_crews, add_cycles, add_open_time, add_windows
from greenshop.solvers.bounds.changeovers import least_changeovers
from greenshop.solvers.bounds.choices import Choices
from greenshop.solvers.bounds.engine import ASSIGNMENT
from greenshop.solvers.bounds.lateness import least_tardiness
from greenshop.solvers.bounds.open_time import OpenTime
from greenshop.solvers.bounds.series import above_the_least_rate
from greenshop.solvers.bounds.standby import least_standby
from greenshop.solvers.cpsat.fleet_flow import Counts, FleetFlow
from greenshop.solvers.cpsat.tasks import objective_variables, weighted
from greenshop.solvers.reductions.machine_loads import machine_loads

_Terms = list[tuple[IntVar, int]]
_THRESHOLDS = 8  # of heads and of tails: with no sequences, the loads are all that it knows
_OF_CAPACITY = {"calendars", "deadlines", "shared resources", "pins"}


class AssignmentModel:
    """Without `flow`, vehicles never drive empty. That is the load relaxation.

    With `standby`, it counts what waiting a machine's neighbours force, and is slower to solve.
    """

    def __init__(
        self, problem: Problem, goal: Goal, horizon: int, flow: bool, standby: bool = False
    ) -> None:
        ASSIGNMENT.admit(problem.rules)
        self.problem, self.horizon = problem, horizon
        self.model = model = CpModel()
        self.makespan = model.new_int_var(windows_of(problem).critical_path, horizon, "makespan")
        self._choices, self._forced = Choices(model, problem), standby
        self.twins, self.count = self._choices.twins, self._choices.count
        self._time = OpenTime(model, problem, self.makespan, horizon)
        self._energy: list[LinearExprT] = [
            problem.auxiliary_power * self._time.worked(problem.calendar),
            *(self._choices.on_machine(m, lambda o: o.energy) for m in self._choices.on),
        ]
        for machine in self._choices.on:
            self._add_machine(machine)
        self._add_loads()
        self._add_chains(self._add_transport(flow))
        waste = [self._choices.on_machine(m, lambda o: o.waste) for m in self._choices.on]
        totals: dict[int, Callable[[], LinearExprT]] = {
            **{k: partial(self._charge, k) for k in OF_ENERGY},
            WASTE: lambda: LinearExpr.sum(waste) + problem.past[WASTE],
            TARDINESS: lambda: least_tardiness(problem),  # whatever the choices
        }
        self.objectives = objective_variables(model, goal, self.makespan, totals)

    def narrow(self, copy: CpModel, horizon: int) -> None:
        """Add to a copy of the model what follows from ending by that horizon."""
        if self.problem.rules & _OF_CAPACITY:
            add_windows(copy, self._choices, horizon)

    def _charge(self, k: int) -> LinearExpr:
        tariff = self.problem.tariffs[k]
        total = tariff.least * LinearExpr.sum(self._energy) + self.problem.past[k]
        if tariff.varies:
            total += above_the_least_rate(self.model, self._choices, self._time, k)
        return total

    def _add_machine(self, m: int) -> None:
        model, machine, choices = self.model, self.problem.machines[m], self._choices
        serves: dict[int, IntVar] = defaultdict(lambda: model.new_bool_var(""))
        for t, i in choices.on[m]:
            line = self.problem.tasks[t].line if machine.dedicated else 0
            model.add(self.count[t][i] <= len(self.twins[t]) * serves[line])
        used = model.new_bool_var("")
        model.add(used == LinearExpr.sum(list(serves.values())))
        self._energy.append(machine.preheat_energy * used)
        standby = self._standby(m, used)
        waiting = 0 if isinstance(standby, int) else machine.switch.idle_power
        if machine.changeovers is not None:
            # Any further changeover takes the place of standby, and may draw less.
            waiting = min(waiting, machine.changeover_power)
            self._energy.append((machine.changeover_power - waiting) * self._add_changeovers(m))
        self._energy.append(waiting * standby)

    def _standby(self, m: int, used: IntVar) -> IntVar | int:
        machine = self.problem.machines[m]
        if not machine.switch.idle_power or (self.problem.span and not self._forced):
            return 0
        if self.problem.span:
            return least_standby(self.model, self._choices, m, self.makespan, self.horizon)
        return self._time_without_a_task(m, used)

    def _add_changeovers(self, m: int) -> LinearExpr:
        """Those between its tasks add to the machine's load. Returns the steps of all."""
        problem, choices, windows = self.problem, self._choices, windows_of(self.problem)
        first, later = least_changeovers(self.model, choices, m)
        busy = choices.on_machine(m, lambda option: option.duration) + later
        head = min(windows.critical_path, *(windows.heads[t][i] for t, i in choices.on[m]))
        tail = min(windows.critical_path - head, *(windows.tails[t][i] for t, i in choices.on[m]))
        self.model.add(self.makespan >= head + busy + tail)
        c = problem.machines[m].switch.calendar
        self.model.add(self._time.worked(c) >= problem.calendars[c].working(head) + busy)
        return first + later

    def _time_without_a_task(self, m: int, used: IntVar) -> IntVar:
        """For a machine that is on until the makespan at least."""
        model, machine = self.model, self.problem.machines[m]
        idle, worked = (
            model.new_int_var(0, self.horizon, ""),
            self._time.worked(machine.switch.calendar),
        )
        since, load = machine.switch.since or 0, self._choices.on_machine(m, lambda o: o.block)
        model.add(idle >= worked - since - self.horizon * (1 - used) - load)
        # Implied, but far tighter where `used` is fractional.
        least = self.problem.calendar_of(machine).working(windows_of(self.problem).critical_path)
        model.add(idle >= (least - since) * used - load)
        return idle

    def _add_loads(self) -> None:
        for margin, options in machine_loads(self.problem, _THRESHOLDS):
            self.model.add(self.makespan >= margin + self._choices.load(options))
        if self.problem.rules & _OF_CAPACITY:
            add_open_time(self.model, self._choices, self._time, self.horizon)
            add_crews(self.model, self._choices, self._time)
        if "loads" in self.problem.rules:
            add_cycles(self.model, self._choices, self._time, self.makespan)

    def _add_transport(self, flow: bool) -> dict[Transfer, LinearExpr]:
        """Count the trips on each leg. Returns each group of transfers' total duration."""
        durations: dict[Transfer, LinearExpr] = {}
        by_fleet: dict[int, _Terms] = defaultdict(list)
        transfers = {
            j: transfer
            for j, transfer in enumerate(self.problem.transfers)
            if transfer.task in self.twins
        }
        counts = {j: self._add_legs(transfer) for j, transfer in transfers.items()}
        for j, transfer in transfers.items():
            legs = list(zip(counts[j].legs, transfer.legs, strict=True))
            durations[transfer] = weighted([(n, leg.duration) for n, leg in legs])
            for n, leg in legs:
                self._energy.append(leg.energy * n)
                by_fleet[leg.fleet].append((n, leg.duration))
        # A vehicle's driving ends before the last task begins.
        shortest = min(option.duration for task in self.problem.tasks for option in task.options)
        for f, terms in by_fleet.items():
            count, c = len(self.problem.fleets[f].vehicles), self.problem.fleets[f].switch.calendar
            self.model.add(weighted(terms) <= count * (self.makespan - shortest))
            if c:
                self.model.add(weighted(terms) <= count * self._time.worked(c))
        if flow:
            flows = FleetFlow(self.model, self.problem, self.makespan, counts)
            self._energy.append(weighted(flows.energy))
        return durations

    def _add_legs(self, transfer: Transfer) -> Counts:
        model, size = self.model, len(self.twins[transfer.task])
        legs = [model.new_int_var(0, size, "") for _ in transfer.legs]
        goals = self._at(transfer.task)
        origins = (
            {transfer.origins[0]: size}
            if transfer.previous is None
            else self._at(transfer.previous)
        )
        stays = {place: model.new_int_var(0, size, "") for place in origins if place in goals}
        for ends, side in ((origins, "origin"), (goals, "destination")):
            for place, there in ends.items():
                ways = [
                    n
                    for n, leg in zip(legs, transfer.legs, strict=True)
                    if getattr(leg, side) == place
                ]
                model.add(LinearExpr.sum([*ways, stays.get(place, 0)]) == there)
        return Counts(size, legs, stays)

    def _at(self, t: int) -> dict[int, LinearExpr | int]:
        counts = defaultdict(list)
        for n, option in zip(self.count[t], self.problem.tasks[t].options, strict=True):
            counts[option.place].append(n)
        return {place: LinearExpr.sum(ns) for place, ns in counts.items()}

    def _add_chains(self, trips: dict[Transfer, LinearExpr]) -> None:
        """Precedence and the makespan, on the sums of the twins' starts."""
        model, problem, windows = self.model, self.problem, windows_of(self.problem)
        ends = {}
        for t, twins in self.twins.items():
            start = model.new_int_var(0, len(twins) * self.horizon, "")
            model.add(start >= LinearExpr.weighted_sum(self.count[t], windows.heads[t]))
            durations = [option.duration for option in problem.tasks[t].options]
            ends[t] = start + LinearExpr.weighted_sum(self.count[t], durations)
            model.add(len(twins) * self.makespan >= ends[t])
            for before in (each for each in problem.tasks[t].predecessors if each in self.twins):
                # An awaited order may have another number of units. Each waits for all of those.
                ratio = Fraction(len(twins), len(self.twins[before]))
                model.add(ratio.denominator * start >= ratio.numerator * ends[before])
            for previous, least, _ in problem.tasks[t].waits:
                model.add(start >= ends[previous] + len(twins) * least)
            for transfer in (problem.transfers[j] for j in problem.transfers_into[t]):
                free = (
                    transfer.release * len(twins)
                    if transfer.previous is None
                    else ends[transfer.previous]
                )
                model.add(start >= free + trips[transfer])

    def read(self, value: Callable[[IntVar], int]) -> Plan:
        """A seed with machines only. Each option's share is spread evenly over the twins."""
        options = [0] * len(self.problem.tasks)
        for t, twins in self.twins.items():
            counts = list(map(value, self.count[t]))
            spread = sorted(((k + 0.5) / n, i) for i, n in enumerate(counts) for k in range(n))
            for twin, (_, i) in zip(twins, spread, strict=True):
                options[twin] = i
        values = vector({k: value(total) for k, total in self.objectives.items()}, 0)
        return Plan(tuple(options), (), (), (), values)
