"""Which makespans the calendars allow."""

from functools import lru_cache

from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.calendars import Calendar
from greenshop.model.problem.integers import Problem


def widened(problem: Problem, limit: int) -> int:
    """The largest limit on the makespan that lets in no more schedules than this one.

    A schedule ends with a task that nothing follows, on an open step of that task's machine.
    """
    if "calendars" not in problem.rules or limit < problem.past[MAKESPAN]:
        return limit
    ends = (
        calendar.end(calendar.first_start(limit), 1) if lasts else calendar.first_start(limit + 1)
        for calendar, lasts in _closers(problem)
    )
    return min(ends, default=limit + 1) - 1


@lru_cache(maxsize=4)
def _closers(problem: Problem) -> set[tuple[Calendar, bool]]:
    """The calendars that a last task may have, each with whether the task takes time there."""
    followed = {before for task in problem.tasks for before in task.predecessors}
    return {
        (problem.calendar_of(problem.machines[option.machine]), option.duration > 0)
        for t, task in enumerate(problem.tasks)
        if t not in followed
        for option in task.options
    }
