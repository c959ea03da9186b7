"""A schedule in the integer problem's terms, and the way to and from the shop's terms."""

from dataclasses import dataclass, replace

from greenshop.model.checker.checking import Checker
from greenshop.model.errors import SolverError
from greenshop.model.objectives import NAMES, Vector
from greenshop.model.problem.crews import attendance, open_spans
from greenshop.model.problem.integers import Option, Problem
from greenshop.model.results.changes import changed_tasks
from greenshop.model.results.schedule import Schedule, ScheduledTask, Trip, schedule_so_far
from greenshop.model.shop.state import AT_THE_START
from greenshop.model.shop.tasks import TaskKey
from greenshop.model.shop.units import exact


@dataclass(frozen=True, eq=False)
class Plan:
    """For each task its option's index and its start; for each vehicle its transfers in order.

    `pickups` has an entry for each transfer, which means nothing where the transfer is on no route.
    Starts and pickups are in clock time. `turns`, if given, has a number for each task, and orders
    those that take no time and start together, for their changeovers.
    A heuristic's plan may have a `violation`, and is then no schedule: see `violation_of`.
    """

    options: tuple[int, ...]
    starts: tuple[int, ...]
    routes: tuple[tuple[int, ...], ...]
    pickups: tuple[int, ...]
    values: Vector = ()
    turns: tuple[int, ...] = ()
    violation: int = 0


def chosen_options(problem: Problem, plan: Plan) -> list[Option]:
    return [task.options[o] for task, o in zip(problem.tasks, plan.options, strict=True)]


def ends_of(problem: Problem, plan: Plan) -> list[int]:
    return [
        problem.calendar_of(problem.machines[option.machine]).end(start, option.duration)
        for option, start in zip(chosen_options(problem, plan), plan.starts, strict=True)
    ]


def violation_of(problem: Problem, plan: Plan) -> int:
    """The steps by which it misses deadlines, latest starts and maximum waits, in all.

    The pauses of unbroken tasks count too, and the steps in which people are lacking.
    """
    if not problem.rules & {"deadlines", "maximum waits", "pins", "calendars", "crews"}:
        return 0
    ends, options, total = ends_of(problem, plan), chosen_options(problem, plan), 0
    for task, option, start, end in zip(problem.tasks, options, plan.starts, ends, strict=True):
        total += max(0, end - task.deadline) + max(0, start - task.latest_start)
        total += (end - start - option.duration) * task.unbroken
        total += sum(max(0, start - ends[wait.previous] - wait.most) for wait in task.waits)
    return total + sum(_steps_short(problem, plan, ends, r) for r in range(len(problem.pools)))


def _steps_short(problem: Problem, plan: Plan, ends: list[int], r: int) -> int:
    if not problem.pools[r].crews:
        return 0
    held, loads = [], set()
    for option, start, end in zip(chosen_options(problem, plan), plan.starts, ends, strict=True):
        needs = (
            option.load.needs if option.load and (option.machine, start) in loads else option.needs
        )
        loads.add((option.machine, start))
        calendar = problem.calendar_of(problem.machines[option.machine])
        if amount := dict(needs).get(r):
            held += [(*span, amount) for span in open_spans(calendar, start, end)]
    stretches = attendance(problem.pools[r], 0, max(ends), held)
    return sum(until - time for time, until, spare in stretches if spare < 0)


def queues_of(problem: Problem, plan: Plan) -> dict[int, list[int]]:
    """Each used machine's tasks, in the order that it does them."""
    options, turns = chosen_options(problem, plan), plan.turns or range(len(plan.starts))
    queues: dict[int, list[int]] = {}
    for t in sorted(
        range(len(options)), key=lambda t: (plan.starts[t], options[t].block, turns[t])
    ):
        queues.setdefault(options[t].machine, []).append(t)
    return queues


def priced(problem: Problem, checker: Checker, plan: Plan) -> Plan:
    """A solver's plan with the checker's values. One that breaks a rule is a `SolverError`."""
    return replace(plan, values=values_of(problem, checked_schedule(problem, checker, plan)))


def appraised(problem: Problem, checker: Checker, plan: Plan) -> Plan:
    """A plan that may violate constraints, with its violation and values. Nothing is checked."""
    repriced = checker.schedule(bare_schedule(problem, plan)).repriced
    if repriced is None:
        raise SolverError("a heuristic made a plan that cannot be priced")
    return replace(plan, values=values_of(problem, repriced), violation=violation_of(problem, plan))


def checked_schedule(problem: Problem, checker: Checker, plan: Plan) -> Schedule:
    """The plan in the shop's terms, after the checker has confirmed it and any values it has."""
    verdict = checker.schedule(bare_schedule(problem, plan))
    broken = list(map(str, verdict.broken_rules))
    if broken or verdict.repriced is None:
        raise SolverError("a solver made an invalid schedule: " + "; ".join(broken[:5]))
    actual = values_of(problem, verdict.repriced)
    if plan.values and plan.values[: len(actual)] != actual:
        raise SolverError(f"a solver priced a schedule at {plan.values}, the checker at {actual}")
    return verdict.repriced


def values_of(problem: Problem, schedule: Schedule) -> Vector:
    return tuple(
        round(exact(getattr(schedule, name) or 0) / unit)
        for name, unit in zip(NAMES, problem.units, strict=True)
    )


def binding_ends(problem: Problem, plan: Plan) -> dict[int, int]:
    """The latest end of tasks that, apart from the makespan, raise an objective by ending later."""
    actual, ends = ends_of(problem, plan), {}
    for order in problem.orders:
        end = max(actual[t] for t in order.last_tasks)
        ends.update(dict.fromkeys(order.last_tasks, max(end, order.due)))
    return ends


def count_changes(problem: Problem, plan: Plan) -> int:
    """How many tasks have another machine or queue position than the shop's state has planned."""
    planned = (problem.shop.state or AT_THE_START).planned
    if not planned:
        return 0
    machines = (problem.machines[option.machine].name for option in chosen_options(problem, plan))
    places = zip(machines, plan.starts, strict=True)
    new = dict(zip((task.key for task in problem.tasks), places, strict=True))
    return len(changed_tasks({TaskKey(*t.key): (t.machine, t.start) for t in planned}, new))


def plan_of(problem: Problem, schedule: Schedule) -> Plan:
    """The plan of a valid schedule, as the checker repriced it."""
    steps = problem.grid.nearest
    entries = {TaskKey(t.product, t.unit, t.operation, t.pass_): t for t in schedule.tasks}
    options = tuple(
        [problem.machines[o.machine].name for o in task.options].index(entries[task.key].machine)
        for task in problem.tasks
    )
    transfers = {
        (problem.tasks[transfer.task].key, transfer.part): j
        for j, transfer in enumerate(problem.transfers)
    }
    names = [(fleet.name, number) for fleet in problem.fleets for number in fleet.numbers]
    routes: list[list[int]] = [[] for _ in problem.vehicle_fleets]
    pickups = [0] * len(problem.transfers)
    for trip in sorted(schedule.trips, key=lambda trip: trip.pickup):
        key = TaskKey(trip.product, trip.unit, trip.operation, trip.pass_), trip.part
        if key in transfers:  # else it has begun
            routes[names.index((trip.vehicle, trip.number))].append(transfers[key])
            pickups[transfers[key]] = steps(trip.pickup)
    starts = tuple(steps(entries[task.key].start) for task in problem.tasks)
    values = values_of(problem, schedule)
    listed = {key: position for position, key in enumerate(entries)}
    turns = tuple(listed[task.key] for task in problem.tasks if problem.changeovers)
    return Plan(options, starts, tuple(map(tuple, routes)), tuple(pickups), values, turns)


def bare_schedule(problem: Problem, plan: Plan) -> Schedule:
    time = problem.grid.time
    chosen = chosen_options(problem, plan)
    tasks = tuple(
        ScheduledTask(*task.key, problem.machines[option.machine].name, time(start))
        for task, option, start in zip(problem.tasks, chosen, plan.starts, strict=True)
    )
    if plan.turns:
        tasks = tuple(tasks[t] for t in sorted(range(len(tasks)), key=plan.turns.__getitem__))
    trips = tuple(
        Trip(
            *problem.tasks[problem.transfers[j].task].key,
            problem.transfers[j].part,
            fleet.name,
            number,
            time(plan.pickups[j]),
        )
        for fleet in problem.fleets
        for number, vehicle in zip(fleet.numbers, fleet.vehicles, strict=True)
        for j in plan.routes[vehicle]
    )
    past = schedule_so_far(problem.shop.state or AT_THE_START)
    return Schedule(makespan=0, tasks=past.tasks + tasks, trips=past.trips + trips)
