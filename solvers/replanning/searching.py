"""The search of a replan: from the repaired plan, and then for the fewest changes among equals."""

from greenshop.model.problem.front import Goal
from greenshop.model.problem.plan import Plan, count_changes, plan_of
from greenshop.model.results.schedule import Schedule
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.ledger import Ledger
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.search.effort import Size
from greenshop.solvers.solving import run_method

_SEARCH_SHARE = 0.85


def run_replan(start: Schedule | None, ledger: Ledger, settings: Settings) -> None:
    problem, size = ledger.problem, Size(ledger.problem, ledger.goal)
    if start:
        ledger.add_start(ledger.add_checked(plan_of(problem, start)))
    seconds = ledger.clock.remaining()
    exact = settings.evaluations is None and size.fits((1 - _SEARCH_SHARE) * seconds, routed=True)
    if exact:
        ledger.open(_SEARCH_SHARE * seconds)
    run_method(ledger, settings)
    if exact:
        _lessen_changes(ledger, settings)


def _lessen_changes(ledger: Ledger, settings: Settings) -> None:
    ledger.open()
    ledger.activity = "keeping changes few"
    plans = [plan for plan in ledger.plans() if count_changes(ledger.problem, plan)]
    for done, plan in enumerate(plans):
        seconds = ledger.clock.remaining() / (len(plans) - done)
        arguments = ledger.goal, plan, seconds, settings.workers
        if seconds:
            ledger.call(
                "CP-SAT", _fewest_changes, *arguments, seconds=seconds, emit=ledger.add_checked
            )


def _fewest_changes(context: Context, goal: Goal, plan: Plan, seconds: float, workers: int) -> None:
    from greenshop.solvers.cpsat.changes import minimise_changes

    minimise_changes(context, goal, plan, seconds, workers)
