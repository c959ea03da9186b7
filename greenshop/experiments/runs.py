"""Independent runs, one after another here or side by side on a cluster."""

from collections.abc import Callable, Iterator, Sequence

from greenshop.api.session import dask_client
from greenshop.model.results.result import Result
from greenshop.solvers.runs.jobs.cores import core_count


def run_all(calls: Sequence[Callable[[], Result]], cluster: object) -> Iterator[tuple[int, Result]]:
    """Each call's index and result. Ctrl-C ends them all, without the run that it cut short."""
    with dask_client(cluster, core_count()) as client:
        if client is not None:
            from greenshop.solvers.runs.jobs.cluster import in_any_order

            yield from in_any_order(client, calls)
            return
        for i, call in enumerate(calls):
            result = call()
            if result.run and result.run.interrupted:
                raise KeyboardInterrupt
            yield i, result


def workers_for(workers: int | None, cluster: object) -> int | None:
    """A run on a cluster has one of its threads, unless told otherwise."""
    return workers or (None if cluster is None else 1)
