"""A series, summed over steps."""

import math
import threading
from bisect import bisect_right

from greenshop.model.shop.grid import Grid
from greenshop.model.shop.units import millionths
from greenshop.model.shop.week import Series


class Meter:
    """Values are in millionths. It reads the series only as far as it is asked about."""

    def __init__(self, series: Series, grid: Grid) -> None:
        self._values = series.values
        self._first, self.every = grid.unrounded(series.from_), grid.unrounded(series.every)
        self._changes, self._sums = [0], [0]
        self._lock = threading.Lock()

    def value_at(self, step: int) -> int:
        """A step takes the value at its beginning."""
        return millionths(self._values[(step - self._first) // self.every % len(self._values)])

    def between(self, begin: int, end: int) -> int:
        return self._before(max(0, end)) - self._before(max(0, begin))

    def _before(self, step: int) -> int:
        changes, sums = self._changes, self._sums
        with self._lock:
            while changes[-1] <= step:
                passed = (changes[-1] - self._first) // self.every + 1
                change = math.ceil(self._first + passed * self.every)
                sums.append(sums[-1] + self.value_at(changes[-1]) * (change - changes[-1]))
                changes.append(change)
            i = bisect_right(changes, step) - 1
        value = (sums[i + 1] - sums[i]) // (changes[i + 1] - changes[i])
        return sums[i] + value * (step - changes[i])
