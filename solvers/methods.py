"""The methods that `solve` offers. Each imports what it needs, as the solvers are slow to load."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Literal

from greenshop.heuristics.greedy import allowed_options, greedy_plan
from greenshop.model.front import NO_LIMITS, replaced
from greenshop.model.plan import Plan
from greenshop.solvers.combinatorial import combinatorial_bounds
from greenshop.solvers.backends import Backend, Model
from greenshop.solvers.front_search import FrontSearch
from greenshop.solvers.jobs import JobFailed
from greenshop.solvers.ledger import Ledger
from greenshop.solvers.lines import Inseparable, separate_lines
from greenshop.solvers.size import Size

Method = Literal["auto", "cpsat", "milp", "mooa-ls", "nsga2", "pso", "tabu"]

_COMPILING = "compiling the search (first run only)"


@dataclass(frozen=True)
class Settings:
    """`evaluations` ends a heuristic after that many decoded schedules, whatever the time."""

    method: Method = "auto"
    seed: int = 0
    workers: int = 1
    evaluations: int | None = None
    milp_solver: str | None = None


def open_run(ledger: Ledger) -> Plan | None:
    """Give any run its first bounds and its first plan. None if the shop has no schedule."""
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
    first = ledger.add_checked(greedy_plan(problem, allowed_options(problem, lines)))
    for k, bound in enumerate(combinatorial_bounds(problem)):
        ledger.exclude(replaced(NO_LIMITS, k, bound - 1), "combinatorial")
    return first


def run_method(ledger: Ledger, settings: Settings) -> None:
    first = open_run(ledger)
    if first and ledger.running():
        _METHODS.get(settings.method, _population)(ledger, first, settings)


def run_bounds(ledger: Ledger, settings: Settings) -> None:
    first = open_run(ledger)
    if first and ledger.running():
        _auto(ledger, first, settings, bounds_first=True)


@contextmanager
def _loading_kernels(ledger: Ledger) -> Iterator[None]:
    """Compilation, if the block needs any, does not count against the time limit."""
    from greenshop.heuristics.compiling import on_compilation

    def announce() -> None:
        ledger.activity = _COMPILING
        ledger.clock.pause()

    with on_compilation(announce):
        yield
    ledger.clock.resume()


def _auto(ledger: Ledger, first: Plan, settings: Settings, bounds_first: bool = False) -> None:
    ledger.runner.warm_up()
    from greenshop.heuristics.local_search import load_kernels
    from greenshop.solvers.hybrid import Hybrid

    with _loading_kernels(ledger):
        load_kernels(ledger.problem, first)
    hybrid = Hybrid(ledger, first, settings.seed, settings.workers, bounds_first)
    if settings.evaluations is None:
        hybrid.run()
    else:
        hybrid.search_only(settings.evaluations)


def _exact(ledger: Ledger, first: Plan, settings: Settings) -> None:
    name: Model = "MILP" if settings.method == "milp" else "CP-SAT"
    seconds = ledger.clock.remaining()
    if Size(ledger.problem, ledger.goal).fits(seconds * (1 if name == "MILP" else 5), routed=True):
        oracle = Backend(ledger.runner, ledger.goal, name, settings.seed, settings.milp_solver)
        FrontSearch(ledger, oracle, 1 if name == "MILP" else 2).run(seconds, settings.workers)
    else:
        ledger.note(f"The {name} model is too large for the time limit; try the method auto.")


def _population(ledger: Ledger, first: Plan, settings: Settings) -> None:
    from greenshop.heuristics.crew import Crew
    from greenshop.heuristics.populations import POPULATION_METHODS, new_points

    method = POPULATION_METHODS[settings.method]
    with _loading_kernels(ledger), closing(Crew(ledger.problem, ledger.goal, 0, 1)) as crew:
        method(crew, first, [], 4).step()
    ledger.activity = f"searching with {settings.method}"
    seeds = [plan for plan in ledger.plans() if plan is not first]
    with closing(Crew(ledger.problem, ledger.goal, settings.seed, settings.workers)) as crew:
        search = method(crew, first, seeds, 100)
        while ledger.running() and crew.evaluations < (settings.evaluations or float("inf")):
            search.step()
            for plan in new_points(search, ledger.front):
                ledger.add(plan)


_METHODS: dict[Method, Callable[[Ledger, Plan, Settings], None]] = {"auto": _auto, "cpsat": _exact, "milp": _exact}
