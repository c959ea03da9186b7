"""The sequencing MILP's tasks, machines and objectives. It shares no constraint with CP-SAT."""

import math
from collections import defaultdict
from itertools import chain, combinations
from typing import Any

import pyomo.environ as pyo

from greenshop.model.objectives import MAKESPAN, OF_ENERGY, TARDINESS, WASTE, Vector
from greenshop.model.problem.front import Goal
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.problem.plan import Plan, ends_of, queues_of
from greenshop.solvers.milp.engine import SEQUENCING, rules_at_stake
from greenshop.solvers.milp.links import Choices, choices_of
from greenshop.solvers.milp.pools import Pools
from greenshop.solvers.milp.program import Program, Term
from greenshop.solvers.milp.succession import Succession
from greenshop.solvers.milp.transport import Transport
from greenshop.solvers.reductions.machine_loads import machine_loads, options_by_machine
from greenshop.solvers.reductions.symmetry import canonical, ordered_loads, ordered_starts
from greenshop.solvers.runs.clock import Clock


class Milp:
    """`chosen[t][i]`: task t uses option i. `first[t, u]`: on a shared machine, t goes before u.

    Among the times only the makespan and the `latest_ends` of some tasks are whole numbers:
    `timing.retimed` puts the rest on the grid.

    `symmetric` keeps every schedule within the horizon, for users to add constraints to. They get
    `chosen`, `start`, `end`, and the transport's `legs`, `pickup` and `arrival`, in clock steps.
    """

    def __init__(
        self, problem: Problem, goal: Goal, horizon: int, clock: Clock, symmetric: bool = False
    ) -> None:
        SEQUENCING.admit(rules_at_stake(problem, goal))
        self.problem, self.horizon = problem, horizon
        self.program = program = Program()
        self.makespan = program.whole("makespan", windows_of(problem).critical_path, horizon)
        self.chosen: list[list[Term]] = []
        self.start: list[Term] = []
        self.end: list[Term] = []
        self.latest_ends: dict[int, Term] = {}
        for t in range(len(problem.tasks)):
            self._add_task(t)
            self._add_limits(t)
        for t, u in () if symmetric else ordered_starts(problem):
            program.add(self.start[t] <= self.start[u])
        for margin, options in machine_loads(problem):
            program.add(self.makespan >= margin + self._total(options, "block"))

        self.first: dict[tuple[int, int], Term] = {}
        self._machines = options_by_machine(problem)
        for pair in () if symmetric else ordered_loads(problem):
            more, less = (self._total(self._machines[m], "block") for m in pair)
            program.add(more >= less)
        priced = [k for k in OF_ENERGY if goal.counts(k)]
        self._successions: dict[int, Succession] = {}
        for m in self._machines:
            clock.check()
            self._add_machine(m, bool(priced))
        self._pools = Pools(program, problem, self, clock)
        self.transport = Transport(program, problem, self, clock)
        energy = self._energy() if priced else 0
        totals = {MAKESPAN: lambda: self.makespan, WASTE: self._waste, TARDINESS: self._tardiness}
        self.objectives = {k: total() for k, total in totals.items() if goal.counts(k)}
        self.objectives |= {k: problem.past[k] + problem.tariffs[k].least * energy for k in priced}

    def _add_task(self, t: int) -> None:
        """Its machine and its times. An option's head is at least its machine's preheat time."""
        program, task, windows = self.program, self.problem.tasks[t], windows_of(self.problem)
        chosen = [program.binary(f"uses_{t}_{i}") for i in range(len(task.options))]
        rests = [o.duration + q for o, q in zip(task.options, windows.tails[t], strict=True)]
        start = program.real(f"start_{t}", min(windows.heads[t]), self.horizon - min(rests))
        program.add(sum(chosen) == 1)
        program.add(start >= _dot(chosen, windows.heads[t]))
        program.add(self.makespan >= start + _dot(chosen, rests))
        self.chosen.append(chosen)
        self.start.append(start)
        self.end.append(start + _dot(chosen, [option.duration for option in task.options]))
        for predecessor in task.predecessors:
            program.add(start >= self.end[predecessor])

    def _add_limits(self, t: int) -> None:
        program, task = self.program, self.problem.tasks[t]
        if task.deadline < self.horizon:
            program.add(self.end[t] <= task.deadline)
        if task.latest_start < self.horizon:
            program.add(self.start[t] <= task.latest_start)
        for previous, least, most in task.waits:
            program.add(self.start[t] >= self.end[previous] + least)
            if most < self.horizon:
                program.add(self.start[t] <= self.end[previous] + most)

    def _add_machine(self, m: int, priced: bool) -> None:
        machine, options = self.problem.machines[m], self._machines[m]
        self._add_one_task_at_a_time(options)
        if machine.dedicated:
            self._add_line(m, options)
        if machine.changeovers is not None or (priced and machine.restart):
            chosen = {t: self.chosen[t][i] for t, i in options}
            self._successions[m] = Succession(self.program, self.problem, m, chosen, self.start)

    def _energy(self) -> Term:
        problem = self.problem
        return (
            problem.auxiliary_power * self.makespan
            + sum(self._total(options, "energy") for options in self._machines.values())
            + sum(self._machine_energy(m) for m in range(len(problem.machines)))
            + self.transport.energy()
        )

    def _waste(self) -> Term:
        totals = (self._total(options, "waste") for options in self._machines.values())
        return self.problem.past[WASTE] + sum(totals)

    def _tardiness(self) -> Term:
        total = self.problem.past[TARDINESS]
        for o, (tasks, due, weight) in enumerate(self.problem.orders):
            if due < self.horizon:
                late = self.program.whole(f"late_{o}", 0, self.horizon - due)
                total += weight * late
                for t in tasks:
                    self.program.add(self.end[t] <= due + late)
                    self.latest_ends[t] = due + late
        return total

    def _total(self, options: list[tuple[int, int]], field: str) -> Term:
        tasks = self.problem.tasks
        return sum(getattr(tasks[t].options[i], field) * self.chosen[t][i] for t, i in options)

    def _add_one_task_at_a_time(self, options: list[tuple[int, int]]) -> None:
        tasks, program = self.problem.tasks, self.program
        for (t, i), (u, k) in combinations(options, 2):
            a, b = tasks[t].options[i], tasks[u].options[k]
            both = [self.chosen[t][i], self.chosen[u][k]]
            # A successor that takes no time may slip in at the very start of one that takes none.
            if self.problem.precedes(t, u) and (a.duration or b.block):
                if a.block > a.duration:
                    program.add_if(both, self.start[u] - self.start[t] - a.block)
                continue
            if (t, u) not in self.first:
                self.first[t, u] = program.binary(f"first_{t}_{u}")
            program.add_if([*both, self.first[t, u]], self.start[u] - self.start[t] - a.block)
            program.add_if([*both, 1 - self.first[t, u]], self.start[t] - self.start[u] - b.block)

    def _add_line(self, m: int, options: list[tuple[int, int]]) -> None:
        lines = sorted({self.problem.tasks[t].line for t, _ in options})
        serves = {line: self.program.real(f"serves_{m}_{line}", 0, 1) for line in lines}
        self.program.add(sum(serves.values()) == 1)
        for t, i in options:
            self.program.add(self.chosen[t][i] <= serves[self.problem.tasks[t].line])

    def _machine_energy(self, m: int) -> Term:
        """Preheating, changeovers and standby."""
        program, machine, tasks = self.program, self.problem.machines[m], self.problem.tasks
        options, switch = self._machines.get(m, []), machine.switch
        used = program.real(f"used_{m}", 0, 1)
        for t, i in options:
            program.add(used >= self.chosen[t][i])
        succession = self._successions.get(m)
        changing = succession.changing_over() if succession else 0
        energy = machine.preheat_energy * used + machine.changeover_power * changing
        if not switch.idle_power:
            return energy
        blocks = {(t, i): tasks[t].options[i].block for t, i in options}
        latest = max(self.horizon + max(blocks.values(), default=0), switch.ready)
        off = program.real(f"off_{m}", switch.since or 0, latest)
        on = program.real(f"on_{m}", 0, latest) if switch.since is None else switch.since
        for (t, i), block in blocks.items():
            program.add_if([self.chosen[t][i]], off - self.start[t] - block)
            if switch.since is None:
                lead = succession.changing_over(t) if succession else 0
                program.add_if([self.chosen[t][i]], self.start[t] - lead - on)
        if not self.problem.span:
            program.add_if([] if switch.stays_on else [used], off - self.makespan)
        standby = program.real(f"standby_{m}", 0, latest)
        occupied = self._total(options, "block") + changing
        if succession and machine.restart:
            occupied += succession.add_time_off(machine.restart)
            energy += math.prod(machine.restart.phase) * sum(succession.restarts.values())
        program.add(standby >= off - on - occupied)
        return energy + switch.idle_power * standby

    def ask(self, objective: int, zone: Vector) -> None:
        # A variable of its own keeps the objective's constant in files that have no place for one.
        for k, total in self.objectives.items():
            if k == objective or zone[k] < UNLIMITED:
                value = self.program.real(
                    f"objective_{k}", 0, zone[k] if zone[k] < UNLIMITED else None
                )
                self.program.add(value >= total)
                if k == objective:
                    self.program.model.goal = pyo.Objective(expr=value)

    def read(self) -> Plan:
        """The solver's machines and sequences. The starts are only ranks, to be retimed."""
        options = tuple(max(range(len(xs)), key=lambda i: xs[i].value) for xs in self.chosen)
        blocks = [
            task.options[i].block for task, i in zip(self.problem.tasks, options, strict=True)
        ]
        # Midpoints order the tasks of a machine rightly, whatever the solver's rounding errors.
        middles = [
            round(start.value + block / 2, 3)
            for start, block in zip(self.start, blocks, strict=True)
        ]
        ranks = {
            t: rank for rank, t in enumerate(sorted(range(len(options)), key=middles.__getitem__))
        }
        for succession in self._successions.values():
            ranks |= {t: rank for rank, t in enumerate(succession.read())}
        starts = tuple(ranks[t] for t in range(len(options)))
        turns = starts if self.problem.changeovers else ()
        pickups = (0,) * len(self.problem.transfers)
        return Plan(options, starts, self.transport.read(), pickups, turns=turns)

    def choices(self) -> Choices:
        restarts = (_taken(each.restarts) for each in self._successions.values())
        handovers, floors = _taken(self._pools.ahead), _taken(self._pools.after)
        return Choices(frozenset(chain(*restarts)), handovers, floors)

    def start_from(self, plan: Plan) -> None:
        """Give every discrete variable its value in the plan."""
        plan, tasks = canonical(self.problem, plan), self.problem.tasks
        self.makespan.value = plan.values[MAKESPAN]
        for chosen, option in zip(self.chosen, plan.options, strict=True):
            for i, variable in enumerate(chosen):
                variable.value = int(i == option)
        for (t, u), variable in self.first.items():
            release = plan.starts[t] + tasks[t].options[plan.options[t]].block
            variable.value = int(release <= plan.starts[u])
        queues, restarts = queues_of(self.problem, plan), choices_of(self.problem, plan).restarts
        for m, succession in self._successions.items():
            succession.start_from(queues.get(m, ()), restarts)
        self._pools.start_from(plan.starts, ends_of(self.problem, plan))
        self.transport.start_from(plan)

    def at(self, t: int) -> dict[int, Term]:
        """For each place, 1 if the task is done there."""
        places: dict[int, Any] = defaultdict(int)
        for option, chosen in zip(self.problem.tasks[t].options, self.chosen[t], strict=True):
            places[option.place] += chosen
        return dict(places)


def _taken(binaries: dict[Any, Term]) -> tuple[Any, ...]:
    return tuple(key for key, variable in binaries.items() if (variable.value or 0) > 0.5)


def _dot(variables: list[Term], weights: Any) -> Term:
    return sum(weight * variable for variable, weight in zip(variables, weights, strict=True))
