import time
from dataclasses import replace

import numpy as np
import pytest
from shops import plain_shop, points, random_shop, with_orders

from greenshop import Evaluator, InputError, ShopWarning, check, compare, generate, solve


def assert_values_are_the_checkers(evaluator, genomes):
    values, violation = evaluator.evaluate(genomes)
    for genome, row, missed in zip(genomes, values, violation, strict=True):
        if missed:
            with pytest.raises(InputError, match="violation"):
                evaluator.decode(genome)
        else:
            schedule = evaluator.decode(genome)
            assert row.tolist() == [getattr(schedule, name) for name in evaluator.objectives]


@pytest.mark.filterwarnings("ignore:.*to fit time_step")
@pytest.mark.parametrize("seed", range(12))
def test_any_genome_has_the_checkers_values(seed):
    shop = with_orders(random_shop(seed, 12), seed)
    try:
        evaluator = Evaluator(shop, objectives=["tardiness", "waste", "makespan", "carbon"])
    except InputError:
        assert solve(shop, evaluations=1).status == "infeasible"
        return
    genomes = np.random.default_rng(seed).random((6, evaluator.length))
    genomes[0], genomes[1], genomes[2] = 0, 1, genomes[2].round()
    assert_values_are_the_checkers(evaluator, genomes)


@pytest.mark.filterwarnings("ignore:.*to fit time_step")
@pytest.mark.parametrize("rules", [{}, {"fleets": 1, "crew": True}, {"series": True}])
def test_a_week_has_random_seeded_and_encoded_genomes(rules):
    shop = generate("week", orders=4, **rules)
    evaluator = Evaluator(shop)
    drawn, seeds = evaluator.random(3), evaluator.seeds(time_limit=0.3, workers=1)
    encoded = evaluator.encode(solve(shop, evaluations=50, workers=1))
    assert len(seeds) > 0 < len(encoded)
    assert_values_are_the_checkers(evaluator, np.vstack([drawn, seeds[:2], encoded[:2]]))


def test_random_genes_split_dedicated_lines_in_many_valid_ways():
    evaluator = Evaluator("bearing-shop")
    genomes = np.random.default_rng(0).random((5, evaluator.length))
    assert len({str(evaluator.decode(genome).lines) for genome in genomes}) == 5


def test_schedules_survive_encoding():
    evaluator = Evaluator("bearing-shop")
    for genome in evaluator.random(2, seed=3):
        schedule = evaluator.decode(genome)
        assert evaluator.decode(evaluator.encode(schedule)[0]) == schedule


def test_genes_mean_what_the_manual_says():
    evaluator = Evaluator(plain_shop())
    genome = np.zeros(evaluator.length)
    gene = evaluator.segments["machine"].start + evaluator.tasks.index(("P", 1, "grind", 1))
    for genome[gene], machine in ((0.49, "M1"), (0.5, "M2"), (1, "M2")):
        tasks = evaluator.decode(genome).tasks
        assert [t.machine for t in tasks if (t.operation, t.pass_) == ("grind", 1)] == [machine]
    for first, second in ((0.1, 0.2), (0.2, 0.1)):
        order = genome[evaluator.segments["order"]]
        order[len(evaluator.tasks) + evaluator.trips.index(("P", 1, "assembly", 1, "ring"))] = first
        order[-2 if evaluator.trips[-1][-1] == "ring" else -1] = second
        last = max(evaluator.decode(genome).trips, key=lambda trip: trip.pickup)
        assert last.part == ("roller" if first < second else "ring")


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda g: g[:, 1:], "has the shape"),
        (lambda g: g[None], "has the shape"),
        (lambda g: [[0.5], [0.5, 0.5]], "differ in length"),
        (lambda g: g.astype(str), "real numbers"),
        (lambda g: g + 1j, "real numbers"),
        (lambda g: g * np.nan, r"at \[0, 0\] is nan"),
        (lambda g: g - 1, "from 0 to 1"),
        (lambda g: g + 1, "from 0 to 1"),
    ],
)
def test_a_bad_genome_is_named(damage, words):
    evaluator = Evaluator(plain_shop())
    with pytest.raises(InputError, match=words):
        evaluator.evaluate(damage(evaluator.random(2)))


def test_any_layout_of_array_will_do():
    evaluator = Evaluator(plain_shop())
    genomes = evaluator.random(4)
    values = evaluator.evaluate(genomes)[0]
    assert (evaluator.evaluate(np.asfortranarray(genomes, np.float32))[0] == values).all()
    assert (evaluator.evaluate(genomes[1].tolist())[0] == values[1]).all()
    assert evaluator.evaluate(genomes[:0])[0].shape == (0, 3)
    assert evaluator.decode(-0.0 * genomes[0]) == evaluator.decode([0] * evaluator.length)


def test_compare_checks_times_and_certifies_a_users_method():
    shop = plain_shop()
    front = solve(shop, method="cpsat", workers=1)
    fastest, *others = front.schedules

    def whole(shop, objectives, time_limit, seed):
        return [replace(schedule, carbon=0) for schedule in front.schedules]

    def flawed(shop, objectives, time_limit, seed):
        yield fastest
        yield replace(others[0], tasks=others[0].tasks[1:])
        time.sleep(time_limit + 0.3)
        yield from others

    with pytest.warns(ShopWarning) as caught:
        found = compare(
            shop, methods=[whole, flawed], seeds=1, time_limit=0.2, bound_time=60, workers=1
        )
    assert ["too late" in str(w.message) for w in caught] == [True, False]
    best, poor = found.trials
    assert (best.method, best.gap, points(best.result)) == ("whole", 0, points(front))
    assert len(poor.result.schedules) == 1
    assert check(shop, poor.result).ok
    names = front.objectives
    shares = (1 - getattr(s, name) / getattr(fastest, name) for s in others for name in names)
    assert found.spread("flawed", "gap")[1] == pytest.approx(max(shares))


def test_compare_names_a_method_that_it_cannot_use():
    with pytest.raises(InputError, match="in a dictionary"):
        compare(plain_shop(), methods=[lambda *_: [], lambda *_: []])
    with pytest.raises(InputError, match="mine must return or yield Schedules, not NoneType"):
        compare(plain_shop(), methods={"mine": lambda *_: None})
