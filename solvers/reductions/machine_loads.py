"""Machine load inequalities, which every model shares.

Take any tasks on one machine. The first cannot start before the least of their heads, they then
hold the machine one after another, and the last is followed by at least the least of their tails.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.integers import Problem

_THRESHOLDS = 4


class Load(NamedTuple):
    """makespan ≥ `margin` + the blocks of those `options` (task, index) that are chosen."""

    margin: int
    options: list[tuple[int, int]]


def options_by_machine(problem: Problem) -> dict[int, list[tuple[int, int]]]:
    """For each machine that can be used, its options as (task, index)."""
    options = defaultdict(list)
    for t, task in enumerate(problem.tasks):
        for i, option in enumerate(task.options):
            options[option.machine].append((t, i))
    return dict(options)


def machine_loads(problem: Problem, count: int = _THRESHOLDS) -> Iterator[Load]:
    windows = windows_of(problem)
    for options in options_by_machine(problem).values():
        margins = {}
        for t, i in options:
            option = problem.tasks[t].options[i]
            # A tail begins at the task's end, while its restoration is still going on.
            margins[t, i] = (
                windows.heads[t][i],
                windows.tails[t][i] - option.block + option.duration,
            )
        subsets = {
            tuple(key for key, (h, q) in margins.items() if h >= head and q >= tail)
            for head in thresholds({h for h, _ in margins.values()}, count)
            for tail in thresholds({q for _, q in margins.values()}, count)
        }
        for subset in sorted(subset for subset in subsets if len(subset) > 1):
            margin = min(margins[key][0] for key in subset) + min(margins[key][1] for key in subset)
            # With none of the options chosen it must still hold.
            yield Load(min(margin, windows.critical_path), list(subset))


def thresholds(values: set[int], count: int) -> list[int]:
    """A few of the values: the least, those after the largest steps."""
    ordered = sorted(values)
    steps = sorted(range(1, len(ordered)), key=lambda i: ordered[i - 1] - ordered[i])
    return [ordered[0], *(ordered[i] for i in steps[: count - 1])]
