"""How far ahead the relaxation looks, and how finely, so that its tables stay small."""

import math
from collections import defaultdict

from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.front import Goal
from greenshop.model.problem.horizon import is_endless, last_deadline
from greenshop.model.problem.integers import Problem
from greenshop.solvers.reductions.counting import counting_bounds

PERIODS, CELLS = 240, 4  # about how many periods a coarse grid has, and the cells in one
_MOST_STARTS, _MOST_STEPS = 3 * 10**7, 2 * 10**6  # for all options, and for all rows of a table


def tasks_by_product(problem: Problem) -> list[list[int]]:
    tasks = defaultdict(list)
    for t, task in enumerate(problem.tasks):
        tasks[task.key.product].append(t)
    return list(tasks.values())


def reach_of(problem: Problem, goal: Goal, windows: bool = False) -> int:
    """In steps: to the run's end, or well beyond the least makespan.

    With `windows`, lateness keeps each order near its due date, and so most starts are not tried.
    """
    end = min(goal.limits[MAKESPAN], last_deadline(problem))
    wanted = end if is_endless(problem) else min(end, 2 * counting_bounds(problem)[MAKESPAN])
    options = sum(len(task.options) for task in problem.tasks)
    rows = max(len(problem.machines) + len(problem.pools), *map(len, tasks_by_product(problem)))
    return max(0, min(wanted, wanted if windows else _MOST_STARTS // options, _MOST_STEPS // rows))


def cell_width(problem: Problem, reach: int, cells: int) -> int:
    """For about that many cells, such that shifts begin and end between cells if they can."""
    width = 1 + reach // cells
    periods = (period for calendar in problem.calendars for period in calendar.periods(reach))
    unit = math.gcd(*(edge for period in periods for edge in period[:2] if edge < reach))
    fitting = (each for each in range(width - width // 5, 3 * width // 2 + 1) if not unit % each)
    return min(fitting, key=lambda each: abs(each - width), default=width)
