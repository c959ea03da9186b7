"""Shared resources, which a task holds from start to end, but people only while it works."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ortools.sat.python.cp_model import IntervalVar, IntVar

from greenshop.model.problem.crews import attendance
from greenshop.solvers.cpsat.expressions import any_of, ends_of, weighted
from greenshop.solvers.cpsat.tasks import Tasks


class _Use(NamedTuple):
    """If the `literal` holds, task `t` holds the amount on its option `i`."""

    t: int
    i: int
    amount: int
    literal: IntVar
    of_the_machine: bool = False


def add_pools(tasks: Tasks) -> None:
    """In a load each task holds its own needs, and the leader the machine's."""
    users: dict[int, list[_Use]] = defaultdict(list)
    for t, task in enumerate(tasks.problem.tasks):
        for i, option in enumerate(task.options):
            own = dict(option.load.needs if option.load else option.needs)
            for r, amount in option.needs:
                if r in own:
                    users[r].append(_Use(t, i, own[r], tasks.chosen[t][i]))
                if rest := amount - own.get(r, 0):
                    users[r].append(_Use(t, i, rest, tasks.leads[t][i], True))
    for r, uses in users.items():
        _add_pool(tasks, r, uses)


def _add_pool(tasks: Tasks, r: int, uses: list[_Use]) -> None:
    model, problem, pool = tasks.model, tasks.problem, tasks.problem.pools[r]
    alike: dict[tuple[int, int, int, bool], list[IntVar]] = defaultdict(list)
    for t, i, amount, literal, of_the_machine in uses:
        c = tasks.calendar_at(problem.tasks[t].options[i].machine) if pool.crews else 0
        alike[t, amount, c, of_the_machine].append(literal)
    fixed = [(0, end, amount) for end, amount in pool.held]
    if pool.crews:  # those who are away hold the rest
        there = attendance(pool, 0, tasks.horizon)
        fixed = [(begin, end, pool.capacity - n) for begin, end, n in there if n < pool.capacity]
    held = [(model.new_fixed_size_interval_var(a, b - a, ""), amount) for a, b, amount in fixed]
    for (t, amount, c, of_the_machine), literals in alike.items():
        always = len(literals) == len(tasks.chosen[t]) and not of_the_machine
        present = None if always else any_of(model, literals)
        held += [(interval, amount) for interval in _at_work(tasks, t, c, present)]
    unit = math.gcd(*(amount for _, amount in held), *(use.amount for use in uses))
    capacity = pool.capacity // unit
    model.add_cumulative([each for each, _ in held], [a // unit for _, a in held], capacity)

    # All use lies between the least head and the least tail, and each step holds `capacity`.
    heads, tails = tasks.windows.heads, tasks.windows.tails
    margin = min(heads[t][i] for t, i, *_ in uses) + min(tails[t][i] for t, i, *_ in uses)
    load = [(x, a // unit * problem.tasks[t].options[i].duration) for t, i, a, x, _ in uses]
    available = tasks.makespan - min(margin, tasks.windows.critical_path)
    model.add(weighted(load) <= capacity * available)


def _at_work(tasks: Tasks, t: int, c: int, present: IntVar | None) -> Iterator[IntervalVar]:
    """The task's interval; or if calendar c can close within it, its part in each open period."""
    model, start, end = tasks.model, tasks.start[t], tasks.end[t]

    def within(time: IntVar, opens: int, closes: int) -> IntVar:
        early, kept = model.new_int_var(0, closes, ""), model.new_int_var(opens, closes, "")
        model.add_min_equality(early, [time, closes])
        model.add_max_equality(kept, [early, opens])
        return kept

    spans = [(start, tasks.elapsed[t], end)]
    if tasks.times.closes(c) and not tasks.problem.tasks[t].unbroken:
        periods = tasks.times.open_starts(c, ends_of(start)[0], ends_of(end)[1], 1)
        spans = [
            (within(start, a, b + 1), model.new_int_var(0, b + 1 - a, ""), within(end, a, b + 1))
            for a, b in periods
        ]
    elif present is None:
        yield tasks.interval[t]
        return
    for span in spans:
        if present is None:
            yield model.new_interval_var(*span, "")
        else:
            yield model.new_optional_interval_var(*span, present, "")
