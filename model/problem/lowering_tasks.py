"""The tasks that are still to be planned, with their options and their limits in time."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from functools import cache, cached_property

from greenshop.model.problem.calendars import Calendar
from greenshop.model.problem.crews import hopeless_after, next_try, open_spans
from greenshop.model.problem.history import History
from greenshop.model.problem.integers import UNLIMITED, Option, Pool, Task, Wait
from greenshop.model.problem.prices import Prices
from greenshop.model.shop.awaiting import last_tasks
from greenshop.model.shop.fields import Moment
from greenshop.model.shop.records import SHARED, Shop, pieces_in
from greenshop.model.shop.tasks import TaskGraph, TaskKey
from greenshop.model.shop.units import thousandths


class TaskLowering:
    """`obstacles` gathers the reasons why some task can plainly not be done."""

    def __init__(self, shop: Shop, graph: TaskGraph, prices: Prices, history: History) -> None:
        self._shop, self._graph, self._prices, self._history = shop, graph, prices, history
        self._products = {product.id: product for product in shop.products}
        self.lines = tuple(dict.fromkeys(product.line for product in shop.products))
        self.obstacles: list[str] = []
        self._pins = {TaskKey(*pin.key): pin for pin in shop.pins}
        self._apart = history.units | {key[:2] for key in self._pins}
        self._batches: dict[tuple[str, int, int], int] = {}
        self._options: dict[tuple[int, str, int], tuple[Option, ...]] = {}
        self._previous: dict[TaskKey, dict[TaskKey, None]] = defaultdict(dict)
        for _, previous, key in graph.transfers:
            if previous and key.pass_ == 1:
                self._previous[key][previous] = None
        reached: dict[str, int] = defaultdict(int)
        for key, end in history.ends.items():
            reached[key.product] = max(reached[key.product], end)
        finish = self._binding(shop.finish_by, max(reached.values(), default=0))
        self._deadlines = {
            p.id: min(finish, self._binding(p.deadline, reached[p.id])) for p in shop.products
        }
        self.pools = tuple(map(self._pool, range(len(shop.resources))))
        self._staffed = cache(self._can_be_staffed)
        self.releases = {p.id: max(0, prices.grid.first_from(p.release)) for p in shop.products}

    def _pool(self, r: int) -> Pool:
        """Begun tasks that overran may hold more than there is. That leaves none, but no less."""
        resource, held, prices = self._shop.resources[r], [], self._prices
        left = count = thousandths(resource.count)
        if resource.crews:
            crews = Counter[Calendar]()
            for calendar, crew in zip(prices.crew_calendars[r], resource.crews, strict=True):
                crews[calendar] += thousandths(crew.count)
            at_work = tuple(
                (*span, amount)
                for end, amount, m in self._history.held(r)
                for span in open_spans(
                    prices.calendars[prices.machine_calendars[m]], self._history.now, end
                )
            )
            return Pool(resource.id, count + crews.total(), (), (*crews.items(),), count, at_work)
        for end, amount, _ in sorted(self._history.held(r), reverse=True):
            if left:
                held.append((end, min(amount, left)))
                left -= held[-1][1]
        return Pool(resource.id, count, tuple(held))

    def awaited(self, product: str) -> list[TaskKey]:
        """The last tasks of the orders that this one awaits as a whole."""
        return [key for name in self._products[product].awaits for key in self._last.get(name, ())]

    @cached_property
    def _last(self) -> dict[str, list[TaskKey]]:
        return last_tasks(self._graph.graph)

    def _binding(self, deadline: Moment | None, reached: int) -> int:
        """One that the past has already broken no longer binds."""
        limit = UNLIMITED if deadline is None else self._prices.grid.last_by(deadline)
        return UNLIMITED if self._shop.state and limit < max(reached, self._history.now) else limit

    def task(self, key: TaskKey, index: Mapping[TaskKey, int]) -> Task:
        history, product, work = self._history, self._products[key.product], self._graph.work[key]
        kind = key.product, key.unit * (key[:2] in self._apart), pieces_in(product, key.unit)
        batch = self._batches.setdefault(kind, len(self._batches))
        place, arrival = history.deliveries.get(key, (None, 0))
        if (twins := (batch, key.operation, key.pass_)) not in self._options:
            self._options[twins] = self._options_of(key, place)
        before = list(self._graph.graph.predecessors(key))
        ends = (history.ends.get(other, 0) for other in before)
        earliest, latest = self._window(key)
        earliest = max(earliest, self._prices.grid.first_from(work.release) if work.release else 0)
        return Task(
            key=key,
            batch=batch,
            line=self.lines.index(product.line),
            options=self._options[twins],
            predecessors=tuple(sorted(index[other] for other in before if other in index)),
            release=max(history.now, arrival, earliest, self.releases[key.product], *ends),
            latest_start=latest,
            deadline=self._deadlines[key.product],
            waits=tuple(
                Wait(index[p], *each) for p, each in self._waits(key).items() if p in index
            ),
            family=self._prices.family_of(key, work),
            unbroken=work.unbroken,
        )

    def _waits(self, key: TaskKey) -> dict[TaskKey, tuple[int, int]]:
        grid, work = self._prices.grid, self._graph.work[key]
        if not work.min_wait and work.max_wait is None:
            return {}
        most = UNLIMITED if work.max_wait is None else grid.last_by(work.max_wait)
        return dict.fromkeys(self._previous[key], (grid.steps(work.min_wait), most))

    def _window(self, key: TaskKey) -> tuple[int, int]:
        """The first and the last start that a pin and the waits after begun tasks allow."""
        history, earliest, latest = self._history, 0, UNLIMITED
        if key in self._pins and (start := self._pins[key].start) is not None:
            earliest = latest = self._prices.grid.first_from(start)
        for previous, (least, most) in self._waits(key).items():
            if (end := history.ends.get(previous)) is not None:
                earliest = max(earliest, end + least)
                latest = min(latest, end + most) if end + most >= history.now else latest
        return earliest, latest

    def _options_of(self, key: TaskKey, place: int | None) -> tuple[Option, ...]:
        """Where a test would leave none, they all stay, and the shop has an obstacle."""
        work = self._graph.work[key]
        every = (self._prices.option(key, work, name) for name in work.times)
        options = [o for o in every if self._serves(o.machine, key) and place in (None, o.place)]
        tests: tuple[Callable[[TaskKey, Option], str], ...]
        tests = self._against_pin, self._against_needs, self._against_calendar, self._against_crews
        for test in tests:
            causes = [test(key, option) for option in options]
            if causes and all(causes):
                self.obstacles.append(f"{key} {causes[0]}")
            else:
                options = [each for each, cause in zip(options, causes, strict=True) if not cause]
        return tuple(options)

    def _serves(self, m: int, key: TaskKey) -> bool:
        line, begun = self._shop.machines[m].line, self._history.queues[m]
        if not self._shop.dedicated_lines or line == SHARED:
            return True
        if line is None and begun:
            line = self._products[begun[0].key.product].line
        return line in (None, self._products[key.product].line)

    def _against_pin(self, key: TaskKey, option: Option) -> str:
        pinned = self._pins[key].machine if key in self._pins else None
        if pinned in (None, self._shop.machines[option.machine].id):
            return ""
        return f"is pinned to {pinned}, which serves another line or is not where its parts went"

    def _against_needs(self, _: TaskKey, option: Option) -> str:
        for pool, amount in option.needs:
            resource = self._shop.resources[pool]
            if amount > (most := self.pools[pool].capacity):
                return f"needs {amount / 1000:g} of {resource.id}, but there are {most / 1000:g}"
        return ""

    def _against_calendar(self, key: TaskKey, option: Option) -> str:
        calendar = self._prices.calendar_at(self._shop.machines[option.machine].id)
        if not self._graph.work[key].unbroken:
            return ""
        if calendar.first_start(self._history.now, option.duration) < UNLIMITED:
            return ""
        length = self._prices.grid.time(option.duration)
        return f"may not pause, but its machine is never open for {length:g} {self._shop.time_unit}"

    def _against_crews(self, _: TaskKey, option: Option) -> str:
        calendar = self._prices.calendars[self._prices.machine_calendars[option.machine]]
        for r, amount in (need for need in option.needs if self.pools[need[0]].crews):
            if not self._staffed(r, amount, calendar, option.duration):
                length = f"{self._prices.grid.time(option.duration):g} {self._shop.time_unit}"
                return (
                    f"needs {amount / 1000:g} of {self.pools[r].name} for {length} of its "
                    "machine's open time in a row, but so many are never there for so long"
                )
        return ""

    def _can_be_staffed(self, r: int, amount: int, calendar: Calendar, duration: int) -> bool:
        pool, start = self.pools[r], calendar.first_start(self._history.now)
        free = max([start, *(end for _, end, _ in pool.at_work)])
        hopeless = hopeless_after([calendar, *dict(pool.crews)], free)
        while start <= hopeless:
            later = next_try(pool, calendar, (start, calendar.end(start, duration)), amount)
            if later == start:
                return True
            start = calendar.first_start(later)
        return False
