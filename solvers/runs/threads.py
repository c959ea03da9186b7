"""Running jobs side by side. The solvers and kernels release the interpreter lock."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

from greenshop.solvers.runs.clock import OutOfTime
from greenshop.solvers.runs.shared_state import SharedState


def started(
    shared: SharedState, job: Callable[[], object], name: str | None = None
) -> threading.Thread:
    """The job in a thread. An error becomes the run's failure; `OutOfTime` ends the phase."""

    def run() -> None:
        with suppress(BaseException), shared.watching():
            try:
                job()
            except OutOfTime:
                shared.clock.stop()

    thread = threading.Thread(target=run, name=name, daemon=True)
    thread.start()
    return thread


def side_by_side(shared: SharedState, jobs: Sequence[Callable[[], object]]) -> None:
    for thread in [started(shared, job) for job in jobs]:
        thread.join()
    shared.raise_failure()
