"""Who is there when, and whether the tasks at work need more."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from greenshop.model.checker.working_time import working_time
from greenshop.model.shop.grid import Grid
from greenshop.model.shop.opening import opening_of
from greenshop.model.shop.records import Shop
from greenshop.model.shop.units import thousandths
from greenshop.model.shop.week import Resource


class Level(NamedTuple):
    """From `time` to the next level, so many thousandths are held, and so many are there."""

    time: int
    held: int
    there: int


class Attendance:
    """A resource's own count, and each of its crews in that crew's open steps."""

    def __init__(self, shop: Shop, grid: Grid, resource: Resource) -> None:
        self._always = thousandths(resource.count)
        self._crews = [
            (working_time(opening_of(shop, grid, crew)), thousandths(crew.count))
            for crew in resource.crews
        ]

    def levels(
        self, holds: Iterable[tuple[int, int, int]], begin: int, end: int
    ) -> Iterator[Level]:
        """Between those times, for amounts that are each held from one time to another."""
        held, there = Counter({begin: 0}), Counter({begin: self._always})
        for first, last, amount in holds:
            if first < end and last > begin:
                held[max(first, begin)] += amount
                held[last] -= amount
        for hours, count in self._crews:
            for first, last in hours.stretches(hours.worked(begin), hours.worked(end)):
                there[first] += count
                there[last] -= count
        level = Level(begin, 0, 0)
        for time in sorted(time for time in held.keys() | there.keys() if time < end):
            yield (level := Level(time, level.held + held[time], level.there + there[time]))
