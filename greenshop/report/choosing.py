"""Choosing one plan from a front."""

import math
from collections.abc import Sequence
from typing import Literal

from greenshop.model.result import OBJECTIVES
from greenshop.model.schedule import Schedule

Preference = Literal["fastest", "greenest", "least-waste", "knee"]


def preferred(schedules: Sequence[Schedule], preference: Preference) -> int:
    """The index of the best. The knee is nearest the ideal, with each objective's range as 1."""
    points = [[getattr(schedule, name) for name in OBJECTIVES] for schedule in schedules]
    if preference == "knee":
        ranges = [(min(values), max(values)) for values in zip(*points, strict=True)]
        ranks = [
            math.hypot(
                *((v - low) / (high - low or 1) for v, (low, high) in zip(p, ranges, strict=True))
            )
            for p in points
        ]
    else:
        ranks = [
            point[["fastest", "greenest", "least-waste"].index(preference)] for point in points
        ]
    return min(range(len(points)), key=lambda i: (ranks[i], points[i]))
