"""Running jobs side by side. The solvers and kernels release the interpreter lock."""

import threading
from collections.abc import Callable, Sequence

from greenshop.solvers.runs.clock import Clock


def side_by_side(clock: Clock, jobs: Sequence[Callable[[], object]]) -> None:
    """Run each job in a thread. The first error stops the clock, and is raised here."""
    errors: list[BaseException] = []

    def guarded(job: Callable[[], object]) -> None:
        try:
            job()
        except BaseException as error:
            errors.append(error)
            clock.stop()

    threads = [threading.Thread(target=guarded, args=[job], daemon=True) for job in jobs]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    if errors:
        raise errors[0]
