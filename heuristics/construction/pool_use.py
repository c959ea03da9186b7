"""How much of a shared resource is held, over time."""

from bisect import bisect_left, bisect_right

from greenshop.model.problem import crews
from greenshop.model.problem.calendars import Calendar
from greenshop.model.problem.integers import Pool


class PoolUse:
    """`_held[i]` holds from `_times[i]` to the next time."""

    def __init__(self, pool: Pool) -> None:
        self._pool, self._times, self._held = pool, [0], [0]
        for end, amount in pool.held:
            self._take(0, end, amount)

    def take(self, calendar: Calendar, start: int, end: int, amount: int) -> None:
        """For a task on a machine with that calendar. A negative amount gives back."""
        for span in crews.open_spans(calendar, start, end) if self._pool.crews else [(start, end)]:
            self._take(*span, amount)

    def _take(self, start: int, end: int, amount: int) -> None:
        for time in (start, end):
            if self._times[(i := bisect_right(self._times, time)) - 1] != time:
                self._times.insert(i, time)
                self._held.insert(i, self._held[i - 1])
        for i in range(bisect_left(self._times, start), bisect_left(self._times, end)):
            self._held[i] += amount

    def next_try(self, calendar: Calendar, start: int, end: int, amount: int) -> int:
        """`start` if the amount is free up to `end`; else when the last shortage ends."""
        during = range(bisect_right(self._times, start) - 1, bisect_left(self._times, end))
        if self._pool.crews:
            held = [
                (self._times[i], self._times[i + 1], self._held[i]) for i in during if self._held[i]
            ]
            return crews.next_try(self._pool, calendar, (start, end), amount, held)
        short = (i for i in reversed(during) if self._held[i] + amount > self._pool.capacity)
        return next((self._times[i + 1] for i in short), start)

    @property
    def free_from(self) -> int:
        """No task holds it later."""
        return max([self._times[-1], *(end for _, end, _ in self._pool.at_work)])
