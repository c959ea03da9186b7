"""Weighted sums, lexicographic orders and a user's own objectives, against whole fronts."""

import random

import pytest
from shops import OBJECTIVES, flexible_job_shop, point_of, points

import greenshop
from greenshop import CpSatModel, InputError, PyomoModel, check, read_result, solve

pytestmark = pytest.mark.filterwarnings("ignore:.*to fit time_step")


def known(cases, name):
    front = read_result(cases / f"{name}.front.json")
    return greenshop.read(cases / f"{name}.json"), front.objectives, points(front, front.objectives)


@pytest.mark.parametrize("method", ["auto", "cpsat"])
@pytest.mark.parametrize("name", ["micro-03", "tiny-22", "orders-02", "grid-03"])
def test_each_criterion_finds_and_proves_its_point_of_a_known_front(cases, name, method):
    shop, names, front = known(cases, name)
    rng, ranges = (
        random.Random(name),
        [max(each) - min(each) or 1 for each in zip(*front, strict=True)],
    )
    weights = {
        n: round(rng.uniform(1, 9) / size, 3) + 0.001 for n, size in zip(names, ranges, strict=True)
    }
    result = solve(shop, method=method, weights=weights, workers=1)
    least = min(sum(w * v for w, v in zip(weights.values(), p, strict=True)) for p in front)
    assert result.optimum.proved
    assert result.optimum.value == result.optimum.bound == pytest.approx(least, abs=1e-4)
    assert len(result.schedules) == 1
    assert (result.status == "optimal") <= (len(front) == 1)

    result = solve(shop, method=method, objectives=names[::-1], lexicographic=True, workers=1)
    assert result.optimum.proved
    assert points(result, names[::-1]) == [pytest.approx(min(p[::-1] for p in front), abs=1e-5)]
    assert check(shop, result).ok


@pytest.mark.parametrize("seed", range(3))
def test_a_criterion_that_is_not_proved_has_a_bound_below_the_optimum(seed, tmp_path):
    shop, weights = flexible_job_shop(seed, 7), {"makespan": 1, "carbon": 2.5}
    front = solve(shop, objectives=list(weights), method="cpsat", workers=1)
    least = min(each.makespan + 2.5 * each.carbon for each in front.schedules)
    out = tmp_path / "result.json"
    result = solve(shop, method="nsga2", weights=weights, evaluations=50, workers=1, out=out)
    (schedule,), optimum = result.schedules, read_result(out).optimum
    assert optimum.weights == weights
    assert optimum.value == pytest.approx(schedule.makespan + 2.5 * schedule.carbon)
    assert 0 < optimum.bound <= least + 1e-9 <= optimum.value + 2e-9


def test_the_commands_say_what_is_proved(cli, tmp_path):
    greenshop.write(flexible_job_shop(1, 4), tmp_path / "shop.json")
    assert "proved to be the least" in cli("solve", "shop.json", "--weights", "makespan=2,waste=1")
    assert "makespan=10" in cli("solve", "shop.json", "--weights", "makespan", status=2)


@pytest.mark.parametrize(
    "wrong",
    [
        {"weights": {"makespan": -1}},
        {"weights": {"makespan": 0}},
        {"weights": {"speed": 1}},
        {"weights": {"makespan": 1}, "lexicographic": True},
    ],
)
def test_weights_that_ask_for_nothing_are_refused(wrong):
    with pytest.raises(InputError, match=r"weight|unknown objective"):
        solve(flexible_job_shop(1, 4), **wrong)


@pytest.mark.parametrize("kind", [CpSatModel, PyomoModel])
def test_a_copy_of_a_built_in_objective_gives_the_known_front(cases, kind, tmp_path):
    """It is 1,000 steps less than the makespan, and so below 0."""
    shop, _, front = known(cases, "micro-03")
    exact, out = kind(shop), tmp_path / "result.json"
    exact.add_objective("early", exact.objective("makespan") - 1000)
    result = exact.solve(objectives=["early", *OBJECTIVES[1:]], workers=1, out=out)
    assert result.status == "optimal"
    assert points(result) == [pytest.approx(point, abs=1e-5) for point in sorted(front)]
    assert all(s.own == {"early": exact.steps(s.makespan) - 1000} for s in result.schedules)
    assert result.lower_bounds["early"] == min(s.own["early"] for s in result.schedules)
    assert read_result(out).schedules == result.schedules
    assert check(shop, out).ok
    greenshop.write_report(shop, out, tmp_path / "report.html")


@pytest.mark.parametrize("kind", [CpSatModel, PyomoModel])
def test_flow_time_is_traded_against_the_makespan(kind):
    """On one machine, the long job must go first to end by 7, and the short one for a sum of 9."""
    first, then = {"id": "a", "times": {"M": 3}}, {"id": "b", "times": {"N": 4}}
    products = [
        {"id": "long", "parts": [{"id": "p", "operations": [first, then]}]},
        {"id": "short", "parts": [{"id": "p", "operations": [{"id": "a", "times": {"M": 1}}]}]},
    ]
    exact = kind(greenshop.Shop(machines=[{"id": "M"}, {"id": "N"}], products=products))
    exact.add_objective("flow time", exact.task("long", "b").end + exact.task("short", "a").end)
    result = exact.solve(objectives=["makespan", "flow time"], workers=1)
    found = [(*point_of(s, ["makespan"]), exact.time(s.own["flow time"])) for s in result.schedules]
    assert (result.status, found) == ("optimal", [(7, 11), (8, 9)])


@pytest.mark.parametrize("kind", [CpSatModel, PyomoModel])
def test_an_objective_that_would_not_be_exact_is_refused(kind):
    exact = kind(flexible_job_shop(1, 4))
    with pytest.raises(InputError, match="whole numbers"):
        exact.add_objective("half", 0.5 * exact.tasks[0].end)
    with pytest.raises(InputError, match="negative weight"):
        exact.add_objective("dirty", -exact.objective("carbon"))
    with pytest.raises(InputError, match="already"):
        exact.add_objective("carbon", exact.tasks[0].end)
