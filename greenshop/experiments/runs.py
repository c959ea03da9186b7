"""Independent runs, one after another here or side by side on a cluster."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from greenshop.api.session import dask_client
from greenshop.model.objectives import stated
from greenshop.model.results.result import Progress, Result
from greenshop.solvers.runs.jobs.cores import core_count


class Traced(NamedTuple):
    result: Result
    history: tuple[Progress, ...]


def traced(run: Callable[..., Result], reports: bool = False) -> Traced:
    """With its progress, if it `reports` any, and its end."""
    history: list[Progress] = []
    result = run(progress=history.append) if reports else run()
    values = [stated(schedule) for schedule in result.schedules]
    end = Progress(
        seconds=result.run.seconds if result.run else 0,
        activity="done",
        schedules=len(values),
        best={name: min(each[name] for each in values) for name in result.objectives if values},
        gap=result.gap,
        gaps=result.gaps,
    )
    return Traced(result, (*history, end))


def run_all(calls: Sequence[Callable[[], Traced]], cluster: object) -> Iterator[tuple[int, Traced]]:
    """Each call's index and result. Ctrl-C ends them all, without the run that it cut short."""
    with dask_client(cluster, core_count()) as client:
        if client is not None:
            from greenshop.solvers.runs.jobs.cluster import in_any_order

            yield from in_any_order(client, calls)
            return
        for i, call in enumerate(calls):
            done = call()
            if done.result.run and done.result.run.interrupted:
                raise KeyboardInterrupt
            yield i, done


def workers_for(workers: int | None, cluster: object) -> int | None:
    """A run on a cluster has one of its threads, unless told otherwise."""
    return workers or (None if cluster is None else 1)
