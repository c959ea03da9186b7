"""Tasks on machines: choices, times, precedence, lines, waits and deadlines."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from ortools.sat.python.cp_model import (
    CpModel,
    Domain,
    IntervalVar,
    IntVar,
    LinearExpr,
    LinearExprT,
)

from greenshop.model.objectives import MAKESPAN, MAX_OBJECTIVE, NAMES, TARDINESS, WASTE
from greenshop.model.problem.front import Goal
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.integers import UNLIMITED, Option, Problem
from greenshop.solvers.cpsat.expressions import any_of, weighted
from greenshop.solvers.cpsat.loads import leaders
from greenshop.solvers.cpsat.working_time import WorkingTimes
from greenshop.solvers.reductions.machine_loads import machine_loads, options_by_machine
from greenshop.solvers.reductions.symmetry import ordered_loads, ordered_starts

__all__ = ["Tasks", "objective_variables", "weighted"]


def objective_variables(
    model: CpModel, goal: Goal, makespan: IntVar, totals: Mapping[int, Callable[[], LinearExprT]]
) -> dict[int, IntVar]:
    """The makespan, and a variable for each other objective that is minimised or limited."""
    variables = {MAKESPAN: makespan}
    for k, name in enumerate(NAMES):
        if k != MAKESPAN and goal.counts(k):
            variables[k] = model.new_int_var(0, MAX_OBJECTIVE, name)
            model.add(variables[k] == totals[k]())
    return variables


class Tasks:
    """`chosen[t][i]`: task t uses its option i. `at[t][p]`: it is done at place p.

    `leads[t][i]`: it uses that option, and holds the machine, since it joins no other's load.
    `start`, `end` and `elapsed` are in clock time, `duration` in working time.
    """

    def __init__(self, model: CpModel, problem: Problem, horizon: int) -> None:
        self.model, self.problem, self.horizon = model, problem, horizon
        self.windows, self.times = windows_of(problem), WorkingTimes(model, problem)
        self.makespan = model.new_int_var(self.windows.critical_path, horizon, "makespan")
        self.chosen: list[list[IntVar]] = []
        self.at: list[dict[int, IntVar]] = []
        self.start: list[IntVar] = []
        self.end: list[IntVar] = []
        self.duration: list[IntVar] = []
        self.elapsed: list[IntVar] = []
        self.interval: list[IntervalVar] = []
        for t in range(len(problem.tasks)):
            self._add_task(t)
        self._by_machine = options_by_machine(problem)
        self.leads = leaders(model, problem, self.chosen, self.start)

    def _add_task(self, t: int) -> None:
        model, options = self.model, self.problem.tasks[t].options
        chosen = [model.new_bool_var("") for _ in options]
        model.add_exactly_one(chosen)
        durations = [option.duration for option in options]
        earliest, latest = min(self.windows.heads[t]), self.horizon - min(self.windows.tails[t])
        start = model.new_int_var(earliest, latest - min(durations), f"start{t}")
        end = model.new_int_var(earliest + min(durations), latest, f"end{t}")
        duration = model.new_int_var_from_domain(Domain.from_values(durations), "")
        model.add(duration == LinearExpr.weighted_sum(chosen, durations))
        elapsed, calendars = duration, [self.calendar_at(option.machine) for option in options]
        ways = zip(calendars, durations, chosen, strict=True)
        if self.problem.tasks[t].unbroken:
            for c, steps, literal in ways:
                self.times.keep_open(c, start, literal, max(1, steps))
        else:
            elapsed = self.times.add_work(start, duration, end, ways)
        self.interval.append(model.new_interval_var(start, elapsed, end, ""))
        places = defaultdict(list)
        for option, literal in zip(options, chosen, strict=True):
            places[option.place].append(literal)
        self.at.append({p: any_of(model, xs) for p, xs in places.items() if self.problem.transfers})
        self.chosen.append(chosen)
        self.start.append(start)
        self.end.append(end)
        self.duration.append(duration)
        self.elapsed.append(elapsed)

    def calendar_at(self, machine: int) -> int:
        return self.problem.machines[machine].switch.calendar

    def begins(self, t: int, machine: int) -> IntVar:
        """The task's start in the machine's working time."""
        return self.times.working(self.calendar_at(machine), self.start[t])

    def on(self, machine: int) -> list[tuple[int, Option, IntVar]]:
        """The machine's possible tasks, each with its option and whether it holds the machine."""
        tasks = self.problem.tasks
        return [
            (t, tasks[t].options[i], self.leads[t][i]) for t, i in self._by_machine.get(machine, ())
        ]

    def add_precedence(self) -> None:
        tasks = self.problem.tasks
        for t, task in enumerate(tasks):
            for predecessor in task.predecessors:
                self.model.add(self.start[t] >= self.end[predecessor])
                self._add_working_precedence(predecessor, t)
        last = set(range(len(tasks))).difference(*(task.predecessors for task in tasks))
        ends = [self.end[t] for t in sorted(last)]
        self.model.add_max_equality(self.makespan, [self.problem.past[MAKESPAN], *ends])

    def _add_working_precedence(self, first: int, second: int) -> None:
        """Implied, but where both keep one calendar it spares the way through clock time."""
        tasks = self.problem.tasks
        (c, *others) = {self.calendar_at(option.machine) for option in tasks[first].options}
        shared = any(self.calendar_at(option.machine) == c for option in tasks[second].options)
        if shared and not others and self.times.closes(c):
            early, late = (self.times.working(c, self.start[t]) for t in (first, second))
            self.model.add(late >= early + self.duration[first])

    def add_waits(self) -> None:
        for start, task in zip(self.start, self.problem.tasks, strict=True):
            for previous, least, most in task.waits:
                limit = min(most, max(least, self.horizon))
                self.model.add_linear_constraint(start - self.end[previous], least, limit)

    def add_deadlines(self) -> None:
        """A pin's start is the task's release and its latest start."""
        for start, end, task in zip(self.start, self.end, self.problem.tasks, strict=True):
            if task.deadline < UNLIMITED:
                self.model.add(end <= task.deadline)
            if task.latest_start < UNLIMITED:
                self.model.add(start <= task.latest_start)

    def add_preheating(self) -> None:
        """An option's head is at least its release, and in clock time its machine's preheat."""
        for m in self._by_machine:
            machine = self.problem.machines[m]
            if self.times.closes(machine.switch.calendar) and machine.changeovers is None:
                ready = self.problem.calendar_of(machine).clock(machine.switch.ready)
                for t, _, literal in self.on(m):
                    self.model.add(self.start[t] >= ready).only_enforce_if(literal)
        for start, chosen, heads in zip(self.start, self.chosen, self.windows.heads, strict=True):
            for literal, head in zip(chosen, heads, strict=True):
                if head > min(heads):
                    self.model.add(start >= head).only_enforce_if(literal)

    def add_lines(self) -> None:
        for machine in self._by_machine:
            if self.problem.machines[machine].dedicated:
                serves: dict[int, IntVar] = defaultdict(lambda: self.model.new_bool_var(""))
                for t, i in self._by_machine[machine]:
                    line = self.problem.tasks[t].line
                    self.model.add_implication(self.chosen[t][i], serves[line])
                self.model.add_exactly_one(serves.values())

    def add_load_inequalities(self) -> None:
        tasks = self.problem.tasks
        for margin, options in machine_loads(self.problem):
            load = weighted([(self.leads[t][i], tasks[t].options[i].block) for t, i in options])
            self.model.add(self.makespan >= margin + load)

    def add_symmetry_breaking(self) -> None:
        for first, second in ordered_starts(self.problem):
            self.model.add(self.start[first] <= self.start[second])
        for first, second in ordered_loads(self.problem):
            self.model.add(self.load(first) >= self.load(second))

    def load(self, m: int) -> LinearExpr:
        return weighted([(literal, option.block) for _, option, literal in self.on(m)])

    def waste(self) -> LinearExpr:
        terms = [(x, option.waste) for m in self._by_machine for _, option, x in self.on(m)]
        return weighted(terms) + self.problem.past[WASTE]

    def tardiness(self) -> LinearExpr:
        terms = []
        for tasks, due, weight in self.problem.orders:
            late = self.model.new_int_var(0, max(0, self.horizon - due), "")
            self.model.add_max_equality(late, [0, *(self.end[t] - due for t in tasks)])
            terms.append((late, weight))
        return weighted(terms) + self.problem.past[TARDINESS]
