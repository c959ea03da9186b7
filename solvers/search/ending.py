"""An end for a run that has none, in a shop where later weeks differ from earlier ones."""

from collections.abc import Iterable

from greenshop.heuristics.construction.list_scheduling import allowed_options, list_schedule
from greenshop.model.errors import InputError
from greenshop.model.objectives import MAKESPAN, MAX_OBJECTIVE, NAMES
from greenshop.model.problem.front import NO_LIMITS, Goal, replaced, within
from greenshop.model.problem.horizon import (
    feasibility_horizon,
    is_endless,
    last_deadline,
    sufficient_horizon,
    worst_values,
)
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.problem.plan import ends_of
from greenshop.solvers.reductions.counting import counting_bounds, misses_a_limit
from greenshop.solvers.reductions.horizon import horizon_for
from greenshop.solvers.runs.oracle import Query
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search.lines import lines_without_search

_NONE_BY = "No schedule ends by"
_MOST_HOURS = 10 * 366 * 24  # calendars and series are laid out up to the end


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
        else:
            end = max(needed, sufficient_horizon(problem))
        goal = goal._replace(limits=replaced(goal.limits, MAKESPAN, end))
        note = _end_note(problem, end)
    for name, worst in zip(NAMES, worst_values(problem, end), strict=True):
        if worst > MAX_OBJECTIVE:
            raise InputError(
                f"{name} is too large for exact integers up to {problem.grid.text(end)}; give an "
                "earlier finish_by, a coarser time_step, or a series with fewer digits"
            )
    return goal, note


def _end_note(problem: Problem, end: int) -> str:
    varies = any(tariff.varies for tariff in problem.tariffs.values())
    cause = "Waiting for another hour of a series can pay" if varies else "The clocks change"
    return (
        f"{cause}, so the run needs an end: all claims are about schedules that end by "
        f"{problem.grid.text(end)}. Give finish_by or a limit on the makespan to set another."
    )


def extend_the_end(shared: SharedState) -> bool:
    """Where no schedule ends by the run's own end, set a later one. Returns whether to search on.

    Once no later end can help, the shared state holds the proof that no schedule exists at all.
    """
    if not shared.own_end or shared.bounds.local_bounds:
        return False
    problem, end = shared.problem, shared.goal.limits[MAKESPAN]
    endless = shared.goal._replace(limits=replaced(shared.goal.limits, MAKESPAN, UNLIMITED))
    enough = _last_useful_end(problem, endless)
    later = max(1, 2 * end)
    with shared.lock:
        others = [note for note in shared.notes if not note.startswith(_NONE_BY)]
        others.remove(_end_note(problem, end))
        if enough <= end:
            shared.notes, shared.own_end = others, False
            shared.begin(endless)
            shared.exclude(NO_LIMITS, "combinatorial")
            return False
        none_by = f"{_NONE_BY} {problem.grid.text(end)}."
        exact = max(worst_values(problem, later)) <= MAX_OBJECTIVE
        if later > _furthest(problem) or not exact or not shared.has_time():
            shared.notes = [*others, f"{none_by} Whether one ends later is open."]
            return False
        shared.notes = [*others, none_by, _end_note(problem, later)]
        shared.begin(endless._replace(limits=replaced(endless.limits, MAKESPAN, later)))
    return True


def _last_useful_end(problem: Problem, goal: Goal) -> int:
    """If any schedule keeps the goal's limits, one does that ends by then."""
    if problem.obstacles or not all(task.options for task in problem.tasks):
        return 0
    if misses_a_limit(problem) or not within(counting_bounds(problem), goal.limits):
        return 0
    enough = feasibility_horizon(problem, goal.limits)
    furthest = min(enough, _furthest(problem))
    implied = horizon_for(problem, Query(MAKESPAN, replaced(goal.limits, MAKESPAN, furthest), 0))
    return implied if implied < furthest else enough


def _furthest(problem: Problem) -> int:
    return int(_MOST_HOURS / problem.grid.hours)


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
