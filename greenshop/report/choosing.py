"""Choosing one plan from a Pareto front."""

import math
from collections.abc import Sequence

from greenshop.model.objectives import OBJECTIVES, stated
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule

Preference = str
"""One of `PICKS`."""

PICKS = (*(objective.pick for objective in OBJECTIVES), "knee")


def preferred(schedules: Sequence[Schedule], preference: Preference) -> int:
    """The index of the best. The knee is nearest the ideal, with each objective's range as 1."""
    points = [list(stated(schedule).values()) for schedule in schedules]
    if preference == "knee":
        ranges = [(min(values), max(values)) for values in zip(*points, strict=True)]
        ranks = [
            math.hypot(
                *((v - low) / (high - low or 1) for v, (low, high) in zip(p, ranges, strict=True))
            )
            for p in points
        ]
    else:
        name = next(each.name for each in OBJECTIVES if each.pick == preference)
        ranks = [getattr(schedule, name) for schedule in schedules]
    return min(range(len(points)), key=lambda i: (ranks[i], points[i]))


def settled_on(result: Result) -> int | None:
    """The number, from 1, of the plan that was dispatched, or else of the steady one."""
    return result.dispatched or (1 if result.schedules and result.schedules[0].label else None)
