import numpy as np
import pytest
from annealing import interpreted
from shops import random_shop

from greenshop import read, solve
from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.decoder import new_timing, schedule_early
from greenshop.heuristics.chromosome.edits import other_option, shift
from greenshop.heuristics.chromosome.genome import ANY_VEHICLE, genome_in
from greenshop.heuristics.chromosome.incremental import estimate, new_survey, take_survey
from greenshop.heuristics.chromosome.workspace import new_workspace
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import plan_of


def exact_makespans(shop, changes, unlimited):
    """Walk at random, compare each estimate with a full decoding, and say where they are equal."""
    problem, found = lower(shop), solve(shop, evaluations=1).schedules
    coder, rng = Coder(problem), np.random.default_rng(0)
    tables, dispatch = interpreted(coder.tables), coder.dispatch._replace(unlimited=unlimited)
    timing, spare = interpreted(new_timing(tables)), interpreted(new_timing(tables))
    _, _, stack, stream = new_workspace(tables, rng)
    survey, equal = new_survey(tables), []
    for schedule in found[:1]:
        row = coder.row(plan_of(problem, schedule))
        schedule_early(tables, genome_in(tables, row), timing, dispatch)
        while len(equal) < changes:
            changed = row.copy()
            old, new = genome_in(tables, row), genome_in(tables, changed)
            n = int(rng.integers(len(tables.nodes)))
            to = int(np.clip(old.position[n] + rng.integers(-6, 7), 0, len(old.order) - 1))
            shift(tables, new, n, to, timing.slots, stack, False)
            touched = [old.position[n], to]
            if n >= tables.tasks:
                new.vehicle[n] = ANY_VEHICLE
            elif (option := other_option(tables, new, stream, n)) >= 0:
                new.option[n] = option
                linked = [*problem.node_graph[0][n], *problem.node_graph[1][n]]
                touched += [new.position[other] for other in linked if other >= tables.tasks]
            take_survey(tables, old, timing, survey)
            first, last = min(touched), max(touched)
            near, driving = estimate(tables, new, first, last, timing, survey, spare, dispatch)
            full, row = schedule_early(tables, new, timing, dispatch), changed
            short = full.makespan - near.makespan
            assert short >= 0
            assert (near.carbon + tables.auxiliary_power * short, near.waste) == full[1:3]
            assert driving == timing.usage.busy[tables.machines :].sum()
            equal.append(short == 0)
    return equal


@pytest.mark.parametrize("unlimited", [False, True])
def test_an_estimate_is_exact_but_for_a_makespan_that_is_never_too_long(unlimited):
    equal = [exact_makespans(random_shop(seed, 16), 12, unlimited) for seed in range(12)]
    equal.append(exact_makespans(read("bearing-shop"), 12, unlimited))
    assert np.concatenate(equal).mean() > 0.5  # a bound of 0 would pass all else
