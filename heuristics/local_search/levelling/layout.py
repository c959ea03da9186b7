"""A shop without trips laid out for the levelling, with a table entry for each step of time."""

from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.side_constraints.tables import SideConstraints, side_constraints_of
from greenshop.heuristics.chromosome.tables import Indices, Records, record_type, tables_of
from greenshop.model.problem.calendars import Calendar
from greenshop.model.problem.integers import Problem

FULL = 5040
"""Each pool's capacity in the profile. Amounts are rounded down, so that what fits still does."""

_MOST_STEPS = 40_000
_MOST_TASKS = 1000
_CLOSED_STEPS_A_CELL = 8

# Its successors take `tail` steps at least. It bears `weight` of its order's lateness after `due`.
_TASK = record_type(
    "",
    "release deadline latest_start due tail unbroken",
    "first_option end_option first_before end_before first_after end_after",
    "weight",
)
_LINK = record_type("", "least most", "task")
# `steps` is where its machine's calendar begins in the `steps`. `load` is in usual needs.
_OPTION = record_type("", "duration block first_begin", "machine steps first_need end_need", "load")
# `cells` is where its pool begins in the profile.
_NEED = record_type("", "amount cells", "")
# Read as clock time, a step has so much `working` time before it. Read as working time, it is at
# that time on the `clock`, in an open period that lasts `until` that working time.
_STEP = record_type("", "working clock until", "")


class Layout(NamedTuple):
    """Work is to `end` by that time. Nothing closes after it, and no time lies beyond `last`.

    The profile has a cell for each step that the plant is open, and far fewer for the others, in
    which an overload is mostly that of closing time again. `cells` has each step's, and `worths`
    says for each pool what part of its usual need an amount of 1 is.
    """

    week: SideConstraints
    tasks: Records
    links: Records
    options: Records
    needs: Records
    steps: Records
    cells: Indices
    worths: NDArray[np.float64]
    end: int
    last: int


def can_be_levelled(problem: Problem, end: int) -> bool:
    """It knows neither trips nor lines, and its tables must stay small."""
    longest = max(option.block for task in problem.tasks for option in task.options)
    plain = not problem.transfers and not any(machine.dedicated for machine in problem.machines)
    small = end + longest <= _MOST_STEPS and len(problem.tasks) <= _MOST_TASKS
    return bool(problem.pools) and plain and small


@lru_cache(maxsize=2)
def lay_out(problem: Problem, end: int) -> Layout:
    last = 2 * end
    length = last + int(tables_of(problem).options["block"].max()) + 1
    opened = open_steps(problem.calendars[problem.calendar], end, last)
    cells = np.cumsum([0, *np.where(opened, _CLOSED_STEPS_A_CELL, 1)]) // _CLOSED_STEPS_A_CELL
    worths = _worths(problem)
    options, needs = _options(problem, worths, length, int(cells[-1]) + 1, last)
    steps = [_steps(open_steps(calendar, end, end + length)) for calendar in problem.calendars]
    tasks, links = _tasks(problem, last)
    return Layout(
        week=side_constraints_of(problem),
        tasks=tasks,
        links=links,
        options=options,
        needs=needs,
        steps=np.concatenate([each[:length] for each in steps]),
        cells=cells.astype(np.int32),
        worths=np.array(worths),
        end=end,
        last=last,
    )


def open_steps(calendar: Calendar, end: int, length: int) -> NDArray[np.bool_]:
    """Which of so many steps are open, if all are from `end` on."""
    opened = np.arange(length) >= end
    for opens, closes, _ in calendar.periods(end):
        opened[opens : min(closes, end)] = True
    return opened


def share_of(problem: Problem, pool: int, amount: int) -> int:
    return min(FULL, FULL * amount // max(1, problem.pools[pool].capacity))


def _steps(opened: NDArray[np.bool_]) -> Records:
    clock = np.flatnonzero(opened)
    closings = np.append(np.flatnonzero(np.diff(clock) > 1) + 1, np.iinfo(np.int32).max)
    steps = np.zeros(len(clock), _STEP)
    steps["working"], steps["clock"] = (np.cumsum(opened) - opened)[: len(clock)], clock
    steps["until"] = closings[np.searchsorted(closings, np.arange(len(clock)), side="right")]
    return steps


def _worths(problem: Problem) -> list[float]:
    shares: list[list[int]] = [[] for _ in problem.pools]
    for option in (option for task in problem.tasks for option in task.options):
        for pool, amount in option.needs:
            shares[pool].append(share_of(problem, pool, amount))
    return [1 / max(1, fmean(each or [0])) for each in shares]


def _options(
    problem: Problem, worths: list[float], steps: int, cells: int, last: int
) -> tuple[Records, Records]:
    options, needs = [], list[tuple[int, int]]()
    for t, task in enumerate(problem.tasks):
        for option in task.options:
            m, first = option.machine, len(needs)
            shares = {pool: share_of(problem, pool, amount) for pool, amount in option.needs}
            needs += [(share, pool * cells) for pool, share in shares.items()]
            times = option.duration, option.block, min(last, problem.ready_for(m, t))
            calendar = problem.machines[m].switch.calendar * steps
            load = sum(share * worths[pool] for pool, share in shares.items())
            options.append((*times, m, calendar, first, len(needs), load))
    return np.array(options, _OPTION), np.array(needs, _NEED)


def _tasks(problem: Problem, last: int) -> tuple[Records, Records]:
    tasks, links = np.zeros(len(problem.tasks), _TASK), list[tuple[int, int, int]]()
    after: list[list[tuple[int, int, int]]] = [[] for _ in tasks]
    for t in reversed(range(len(tasks))):
        task, entry = problem.tasks[t], tasks[t]
        for name in ("release", "deadline", "latest_start", "unbroken"):
            entry[name] = min(last, getattr(task, name))
        limits = dict.fromkeys(task.predecessors, (0, last))
        limits.update({w.previous: (min(last, w.least), min(last, w.most)) for w in task.waits})
        before = [(least, most, other) for other, (least, most) in limits.items()]
        for side, own in ("before", before), ("after", after[t]):
            entry[f"first_{side}"], entry[f"end_{side}"] = len(links), len(links) + len(own)
            links += own
        tail = int(entry["tail"]) + min(option.duration for option in task.options)
        for least, most, other in before:
            after[other].append((least, most, t))
            tasks["tail"][other] = max(tasks["tail"][other], min(last, least + tail))
    choices = tables_of(problem).nodes[["first_choice", "end_choice"]]
    tasks[["first_option", "end_option"]] = choices
    for last_tasks, due, weight in problem.orders:
        tasks["due"][list(last_tasks)] = min(last, max(0, due))
        tasks["weight"][list(last_tasks)] = weight / max(1, len(last_tasks))
    return tasks, np.array(links, _LINK)
