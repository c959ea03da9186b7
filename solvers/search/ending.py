"""An end for a run that has none, in a shop where later weeks differ from earlier ones."""

from collections.abc import Iterable

from greenshop.heuristics.construction.list_scheduling import allowed_options, list_schedule
from greenshop.model.errors import InputError
from greenshop.model.objectives import MAKESPAN, MAX_OBJECTIVE, NAMES
from greenshop.model.problem.front import Goal, replaced
from greenshop.model.problem.horizon import (
    is_endless,
    last_deadline,
    sufficient_horizon,
    worst_values,
)
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.problem.plan import ends_of
from greenshop.solvers.search.lines import lines_without_search


def with_an_end(problem: Problem, goal: Goal, given: Iterable[float]) -> tuple[Goal, str | None]:
    """The goal, with a limit on the makespan if it needs one, and a note that says so.

    `given` are the makespans of schedules that the run starts from, which stay within the limit.
    """
    if not is_endless(problem):
        return goal, None
    end, note = min(goal.limits[MAKESPAN], last_deadline(problem)), None
    if end >= UNLIMITED:
        needed = max([0, *map(problem.grid.nearest, given)])
        if varying := [tariff for tariff in problem.tariffs.values() if tariff.varies]:
            needed = max(needed, _first_makespan(problem))
            ends = [tariff.end_of_repeat(0) for tariff in varying]
            end = (
                max(ends) if max(ends) >= needed else min(t.end_of_repeat(needed) for t in varying)
            )
            cause = "Waiting for another hour of a series can pay"
        else:
            end, cause = max(needed, sufficient_horizon(problem)), "The clocks change"
        goal = goal._replace(limits=replaced(goal.limits, MAKESPAN, end))
        note = (
            f"{cause}, so the run needs an end: all claims are about schedules that end by "
            f"{problem.grid.text(end)}. Give finish_by or a limit on the makespan to set another."
        )
    for name, worst in zip(NAMES, worst_values(problem, end), strict=True):
        if worst > MAX_OBJECTIVE:
            raise InputError(
                f"{name} is too large for exact integers up to {problem.grid.text(end)}; give an "
                "earlier finish_by, a coarser time_step, or a series with fewer digits"
            )
    return goal, note


def _first_makespan(problem: Problem) -> int:
    """That of the list schedule; where the lines are hard to split, one that is surely enough."""
    if problem.obstacles or not all(task.options for task in problem.tasks):
        return 0
    split = lines_without_search(problem)
    if split is None:
        return sufficient_horizon(problem)
    return max(
        problem.past[MAKESPAN],
        *ends_of(problem, list_schedule(problem, allowed_options(problem, split))),
    )
