"""The methods that `solve` offers. The compiled ones are slow to load, so are imported late."""

from functools import partial

from greenshop.heuristics.construction.list_scheduling import allowed_options, list_schedule
from greenshop.model.errors import InputError
from greenshop.model.problem.front import NO_LIMITS, replaced
from greenshop.model.problem.plan import Plan, appraised, violation_of
from greenshop.solvers.branching.engine import BRANCH_AND_BOUND, refusal
from greenshop.solvers.reductions.counting import counting_bounds, misses_a_limit
from greenshop.solvers.runs.jobs.protocol import JobFailed
from greenshop.solvers.runs.oracle import Model
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search.conflicts import note_nearest_miss
from greenshop.solvers.search.effort import Size
from greenshop.solvers.search.evolving import loading_kernels, run_population
from greenshop.solvers.search.front_search import FrontSearch
from greenshop.solvers.search.lines import Inseparable, separate_lines
from greenshop.solvers.search.oracles import oracle_for
from greenshop.solvers.search.seeds import run_seeded


def open_run(shared: SharedState) -> Plan | None:
    """Give any run its first bounds and its first plan, which may have a violation.

    None if there is nothing to search for.
    """
    problem = shared.problem
    if problem.obstacles:
        shared.note(f"No schedule exists: {'; '.join(problem.obstacles[:3])}.")
        shared.exclude(NO_LIMITS, "combinatorial")
        return None
    try:
        lines = separate_lines(problem, shared.runner)
    except Inseparable as conflict:
        shared.note(str(conflict))
        shared.exclude(NO_LIMITS, "lines")
        return None
    except JobFailed as error:
        shared.note(f"The search for a split of the lines failed: {error}")
        return None
    if misses_a_limit(problem):
        shared.exclude(NO_LIMITS, "combinatorial")
        return None
    first = list_schedule(problem, allowed_options(problem, lines))
    if violation_of(problem, first):
        with shared.timing_the_checker():
            first = appraised(problem, shared.checker, first)
    else:
        first = shared.add_checked(first)
    with shared.lock:
        for k, bound in enumerate(counting_bounds(problem)):
            shared.exclude(replaced(NO_LIMITS, k, bound - 1), "combinatorial")
    return first


def run_method(shared: SharedState, settings: Settings) -> None:
    if settings.method == "branch-and-bound" and (why := refusal(shared.problem, shared.goal)):
        raise InputError(f"{BRANCH_AND_BOUND.name} cannot take this shop, which {why}")
    first = open_run(shared)
    if first and shared.running():
        if settings.method == "auto":
            _auto(shared, first, settings)
        elif settings.method in ("cpsat", "milp"):
            _exact(shared, settings)
        elif settings.method == "branch-and-bound":
            run_tree(shared, settings)
        elif settings.method == "mooa-ls-seeded":
            run_seeded(shared, first, settings)
        else:
            run_population(shared, first, settings)


def run_bounds(shared: SharedState, settings: Settings) -> None:
    first = open_run(shared)
    if first and shared.running():
        _auto(shared, first, settings, bounds_first=True)


def _auto(shared: SharedState, first: Plan, settings: Settings, bounds_first: bool = False) -> None:
    shared.runner.warm_up()
    from greenshop.solvers.search.portfolio import Portfolio
    from greenshop.solvers.search.strategies import Toolkit, compile_ahead, strategies_for

    helper = settings.workers > 1 and not settings.remote and not settings.evaluations
    with loading_kernels(shared, *[partial(compile_ahead, shared, first, settings)] * helper):
        toolkit = Toolkit(shared, first, settings, bounds_first)
        strategies = [] if settings.evaluations else strategies_for(toolkit)
    if settings.evaluations is None:
        Portfolio(shared, strategies, toolkit.size, settings.workers).run()
    else:
        toolkit.anneal_by_count(settings.evaluations)
    note_nearest_miss(shared, toolkit.starts.plans())


def run_tree(shared: SharedState, settings: Settings) -> None:
    from greenshop.solvers.search.tree_search import TreeSearch

    with loading_kernels(shared):
        search = TreeSearch(shared, settings.workers, settings.remote)
    search.run(shared.clock.remaining())


def _exact(shared: SharedState, settings: Settings) -> None:
    name: Model = "MILP" if settings.method == "milp" else "CP-SAT"
    seconds = shared.clock.remaining()
    milp = name == "MILP"
    if Size(shared.problem, shared.goal).fits(seconds * (1 if milp else 5), routed=True, milp=milp):
        oracle = oracle_for(shared, name, settings.seed, settings.milp_solver)
        alone = name == "MILP" or settings.remote
        FrontSearch(shared, oracle, alone).run(seconds, settings.workers)
    else:
        shared.note(f"The {name} model is too large for the time limit; try the method auto.")
