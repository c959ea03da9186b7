"""One worker's branch and bound, from Python."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from greenshop.model.objectives import Vector
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan
from greenshop.solvers.branching.assignments import Choices, branch
from greenshop.solvers.branching.engine import BRANCH_AND_BOUND
from greenshop.solvers.branching.sequencing import sequence
from greenshop.solvers.branching.state import ROOM, new_search
from greenshop.solvers.branching.tables import numbered, tables_of
from greenshop.solvers.branching.vectors import Points, Vectors

_CHILDREN = 1024  # of one node at most, which takes milliseconds
_NODES = 30_000  # between looks at the clock and at the front


class Nodes(NamedTuple):
    """Open nodes of the tree, each with the `choices` of the first `assigned` tasks."""

    assigned: int
    choices: Choices
    bounds: Points

    def part(self, rows: slice | np.ndarray) -> "Nodes":
        return Nodes(self.assigned, self.choices[rows], self.bounds[rows])


def root_of(problem: Problem) -> Nodes:
    return Nodes(0, np.zeros((1, len(problem.tasks)), np.uint8), np.zeros((1, 4), np.int64))


class Progress(NamedTuple):
    """What work on some nodes leaves: the `rest` of them, their `children`, and new plans.

    The plans are unchecked. Their `values` are the goal's points.
    """

    rest: Nodes
    children: list[Nodes]
    plans: list[Plan]


class Brancher:
    """If the first of the nodes that it is given is the one at which it stopped, it goes on."""

    def __init__(self, problem: Problem, goal: Goal) -> None:
        BRANCH_AND_BOUND.admit(problem.rules)
        self._problem, self._vectors = problem, Vectors(problem, goal)
        self._search = new_search(tables_of(problem, goal), self._vectors.minimised())
        self._task_nodes, self._transfer_nodes = numbered(problem)
        self._stopped_at = b""
        self._front: Sequence[Vector] | None = None

    def load_kernels(self) -> None:
        root = root_of(self._problem)
        self._know([])
        self._children(root, 1)
        self._sequence(root.part(slice(0)))

    def work(
        self, nodes: Nodes, front: Sequence[Vector], running: Callable[[], object]
    ) -> Progress:
        """It does some work even if `running` is false from the start."""
        progress, tasks = Progress(nodes, [], []), len(self._problem.tasks)
        self._know(front)
        while len((rest := progress.rest).choices):
            if rest.assigned < tasks:
                progress.children.append(self._children(rest, self._next_level(rest.assigned)))
                progress = progress._replace(rest=rest.part(slice(1, None)))
            else:
                progress = progress._replace(rest=self._sequence(rest))
                if plans := self._new_plans():
                    progress.plans.extend(plans)
                    self._know([*front, *(plan.values for plan in progress.plans)])
            if not running():
                break
        return progress

    def _know(self, front: Sequence[Vector]) -> None:
        if front != self._front:
            self._front, known = front, self._vectors.cut_offs(front)
            steps = np.zeros((len(known) + ROOM, 4), np.int64)
            self._search = self._search._replace(known=known, steps=steps)

    def _next_level(self, assigned: int) -> int:
        """Levels are counted from the last task, where most nodes are."""
        end, ways = len(self._problem.tasks), 1
        for t in reversed(range(assigned, end)):
            ways *= len(self._problem.tasks[t].options)
            if ways > _CHILDREN:
                end, ways = t + 1, len(self._problem.tasks[t].options)
        return end

    def _children(self, nodes: Nodes, end: int) -> Nodes:
        choices = np.zeros((_CHILDREN, len(self._problem.tasks)), np.uint8)
        bounds, self._stopped_at = np.zeros((_CHILDREN, 4), np.int64), b""
        count = branch(self._search, nodes.choices[0], nodes.assigned, end, choices, bounds)
        return Nodes(end, choices[:count].copy(), np.maximum(bounds[:count], nodes.bounds[0]))

    def _sequence(self, nodes: Nodes) -> Nodes:
        status = self._search.status[0]
        status["row"] = 0
        if not self._stopped_at or nodes.choices[:1].tobytes() != self._stopped_at:
            status["depth"] = -1
        sequence(self._search, nodes.choices, _NODES)
        rest = nodes.part(slice(status["row"], None))
        self._stopped_at = rest.choices[:1].tobytes()
        return rest

    def _new_plans(self) -> list[Plan]:
        search, machines, plans = self._search, len(self._problem.machines), []
        count, search.status[0]["found"] = search.status[0]["found"], 0
        points = self._vectors.points(search.found[:count]).tolist()
        transfers = {n: j for j, n in enumerate(self._transfer_nodes)}
        for point, (order, choices, starts) in zip(points, search.schedules.tolist(), strict=False):
            routes: list[list[int]] = [[] for _ in self._problem.vehicle_fleets]
            pickups = [0] * len(transfers)
            for n in filter(transfers.__contains__, order):
                routes[choices[n] - machines].append(transfers[n])
                pickups[transfers[n]] = starts[n]
            options, times = (tuple(row[n] for n in self._task_nodes) for row in (choices, starts))
            plans.append(
                Plan(options, times, tuple(map(tuple, routes)), tuple(pickups), tuple(point))
            )
        return plans
