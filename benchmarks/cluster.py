"""A front proved on one and on two one-core Dask workers, and an estimate for more.

The estimate replays the recorded calls of the two-worker run on idle workers. A call waits only
for the calls that found the points which bound its zone. It leaves out traffic, and the calls that
more workers would add by starting zones which an unfinished proof would have settled.

python benchmarks/cluster.py SHOP
"""

import heapq
import sys
import time
from collections.abc import Callable
from typing import NamedTuple
from unittest.mock import patch

import greenshop
from greenshop.model.objectives import Vector
from greenshop.model.problem.plan import Plan
from greenshop.solvers.runs.jobs.cluster import connected
from greenshop.solvers.runs.oracle import Query
from greenshop.solvers.search.oracles import Backend


class Call(NamedTuple):
    began: float
    ended: float
    zone: Vector
    found: list[Vector]


def recorded_run(shop: str, workers: int) -> tuple[greenshop.Result, list[Call]]:
    calls, minimise = [], Backend.minimise

    def timed(self: Backend, query: Query, found: Callable[[Plan], object]) -> int:
        began, points = time.monotonic(), []
        bound = minimise(self, query, lambda plan: (points.append(plan.values), found(plan)))
        calls.append(Call(began, time.monotonic(), query.zone, points))
        return bound

    with connected("local", workers) as client:
        greenshop.solve("small-shop", method="cpsat", cluster=client)  # starts the solver processes
        with patch.object(Backend, "minimise", timed):
            result = greenshop.solve(shop, method="cpsat", cluster=client, time_limit=600)
    return result, sorted(calls)


def waits_for(call: Call, earlier: Call) -> bool:
    """Whether the earlier call found a point that lies on, or just beyond, a face of the zone."""
    beyond = ([p - b for p, b in zip(point, call.zone, strict=True)] for point in earlier.found)
    return earlier.ended <= call.began and any(0 <= max(steps) <= 1 for steps in beyond)


def estimate(calls: list[Call], workers: int) -> float:
    free, ends = [0.0] * workers, []
    for call in calls:
        ready = [end for other, end in zip(calls, ends, strict=False) if waits_for(call, other)]
        ends.append(max([heapq.heappop(free), *ready]) + call.ended - call.began)
        heapq.heappush(free, ends[-1])
    return max(ends)


def main() -> None:
    for workers in (1, 2):
        result, calls = recorded_run(sys.argv[1], workers)
        seconds = result.run.seconds if result.run else 0
        print(
            f"measured, {workers} worker(s): {result.status}, {len(calls)} calls, {seconds:.1f} s"
        )
    for workers in (2, 8, 64):
        print(f"estimate, {workers} workers: {estimate(calls, workers):.1f} s")


if __name__ == "__main__":
    main()
