"""A population method as a run: in this process, or on a cluster's islands."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from typing import TYPE_CHECKING

from greenshop.model.problem.plan import Plan
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.runs.threads import side_by_side, started

if TYPE_CHECKING:
    from greenshop.heuristics.population.methods import Evolution

_MIGRATION_SECONDS = 10.0


@contextmanager
def loading_kernels(shared: SharedState, *helpers: Callable[[], object]) -> Iterator[None]:
    """Compilation does not count against the time limit. Another run's holds this one up too.

    The `helpers` are started if anything has to be compiled.
    """
    from greenshop.heuristics.kernels.compiling import on_compilation

    waiting = list(helpers)

    def announce(own: bool) -> None:
        if own:  # a run that is over must not go on compiling behind its caller's back
            shared.clock.check()
        shared.activity = "compiling the search (first run only)"
        shared.clock.pause()
        while own and waiting:
            started(shared, waiting.pop())

    try:
        with on_compilation(announce):
            yield
    finally:
        shared.clock.resume()


def run_population(
    shared: SharedState,
    first: Plan,
    settings: Settings,
    seeds: list[Plan] | None = None,
    spare: float = 0.0,
) -> None:
    """The seeds are by default the plans that the run was given. `spare` seconds are left."""
    from greenshop.heuristics.population.methods import Evolution, evolve, load_population_kernels

    if seeds is None:
        seeds = [plan for plan in shared.plans() if plan is not first]
    budget = settings.evaluations or math.inf
    run = Evolution(
        settings.method, shared.goal, first, seeds, settings.seed, settings.workers, budget
    )
    if settings.remote:
        _islands(shared, run)
        return
    with loading_kernels(shared):
        load_population_kernels(shared.problem, first, run.method)
    shared.activity = f"searching with {settings.method}"
    for plan in evolve(shared.problem, run, lambda: shared.clock.remaining() > spare):
        shared.add(plan)


def _islands(shared: SharedState, run: "Evolution") -> None:
    """A population on each worker, started afresh from the joint front every few seconds."""
    shared.activity = f"searching with {run.method} on {run.workers} islands"
    seeds = count(run.seed * 1000)
    own = run._replace(workers=1, evaluations=run.evaluations / run.workers)
    seconds = _MIGRATION_SECONDS if math.isinf(run.evaluations) else math.inf

    def island(start: list[Plan]) -> None:
        while shared.running():
            epoch = own._replace(seeds=start[: run.size], seed=next(seeds))
            shared.call(run.method, _evolve, epoch, seconds, seconds=seconds + 60, emit=shared.add)
            if math.isinf(seconds):
                return
            start = shared.plans()

    jobs: list[Callable[[], None]] = [partial(island, run.seeds)] * run.workers
    side_by_side(shared, jobs)


def _evolve(context: Context, run: "Evolution", seconds: float) -> None:
    from greenshop.heuristics.population.methods import evolve

    for plan in evolve(context.problem, run, context.clock.branch(seconds).remaining):
        context.emit(plan)
