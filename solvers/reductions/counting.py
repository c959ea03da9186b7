"""Lower bounds by counting. They take no solver, so every run has them."""

from collections import defaultdict
from functools import lru_cache

from greenshop.model.objectives import MAKESPAN, TARDINESS, WASTE, Vector, vector
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.integers import Problem
from greenshop.solvers.reductions.engine import BOUNDS


@lru_cache(maxsize=4)
def counting_bounds(problem: Problem) -> Vector:
    BOUNDS.admit(problem.rules)
    makespan = max(windows_of(problem).critical_path, _machine_load(problem), _fleet_load(problem))
    energy = sum(min(option.energy for option in task.options) for task in problem.tasks)
    energy += sum(min(leg.energy for leg in m.legs) for m in problem.moves if not m.optional)
    energy += _preheating(problem)
    energy += problem.auxiliary_power * problem.calendars[problem.calendar].working(makespan)
    waste = sum(min(option.waste for option in task.options) for task in problem.tasks)
    least = {k: energy * tariff.least for k, tariff in problem.tariffs.items()}
    least |= {WASTE: waste, TARDINESS: _tardiness(problem)}
    return vector({MAKESPAN: makespan} | {k: problem.past[k] + least[k] for k in least}, 0)


def _tardiness(problem: Problem) -> int:
    """No order ends before precedence lets its last tasks."""
    heads, total = windows_of(problem).heads, 0
    for tasks, due, weight in problem.orders:
        ends = (zip(heads[t], problem.tasks[t].options, strict=True) for t in tasks)
        end = max(min(head + option.duration for head, option in each) for each in ends)
        total += weight * max(0, end - due)
    return total


def _machine_sets(problem: Problem) -> dict[frozenset[int], list[int]]:
    tasks = defaultdict(list)
    for t, task in enumerate(problem.tasks):
        tasks[frozenset(option.machine for option in task.options)].append(t)
    return tasks


def _machine_load(problem: Problem) -> int:
    """Some machine of a set does at least its share of the tasks that only that set can do."""
    windows = windows_of(problem)
    bound = 0
    for machines, tasks in _machine_sets(problem).items():
        options = [(t, i, o) for t in tasks for i, o in enumerate(problem.tasks[t].options)]
        head = min(windows.heads[t][i] for t, i, _ in options)
        tail = min(windows.tails[t][i] - (o.block - o.duration) for t, i, o in options)
        load = sum(min(option.block for option in problem.tasks[t].options) for t in tasks)
        bound = max(bound, head + -(-load // len(machines)) + tail)
    return bound


def _fleet_load(problem: Problem) -> int:
    """Some vehicle does at least its share of the trips that every schedule has."""
    load = sum(min(leg.duration for leg in m.legs) for m in problem.moves if not m.optional)
    return -(-load // max(1, len(problem.vehicle_fleets)))


def _preheating(problem: Problem) -> int:
    """Sets of machines that share none each have one warmed."""
    taken: set[int] = set()
    energy = 0
    for machines in sorted(_machine_sets(problem), key=len):
        if taken.isdisjoint(machines):
            taken |= machines
            energy += min(problem.machines[m].preheat_energy for m in machines)
    return energy
