"""A run from start to result: the search in the background, and the watch over it."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from greenshop.model.objectives import NAMES
from greenshop.model.results.result import Progress
from greenshop.solvers.runs.clock import Clock, OutOfTime
from greenshop.solvers.runs.ledger import Ledger

SEARCH_THREAD = "greenshop search"

_TICK_SECONDS = 0.02
_REPORT_SECONDS = 0.25
_GRACE_SECONDS = 1.0
_FIRST_PLAN_SECONDS = 10.0


def supervise(
    ledger: Ledger, clock: Clock, search: Callable[[], object], report: Callable[[], object]
) -> bool:
    """Run the search until it ends, the time is up, or the user interrupts; return if they did.

    A search that does not stop when told is left behind, and what it has recorded stands.
    """
    errors = []

    def guarded() -> None:
        try:
            with suppress(OutOfTime):
                search()
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=guarded, name=SEARCH_THREAD, daemon=True)
    with _catching_signals() as interrupted:
        thread.start()
        try:
            due = 0.0
            while thread.is_alive() and not interrupted and _wanted(ledger, clock):
                if time.monotonic() >= due:
                    report()
                    due = time.monotonic() + _REPORT_SECONDS
                thread.join(_TICK_SECONDS)
        finally:
            give_up = time.monotonic() + _GRACE_SECONDS
            clock.stop()
            while thread.is_alive() and time.monotonic() < give_up:
                clock.stop()
                thread.join(_TICK_SECONDS)
    if errors:
        raise errors[0]
    return bool(interrupted)


def _wanted(ledger: Ledger, clock: Clock) -> bool:
    """However short the limit, a run gets as far as its first plan and bounds."""
    opening = not ledger.sources and clock.elapsed() < _FIRST_PLAN_SECONDS
    return clock.remaining() > 0 or opening


@contextmanager
def _catching_signals() -> Iterator[list[int]]:
    """Collect Ctrl-C and SIGTERM, which would otherwise strike in the middle of an update."""
    caught: list[int] = []
    numbers = signal.SIGINT, signal.SIGTERM
    if threading.current_thread() is not threading.main_thread():
        yield caught
        return
    before = [signal.signal(number, lambda number, _: caught.append(number)) for number in numbers]
    try:
        yield caught
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def progress_of(ledger: Ledger) -> Progress:
    plans, gaps = ledger.plans(), ledger.gaps()
    best = {
        NAMES[k]: ledger.problem.value(k, min(plan.values[k] for plan in plans))
        for k in ledger.goal.objectives
        if plans
    }
    return Progress(
        seconds=ledger.clock.elapsed(),
        activity=ledger.activity,
        schedules=len(plans),
        best=best,
        gap=gaps[0].size if gaps else None,
    )
