"""The run's time limit, and the way to stop native solvers when it ends."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


class OutOfTime(Exception):
    """Raised to abandon work that the clock has overtaken."""


@dataclass
class _Watch:
    started: float
    reserve: float = 0.0
    paused_for: float = 0.0
    paused_at: float | None = None


class Clock:
    """Counts wall time, less any pauses. A `branch` counts along, but can end sooner."""

    def __init__(self, limit: float, parent: "Clock | None" = None) -> None:
        self.limit = limit
        self._parent = parent
        self._watch: _Watch = parent._watch if parent else _Watch(time.monotonic())
        self._stopped = False
        self._brakes: set[Callable[[], object]] = set()
        self._lock = threading.Lock()

    def branch(self, seconds: float = math.inf) -> "Clock":
        return Clock(self.elapsed() + seconds, self)

    def elapsed(self) -> float:
        watch = self._watch
        return (watch.paused_at or time.monotonic()) - watch.started - watch.paused_for

    def remaining(self) -> float:
        left = 0.0 if self._stopped else self.limit - self.elapsed()
        if self._parent:
            return max(0.0, min(left, self._parent.remaining()))
        return max(0.0, left - min(self._watch.reserve, self.limit / 2))

    def reserve(self, seconds: float) -> None:
        """Keep time back for checking and saving the result."""
        self._watch.reserve = seconds

    def check(self) -> None:
        if not self.remaining():
            raise OutOfTime

    @property
    def paused_seconds(self) -> float:
        watch = self._watch
        return watch.paused_for + (time.monotonic() - watch.paused_at if watch.paused_at else 0)

    def pause(self) -> None:
        self._watch.paused_at = self._watch.paused_at or time.monotonic()

    def resume(self) -> None:
        self._watch.paused_for, self._watch.paused_at = self.paused_seconds, None

    def stop(self) -> None:
        """End the time. Call it again until all is quiet: a solver just starting can miss it."""
        with self._lock:
            self._stopped = True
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
