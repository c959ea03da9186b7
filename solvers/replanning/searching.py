"""The search of a replan: from the repaired plan, and then for the fewest changes among equals."""

from greenshop.model.problem.front import Goal
from greenshop.model.problem.plan import Plan, count_changes, plan_of
from greenshop.model.results.schedule import Schedule
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search.effort import Size
from greenshop.solvers.solving import run_method

_SEARCH_SHARE = 0.85


def run_replan(start: Schedule | None, shared: SharedState, settings: Settings) -> None:
    problem, size = shared.problem, Size(shared.problem, shared.goal)
    if start:
        shared.add_start(shared.add_checked(plan_of(problem, start)))
    seconds = shared.clock.remaining()
    exact = settings.evaluations is None and size.fits((1 - _SEARCH_SHARE) * seconds, routed=True)
    if exact:
        shared.open(_SEARCH_SHARE * seconds)
    run_method(shared, settings)
    if exact:
        _lessen_changes(shared, settings)


def _lessen_changes(shared: SharedState, settings: Settings) -> None:
    shared.open()
    shared.activity = "keeping changes few"
    plans = [plan for plan in shared.plans() if count_changes(shared.problem, plan)]
    for done, plan in enumerate(plans):
        seconds = shared.clock.remaining() / (len(plans) - done)
        arguments = shared.goal, plan, seconds, settings.workers
        if seconds:
            shared.call(
                "CP-SAT", _fewest_changes, *arguments, seconds=seconds, emit=shared.add_checked
            )


def _fewest_changes(context: Context, goal: Goal, plan: Plan, seconds: float, workers: int) -> None:
    from greenshop.solvers.cpsat.changes import minimise_changes

    minimise_changes(context, goal, plan, seconds, workers)
