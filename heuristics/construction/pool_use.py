"""How much of a shared resource is held, over time."""

from bisect import bisect_left, bisect_right

from greenshop.model.problem.integers import Pool


class PoolUse:
    """`_held[i]` holds from `_times[i]` to the next time."""

    def __init__(self, pool: Pool) -> None:
        self._count, self._times, self._held = pool.capacity, [0], [0]
        for end, amount in pool.held:
            self.take(0, end, amount)

    def take(self, start: int, end: int, amount: int) -> None:
        """A negative amount gives back."""
        for time in (start, end):
            if self._times[(i := bisect_right(self._times, time)) - 1] != time:
                self._times.insert(i, time)
                self._held.insert(i, self._held[i - 1])
        for i in range(bisect_left(self._times, start), bisect_left(self._times, end)):
            self._held[i] += amount

    def next_try(self, start: int, end: int, amount: int) -> int:
        """`start` if the amount is free up to `end`; else when the last shortage ends."""
        during = range(bisect_right(self._times, start) - 1, bisect_left(self._times, end))
        short = (i for i in reversed(during) if self._held[i] + amount > self._count)
        return next((self._times[i + 1] for i in short), start)
