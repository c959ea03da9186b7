"""Random rework: who fails in a scenario, and how a plan slips if it is only repaired."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean

import networkx as nx

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.pricing import price
from greenshop.model.checker.timeline import TimedTask, TimedTrip, Timeline, lay_out
from greenshop.model.results.schedule import Schedule, Spread
from greenshop.model.rules import Engine
from greenshop.model.shop.records import ASSEMBLY
from greenshop.model.shop.tasks import TaskKey

Scenario = dict[TaskKey, int]
"""The tasks that fail, each with how many extra passes it takes."""

_Trip = tuple[str, int]
"""A vehicle, and the place of a trip in its route."""

REPLAY = Engine(
    "simulation",
    {
        **dict.fromkeys(("routings", "machines", "preheating", "lines"), "simulation:Replay"),
        **dict.fromkeys(("energy", "standby", "waste", "due dates"), "simulation:price"),
        "rework": "simulation:Replay._pass",
        "transport": "simulation:_drive",
        "mid-run": "simulation:Replay.is_open",
    },
)


def scenarios(floor: Floor, count: int, seed: int) -> Iterator[Scenario]:
    """They depend on the shop and the seed alone, so all schedules and policies meet the same."""
    graph, rng = floor.tasks, random.Random(seed)
    planned = Counter(key[:3] for key in graph.work)
    # A pass that the routing repeats at once is a known failure, and is not drawn again.
    known = {t.previous for t in graph.transfers if t.previous and t.previous[:3] == t.task[:3]}
    at_risk = [
        (key, work.rework_probability)
        for key, work in graph.work.items()
        if work.rework_probability and key not in known
        if key.operation != ASSEMBLY or key.pass_ == planned[key[:3]]
    ]
    for _ in range(count):
        scenario: Scenario = Counter()
        passes = planned.copy()
        for key, probability in at_risk:
            while passes[key[:3]] < floor.shop.max_passes and rng.random() < probability:
                passes[key[:3]] += 1
                scenario[key] += 1
        yield dict(scenario)


def spread_of(values: Sequence[float]) -> Spread:
    ordered = sorted(values)

    def percentile(percent: int) -> float:
        """The least value that this share of the scenarios does not exceed."""
        return ordered[-(-percent * len(ordered) // 100) - 1]

    mean = ordered[0] + fmean(value - ordered[0] for value in ordered)
    return Spread(mean=mean, p5=percentile(5), p50=percentile(50), p95=percentile(95))


class Replay:
    """The simple repair of one valid schedule.

    A failed task is repeated at once on its machine. All else keeps its machine, vehicle and turn,
    and starts when planned or as soon after as it can. None of this looks ahead.
    """

    def __init__(self, floor: Floor, schedule: Schedule) -> None:
        REPLAY.admit(floor.rules)
        self._floor, self.timeline = floor, lay_out(floor, schedule)
        graph: nx.DiGraph[TaskKey | _Trip] = nx.DiGraph(floor.tasks.graph.edges)
        graph.add_nodes_from(self.timeline.tasks)
        times: dict[TaskKey | _Trip, tuple[int, ...]] = {
            key: (task.start, task.release) for key, task in self.timeline.tasks.items()
        }
        for vehicle, route in self.timeline.routes.items():
            for i, trip in enumerate(route):
                times[vehicle, i] = trip.pickup, trip.arrival, i
                graph.add_edge((vehicle, i), trip.transfer.task)
                if trip.transfer.previous:
                    graph.add_edge(trip.transfer.previous, (vehicle, i))
        order = nx.lexicographical_topological_sort(graph, key=times.__getitem__)
        self._steps = [(node, list(graph.predecessors(node))) for node in order]

    def is_open(self, key: TaskKey) -> bool:
        """Whether the task's inspection is still to come."""
        task = self.timeline.tasks[key]
        return task.end > max(self._floor.now, task.start)

    def values(self, scenario: Scenario) -> dict[str, float]:
        plan, actual = self.timeline, Timeline()
        ends: dict[TaskKey | _Trip, int] = {}
        free: dict[str, int] = {}
        added: Counter[tuple[str, int, str]] = Counter()
        for node, before in self._steps:
            ready = max((ends[other] for other in before), default=0)
            if isinstance(node, TaskKey):
                task = plan.tasks[node]
                start = max(task.start, ready, free.get(task.machine.id, 0))
                extra = scenario.get(node, 0) if self.is_open(node) else 0
                for turn in range(1 + extra):
                    task = self._pass(task, node.pass_ + added[node[:3]] + turn, start, turn > 0)
                    actual.tasks[task.key] = task
                    start = task.release
                added[node[:3]] += extra
                ends[node], free[task.machine.id] = task.end, task.release
            else:
                ends[node] = _drive(plan.routes[node[0]][node[1]], actual.routes[node[0]], ready)
        return price(self._floor, actual)[0]

    def _pass(self, task: TimedTask, number: int, start: int, repeat: bool) -> TimedTask:
        if number == task.key.pass_:
            return task if start == task.start else task._replace(start=start)
        steps, machine = self._floor.grid.steps, task.machine
        work = self._floor.tasks.work[task.key._replace(pass_=1)]
        return task._replace(
            key=task.key._replace(pass_=number),
            start=start,
            cutting=steps(work.times[machine.id]) if repeat else task.cutting,
            restoration=steps(machine.restore_time),
        )


def _drive(trip: TimedTrip, route: list[TimedTrip], ready: int) -> int:
    """Add the trip to the route, and return its arrival."""
    pickup = max(trip.pickup, ready, route[-1].arrival + trip.empty if route else 0)
    route.append(trip if pickup == trip.pickup else trip._replace(pickup=pickup))
    return route[-1].arrival
