"""How a plan slips under random rework if it is only repaired."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx

from greenshop.model.checker.crews import Attendance, Level
from greenshop.model.checker.floor import Floor
from greenshop.model.checker.limits import needs_of
from greenshop.model.checker.matching import lay_out
from greenshop.model.checker.timeline import TimedTask, TimedTrip, Timeline, loads_by_machine
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.awaiting import last_tasks
from greenshop.model.shop.opening import opening_of
from greenshop.model.shop.records import Machine
from greenshop.model.shop.tasks import TaskKey, Transfer, cycles_of
from greenshop.model.shop.units import thousandths
from greenshop.model.shop.week import Crew

_Trip = tuple[str, int]
"""A vehicle, and the place of a trip in its route."""

_HOURS_OF_TWO_WEEKS = 14 * 24


class _Step(NamedTuple):
    """A trip, or the tasks of a load, with the nodes that it follows and the least wait after each.

    Every task that is in no load with others is a load of its own.
    """

    nodes: list[Any]
    before: list[tuple[TaskKey | _Trip, int]]
    needs: dict[str, int]


class _Use:
    """A shared resource whose users keep their order."""

    def __init__(self, count: int, people: Attendance | None) -> None:
        self._count, self.people = count, people
        self._since, self._held = 0, list[tuple[int, int, int]]()

    def free_from(self, amount: int) -> int:
        """No later user has come yet, so from then on the amount stays free, if it is no crew."""
        held = 0
        for _, end, taken in [] if self.people else sorted(self._held, key=lambda each: -each[1]):
            if (held := held + taken) + amount > self._count:
                return max(self._since, end)
        return self._since

    def short_until(self, task: TimedTask, amount: int) -> int:
        """When the last lack of people ends that the task would meet, or else its start."""
        until = task.start
        for begin, end in task.at_work if self.people else ():
            assert self.people
            levels = [*self.people.levels(self._held, begin, end), Level(end, 0, 0)]
            ends = (b.time for a, b in pairwise(levels) if a.held + amount > a.there)
            until = max([until, *ends])
        return until

    def take(self, spans: list[tuple[int, int]], amount: int) -> None:
        self._since = spans[0][0]
        self._held = [each for each in self._held if each[1] > self._since]
        self._held += [(*span, amount) for span in spans]


class Replay:
    """The simple repair of one valid schedule.

    A failed task is repeated at once on its machine, and keeps its shared resources meanwhile. All
    else keeps its machine, vehicle and position, and starts when planned or as soon after as it
    can. None of this looks ahead, so deadlines, maximum waits and pinned starts may slip.
    A load waits for all its tasks, and those that fail are repeated after it, each alone.
    """

    def __init__(self, floor: Floor, schedule: Schedule) -> None:
        self._floor, self.timeline = floor, lay_out(floor, schedule)
        graph: nx.DiGraph[TaskKey | _Trip] = nx.DiGraph(floor.tasks.graph.edges)
        graph.add_nodes_from(self.timeline.tasks)
        times: dict[TaskKey | _Trip, tuple[int, ...]] = {
            key: (task.start, task.release, 1, listed)
            for listed, (key, task) in enumerate(self.timeline.tasks.items())
        }
        last = last_tasks(floor.tasks.graph) if "awaited orders" in floor.rules else {}
        for vehicle, route in self.timeline.routes.items():
            for i, trip in enumerate(route):
                times[vehicle, i] = trip.pickup, trip.pickup, 0, i
                graph.add_node((vehicle, i))
                if trip.transfer.task in self.timeline.tasks:
                    graph.add_edge((vehicle, i), trip.transfer.task)
                if trip.transfer.previous:
                    graph.add_edge(trip.transfer.previous, (vehicle, i))
                if (trip.transfer.task, trip.transfer.part.id) not in floor.begun_trips:
                    for name in floor.products[trip.transfer.task.product].awaits:
                        graph.add_edges_from((key, (vehicle, i)) for key in last.get(name, ()))
        waits: dict[object, int] = {
            (previous, key): floor.grid.steps(floor.tasks.work[key].min_wait)
            for _, previous, key in floor.tasks.transfers
            if key.pass_ == 1 and key in floor.tasks.work
        }
        queues = loads_by_machine(self.timeline).values()
        loads: dict[Any, list[Any]] = {
            task.key: [each.key for each in load]
            for queue in queues
            for load in queue
            for task in load
        }
        before = {
            node: [(p, waits.get((p, n), 0)) for n in nodes for p in graph.predecessors(n)]
            for node in graph
            if (nodes := loads.get(node, [node]))[0] == node
        }
        graph.add_edges_from((p, node) for node, each in before.items() for p, _ in each)
        graph.add_edges_from((load[0], node) for node, load in loads.items() if load[0] != node)
        self._steps = [
            _Step(nodes := loads.get(node, [node]), before[node], self._needs(nodes))
            for node in nx.lexicographical_topological_sort(graph, key=times.__getitem__)
            if node in before
        ]

    def _needs(self, nodes: list[Any]) -> dict[str, int]:
        tasks = (self.timeline.tasks[node] for node in nodes if isinstance(node, TaskKey))
        return sum((needs_of(self._floor, t, n > 0) for n, t in enumerate(tasks)), Counter())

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
        floor, begun = self._floor, self._floor.begun_tasks
        pools = {
            r.id: _Use(thousandths(r.count), floor.attendance.get(r.id))
            for r in floor.shop.resources
        }
        ends: dict[TaskKey | _Trip, int] = {}
        last: dict[str, TimedTask] = {}
        added: dict[tuple[str, int, str], int] = defaultdict(int)
        for nodes, before, needs in self._steps:
            ready = max((ends[other] + wait for other, wait in before), default=0)
            if not isinstance(node := nodes[0], TaskKey):
                trip = _renumbered(plan.routes[node[0]][node[1]], added)
                ends[node] = _drive(trip, actual.routes[node[0]], ready)
                continue
            held = [(pools[name], amount) for name, amount in needs.items()]
            first = self._pass(plan.tasks[node], node.pass_ + added[node[:3]], False)
            ready = max([first.start, ready, *(pool.free_from(amount) for pool, amount in held)])
            if node not in begun:
                first = self._staffed(first, ready, last.get(first.machine.id), held)
            runs = [first]
            for key in nodes:
                task = self._pass(plan.tasks[key], key.pass_ + added[key[:3]], False)
                task = actual.tasks[task.key] = task._replace(start=first.start)
                for _ in range(scenario.get(key, 0)):
                    task = self._staffed(
                        self._pass(task, task.key.pass_ + 1, True), 0, runs[-1], held
                    )
                    runs.append(actual.tasks.setdefault(task.key, task))
                    added[key[:3]] += 1
                ends[key] = task.end
            last[first.machine.id] = runs[-1]
            for pool, amount in held:
                at_work = [span for task in runs for span in task.at_work] if pool.people else []
                pool.take(at_work or [(first.start, runs[-1].end)], amount)
        return actual

    def _staffed(
        self, task: TimedTask, ready: int, last: TimedTask | None, held: list[tuple[_Use, int]]
    ) -> TimedTask:
        """It waits for its people too, unless weeks go by without enough of them."""
        soonest = task = self._started(task, ready, last)
        while (later := max([0, *(pool.short_until(task, n) for pool, n in held)])) > task.start:
            if (
                later
                > max(soonest.start, self._settled) + _HOURS_OF_TWO_WEEKS / self._floor.grid.hours
            ):
                return soonest
            task = self._started(task, later, last)
        return task

    @cached_property
    def _settled(self) -> int:
        shop, grid = self._floor.shop, self._floor.grid
        owners: list[Machine | Crew] = [*shop.machines]
        owners += (crew for each in shop.resources for crew in each.crews)
        return max(opening_of(shop, grid, owner).settled for owner in owners)

    def _pass(self, task: TimedTask, number: int, repeat: bool) -> TimedTask:
        if number == task.key.pass_:
            return task
        steps, machine = self._floor.grid.steps, task.machine
        work = self._floor.tasks.work[task.key.first_pass]
        return task._replace(
            key=task.key._replace(pass_=number),
            cutting=steps(work.times[machine.id]) * cycles_of(machine, work)
            if repeat
            else task.cutting,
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
        hopeless = max(start, self._settled) + _HOURS_OF_TWO_WEEKS / floor.grid.hours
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
