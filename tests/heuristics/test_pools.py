"""The decoder's shared resources, against a table of what is held in each step."""

from collections import Counter

import numpy as np
import pytest
from plans import first_plan

from greenshop import Shop
from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.genome import genome_in
from greenshop.heuristics.chromosome.side_constraints.state import delays_in
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import chosen_options


def crowded(rng):
    """Short tasks on six machines, so that many begin and end together. Some have no length."""

    def product(n):
        needs = {"crew": int(rng.integers(1, 4)), "jig": int(rng.integers(1, 3))}
        needs.pop(rng.choice(["crew", "jig", "neither"]), None)
        times = {f"M{rng.integers(6)}": int(rng.integers(5))}
        part = {"id": "p", "operations": [{"id": "O", "times": times, "needs": needs}]}
        return {"id": f"P{n}", "release": int(rng.integers(20)), "parts": [part]}

    return Shop(
        time_step=1,
        resources=[{"id": "crew", "count": 4}, {"id": "jig", "count": 3}],
        machines=[{"id": f"M{m}"} for m in range(6)],
        products=[product(n) for n in range(30)],
    )


def first_fits(problem, options, order):
    held, free, starts = np.zeros((len(problem.pools), 200), int), Counter(), {}
    for t in order:
        option, start = options[t], max(problem.tasks[t].release, free[options[t].machine])
        while any(
            (held[r, start : start + option.duration] + amount > problem.pools[r].capacity).any()
            for r, amount in option.needs
        ):
            start += 1
        for r, amount in option.needs:
            held[r, start : start + option.duration] += amount
        starts[t], free[option.machine] = start, start + option.duration
    return [starts[t] for t in sorted(starts)]


@pytest.mark.parametrize("seed", range(10))
def test_each_task_starts_as_soon_as_those_before_it_leave_room(seed):
    rng = np.random.default_rng(seed)
    problem = lower(crowded(rng))
    coder = Coder(problem)
    first = first_plan(problem)
    row = coder.row(first)
    for holds in delays_in(coder.tables, row):
        holds[:] = 0
    genome = genome_in(coder.tables, row)
    for _ in range(10):
        genome.order[:] = rng.permutation(genome.order)
        genome.position[genome.order] = np.arange(len(genome.order))
        expected = first_fits(problem, chosen_options(problem, first), genome.order.tolist())
        assert list(coder.plan(row).starts) == expected
