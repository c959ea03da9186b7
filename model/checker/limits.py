"""The limits that events can overtake: deadlines, waits, unbroken tasks, resources and pins.

In mid-run, a limit that the past has already broken no longer binds.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.timeline import TimedTask, Timeline, Violation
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


def resource_use(floor: Floor, timeline: Timeline) -> dict[str, list[tuple[int, int, TaskKey]]]:
    """For each resource, when a task takes thousandths of it or gives them back, in order."""
    changes: dict[str, list[tuple[int, int, TaskKey]]] = {r.id: [] for r in floor.shop.resources}
    for key, task in timeline.tasks.items():
        held: Counter[str] = Counter()
        for needs in (floor.tasks.work[key].needs, task.machine.needs) if task.duration else ():
            held.update({name: thousandths(amount) for name, amount in needs.items()})
        for name, amount in (+held).items():
            changes[name] += [(task.start, amount, key), (task.end, -amount, key)]
    return {name: sorted(each) for name, each in changes.items()}


def _resources(floor: Floor, timeline: Timeline) -> Iterator[Breach]:
    use = resource_use(floor, timeline)
    for resource in floor.shop.resources:
        held = 0
        for time, amount, key in use[resource.id]:
            held += amount
            if amount > 0 and held > thousandths(resource.count):
                message = (
                    f"when {key} starts at {floor.at(time)}, {held / 1000:g} of {resource.id} "
                    f"are held, but there are only {resource.count:g}"
                )
                yield Breach(Violation("resource", message), key in floor.begun_tasks)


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
