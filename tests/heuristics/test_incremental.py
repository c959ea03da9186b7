import numpy as np
import pytest
from shops import random_shop

from greenshop import read, solve
from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.decoder import new_timing, schedule_early
from greenshop.heuristics.chromosome.genome import genome_in
from greenshop.heuristics.chromosome.workspace import new_workspace
from greenshop.heuristics.local_search.candidate import Candidate
from greenshop.heuristics.local_search.incremental import estimate, new_survey, take_survey
from greenshop.heuristics.local_search.task_moves import change
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import plan_of


def interpreted(bundle):
    """Record arrays, so that the interpreter reaches fields as compiled code does."""
    return type(bundle)(
        *(a.view(np.recarray) if getattr(a, "dtype", None) and a.dtype.names else a for a in bundle)
    )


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
            if not change(Candidate(tables, new, timing.slots, stack, stream), n):
                changed[:] = row
            take_survey(tables, old, timing, survey)
            near, driving = estimate(tables, old, new, timing, survey, spare, dispatch)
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
