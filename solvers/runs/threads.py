"""Running jobs side by side. The solvers and kernels release the interpreter lock."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

from greenshop.solvers.runs.clock import OutOfTime
from greenshop.solvers.runs.ledger import Ledger


def started(ledger: Ledger, job: Callable[[], object], name: str | None = None) -> threading.Thread:
    """The job in a thread. An error becomes the ledger's failure; `OutOfTime` ends the phase."""

    def run() -> None:
        with suppress(BaseException), ledger.watching():
            try:
                job()
            except OutOfTime:
                ledger.clock.stop()

    thread = threading.Thread(target=run, name=name, daemon=True)
    thread.start()
    return thread


def side_by_side(ledger: Ledger, jobs: Sequence[Callable[[], object]]) -> None:
    for thread in [started(ledger, job) for job in jobs]:
        thread.join()
    ledger.raise_failure()
