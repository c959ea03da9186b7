"""A run from start to result: the search in the background, and the watch over it."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from greenshop.model.objectives import NAMES
from greenshop.model.results.result import Progress, relative_gap
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.runs.threads import started

SEARCH_THREAD = "greenshop search"

_TICK_SECONDS = 0.02
_REPORT_SECONDS = 0.25
_GRACE_SECONDS = 1.0
_FIRST_PLAN_SECONDS = 10.0


def supervise(
    shared: SharedState, clock: Clock, search: Callable[[], object], report: Callable[[], object]
) -> bool:
    """Run the search until it ends, the time is up, or the user interrupts; return if they did.

    A `report` that raises `StopIteration` interrupts too. A search that does not stop when told
    is left behind, and what it has recorded stands: its plans, its bounds and any error.
    """
    with _catching_signals() as interrupted:
        thread = started(shared, search, SEARCH_THREAD)
        try:
            due = 0.0
            while thread.is_alive() and not interrupted and _wanted(shared, clock):
                if time.monotonic() >= due:
                    try:
                        report()
                    except StopIteration:
                        interrupted.append(signal.SIGINT)
                    due = time.monotonic() + _REPORT_SECONDS
                thread.join(_TICK_SECONDS)
        finally:
            give_up = time.monotonic() + _GRACE_SECONDS
            clock.stop()
            while thread.is_alive() and time.monotonic() < give_up:
                clock.stop()
                thread.join(_TICK_SECONDS)
    shared.raise_failure()
    return bool(interrupted)


def _wanted(shared: SharedState, clock: Clock) -> bool:
    """However short the limit, a run gets as far as its first plan and bounds."""
    opening = not shared.sources and clock.elapsed() < _FIRST_PLAN_SECONDS
    return not shared.failure and (clock.remaining() > 0 or opening)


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


def progress_of(shared: SharedState) -> Progress:
    with shared.lock:
        shared.raise_failure()
        plans, bounds = shared.plans(), shared.lower_bounds()
    best = {k: min(plan.values[k] for plan in plans) for k in shared.goal.objectives if plans}
    return Progress(
        seconds=shared.clock.elapsed(),
        activity=shared.activity,
        schedules=len(plans),
        best={shared.name(k): shared.value(k, value) for k, value in best.items()},
        gap=next((gap.size for gap in shared.gaps()), None),
        gaps={NAMES[k]: relative_gap(v, bounds[k]) for k, v in best.items() if k not in shared.own},
    )
