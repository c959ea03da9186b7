from contextlib import closing

import numpy as np
import pytest
from shops import assert_sound, points, random_shop, with_orders

from greenshop import Evaluator, check, read, solve
from greenshop.experiments.comparison import indicators
from greenshop.heuristics.population.batch_decoder import BatchDecoder
from greenshop.heuristics.population.completing import completed
from greenshop.heuristics.population.methods import Evolution
from greenshop.heuristics.population.mooa_ls import MooaLs
from greenshop.model.checker.checking import Checker
from greenshop.model.problem.front import Goal
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import plan_of, priced


def test_exact_seeds_keep_their_values_and_places_in_a_varied_population(cases):
    shop = read(cases / "tiny-21.json")
    problem, goal = lower(shop), Goal((0, 1, 2))
    seeds = [plan_of(problem, s) for s in solve(shop, method="cpsat", workers=1).schedules]
    with closing(BatchDecoder(problem, goal, 0, 1)) as batch:
        delayed = [s for s in seeds if batch.coder.plan(batch.coder.row(s)).values != s.values]
        assert delayed, "the shop no longer tests delayed starts"
        search = MooaLs(batch, seeds[0], seeds, 40)
        for _ in range(30):
            search.step()
    kept = {tuple(score[:3]) for score in search.scores.tolist()}
    assert kept >= {seed.values[:3] for seed in seeds}
    assert len(kept) == 40


@pytest.mark.filterwarnings("ignore:.*to fit time_step")
@pytest.mark.parametrize("seed", range(8))
def test_dispatching_keeps_an_assignment_and_gives_valid_schedules(seed):
    shop = with_orders(random_shop(seed, 14), seed)
    problem = lower(shop)
    for schedule in solve(shop, method="nsga2", evaluations=1, workers=1).schedules[:1]:
        given = plan_of(problem, schedule)
        run = Evolution("mooa-ls", Goal(), given, [], seed, evaluations=80, size=3)
        for plan in completed(problem, run, [given.options], lambda: True):
            assert priced(problem, Checker(shop), plan).options == given.options


def test_seeds_pay_at_equal_evaluations_and_repeat_exactly(cases):
    methods = "mooa-ls-seeded", "mooa-ls-seeded", "mooa-ls", "tabu"
    results = [
        solve(cases / "mixed-056.json", method=method, evaluations=10_000, workers=1)
        for method in methods
    ]
    assert results[0].schedules == results[1].schedules
    assert results[0].notes == ()
    seeded, _, *others = (scores[0] for scores in indicators(results))
    assert seeded > 1.1 * max(others)


def test_a_small_shop_is_seeded_with_its_proved_front():
    exact = solve("small-shop", method="cpsat", workers=1)
    result = solve("small-shop", method="mooa-ls-seeded", time_limit=200, workers=1)
    assert result.status == "optimal"
    assert_sound("small-shop", result, points(exact))
    evaluator = Evaluator("small-shop")
    values, _ = evaluator.evaluate(evaluator.seeds(time_limit=200, workers=1))
    assert values.min(axis=0)[::2] == pytest.approx(np.min(points(exact), axis=0)[::2])


def test_seeds_obey_limits_that_the_first_schedule_misses(cases):
    shop = cases / "mixed-022.json"
    result = solve(shop, method="mooa-ls-seeded", evaluations=2000, workers=1, max_waste=0.63)
    assert result.schedules
    assert check(shop, result).ok
