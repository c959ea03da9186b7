"""The run's time limit, and the way to stop native solvers when it ends."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class OutOfTime(Exception):
    """Raised to abandon building a model."""


class Clock:
    """Counts wall time from `started` (a `time.monotonic` reading), less any pauses."""

    def __init__(self, limit: float, started: float | None = None) -> None:
        self.limit = limit
        self.reserve = 0.0
        """Seconds kept back for checking and saving the result."""
        self.paused_seconds = 0.0
        self.stopped = False
        self._started = time.monotonic() if started is None else started
        self._paused_at: float | None = None
        self._brakes: set[Callable[[], object]] = set()
        self._lock = threading.Lock()

    def elapsed(self) -> float:
        return (self._paused_at or time.monotonic()) - self._started - self.paused_seconds

    def remaining(self) -> float:
        return 0.0 if self.stopped else max(0.0, self.limit - self.reserve - self.elapsed())

    def check(self) -> None:
        if not self.remaining():
            raise OutOfTime

    def pause(self) -> None:
        self._paused_at = self._paused_at or time.monotonic()

    def resume(self) -> None:
        if self._paused_at is not None:
            self.paused_seconds += time.monotonic() - self._paused_at
            self._paused_at = None

    def stop(self) -> None:
        """End the run. Call it again until all is quiet: a solver just starting can miss it."""
        with self._lock:
            self.stopped = True
            for brake in self._brakes:
                brake()

    @contextmanager
    def braking(self, brake: Callable[[], object]) -> Iterator[None]:
        """Have `stop` call `brake` while the block runs."""
        with self._lock:
            self._brakes.add(brake)
        try:
            yield
        finally:
            with self._lock:
                self._brakes.discard(brake)
