"""The methods that `solve` offers. The compiled ones are slow to load, so are imported late."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from typing import TYPE_CHECKING

from greenshop.heuristics.construction.list_scheduling import allowed_options, list_schedule
from greenshop.model.problem.front import NO_LIMITS, replaced
from greenshop.model.problem.plan import Plan
from greenshop.solvers.reductions.counting import counting_bounds
from greenshop.solvers.runs.jobs.protocol import Context, JobFailed
from greenshop.solvers.runs.ledger import Ledger
from greenshop.solvers.runs.oracle import Model
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.threads import side_by_side
from greenshop.solvers.search.effort import Size
from greenshop.solvers.search.front_search import FrontSearch
from greenshop.solvers.search.lines import Inseparable, separate_lines
from greenshop.solvers.search.oracles import oracle_for

if TYPE_CHECKING:
    from greenshop.heuristics.population.methods import Evolution

_MIGRATION_SECONDS = 10.0


def open_run(ledger: Ledger) -> Plan | None:
    """Give any run its first bounds and its first plan. None if it has no plan to go on from."""
    problem = ledger.problem
    try:
        lines = separate_lines(problem, ledger.runner)
    except Inseparable as conflict:
        ledger.note(str(conflict))
        ledger.exclude(NO_LIMITS, "lines")
        return None
    except JobFailed as error:
        ledger.note(f"The search for a split of the lines failed: {error}")
        return None
    first = ledger.add_checked(list_schedule(problem, allowed_options(problem, lines)))
    with ledger.lock:
        for k, bound in enumerate(counting_bounds(problem)):
            ledger.exclude(replaced(NO_LIMITS, k, bound - 1), "combinatorial")
    return first


def run_method(ledger: Ledger, settings: Settings) -> None:
    first = open_run(ledger)
    if first and ledger.running():
        if settings.method == "auto":
            _auto(ledger, first, settings)
        elif settings.method in ("cpsat", "milp"):
            _exact(ledger, settings)
        else:
            _population(ledger, first, settings)


def run_bounds(ledger: Ledger, settings: Settings) -> None:
    first = open_run(ledger)
    if first and ledger.running():
        _auto(ledger, first, settings, bounds_first=True)


@contextmanager
def _loading_kernels(ledger: Ledger) -> Iterator[None]:
    """Compilation, if the block needs any, does not count against the time limit."""
    from greenshop.heuristics.kernels.compiling import on_compilation

    def announce() -> None:
        ledger.activity = "compiling the search (first run only)"
        ledger.clock.pause()

    try:
        with on_compilation(announce):
            yield
    finally:
        ledger.clock.resume()


def _auto(ledger: Ledger, first: Plan, settings: Settings, bounds_first: bool = False) -> None:
    ledger.runner.warm_up()
    from greenshop.heuristics.local_search.cooling import load_kernels
    from greenshop.heuristics.population.methods import load_population_kernels
    from greenshop.solvers.search.auto import Auto
    from greenshop.solvers.search.makespan_search import MakespanSearch, load_tabu_kernels

    with _loading_kernels(ledger):
        load_kernels(ledger.problem, first)
        if settings.evaluations is None and MakespanSearch.suits(ledger.problem, ledger.goal):
            load_tabu_kernels(ledger.problem, first)
        if len(ledger.goal.objectives) > 1:
            load_population_kernels(ledger.problem, first, "mooa-ls")
    auto = Auto(ledger, first, settings, bounds_first)
    if settings.evaluations is None:
        auto.run()
    else:
        auto.search_only(settings.evaluations)


def _exact(ledger: Ledger, settings: Settings) -> None:
    name: Model = "MILP" if settings.method == "milp" else "CP-SAT"
    seconds = ledger.clock.remaining()
    if Size(ledger.problem, ledger.goal).fits(seconds * (1 if name == "MILP" else 5), routed=True):
        oracle = oracle_for(ledger, name, settings.seed, settings.milp_solver)
        alone = name == "MILP" or settings.remote
        FrontSearch(ledger, oracle, alone).run(seconds, settings.workers)
    else:
        ledger.note(f"The {name} model is too large for the time limit; try the method auto.")


def _population(ledger: Ledger, first: Plan, settings: Settings) -> None:
    from greenshop.heuristics.population.methods import Evolution, evolve, load_population_kernels

    seeds = [plan for plan in ledger.plans() if plan is not first]
    budget = settings.evaluations or math.inf
    run = Evolution(
        settings.method, ledger.goal, first, seeds, settings.seed, settings.workers, budget
    )
    if settings.remote:
        _islands(ledger, run)
        return
    with _loading_kernels(ledger):
        load_population_kernels(ledger.problem, first, run.method)
    ledger.activity = f"searching with {settings.method}"
    for plan in evolve(ledger.problem, run, ledger.running):
        ledger.add(plan)


def _islands(ledger: Ledger, run: "Evolution") -> None:
    """A population on each worker, started afresh from the joint front every few seconds."""
    ledger.activity = f"searching with {run.method} on {run.workers} islands"
    seeds = count(run.seed * 1000)
    own = run._replace(workers=1, evaluations=run.evaluations / run.workers)
    seconds = _MIGRATION_SECONDS if math.isinf(run.evaluations) else math.inf

    def island(start: list[Plan]) -> None:
        while ledger.running():
            epoch = own._replace(seeds=start[: run.size], seed=next(seeds))
            ledger.call(run.method, _evolve, epoch, seconds, seconds=seconds + 60, emit=ledger.add)
            if math.isinf(seconds):
                return
            start = ledger.plans()

    jobs: list[Callable[[], None]] = [partial(island, run.seeds)] * run.workers
    side_by_side(ledger.clock, jobs)


def _evolve(context: Context, run: "Evolution", seconds: float) -> None:
    from greenshop.heuristics.population.methods import evolve

    for plan in evolve(context.problem, run, context.clock.branch(seconds).remaining):
        context.emit(plan)
