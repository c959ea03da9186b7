"""The old plan as the simple repair's intents."""

from collections.abc import Container

from greenshop.heuristics.construction.list_scheduling import allowed_options
from greenshop.heuristics.construction.repair import Intent, repaired
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan
from greenshop.model.results.schedule import Schedule
from greenshop.model.rework.events import key_of
from greenshop.solvers.runs.jobs.protocol import Runner
from greenshop.solvers.search.lines import separate_lines


def simple_repair(
    problem: Problem,
    runner: Runner,
    old: Schedule,
    firm: Container[tuple[str, int, str, int]] = (),
) -> Plan:
    """`old` has the problem's names. An extra pass stays on the machine of the pass before.

    Other work gives way to tasks with a pinned start, and to the `firm` ones. Raises `Inseparable`.
    """
    machines = {machine.name: m for m, machine in enumerate(problem.machines)}
    names = ((fleet.name, number) for fleet in problem.fleets for number in fleet.numbers)
    vehicles = {name: v for v, name in enumerate(names)}
    in_order = sorted(old.tasks, key=lambda task: (task.start, task.release or 0))
    tasks = {key_of(task): (position, task) for position, task in enumerate(in_order)}
    # At one time, trips come before tasks, since a trip may take no time.
    trips = {
        (key_of(trip), trip.part): (position, trip)
        for position, trip in enumerate(old.trips, -len(old.trips))
    }
    pinned = {pin.key: pin.start for pin in problem.shop.pins if pin.start is not None}
    known, steps = {task.product for task in old.tasks}, problem.grid.nearest

    def planned(t: int) -> Intent | None:
        key = before = problem.tasks[t].key
        if key.product not in known:
            return None
        while before.pass_ and before not in tasks:
            before = before._replace(pass_=before.pass_ - 1)
        if not before.pass_:
            return Intent(None, None)
        position, was = tasks[before]
        own = {option.machine: i for i, option in enumerate(problem.tasks[t].options)}
        time = steps(was.start) if key in tasks else None
        return Intent(own.get(machines.get(was.machine, -1)), time, position, key in firm)

    def task_intent(t: int) -> Intent | None:
        intent, key = planned(t), problem.tasks[t].key
        if key not in pinned:
            return intent
        time = problem.grid.first_from(pinned[key])
        position = intent.position if intent and intent.time == time else -1
        return Intent(intent.choice if intent else None, time, position, firm=True)

    def transfer_intent(j: int) -> Intent | None:
        key = problem.tasks[problem.transfers[j].task].key
        if (name := (key, problem.transfers[j].part)) not in trips:
            return Intent(None, None) if key.product in known or key in pinned else None
        position, trip = trips[name]
        return Intent(vehicles.get((trip.vehicle, trip.number)), steps(trip.pickup), position)

    kept = {
        machines[m]: problem.lines.index(line)
        for m, line in old.lines.items()
        if line in problem.lines and m in machines
    }
    return repaired(
        problem,
        allowed_options(problem, separate_lines(problem, runner, kept)),
        [*map(task_intent, range(len(problem.tasks)))],
        [*map(transfer_intent, range(len(problem.transfers)))],
    )
