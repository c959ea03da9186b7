"""How a plan slips under random rework if it is only repaired."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import networkx as nx

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.matching import lay_out
from greenshop.model.checker.timeline import TimedTask, TimedTrip, Timeline
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.opening import opening_of
from greenshop.model.shop.tasks import TaskKey, Transfer
from greenshop.model.shop.units import thousandths

_Trip = tuple[str, int]
"""A vehicle, and the place of a trip in its route."""

_HOURS_OF_TWO_WEEKS = 14 * 24


class _Step(NamedTuple):
    """A task or a trip, the nodes that it follows with the least wait after each, and its needs."""

    node: TaskKey | _Trip
    before: list[tuple[TaskKey | _Trip, int]]
    needs: dict[str, int]


class _Crew:
    """A shared resource whose users keep their order."""

    def __init__(self, count: int) -> None:
        self._count, self._since, self._held = count, 0, list[tuple[int, int]]()

    def free_from(self, amount: int) -> int:
        """No later user has come yet, so from then on the amount stays free."""
        held = 0
        for end, taken in sorted(self._held, reverse=True):
            if (held := held + taken) + amount > self._count:
                return max(self._since, end)
        return self._since

    def take(self, start: int, end: int, amount: int) -> None:
        self._since = start
        self._held = [*(each for each in self._held if each[0] > start), (end, amount)]


class Replay:
    """The simple repair of one valid schedule.

    A failed task is repeated at once on its machine, and keeps its shared resources meanwhile. All
    else keeps its machine, vehicle and position, and starts when planned or as soon after as it
    can. None of this looks ahead, so deadlines, maximum waits and pinned starts may slip.
    """

    def __init__(self, floor: Floor, schedule: Schedule) -> None:
        self._floor, self.timeline = floor, lay_out(floor, schedule)
        graph: nx.DiGraph[TaskKey | _Trip] = nx.DiGraph(floor.tasks.graph.edges)
        graph.add_nodes_from(self.timeline.tasks)
        times: dict[TaskKey | _Trip, tuple[int, ...]] = {
            key: (task.start, task.release, 1, listed)
            for listed, (key, task) in enumerate(self.timeline.tasks.items())
        }
        for vehicle, route in self.timeline.routes.items():
            for i, trip in enumerate(route):
                times[vehicle, i] = trip.pickup, trip.pickup, 0, i
                graph.add_node((vehicle, i))
                if trip.transfer.task in self.timeline.tasks:
                    graph.add_edge((vehicle, i), trip.transfer.task)
                if trip.transfer.previous:
                    graph.add_edge(trip.transfer.previous, (vehicle, i))
        waits: dict[object, int] = {
            (previous, key): floor.grid.steps(floor.tasks.work[key].min_wait)
            for _, previous, key in floor.tasks.transfers
            if key.pass_ == 1 and key in floor.tasks.work
        }
        self._steps = [
            _Step(n, [(p, waits.get((p, n), 0)) for p in graph.predecessors(n)], self._needs(n))
            for n in nx.lexicographical_topological_sort(graph, key=times.__getitem__)
        ]

    def _needs(self, node: TaskKey | _Trip) -> dict[str, int]:
        held: Counter[str] = Counter()
        if isinstance(node, TaskKey) and (task := self.timeline.tasks[node]).duration:
            for needs in (self._floor.tasks.work[node].needs, task.machine.needs):
                held.update({name: thousandths(amount) for name, amount in needs.items()})
        return +held

    def is_open(self, key: TaskKey) -> bool:
        """Whether the task's inspection is still to come."""
        task = self.timeline.tasks[key]
        return task.end > max(self._floor.now, task.start)

    def play(self, scenario: Mapping[TaskKey, int]) -> Timeline:
        """What happens if those tasks take so many extra passes."""
        scenario = {key: extra for key, extra in scenario.items() if self.is_open(key)}
        if not scenario:
            return self.timeline
        plan, actual = self.timeline, Timeline()
        crews = {r.id: _Crew(thousandths(r.count)) for r in self._floor.shop.resources}
        ends: dict[TaskKey | _Trip, int] = {}
        last: dict[str, TimedTask] = {}
        added: dict[tuple[str, int, str], int] = defaultdict(int)
        for node, before, needs in self._steps:
            ready = max((ends[other] + wait for other, wait in before), default=0)
            if not isinstance(node, TaskKey):
                trip = _renumbered(plan.routes[node[0]][node[1]], added)
                ends[node] = _drive(trip, actual.routes[node[0]], ready)
                continue
            task, starts = plan.tasks[node], []
            ready = max([task.start, ready, *(crews[r].free_from(n) for r, n in needs.items())])
            for repeat in range(1 + scenario.get(node, 0)):
                task = self._pass(task, node.pass_ + added[node[:3]] + repeat, repeat > 0)
                if repeat or node not in self._floor.begun_tasks:
                    task = self._started(task, ready, last.get(task.machine.id))
                actual.tasks[task.key] = last[task.machine.id] = task
                starts.append(task.start)
            added[node[:3]] += len(starts) - 1
            ends[node] = task.end
            for name, amount in needs.items():
                crews[name].take(starts[0], ends[node], amount)
        return actual

    def _pass(self, task: TimedTask, number: int, repeat: bool) -> TimedTask:
        if number == task.key.pass_:
            return task
        steps, machine = self._floor.grid.steps, task.machine
        work = self._floor.tasks.work[task.key.first_pass]
        return task._replace(
            key=task.key._replace(pass_=number),
            cutting=steps(work.times[machine.id]) if repeat else task.cutting,
            restoration=steps(machine.restore_time),
        )

    def _started(self, task: TimedTask, ready: int, last: TimedTask | None) -> TimedTask:
        """In the first open step that its parts and the machine's last task allow."""
        floor, hours, first = self._floor, task.hours, task.key.first_pass
        begins = hours.worked(ready)
        if last:
            pair = last.key.first_pass, first
            changeover = floor.changeovers(task.machine, pair)[1] if floor.shop.changeovers else 0
            begins = max(begins, last.frees + changeover)
        start = hours.step(begins)
        if floor.tasks.work[first].unbroken:
            start = self._without_a_pause(task, start)
        return task if start == task.start else task._replace(start=start)

    def _without_a_pause(self, task: TimedTask, soonest: int) -> int:
        """The first start of an unbroken task; `soonest` if no later period holds it."""
        floor, hours, start = self._floor, task.hours, soonest
        if hours.after(start, task.duration) == start + task.duration:
            return start
        settled = opening_of(floor.shop, floor.grid, task.machine).settled
        hopeless = max(start, settled) + _HOURS_OF_TWO_WEEKS / floor.grid.hours
        while hours.after(start, task.duration) > start + task.duration:
            begins = hours.worked(start)
            start = hours.step(
                hours.worked(next(hours.stretches(begins, begins + task.duration))[1])
            )
            if start > hopeless:
                return soonest
        return start


def _renumbered(trip: TimedTrip, added: Mapping[tuple[str, int, str], int]) -> TimedTrip:
    """The trip between the passes as they are numbered after those that were `added` so far."""
    part, previous, task = trip.transfer
    if not added[task[:3]] and not (previous and added[previous[:3]]):
        return trip
    previous = previous and previous._replace(pass_=previous.pass_ + added[previous[:3]])
    task = task._replace(pass_=task.pass_ + added[task[:3]])
    return trip._replace(transfer=Transfer(part, previous, task))


def _drive(trip: TimedTrip, route: list[TimedTrip], ready: int) -> int:
    """Add the trip to the route, and return its arrival."""
    free = route[-1].frees + trip.empty if route else 0
    pickup = trip.hours.step(max(trip.hours.worked(max(trip.pickup, ready)), free))
    route.append(trip if pickup == trip.pickup else trip._replace(pickup=pickup))
    return route[-1].arrival
