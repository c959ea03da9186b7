"""What side constraints add to the CP-SAT model, counted without building it."""

from collections import Counter

from greenshop.model.objectives import OF_ENERGY, TARDINESS
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Problem
from greenshop.solvers.reductions.machine_loads import options_by_machine

_MOST_TASKS_IN_PAIRS = 15
MOST_CONVERSIONS = 40_000
"""Each takes up to a dozen variables and rows."""


def suits_pairs(problem: Problem, goal: Goal) -> bool:
    """Reasoning on loads says little of tardiness, and slows the search that must prove it."""
    if goal.objectives != (TARDINESS,) or any(len(task.options) > 1 for task in problem.tasks):
        return False
    return max(map(len, options_by_machine(problem).values())) <= _MOST_TASKS_IN_PAIRS


def only_packs(problem: Problem) -> bool:
    """Whether it has shared resources, and neither machines to choose nor trips."""
    fixed = all(len(task.options) == 1 for task in problem.tasks) and not problem.transfers
    return fixed and bool(problem.pools)


def conversions(problem: Problem, horizon: int) -> int:
    """One for each task or trip, and each open period of each calendar that it may work by."""
    users = [
        {problem.machines[o.machine].switch.calendar for o in t.options} for t in problem.tasks
    ]
    users += [
        {problem.fleets[f].switch.calendar for f in transfer.fleets}
        for transfer in problem.transfers
    ]
    periods = [0 if each.always_open else len(each.periods(horizon)) for each in problem.calendars]
    staffed = (
        problem.machines[option.machine].switch.calendar
        for task in (problem.tasks if "crews" in problem.rules else ())
        for option in task.options
        if any(problem.pools[r].crews for r, _ in option.needs)
    )
    crews = sum(len(crew.periods(horizon)) for pool in problem.pools for crew, _ in pool.crews)
    return crews + sum(periods[c] for calendars in (*users, staffed) for c in calendars)


def longest_horizon(problem: Problem, horizon: int) -> int:
    """That horizon, halved until the calendars fit into the model."""
    while horizon and conversions(problem, horizon) > MOST_CONVERSIONS:
        horizon //= 2
    return horizon


def exact_literals(problem: Problem, goal: Goal, horizon: int) -> int:
    """Those for neighbours, loads and series, of which a relaxation may keep fewer."""
    tariffs = [problem.tariffs[k] for k in OF_ENERGY if goal.counts(k)]
    changes = sum(int(horizon / tariff.every) for tariff in tariffs if tariff.varies)
    total = 0
    for m, options in options_by_machine(problem).items():
        machine = problem.machines[m]
        if machine.changeovers is not None or (tariffs and machine.restart):
            total += len(options) ** 2
        loads = (problem.tasks[t].options[i].load for t, i in options)
        total += sum(n * n // 2 for n in Counter(load.kind for load in loads if load).values())
        phases = (len(problem.tasks[t].options[i].phases) for t, i in options)
        total += sum(min(horizon, changes * (n + 1)) for n in phases)
    return total
