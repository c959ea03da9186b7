"""The methods that `solve` offers. The compiled ones are slow to load, so are imported late."""

from greenshop.heuristics.construction.list_scheduling import allowed_options, list_schedule
from greenshop.model.problem.front import NO_LIMITS, replaced
from greenshop.model.problem.plan import Plan, appraised, excess_of
from greenshop.solvers.reductions.counting import counting_bounds, misses_a_limit
from greenshop.solvers.runs.jobs.protocol import JobFailed
from greenshop.solvers.runs.ledger import Ledger
from greenshop.solvers.runs.oracle import Model
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.search.conflicts import note_nearest_miss
from greenshop.solvers.search.effort import Size
from greenshop.solvers.search.evolving import loading_kernels, run_population
from greenshop.solvers.search.front_search import FrontSearch
from greenshop.solvers.search.lines import Inseparable, separate_lines
from greenshop.solvers.search.oracles import oracle_for
from greenshop.solvers.search.seeds import run_seeded


def open_run(ledger: Ledger) -> Plan | None:
    """Give any run its first bounds and its first plan, which may have an excess.

    None if there is nothing to search for.
    """
    problem = ledger.problem
    if problem.obstacles:
        ledger.note(f"No schedule exists: {'; '.join(problem.obstacles[:3])}.")
        ledger.exclude(NO_LIMITS, "combinatorial")
        return None
    try:
        lines = separate_lines(problem, ledger.runner)
    except Inseparable as conflict:
        ledger.note(str(conflict))
        ledger.exclude(NO_LIMITS, "lines")
        return None
    except JobFailed as error:
        ledger.note(f"The search for a split of the lines failed: {error}")
        return None
    if misses_a_limit(problem):
        ledger.exclude(NO_LIMITS, "combinatorial")
        return None
    first = list_schedule(problem, allowed_options(problem, lines))
    if excess_of(problem, first):
        with ledger.timing_the_checker():
            first = appraised(problem, ledger.checker, first)
    else:
        first = ledger.add_checked(first)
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
        elif settings.method == "mooa-ls-seeded":
            run_seeded(ledger, first, settings)
        else:
            run_population(ledger, first, settings)


def run_bounds(ledger: Ledger, settings: Settings) -> None:
    first = open_run(ledger)
    if first and ledger.running():
        _auto(ledger, first, settings, bounds_first=True)


def _auto(ledger: Ledger, first: Plan, settings: Settings, bounds_first: bool = False) -> None:
    ledger.runner.warm_up()
    from greenshop.solvers.search.auto import Auto, load_auto_kernels

    with loading_kernels(ledger):
        load_auto_kernels(ledger, first, settings, bounds_first)
    auto = Auto(ledger, first, settings, bounds_first)
    if settings.evaluations is None:
        auto.run()
    else:
        auto.search_only(settings.evaluations)
    note_nearest_miss(ledger, auto.attempts())


def _exact(ledger: Ledger, settings: Settings) -> None:
    name: Model = "MILP" if settings.method == "milp" else "CP-SAT"
    seconds = ledger.clock.remaining()
    milp = name == "MILP"
    if Size(ledger.problem, ledger.goal).fits(seconds * (1 if milp else 5), routed=True, milp=milp):
        oracle = oracle_for(ledger, name, settings.seed, settings.milp_solver)
        alone = name == "MILP" or settings.remote
        FrontSearch(ledger, oracle, alone).run(seconds, settings.workers)
    else:
        ledger.note(f"The {name} model is too large for the time limit; try the method auto.")
