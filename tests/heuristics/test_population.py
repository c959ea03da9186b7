from contextlib import closing
from itertools import product

import numba
import numpy as np
import pytest
from shops import covers, points, random_shop

from greenshop import Shop, check, generate, lines, read, solve
from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.kernels.jit import _OPTIONS
from greenshop.heuristics.population.batch_decoder import BatchDecoder
from greenshop.heuristics.population.mooa_ls import TABU_LENGTH, TabuList
from greenshop.heuristics.population.ranking import best_first
from greenshop.model.problem.front import Goal
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import plan_of
from greenshop.model.shop.tasks import count_tasks

HEURISTICS = ["auto", "mooa-ls", "nsga2", "pso", "tabu"]


@pytest.mark.parametrize("method", HEURISTICS)
def test_one_worker_a_seed_and_a_budget_repeat_exactly(method):
    def run(seed):
        return solve(
            "bearing-shop", method=method, evaluations=6000, workers=1, seed=seed
        ).schedules

    assert run(1) == run(1) != run(2)


@pytest.mark.parametrize("method", HEURISTICS)
def test_heuristics_reach_the_extremes_of_a_small_front_and_claim_no_proof(method):
    exact = points(solve("small-shop", method="cpsat"))
    result = solve("small-shop", method=method, evaluations=40_000, workers=1)
    assert result.status == "feasible"
    assert all(any(covers(best, point) for best in exact) for point in points(result))
    assert np.min(points(result), axis=0) == pytest.approx(np.min(exact, axis=0), rel=0.04)


@pytest.mark.parametrize("method", HEURISTICS)
def test_heuristics_give_valid_schedules_within_limits_on_random_shops(method):
    for seed in range(8):
        shop = random_shop(seed, 14)
        free = solve(shop, method=method, evaluations=1500, workers=2)
        if free.schedules:
            limit = free.schedules[-1].makespan
            result = solve(
                shop, method=method, evaluations=1500, max_makespan=limit, start_from=free
            )
            assert check(shop, result).ok
            assert all(any(covers(p, q) for p in points(result)) for q in points(free))


def test_exact_schedules_survive_encoding():
    shop = read("small-shop")
    problem = lower(shop)
    coder = Coder(problem)
    for schedule in solve(shop, method="cpsat").schedules:
        plan = plan_of(problem, schedule)
        again = coder.plan(coder.row(plan))
        assert (again.options, again.routes) == (plan.options, plan.routes)
        assert again.values[::2] == plan.values[::2]


def test_the_decoder_starts_late_to_save_standby():
    def part(name, *steps):
        return {"id": name, "operations": [{"id": f"{name}{m}", "times": {m: t}} for m, t in steps]}

    products = [{"id": "P", "parts": [part("a", ("M", 1)), part("b", ("N", 9), ("M", 1))]}]
    shop = Shop(machines=[{"id": "M", "idle_kw": 5}, {"id": "N"}], products=products)
    (best,) = solve(shop, method="nsga2", evaluations=1).schedules
    assert (best.makespan, best.carbon) == (10, 0)


def test_a_kernel_cannot_allocate():
    with pytest.raises(Exception, match=r"NRT|nrt"):
        numba.njit(**_OPTIONS)(lambda n: np.zeros(n)[0])(3)


def test_a_population_scores_alike_on_one_worker_and_on_several():
    problem = lower(read("bearing-shop"))
    template = plan_of(problem, solve("bearing-shop", evaluations=1).schedules[0])
    with (
        closing(BatchDecoder(problem, Goal(), 0, 1)) as one,
        closing(BatchDecoder(problem, Goal(), 0, 3)) as three,
    ):
        rows, scores = one.population(100, template, [])
        assert len(np.unique(scores, axis=0)) == 100
        assert (three.scores(rows) == scores).all()


def test_ranking_goes_by_limits_then_front_then_crowding():
    scores = np.array([[5, 5, 0], [1, 9, 0], [2, 8, 0], [9, 1, 0], [6, 6, 0], [5, 5, 0], [0, 0, 7]])
    order = best_first(Goal((0, 1), (99, 99, 99)), scores[:6]).tolist()
    assert (sorted(order[:2]), order[2:]) == ([1, 3], [0, 2, 4, 5])
    assert best_first(Goal((0, 1), (99, 99, 6)), scores).tolist()[-2:] == [6, 5]


def test_the_tabu_list_refuses_a_recent_child_unless_it_aspires():
    tabu, good, poor = TabuList(Goal()), *np.outer([1, 2], np.ones(len(Goal().limits), int))
    assert tabu.admits(np.array([0]), good)
    assert tabu.admits(np.array([1]), poor)
    assert not tabu.admits(np.array([1]), poor)
    assert tabu.admits(np.array([0]), good)
    for other in range(TABU_LENGTH):
        assert tabu.admits(np.array([10 + other]), good)
    assert tabu.admits(np.array([1]), poor)


def test_the_papers_table_2_gives_4_routes_and_16_machine_sets():
    jobs = {"J4": ["12", "34", "56"], "J5": ["12", "34"], "J6": ["12", "34", "78"]}
    products = [
        {
            "id": job,
            "line": "maintenance",
            "parts": [
                {"id": "p", "operations": [{"id": s, "times": dict.fromkeys(s, 1)} for s in route]}
            ],
        }
        for job, route in jobs.items()
    ]
    (family,) = lines(Shop(machines=[{"id": m} for m in "12345678"], products=products))
    assert list(family.routes()) == list(product("12", "34"))
    assert list(family.machine_sets()) == list(product("12", "34", "56", "78"))
    assert (family.route_count, family.set_count) == (4, 16)


def test_machine_sets_stay_factored():
    stages = [[f"{s}a", f"{s}b"] for s in range(80)]
    operations = [{"id": str(stage), "times": dict.fromkeys(stage, 1)} for stage in stages]
    shop = Shop(
        machines=[{"id": m} for stage in stages for m in stage],
        products=[{"id": "P", "parts": [{"id": "p", "operations": operations}]}],
    )
    assert lines(shop)[0].set_count == 2**80


def test_generated_shops_follow_their_seed_and_ranges():
    shop = generate(seed=5, batches="2-4", fleets="1,2,3", rework=0.9)
    assert shop == generate(seed=5, batches="2-4", fleets="1,2,3", rework=0.9) != generate(seed=6)
    assert {product.quantity for product in shop.products} <= {2, 3, 4}
    assert [vehicle.count for vehicle in shop.vehicles] == [1, 2, 3]
    assert max(o.reworks for p in shop.products for q in p.parts for o in q.operations) == 2
    assert solve(generate("random", seed=1)).status == "optimal"
    sizes = [count_tasks(read(f"N0{n}")) for n in range(1, 7)]
    assert sizes == sorted(sizes)
