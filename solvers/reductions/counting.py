"""Lower bounds by counting. They take no solver, so every run has them."""

from bisect import bisect_left
from collections import defaultdict
from functools import lru_cache

from greenshop.model.objectives import MAKESPAN, TARDINESS, WASTE, Vector, vector
from greenshop.model.problem.calendars import Calendar
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.integers import Pool, Problem
from greenshop.solvers.reductions.engine import BOUNDS


@lru_cache(maxsize=4)
def counting_bounds(problem: Problem) -> Vector:
    BOUNDS.admit(problem.rules)
    loads = _machine_load(problem), _fleet_load(problem), _pool_load(problem)
    makespan = max(windows_of(problem).critical_path, *loads)
    energy = sum(min(o.share(o.energy) for o in task.options) for task in problem.tasks)
    energy += energy_beside_tasks(problem)
    energy += problem.auxiliary_power * problem.calendars[problem.calendar].working(makespan)
    waste = sum(min(o.share(o.waste) for o in task.options) for task in problem.tasks)
    least = {k: energy * tariff.least for k, tariff in problem.tariffs.items()}
    least |= {WASTE: waste, TARDINESS: _tardiness(problem)}
    return vector({MAKESPAN: makespan} | {k: problem.past[k] + least[k] for k in least}, 0)


def energy_beside_tasks(problem: Problem) -> int:
    """The least for loaded trips and preheating."""
    trips = sum(
        min(leg.energy for leg in each.legs) for each in problem.transfers if not each.optional
    )
    return trips + _preheating(problem)


def misses_a_limit(problem: Problem) -> bool:
    """Whether precedence alone makes some task too late for its deadline or its latest start."""
    return bool(late_products(problem))


def late_products(problem: Problem) -> list[str]:
    """The product of each such task."""
    windows = windows_of(problem)
    return [
        task.key.product
        for task, heads, ends in zip(problem.tasks, windows.heads, windows.ends, strict=True)
        if min(heads) > task.latest_start or min(ends) > task.deadline
    ]


def order_ends(problem: Problem) -> list[int]:
    """No order ends before precedence lets its last tasks."""
    ends = windows_of(problem).ends
    return [max(min(ends[t]) for t in order.last_tasks) for order in problem.orders]


def _tardiness(problem: Problem) -> int:
    ends = zip(problem.orders, order_ends(problem), strict=True)
    return sum(order.weight * max(0, end - order.due) for order, end in ends)


def machine_sets(problem: Problem) -> dict[frozenset[int], list[int]]:
    """The tasks, by the machines that can do them."""
    tasks = defaultdict(list)
    for t, task in enumerate(problem.tasks):
        tasks[frozenset(option.machine for option in task.options)].append(t)
    return tasks


def _machine_load(problem: Problem) -> int:
    """Some machine of a set does at least its share of the tasks that only that set can do.

    A task in a load counts by the part of it that it fills.
    """
    windows = windows_of(problem)
    bound = 0
    for machines, tasks in machine_sets(problem).items():
        options = [(t, i, o) for t in tasks for i, o in enumerate(problem.tasks[t].options)]
        head = min(windows.heads[t][i] for t, i, _ in options)
        tail = min(windows.tails[t][i] - (o.block - o.duration) for t, i, o in options)
        load = sum(min(o.share(o.block) for o in problem.tasks[t].options) for t in tasks)
        bound = max(bound, head + -(-load // len(machines)) + tail)
        if "calendars" in problem.rules:
            load = sum(min(o.share(o.duration) for o in problem.tasks[t].options) for t in tasks)
            tail = min(windows.tails[t][i] for t, i, _ in options)
            calendars = [problem.calendar_of(problem.machines[m]) for m in machines]
            bound = max(bound, _when_worked(calendars, head, load) + tail)
    return bound


def _when_worked(calendars: list[Calendar], begin: int, load: int) -> int:
    """The first time by which the calendars together have had that many open steps."""
    needed = load + sum(calendar.working(begin) for calendar in calendars)
    times = range(begin, min(calendar.end(begin, load) for calendar in calendars))
    return begin + bisect_left(times, needed, key=lambda at: sum(c.working(at) for c in calendars))


def _pool_load(problem: Problem) -> int:
    """Together the tasks hold each resource for at least their durations."""
    held = [0] * len(problem.pools)
    for task in problem.tasks if problem.pools else ():
        needs = [(option.least_needs, option.duration) for option in task.options]
        for r in needs[0][0]:
            held[r] += min(own.get(r, 0) * duration for own, duration in needs)
    head = min(map(min, windows_of(problem).heads))
    shares = zip(held, problem.pools, strict=True)
    return max([0, *(_when_held(pool, head, total) for total, pool in shares)])


def _when_held(pool: Pool, begin: int, total: int) -> int:
    """The first time by which there has been that much of it, counted from `begin`."""
    least = begin + -(-total // max(1, pool.capacity))
    if not total or not any(count for _, count in pool.crews):
        return least

    def there(time: int) -> int:
        crews = (count * (crew.working(time) - crew.working(begin)) for crew, count in pool.crews)
        return pool.always * (time - begin) + sum(crews)

    most = min(crew.end(begin, -(-total // count)) for crew, count in pool.crews if count)
    return least + bisect_left(range(least, most), total, key=there)


def _fleet_load(problem: Problem) -> int:
    """Some vehicle does at least its share of the trips that every schedule has."""
    load = sum(
        min(leg.duration for leg in each.legs) for each in problem.transfers if not each.optional
    )
    return -(-load // max(1, len(problem.vehicle_fleets)))


def _preheating(problem: Problem) -> int:
    """Sets of machines that share none each have one warmed."""
    taken: set[int] = set()
    energy = 0
    for machines in sorted(machine_sets(problem), key=len):
        if taken.isdisjoint(machines):
            taken |= machines
            energy += min(problem.machines[m].preheat_energy for m in machines)
    return energy
