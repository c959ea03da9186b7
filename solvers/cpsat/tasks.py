"""Tasks on machines: choices, times, precedence, lines, and the machines' energy."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping

from ortools.sat.python.cp_model import CpModel, Domain, IntVar, LinearExpr, LinearExprT

from greenshop.model.objectives import CARBON, MAKESPAN, MAX_OBJECTIVE, NAMES, TARDINESS, WASTE
from greenshop.model.problem.front import Goal
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.integers import Option, Problem
from greenshop.solvers.reductions.machine_loads import machine_loads, options_by_machine
from greenshop.solvers.reductions.symmetry import ordered_loads, ordered_starts


def weighted(terms: Collection[tuple[IntVar, int]]) -> LinearExpr:
    return LinearExpr.weighted_sum([v for v, _ in terms], [weight for _, weight in terms])


def any_of(model: CpModel, exclusive: list[IntVar]) -> IntVar:
    """A literal for the union of literals of which at most one holds."""
    if len(exclusive) == 1:
        return exclusive[0]
    union = model.new_bool_var("")
    model.add_exactly_one([~union, *exclusive])
    return union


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
    """`chosen[t][i]`: task t uses its option i. `at[t][p]`: it is done at place p."""

    def __init__(self, model: CpModel, problem: Problem, horizon: int) -> None:
        self.model, self.problem, self.horizon = model, problem, horizon
        self.windows = windows_of(problem)
        self.makespan = model.new_int_var(self.windows.critical_path, horizon, "makespan")
        self.chosen: list[list[IntVar]] = []
        self.at: list[dict[int, IntVar]] = []
        self.start: list[IntVar] = []
        self.end: list[IntVar] = []
        self.duration: list[IntVar] = []
        for t in range(len(problem.tasks)):
            self._add_task(t)
        self._by_machine = options_by_machine(problem)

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
        model.new_interval_var(start, duration, end, "")
        places = defaultdict(list)
        for option, literal in zip(options, chosen, strict=True):
            places[option.place].append(literal)
        self.at.append({p: any_of(model, xs) for p, xs in places.items() if self.problem.moves})
        self.chosen.append(chosen)
        self.start.append(start)
        self.end.append(end)
        self.duration.append(duration)

    def on(self, machine: int) -> list[tuple[int, Option, IntVar]]:
        """The machine's possible tasks, each with its option and literal."""
        tasks = self.problem.tasks
        return [
            (t, tasks[t].options[i], self.chosen[t][i])
            for t, i in self._by_machine.get(machine, ())
        ]

    def add_precedence(self) -> None:
        tasks = self.problem.tasks
        for t, task in enumerate(tasks):
            for predecessor in task.predecessors:
                self.model.add(self.start[t] >= self.end[predecessor])
        last = set(range(len(tasks))).difference(*(task.predecessors for task in tasks))
        ends = [self.end[t] for t in sorted(last)]
        self.model.add_max_equality(self.makespan, [self.problem.past[MAKESPAN], *ends])

    def add_preheating(self) -> None:
        """An option's head is at least its machine's preheat time."""
        for start, chosen, heads in zip(self.start, self.chosen, self.windows.heads, strict=True):
            for literal, head in zip(chosen, heads, strict=True):
                if head > min(heads):
                    self.model.add(start >= head).only_enforce_if(literal)

    def add_one_task_at_a_time(self) -> None:
        interval = self.model.new_optional_fixed_size_interval_var
        for machine in self._by_machine:
            self.model.add_no_overlap(
                interval(self.start[t], option.block, literal, "")
                for t, option, literal in self.on(machine)
            )

    def add_lines(self) -> None:
        for machine in self._by_machine:
            if self.problem.machines[machine].dedicated:
                serves: dict[int, IntVar] = defaultdict(lambda: self.model.new_bool_var(""))
                for t, _, literal in self.on(machine):
                    self.model.add_implication(literal, serves[self.problem.tasks[t].line])
                self.model.add_exactly_one(serves.values())

    def add_load_inequalities(self) -> None:
        tasks = self.problem.tasks
        for margin, options in machine_loads(self.problem):
            load = weighted([(self.chosen[t][i], tasks[t].options[i].block) for t, i in options])
            self.model.add(self.makespan >= margin + load)

    def add_symmetry_breaking(self) -> None:
        for first, second in ordered_starts(self.problem):
            self.model.add(self.start[first] <= self.start[second])
        for first, second in ordered_loads(self.problem):
            self.model.add(self._load(first) >= self._load(second))

    def _load(self, m: int) -> LinearExpr:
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

    def energy(self) -> LinearExpr:
        terms = [(self.makespan, self.problem.auxiliary_power)]
        for m, machine in enumerate(self.problem.machines):
            options = self.on(m)
            terms += [(literal, option.energy) for _, option, literal in options]
            if machine.preheat_energy or machine.switch.idle_power:
                used = self.model.new_bool_var("")
                self.model.add_max_equality(used, [0, *(literal for _, _, literal in options)])
                terms.append((used, machine.preheat_energy))
                if machine.switch.idle_power:
                    terms.append((self._standby(m, used), machine.switch.idle_power))
        return weighted(terms) + self.problem.past[CARBON]

    def _standby(self, m: int, used: IntVar) -> IntVar:
        """At least the time that the machine is on and waits."""
        model, options, switch = self.model, self.on(m), self.problem.machines[m].switch
        restoration = max((option.block - option.duration for _, option, _ in options), default=0)
        latest = max(self.horizon + restoration, switch.ready)
        standby = model.new_int_var(0, latest, "")
        off = model.new_int_var(switch.since or 0, latest, "")
        for t, option, literal in options:
            model.add(off >= self.start[t] + option.block).only_enforce_if(literal)
        if not self.problem.span:
            model.add(off >= self.makespan).only_enforce_if([] if switch.stays_on else [used])
        if not switch.stays_on:
            model.add(off == (switch.since or 0)).only_enforce_if(~used)
        on = model.new_int_var(0, latest, "") if switch.since is None else switch.since
        if not isinstance(on, int):
            for t, _, literal in options:
                model.add(on <= self.start[t]).only_enforce_if(literal)
        model.add(standby == off - on - self._load(m))
        return standby
