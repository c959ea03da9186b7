"""One task at a time on each machine, stated in either of two ways that allow the same."""

from collections import defaultdict
from itertools import combinations

from greenshop.solvers.cpsat.tasks import Tasks


def add_intervals(tasks: Tasks, m: int) -> None:
    """Each task takes along the least changeover that any other can leave it."""
    model, least, intervals = tasks.model, _least_changeovers(tasks, m), []
    for t, option, literal in tasks.on(m):
        span = tasks.begins(t, m) - least[t], least[t] + option.block
        if len(tasks.chosen[t]) == 1 and not option.load:
            intervals.append(model.new_fixed_size_interval_var(*span, ""))
        else:
            intervals.append(model.new_optional_fixed_size_interval_var(*span, literal, ""))
    model.add_no_overlap(intervals)


def add_pairs(tasks: Tasks, m: int) -> None:
    model = tasks.model
    for (u, early, x), (t, late, y) in combinations(tasks.on(m), 2):
        first, second, in_order = tasks.begins(u, m), tasks.begins(t, m), model.new_bool_var("")
        model.add(second >= first + early.block).only_enforce_if(x, y, in_order)
        model.add(first >= second + late.block).only_enforce_if(x, y, ~in_order)


def _least_changeovers(tasks: Tasks, m: int) -> dict[int, int]:
    problem, families = tasks.problem, defaultdict(list)
    for t, _, _ in tasks.on(m):
        families[problem.tasks[t].family].append(t)
    some = [u for members in families.values() for u in members[:2]]
    least: dict[int, int] = {}
    for members in families.values():
        t = members[0]
        steps = min((problem.changeover(m, u, t) for u in some if u != t), default=0)
        least |= dict.fromkeys(members, steps)
    return least
