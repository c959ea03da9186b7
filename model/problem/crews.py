"""How much of a crewed resource is there for the tasks that are still to be planned."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

from greenshop.model.problem.calendars import Calendar
from greenshop.model.problem.integers import UNLIMITED, Pool

_WEEKS_OF_A_YEAR = 54


def open_spans(calendar: Calendar, start: int, end: int) -> Iterator[tuple[int, int]]:
    """The open steps between two times, in which a task that lasts so long holds its people."""
    while (start := calendar.first_start(start)) < end:
        closes = calendar.closing(start, end)
        yield start, closes
        start = closes


def attendance(
    pool: Pool, begin: int, end: int, held: Iterable[tuple[int, int, int]] = ()
) -> list[tuple[int, int, int]]:
    """From `begin` to `end`, each stretch of time with the amount that is there and not held.

    What begun tasks hold may leave none, but no less. What is `held` beyond that counts as below 0.
    """
    there, taken = Counter({begin: pool.always, end: 0}), Counter[int]()
    comings = [(*span, n) for crew, n in pool.crews for span in open_spans(crew, begin, end)]
    goings = [(first, last, -amount) for first, last, amount in pool.at_work]
    for changes, spans in (there, comings + goings), (taken, held):
        for first, last, amount in spans:
            if first < end and last > begin:
                changes[max(first, begin)] += amount
                changes[min(last, end)] -= amount
    times, stretches, present, used = sorted(there.keys() | taken.keys()), [], 0, 0
    for time, until in pairwise(times):
        present, used = present + there[time], used + taken[time]
        stretches.append((time, until, max(0, present) - used))
    return stretches


def hopeless_after(calendars: Iterable[Calendar], time: int) -> int:
    """A start that none up to this allows, from that time on, is allowed by no later one either."""
    calendars = list(calendars)
    cycles = _WEEKS_OF_A_YEAR if any(each.drifts for each in calendars) else 1
    settled = max([time, *(each.settled for each in calendars)])
    return min(UNLIMITED, settled + cycles * max(each.cycle for each in calendars))


def next_try(
    pool: Pool,
    calendar: Calendar,
    span: tuple[int, int],
    amount: int,
    held: Iterable[tuple[int, int, int]] = (),
) -> int:
    """The span's start, if the amount is there in its open steps; else when the last lack ends."""
    short = (
        until
        for time, until, spare in reversed(attendance(pool, *span, held))
        if spare < amount and calendar.working(time) < calendar.working(until)
    )
    return next((calendar.clock(calendar.working(until) - 1) + 1 for until in short), span[0])
