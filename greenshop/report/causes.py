"""Where an order's time goes, along the chain of its tasks that decides its end."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from greenshop.data.erp.products import OUTSIDE_MACHINE
from greenshop.model.checker.crews import Attendance
from greenshop.model.checker.limits import holds_of, needs_of
from greenshop.model.checker.timeline import TimedTask, loads_by_machine
from greenshop.model.shop.tasks import TaskKey
from greenshop.report.bars import Bar, bars_of, rows_of
from greenshop.report.laid_out import LaidOut

Cause = Literal[
    "work",
    "changeover",
    "preheat",
    "closed",
    "machine",
    "reserved",
    "people",
    "resource",
    "material",
    "component",
    "supplier",
    "minimum wait",
    "transport",
    "load",
    "pin",
    "held back",
]


class Span(NamedTuple):
    """In steps. `name` is what is waited for, and `behind` the orders in the way."""

    begin: int
    end: int
    cause: Cause
    name: str = ""
    behind: tuple[str, ...] = ()


class Causes:
    """Where several causes hold at once, the part's own come first, then the machine's."""

    def __init__(self, plan: LaidOut) -> None:
        self._floor, self._tasks = floor, tasks = plan.floor, plan.timeline.tasks
        self._rows = {row.name: row for row in rows_of(floor)}
        names = [*self._rows]
        self._bars: dict[str, list[Bar]] = defaultdict(list)
        for bar in bars_of(plan):
            self._bars[names[bar.row]].append(bar)
        self._trips = defaultdict(list)
        for vehicle, route in plan.timeline.routes.items():
            for trip in route:
                self._trips[trip.transfer.task].append((vehicle, trip))
        queues = loads_by_machine(plan.timeline).values()
        self._loads = {task.key: load for queue in queues for load in queue for task in load}
        self._holds = holds_of(floor, plan.timeline)
        self._people = {r.id: Attendance(floor.shop, floor.grid, r) for r in floor.shop.resources}
        self._transfers = {(each.previous, each.task) for each in floor.tasks.transfers}
        self._pinned = {pin.key for pin in floor.shop.pins if pin.start is not None}
        self.last = {t.key.product: t for t in sorted(tasks.values(), key=lambda task: task.end)}

    def release(self, order: str) -> int:
        return max(0, self._floor.grid.first_from(self._floor.products[order].release))

    def of(self, order: str) -> list[tuple[TaskKey, Span]]:
        """The spans from its release to its end, each with the task that it leads to."""
        task: TimedTask | None = self.last[order]
        found: list[tuple[TaskKey, Span]] = []
        while task:
            before = max(self._own_before(task), key=lambda each: each.end, default=None)
            begin = before.end if before else self.release(order)
            spans = [*self._waits(task, begin), *self._work(task)]
            found[:0] = [(task.key, span) for span in _first_of(spans, begin, task.end)]
            task = before
        return found

    def _before(self, task: TimedTask) -> list[TimedTask]:
        return [self._tasks[key] for key in self._floor.tasks.graph.predecessors(task.key)]

    def _own_before(self, task: TimedTask) -> list[TimedTask]:
        return [each for each in self._before(task) if each.key.product == task.key.product]

    def _work(self, task: TimedTask) -> Iterator[Span]:
        yield from (Span(*each, "work", task.machine.id) for each in task.at_work)
        yield Span(task.start, task.end, "closed", task.machine.id)

    def _waits(self, task: TimedTask, begin: int) -> Iterator[Span]:
        start, machine = task.start, task.machine.id
        spans = [*self._for_parts(task), *self._for_the_machine(task, begin)]
        spans += self._for_needs(task, begin)
        for other in (each for each in self._loads[task.key] if each.key != task.key):
            ends = [span.end for span in self._for_parts(other)]
            ready = max([self.release(other.key.product), *ends])
            ready = max([ready, *(each.end for each in self._before(other))])
            spans.append(Span(0, ready, "load", machine, (other.key.product,)))
        for bar in self._others(task, begin):
            spans.append(Span(0, bar.start, "reserved", machine, (bar.task.product,)))
        spans.append(Span(0, start, "pin" if task.key in self._pinned else "held back", machine))
        return (span._replace(end=min(span.end, start)) for span in spans)

    def _for_parts(self, task: TimedTask) -> Iterator[Span]:
        floor, key = self._floor, task.key
        work = floor.tasks.work[key]
        for before in self._own_before(task) if key.pass_ == 1 else ():
            if (before.key, key) in self._transfers:
                outside = OUTSIDE_MACHINE in (task.machine.id, before.machine.id)
                until = before.end + floor.grid.steps(work.min_wait)
                yield Span(0, until, "supplier" if outside else "minimum wait")
        awaited = {*floor.products[key.product].awaits, *work.awaits} & self.last.keys()
        for name in sorted(awaited, key=lambda name: (-self.last[name].end, name)):
            yield Span(0, self.last[name].end, "component", name)
        yield Span(0, floor.grid.first_from(work.release), "material")
        for vehicle, trip in self._trips[key]:
            yield Span(0, trip.arrival, "transport", vehicle)

    def _others(self, task: TimedTask, begin: int) -> Iterator[Bar]:
        """The tasks that go before it on its machine, from that time on."""
        bars = (bar for bar in self._bars[task.machine.id] if bar.kind in ("task", "rework"))
        return (bar for bar in bars if begin < bar.start < task.start)

    def _for_the_machine(self, task: TimedTask, begin: int) -> Iterator[Span]:
        name, own = task.machine.id, {each.key for each in self._loads[task.key]}
        for closed in self._rows[name].closed_before(task.start):
            yield Span(*closed, "closed", name)
        for bar in (bar for bar in self._bars[name] if begin < bar.end and bar.start < task.start):
            if bar.task in own:
                if bar.kind != "off":
                    kind: Cause = "changeover" if bar.kind == "changeover" else "preheat"
                    yield Span(bar.start, bar.end, kind, name)
            elif bar.kind != "off":
                orders = (key.product for key in (bar.load.tasks if bar.load else [bar.task]))
                yield Span(bar.start, bar.end, "machine", name, tuple(dict.fromkeys(orders)))
        if self._floor.tasks.work[task.key].unbroken:
            for closes, _ in self._rows[name].closed_before(task.start):
                yield Span(closes - task.duration + 1, closes, "closed", name)

    def _for_needs(self, task: TimedTask, begin: int) -> Iterator[Span]:
        """The starts from which it would run into a lack."""
        hours, own = task.hours, {each.key for each in self._loads[task.key]}
        for name, amount in needs_of(self._floor, task).items():
            holds = [
                hold
                for hold in self._holds[name]
                if hold.task not in own and hold.begin < task.end and begin < hold.end
            ]
            levels = [*self._people[name].levels((hold[:3] for hold in holds), begin, task.end)]
            people = name in self._floor.attendance
            for level, until in zip(
                levels, [*(x.time for x in levels[1:]), task.end], strict=False
            ):
                is_open = hours.worked(level.time) < hours.worked(until)
                if level.held + amount > level.there and (is_open or not people):
                    first = hours.step(max(0, hours.worked(level.time) - task.duration + 1))
                    users = (h.task.product for h in holds if h.begin <= level.time < h.end)
                    cause: Cause = "people" if people else "resource"
                    yield Span(first, until, cause, name, tuple(dict.fromkeys(users)))


def _first_of(spans: Iterable[Span], begin: int, end: int) -> list[Span]:
    """Each step of that time goes to the first span that holds it. Like neighbours are joined."""
    spans = [span for span in spans if max(span.begin, begin) < min(span.end, end)]
    edges = {begin, end, *(edge for span in spans for edge in span[:2] if begin < edge < end)}
    pieces: list[Span] = []
    for a, b in pairwise(sorted(edges)):
        piece = next(span for span in spans if span.begin <= a < span.end)._replace(begin=a, end=b)
        if pieces and (pieces[-1].cause, pieces[-1].name) == (piece.cause, piece.name):
            last = pieces.pop()
            behind = tuple(dict.fromkeys(last.behind + piece.behind))
            piece = piece._replace(begin=last.begin, behind=behind)
        pieces.append(piece)
    return pieces
