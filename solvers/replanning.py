"""Replanning: the old plan repaired, then the search, then the fewest changes among equals."""

from collections.abc import Callable
from contextlib import suppress

from greenshop.heuristics.construction.list_scheduling import allowed_options
from greenshop.heuristics.construction.repair import Intent, repaired
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan, count_changes
from greenshop.model.results.schedule import Schedule
from greenshop.model.rework.events import key_of
from greenshop.model.shop.tasks import TaskKey
from greenshop.solvers.runs.jobs.protocol import Context, JobFailed, Runner
from greenshop.solvers.runs.ledger import Ledger
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.search.effort import Size
from greenshop.solvers.search.lines import Inseparable, separate_lines
from greenshop.solvers.solving import run_method

_Renumber = Callable[[TaskKey], TaskKey]

_SEARCH_SHARE = 0.85


def simple_repair(problem: Problem, runner: Runner, old: Schedule, renumbered: _Renumber) -> Plan:
    """An extra pass stays on the machine of the pass before. Raises `Inseparable`."""
    machines = {machine.name: m for m, machine in enumerate(problem.machines)}
    vehicles = [(fleet.name, number) for fleet in problem.fleets for number in fleet.numbers]
    tasks = {renumbered(key_of(task)): task for task in old.tasks}
    trips = {(renumbered(key_of(trip)), trip.part): trip for trip in old.trips}
    known, steps = {task.product for task in old.tasks}, problem.grid.nearest

    def task_intent(t: int) -> Intent:
        key = before = problem.tasks[t].key
        while before not in tasks:
            before = before._replace(pass_=before.pass_ - 1)
        own = {option.machine: i for i, option in enumerate(problem.tasks[t].options)}
        time = steps(tasks[key].start) if key in tasks else None
        return Intent(own.get(machines[tasks[before].machine]), time)

    def move_intent(j: int) -> Intent:
        trip = trips.get((problem.tasks[problem.moves[j].task].key, problem.moves[j].part))
        if trip is None:
            return Intent(None, None)
        return Intent(vehicles.index((trip.vehicle, trip.number)), steps(trip.pickup))

    planned = [task.key.product in known for task in problem.tasks]
    kept = {
        machines[m]: problem.lines.index(line)
        for m, line in old.lines.items()
        if line in problem.lines
    }
    return repaired(
        problem,
        allowed_options(problem, separate_lines(problem, runner, kept)),
        [task_intent(t) if planned[t] else None for t in range(len(planned))],
        [move_intent(j) if planned[move.task] else None for j, move in enumerate(problem.moves)],
    )


def run_replan(old: Schedule, renumbered: _Renumber, ledger: Ledger, settings: Settings) -> None:
    problem, size = ledger.problem, Size(ledger.problem, ledger.goal)
    with suppress(Inseparable, JobFailed):  # the method meets the same, and reports it
        ledger.add_start(ledger.add_checked(simple_repair(problem, ledger.runner, old, renumbered)))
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
