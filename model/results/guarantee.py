"""How far schedules can be from the best that exist: a share, and for tardiness a time."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from greenshop.model.results.result import relative_gap

Point = Mapping[str, float]


class Guarantee(NamedTuple):
    """Worse by at most `share` of its own value in each other objective, and `tardiness` later."""

    share: float
    tardiness: float


def guarantee_of(local_bounds: Iterable[Point], points: Sequence[Point], share: float) -> Guarantee:
    """Whatever lies at or above a local lower bound, one of the points keeps this against it.

    Each bound takes the least tardy of the points that are within `share` in all else.
    """
    nearest = [
        min(
            (_above(point, local_bound) for point in points),
            key=lambda each: (max(each.share, share + 1e-9), each.tardiness, each.share),
        )
        for local_bound in local_bounds
    ]
    return Guarantee(*map(max, zip(Guarantee(0, 0), *nearest, strict=True)))


def _above(point: Point, local_bound: Point) -> Guarantee:
    shares = (relative_gap(point[k], least) for k, least in local_bound.items() if k != "tardiness")
    later = point["tardiness"] - local_bound["tardiness"] if "tardiness" in local_bound else 0
    return Guarantee(max(shares, default=0), max(0, later))
