"""What side constraints add to the CP-SAT model, counted without building it."""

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
    return sum(periods[c] for calendars in users for c in calendars)


def longest_horizon(problem: Problem, horizon: int) -> int:
    """That horizon, halved until the calendars fit into the model."""
    while horizon and conversions(problem, horizon) > MOST_CONVERSIONS:
        horizon //= 2
    return horizon


def exact_literals(problem: Problem, goal: Goal, horizon: int) -> int:
    """Those for neighbours and series, of which a relaxation keeps only as many as suit it."""
    tariffs = [problem.tariffs[k] for k in OF_ENERGY if goal.counts(k)]
    changes = sum(int(horizon / tariff.every) for tariff in tariffs if tariff.varies)
    total = 0
    for m, options in options_by_machine(problem).items():
        machine = problem.machines[m]
        if machine.changeovers is not None or (tariffs and machine.restart):
            total += len(options) ** 2
        phases = (len(problem.tasks[t].options[i].phases) for t, i in options)
        total += sum(min(horizon, changes * (n + 1)) for n in phases)
    return total
