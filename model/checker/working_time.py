"""A resource's working time: the count of its open steps."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from greenshop.model.shop.opening import FOR_EVER, Opening


class WorkingTime:
    """That of a resource which never closes. Before time 0 every resource counts as open."""

    def worked(self, time: int) -> int:
        """The open steps before that time."""
        return time

    def step(self, worked: int) -> int:
        """The open step that has so many before it."""
        return worked

    def after(self, start: int, steps: int) -> int:
        """When work that begins at `start` ends: with its last open step."""
        return self.step(self.worked(start) + steps - 1) + 1 if steps else start

    def is_open(self, time: int) -> bool:
        return self.worked(time + 1) > self.worked(time)

    def stretches(self, begin: int, end: int) -> Iterator[tuple[int, int]]:
        """A span of working time in clock time, cut where it pauses."""
        if begin < end:
            yield begin, end


class _WithClosures(WorkingTime):
    def __init__(self, opening: Opening) -> None:
        self._opening = opening
        self._lay_out(1)

    def _lay_out(self, until: int) -> None:
        periods = [(0, 0), *self._opening.periods(until)]
        opens, closes = zip(*periods, strict=True)
        before = (0, *accumulate(end - begin for begin, end in periods))
        # One assignment, since several threads check with one floor.
        self._table = (until if self._opening.shifts else FOR_EVER), opens, closes, before

    def _grow(self) -> None:
        until, furthest = self._table[0], self._opening.furthest
        self._lay_out(min(4 * until, furthest) if until < furthest else until + 1)

    def worked(self, time: int) -> int:
        if time <= 0:
            return time
        while time > self._table[0]:
            self._grow()
        _, opens, closes, before = self._table
        i = bisect_right(opens, time) - 1
        return int(before[i] + min(time, closes[i]) - opens[i])

    def step(self, worked: int) -> int:
        return self._run_from(worked)[0] if worked >= 0 else worked

    def _run_from(self, worked: int) -> tuple[int, int]:
        """That open step, and a time up to which all that follow it are open."""
        while True:
            until, opens, closes, before = self._table
            i = bisect_right(before, worked) - 1
            if i < len(opens) and (step := opens[i] + worked - before[i]) < until:
                return step, closes[i]
            self._grow()

    def stretches(self, begin: int, end: int) -> Iterator[tuple[int, int]]:
        worked = max(0, begin)
        self.step(end)  # so that no period on the way is cut short by the table's end
        while worked < end:
            step, closes = self._run_from(worked)
            length = min(end - worked, closes - step)
            yield step, step + length
            worked += length


ALWAYS = WorkingTime()


def working_time(opening: Opening) -> WorkingTime:
    return _WithClosures(opening) if opening.shifts or opening.closed else ALWAYS
