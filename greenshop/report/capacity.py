"""The load of each machine and shared resource, against the time that it is open."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.crews import attendance
from greenshop.model.problem.integers import Option, Problem, Station
from greenshop.report.inspection import bottleneck_lines, moment
from greenshop.solvers.reductions.counting import counting_bounds

_WITH_A_PERIOD = {"calendars", "due dates", "deadlines", "shared resources"}


class Load(NamedTuple):
    """Steps of `work` and of `open` time. A resource's steps are weighed by the amount."""

    name: str
    work: float
    open: float

    @property
    def share(self) -> float:
        return self.work / max(self.open, 1e-9)

    def text(self, problem: Problem) -> str:
        share = f"{self.share:.0%}" if self.open else "never open"
        work, available = (duration(problem, steps) for steps in (self.work, self.open))
        return f"{self.name}: {work} of work in {available} open ({share})"


def duration(problem: Problem, steps: float) -> str:
    """In hours where the shop has dates."""
    if problem.shop.start:
        return f"{steps * float(problem.grid.hours):,.1f} h"
    return f"{steps * problem.grid.time(1):.5g} {problem.shop.time_unit}"


def open_steps(problem: Problem, machine: Station, until: int) -> int:
    """From when it can first work."""
    ready = min(machine.switch.ready, (machine.under_way or (0, machine.switch.ready))[1])
    return max(0, problem.calendar_of(machine).working(max(0, until)) - ready)


def sections(problem: Problem) -> Iterator[tuple[str, Iterable[str]]]:
    if not problem.rules & _WITH_A_PERIOD or not all(task.options for task in problem.tasks):
        yield "Bottlenecks", bottleneck_lines(problem)
        return
    until, why = _period(problem)
    available = [open_steps(problem, machine, until) for machine in problem.machines]
    chosen = _spread(problem, available)
    work, own = Counter[int](), Counter[int]()
    for task, option in zip(problem.tasks, chosen, strict=True):
        work[option.machine] += option.share(option.block)
        own[option.machine] += option.share(option.block) * (len(task.options) == 1)
    machines = [Load(each.name, work[m], available[m]) for m, each in enumerate(problem.machines)]
    lines = [
        load.text(problem)
        + (f"; {duration(problem, own[m])} can go nowhere else" if 0 < own[m] < work[m] else "")
        for m, load in enumerate(machines)
    ]
    if any(len(task.options) > 1 for task in problem.tasks):
        lines.append("work that several machines can do is spread evenly")
    if any(option.load for option in chosen):
        lines.append("loads count as full")
    if "changeovers" in problem.rules:
        lines.append("changeovers come on top")
    yield f"Load up to {moment(problem, until)}, {why}", lines
    pools = list(_pool_loads(problem, chosen, until))
    yield "Shared resources", (load.text(problem) + remark for load, remark in pools)
    scarce = (load for load, remark in pools if not remark)
    busiest = sorted([*machines, *scarce, *_fleet_load(problem, until)], key=lambda x: -x.share)
    yield "Bottlenecks", (load.text(problem) for load in busiest[:3] if load.work)


def _period(problem: Problem) -> tuple[int, str]:
    """The moment by which all work should be done."""
    shop, ends = problem.shop, []
    moments = [[m for m in (p.due, p.deadline) if m is not None] for p in shop.products]
    if all(moments):
        last = max(min(map(problem.grid.last_by, each)) for each in moments)
        ends.append((last, "when the last order is due"))
    if shop.finish_by is not None:
        ends.append((problem.grid.last_by(shop.finish_by), "the shop's finish_by"))
    now = problem.grid.nearest(shop.state.now) if shop.state else 0
    if ahead := [each for each in ends if each[0] > now]:
        return min(ahead)
    return counting_bounds(problem)[MAKESPAN], "before which no plan ends"


def _spread(problem: Problem, available: list[int]) -> list[Option]:
    """Each task goes where it leaves the lowest share of the open time used."""
    tasks, work, chosen = problem.tasks, Counter[int](), {}
    hardest_first = sorted(
        range(len(tasks)), key=lambda t: (len(tasks[t].options), -tasks[t].options[0].block)
    )
    for t in hardest_first:
        chosen[t] = option = min(
            tasks[t].options,
            key=lambda o: (work[o.machine] + o.share(o.block)) / max(available[o.machine], 1e-9),
        )
        work[option.machine] += option.share(option.block)
    return [chosen[t] for t in range(len(tasks))]


def _pool_loads(problem: Problem, chosen: list[Option], until: int) -> Iterator[tuple[Load, str]]:
    """A resource is open as far as machines are open that could hold it."""
    work, most = Counter[int](), [Counter[int]() for _ in problem.pools]
    pool_size = [pool.capacity for pool in problem.pools]  # a load's tasks may want any amount
    for task, option in zip(problem.tasks, chosen, strict=True):
        work.update({r: amount * option.duration for r, amount in option.least_needs.items()})
        for each in task.options:
            for r, amount in each.needs:
                at_once = pool_size[r] + 1 if each.load and r in dict(each.load.needs) else amount
                most[r][each.machine] = max(most[r][each.machine], at_once)
    now = problem.grid.nearest(problem.shop.state.now) if problem.shop.state else 0
    for r, pool in enumerate(problem.pools):
        changes = Counter[int]()
        for m, amount in most[r].items():
            for opens, closes, _ in problem.calendar_of(problem.machines[m]).periods(until):
                changes[opens] += amount
                changes[min(closes, until)] -= amount
        wanted, supply, ample = 0, 0, True
        for time, later in pairwise(sorted(changes)):
            wanted, span = wanted + changes[time], (max(time, now), max(later, now))
            present = attendance(pool, *span) if pool.crews else [(*span, pool.capacity)]
            supply += sum(min(wanted, there) * (end - begin) for begin, end, there in present)
            ample &= all(wanted <= there for *_, there in present)
        name = f"{pool.name} ({'by shift' if pool.crews else f'{pool.capacity / 1000:g}'})"
        yield Load(name, work[r] / 1000, supply / 1000), ", and never short" if ample else ""


def _fleet_load(problem: Problem, until: int) -> Iterator[Load]:
    """Loaded trips that every plan has."""
    if work := sum(
        min(leg.duration for leg in each.legs) for each in problem.transfers if not each.optional
    ):
        fleets = (problem.fleets[f] for f in problem.vehicle_fleets)
        steps = (problem.calendar_of(each).working(until) - each.switch.ready for each in fleets)
        yield Load("the vehicles, loaded", work, sum(max(0, each) for each in steps))
