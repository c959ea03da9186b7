"""The open nodes of the tree of assignments, and the order in which they are taken."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from itertools import count

import numpy as np

from greenshop.solvers.branching.brancher import Nodes
from greenshop.solvers.branching.vectors import Points

MOST_NODES = 500_000  # some 100 MB. Beyond, the search goes depth first, and they stop growing.
_BATCH = 32  # complete assignments that are taken at once; others go one by one


class OpenNodes:
    """By turns the node furthest below the front, which lifts the bound set, and the best of the
    deepest, which finds schedules."""

    def __init__(self, tasks: int) -> None:
        self._tasks, self._numbers, self._turns, self._count = tasks, count(), count(), 0
        self._heaps: dict[int, list[tuple[float, int, Nodes]]] = defaultdict(list)

    def __bool__(self) -> bool:
        return self._count > 0

    def __iter__(self) -> Iterator[Nodes]:
        return (nodes for heap in self._heaps.values() for _, _, nodes in heap)

    def push(self, nodes: Nodes, front: Points) -> None:
        shares = 1 - nodes.bounds[:, None] / np.maximum(front, 1)
        gaps = np.where(front > 0, shares, -1).max(axis=2).min(axis=1, initial=1)
        order, size = np.argsort(-gaps), _BATCH if nodes.assigned == self._tasks else 1
        for rows in (order[i : i + size] for i in range(0, len(order), size)):
            entry = -float(gaps[rows[0]]), next(self._numbers), nodes.part(rows)
            heapq.heappush(self._heaps[nodes.assigned], entry)
        self._count += len(order) * self._weight(nodes)

    def pop(self) -> Nodes:
        heaps = [heap for _, heap in sorted(self._heaps.items()) if heap]
        deepest = next(self._turns) % 2 or self._count > MOST_NODES
        nodes = heapq.heappop(heaps[-1] if deepest else min(heaps, key=lambda heap: heap[0][0]))[2]
        self._count -= len(nodes.choices) * self._weight(nodes)
        return nodes

    def _weight(self, nodes: Nodes) -> int:
        """A node that stands alone takes as much memory as several in a batch."""
        return 1 if nodes.assigned == self._tasks else 4
