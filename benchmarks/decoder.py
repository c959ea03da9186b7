"""The decoder's evaluations a second on one core, compiled and interpreted.

python benchmarks/decoder.py SHOP [SHOP ...]
"""

import sys
import time
from collections.abc import Callable
from contextlib import closing
from types import SimpleNamespace
from typing import Any

import numpy as np

import greenshop
from greenshop.heuristics.chromosome import decoder
from greenshop.heuristics.population.batch_decoder import BatchDecoder
from greenshop.model.problem.front import Goal
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import plan_of

# In all chromosomes together. The processor would learn the branches of a few small ones by heart.
TASKS = 60_000


def rate(run: Callable[[], object], each: int) -> float:
    run()
    began, done = time.monotonic(), 0
    while time.monotonic() < began + 1:
        run()
        done += each
    return done / (time.monotonic() - began)


def native(bundle: Any) -> Any:
    """The arrays as lists and objects, which the interpreter reads much faster than numpy's."""

    def convert(array: Any) -> Any:
        if not isinstance(array, np.ndarray):
            return array
        if not array.dtype.names:
            return array.tolist()
        rows = (zip(array.dtype.names, row, strict=True) for row in array.tolist())
        return [SimpleNamespace(**dict(row)) for row in rows]

    return type(bundle)(*map(convert, bundle))


def measure(name: str) -> str:
    shop = greenshop.read(name)
    problem, first = lower(shop), greenshop.solve(shop, evaluations=1).schedules[0]
    count = max(2, TASKS // len(problem.tasks))
    with closing(BatchDecoder(problem, Goal(), 0, 1)) as batch:
        rows, expected = batch.population(count, plan_of(problem, first), [])
    tables, dispatch, scores = batch.tables, batch.coder.dispatch, np.zeros_like(expected)
    timing = decoder.new_timing(tables)
    compiled = rate(lambda: decoder.evaluate(tables, rows, scores, timing, dispatch), len(rows))

    # The casts only steer the compiler, so the interpreter gets the cheapest that there is.
    cast, decoder.uint32, scores[:] = decoder.uint32, int, 0
    arguments = native(tables), rows.tolist(), scores, native(timing), dispatch
    interpreted = rate(lambda: decoder.evaluate.__wrapped__(*arguments), len(rows))
    decoder.uint32 = cast
    if (scores != expected).any():
        raise SystemExit("the interpreted decoder gave other values")
    tasks = len(problem.tasks)
    return (
        f"| {shop.name} | {tasks:,} | {compiled:,.0f} | {interpreted:,.0f} "
        f"| {compiled / interpreted:.0f} | {1e9 / compiled / tasks:.0f} |"
    )


if __name__ == "__main__":
    print("| shop | tasks | compiled | interpreted | ratio | ns a task |\n" + "|---" * 6 + "|")
    for argument in sys.argv[1:]:
        print(measure(argument), flush=True)
