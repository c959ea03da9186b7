"""The limits that events can overtake: deadlines, waits, unbroken tasks, resources and pins.

In mid-run, a limit that the past has already broken no longer binds.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.timeline import TimedTask, Timeline, Violation, joined_tasks
from greenshop.model.shop.tasks import TaskKey
from greenshop.model.shop.units import thousandths


class Breach(NamedTuple):
    """`past`: no plan from now on could have kept the limit."""

    violation: Violation
    past: bool


def broken_limits(floor: Floor, timeline: Timeline) -> Iterator[Breach]:
    for rules, check in (
        ({"deadlines"}, _deadlines),
        ({"minimum waits", "maximum waits"}, _waits),
        ({"calendars"}, _unbroken),
        ({"shared resources"}, _resources),
        ({"crews"}, _crews),
        ({"pins"}, _pins),
    ):
        if rules & floor.rules:
            yield from check(floor, timeline)


def _deadlines(floor: Floor, timeline: Timeline) -> Iterator[Breach]:
    groups: dict[str | None, list[TimedTask]] = defaultdict(list)
    for task in timeline.tasks.values():
        groups[task.key.product].append(task)
        groups[None].append(task)
    for name, tasks in groups.items():
        moment = floor.shop.finish_by if name is None else floor.products[name].deadline
        last = max(tasks, key=lambda task: task.end)
        if moment is not None and last.end > (limit := floor.grid.last_by(moment)):
            begun = [task.end for task in tasks if task.key in floor.begun_tasks]
            what = "the shop's finish_by" if name is None else f"the deadline of {name}"
            message = f"{last.key} ends at {floor.at(last.end)}, after {what}, {floor.at(limit)}"
            past = floor.shop.state is not None and max([floor.now, *begun]) > limit
            yield Breach(Violation("deadline", message), past)


def _waits(floor: Floor, timeline: Timeline) -> Iterator[Breach]:
    grid, tasks = floor.grid, timeline.tasks
    for part, previous, key in floor.tasks.transfers:
        if key.pass_ > 1 or previous is None or previous not in tasks or key not in tasks:
            continue
        work, free, start = floor.tasks.work[key], tasks[previous].end, tasks[key].start
        waits = f"{part.id} waits {grid.time(start - free):.12g} between {previous} and {key}"
        if 0 <= start - free < grid.steps(work.min_wait):
            message = f"{waits}, but must wait {work.min_wait:.12g}"
            yield Breach(Violation("minimum wait", message), key in floor.begun_tasks)
        if work.max_wait is not None and start > (limit := free + grid.last_by(work.max_wait)):
            message = f"{waits}, but may wait only {work.max_wait:.12g}"
            past = previous in floor.begun_tasks and limit < floor.now
            yield Breach(Violation("maximum wait", message), past)


def _unbroken(floor: Floor, timeline: Timeline) -> Iterator[Breach]:
    for key, task in timeline.tasks.items():
        if floor.tasks.work[key].unbroken and task.end - task.start > task.duration:
            message = (
                f"{key} may not pause, but {task.machine.id} closes between its start at "
                f"{floor.at(task.start)} and its end at {floor.at(task.end)}"
            )
            yield Breach(Violation("unbroken", message), key in floor.begun_tasks)


class Hold(NamedTuple):
    """Thousandths of a resource, held from one step up to another."""

    begin: int
    end: int
    amount: int
    task: TaskKey


def needs_of(floor: Floor, task: TimedTask, joined: bool = False) -> Counter[str]:
    """A task that has `joined` a load leaves the machine's needs to the load's first."""
    held: Counter[str] = Counter()
    own = floor.tasks.work[task.key.first_pass].needs
    for needs in (own, {} if joined else task.machine.needs) if task.duration else ():
        held.update({name: thousandths(amount) for name, amount in needs.items()})
    return +held


def holds_of(floor: Floor, timeline: Timeline) -> dict[str, list[Hold]]:
    """By resource. People are let go in a task's pauses, and all else is kept."""
    holds: dict[str, list[Hold]] = {resource.id: [] for resource in floor.shop.resources}
    joined = joined_tasks(timeline)
    for key, task in timeline.tasks.items():
        for name, amount in needs_of(floor, task, key in joined).items():
            spans = task.at_work if name in floor.attendance else [(task.start, task.end)]
            holds[name] += [Hold(*span, amount, key) for span in spans]
    return holds


def resource_use(floor: Floor, timeline: Timeline) -> dict[str, list[tuple[int, int, TaskKey]]]:
    """For each resource, when a task takes thousandths of it or gives them back, in order."""
    return {
        name: sorted(
            change
            for begin, end, amount, key in holds
            for change in ((begin, amount, key), (end, -amount, key))
        )
        for name, holds in holds_of(floor, timeline).items()
    }


def _resources(floor: Floor, timeline: Timeline) -> Iterator[Breach]:
    use = resource_use(floor, timeline)
    for resource in (each for each in floor.shop.resources if not each.crews):
        held = 0
        for time, amount, key in use[resource.id]:
            held += amount
            if amount > 0 and held > thousandths(resource.count):
                message = (
                    f"when {key} starts at {floor.at(time)}, {held / 1000:g} of {resource.id} "
                    f"are held, but there are only {resource.count:g}"
                )
                yield Breach(Violation("resource", message), key in floor.begun_tasks)


def _crews(floor: Floor, timeline: Timeline) -> Iterator[Breach]:
    """One breach for each task that is at work when more people are needed than are there."""
    every = holds_of(floor, timeline)
    for name, attendance in floor.attendance.items():
        holds = every[name]
        spans = [hold[:3] for hold in holds]
        levels = [*attendance.levels(spans, 0, max((hold.end for hold in holds), default=0))]
        short, named = [level for level in levels if level.held > level.there], set()
        for hold in holds if short else ():
            i = bisect_left(short, (hold.begin,))
            if i < len(short) and short[i].time < hold.end and hold.task not in named:
                named.add(hold.task)
                time, held, there = short[i]
                message = (
                    f"{hold.task} is at work at {floor.at(time)}, when {held / 1000:g} of {name} "
                    f"are needed, but {there / 1000:g} are there"
                )
                yield Breach(Violation("crew", message), hold.task in floor.begun_tasks)


def _pins(floor: Floor, timeline: Timeline) -> Iterator[Breach]:
    for pin in floor.shop.pins:
        if (task := timeline.tasks.get(TaskKey(*pin.key))) is None:
            continue
        past = task.key in floor.begun_tasks
        if pin.machine not in (None, task.machine.id):
            message = f"{task.key} is on {task.machine.id}, but is pinned to {pin.machine}"
            yield Breach(Violation("pin", message), past)
        if pin.start is not None and (start := floor.grid.first_from(pin.start)) != task.start:
            starts = f"{task.key} starts at {floor.at(task.start)}"
            yield Breach(Violation("pin", f"{starts}, but is pinned to {floor.at(start)}"), past)
