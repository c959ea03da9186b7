"""The branch and bound, against CP-SAT, brute force and planted faults."""

import random
from itertools import permutations

import numpy as np
import pytest
from differential import TREE, examine, examine_front
from shops import assert_sound, plain_data, plain_shop, points, random_shop, with_orders

from greenshop import InputError, Shop, SolverError, certify, generate, solve
from greenshop.model.problem.front import BoundSet, Goal, non_dominated, within
from greenshop.model.problem.lowering import lower
from greenshop.solvers.branching import brancher, open_nodes, state, tables
from greenshop.solvers.branching.engine import refusal
from greenshop.solvers.branching.transportation import least_cost, new_transportation
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search.tree_search import TreeSearch

METHOD = "branch-and-bound"


def shop_of(seed, products=3, vehicles=2):
    return generate("random", seed=seed, products=products, machines=3, fleets=vehicles)


@pytest.mark.parametrize(("seed", "fleets"), [(1, 1), (2, 2), (3, "1,1"), (4, 3), (5, 0)])
@pytest.mark.parametrize("standby", ["span", "horizon"])
def test_its_front_is_that_of_cpsat(seed, fleets, standby):
    shop = shop_of(seed, 2, fleets).model_copy(update={"standby": standby})
    result = solve(shop, method=METHOD)
    assert result.status == "optimal"
    assert_sound(shop, result, points(solve(shop, method="cpsat", time_limit=200)))


@pytest.mark.filterwarnings("ignore:.*rounded down")
@pytest.mark.parametrize("seed", range(4))
def test_due_dates_and_releases(seed):
    data = with_orders(shop_of(seed, 2), seed).model_dump(exclude={"default_objectives"})
    data["products"][0]["release"] = 7
    shop, names = Shop(**data), ["tardiness", "makespan", "waste"]
    known = solve(shop, method="cpsat", objectives=names, time_limit=200)
    result = solve(shop, method=METHOD, objectives=names)
    assert (result.status, points(result, names)) == ("optimal", points(known, names))


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_a_fine_grid_has_the_least_carbon_of_a_coarse_one(seed):
    """Every time is a whole minute, so a finer grid gives a delay nothing more to gain."""
    coarse = shop_of(seed, 3, 0).model_copy(update={"auxiliary_kw": 0})
    fine = coarse.model_copy(update={"time_step": 0.00001})
    one, other = (solve(each, method=METHOD, objectives=["carbon"]) for each in (coarse, fine))
    assert (other.status, points(other, ["carbon"])) == ("optimal", points(one, ["carbon"]))


def test_limits_cut_the_front_or_leave_nothing():
    whole = solve(shop := shop_of(6), method=METHOD)
    middle = whole.schedules[len(whole.schedules) // 2]
    result = solve(shop, method=METHOD, max_makespan=middle.makespan, max_waste=middle.waste + 1e-6)
    inside = [p for p in points(whole) if p[0] <= middle.makespan and p[2] <= middle.waste + 1e-6]
    assert (result.status, points(result)) == ("optimal", inside)
    too_little = min(schedule.carbon for schedule in whole.schedules) - 0.001
    assert solve(shop, method=METHOD, max_carbon=too_little).status == "infeasible"


@pytest.mark.parametrize("seed", range(6))
def test_little_memory_changes_no_front(monkeypatch, seed):
    """Dominance then forgets nearly all states, no tours fit, and the search is depth first."""
    whole = solve(shop := shop_of(seed, 3, 1 + seed % 2), method=METHOD)
    monkeypatch.setattr(state, "_STATES", 1)
    monkeypatch.setattr(state, "TOURS", 1)
    monkeypatch.setattr(open_nodes, "MOST_NODES", 0)
    monkeypatch.setattr(brancher, "_CHILDREN", 2)
    result = solve(shop, method=METHOD)
    assert (result.status, points(result)) == ("optimal", points(whole))


def test_stopped_early_its_bound_set_holds_and_rises(monkeypatch):
    monkeypatch.setattr(brancher, "_NODES", 200)
    problem, goal = lower(shop_of(11, 4)), Goal((0, 1, 2))
    shared = SharedState(problem, goal, Clock(600))
    search, bound_sets = TreeSearch(shared, 1), []
    while not shared.complete():
        search.run(0.005)
        bound_sets.append(list(shared.bounds.local_bounds))
    assert len({tuple(each) for each in bound_sets}) > 3
    for earlier, later in zip(bound_sets, [*bound_sets[1:], shared.front.plans], strict=True):
        assert all(any(within(bound, point) for bound in earlier) for point in later)


def test_other_rules_are_refused_by_name_and_left_to_cpsat():
    data = plain_data()
    data["products"][0]["assembly"]["min_wait"] = 2
    with pytest.raises(InputError, match=r"branch and bound cannot take .* uses minimum waits"):
        solve(Shop(**data), method=METHOD)
    assert solve(Shop(**data)).status == "optimal"
    with pytest.raises(InputError, match="more than 62 tasks"):
        solve("bearing-shop", method=METHOD)


def test_the_default_method_and_the_cross_check_use_it(cli, tmp_path):
    result = solve(shop_of(11, 4), time_limit=200)
    assert result.status == "optimal"
    small = solve(plain_shop(), out=tmp_path / "front.json")
    certificate = certify(plain_shop(), small, cross_check=True, time_limit=200)
    assert certificate.provers == ("CP-SAT", TREE)
    assert {verdict.provers for verdict in certificate.verdicts} == {certificate.provers}
    cli("solve", "small-shop", "--out", "r.json")
    said = cli("certify", "small-shop", "r.json", "--cross-check", "--time-limit", 200)
    assert "front. (confirmed by the branch and bound and CP-SAT)" in said


def test_a_proof_of_its_own_is_not_confirmed(monkeypatch):
    monkeypatch.setattr("greenshop.solvers.search.oracles.Backend.minimise", lambda *_: 0)
    front = solve(plain_shop(), method=METHOD)
    certificate = certify(plain_shop(), front, cross_check=True, time_limit=6)
    assert (certificate.complete, certificate.provers) == (True, (TREE,))
    assert not certificate.confirmed
    assert certificate.unconfirmed.startswith("CP-SAT did not finish")


def test_cpsat_finds_nothing_that_its_fronts_lack():
    findings = [examine_front(seed) for seed in range(8)]
    assert [each for found in findings for each in found.disagreements] == []
    assert sum(found.tally["fronts closed by CP-SAT"] for found in findings) >= 4


def overstated_drives(laid_out):
    return laid_out._replace(shortest=laid_out.shortest + 1)


def overstated_sums(laid_out):
    laid_out.sums[:-1] += laid_out.sums[:-1] // 10
    return laid_out


def unlike_machines_as_twins(laid_out):
    laid_out.resources["twin"][1 : laid_out.machines] = range(laid_out.machines - 1)
    return laid_out


@pytest.mark.parametrize("fault", [overstated_drives, overstated_sums, unlike_machines_as_twins])
def test_the_differential_test_catches_a_wrong_bound_or_symmetry(monkeypatch, fault):
    def disagreements():
        for seed in range(30, 90, 2):
            yield from examine(seed, solvers=[TREE]).disagreements

    monkeypatch.setattr(brancher, "tables_of", lambda *given: fault(tables.tables_of(*given)))
    assert next(disagreements(), None)


def test_the_cross_check_catches_its_false_proof(monkeypatch):
    monkeypatch.setattr(brancher, "branch", lambda *_: 0)
    monkeypatch.setattr(brancher.Brancher, "load_kernels", lambda _: None)
    fastest = solve(plain_shop(), method="cpsat").schedules[0]
    with pytest.raises(SolverError, match="rules out a schedule that exists"):
        certify(plain_shop(), fastest, cross_check=True, time_limit=200)


def test_it_takes_nearly_all_random_shops_of_the_basic_model():
    reasons = [refusal(lower(random_shop(seed, 6)), Goal()) for seed in range(100)]
    assert all("tasks of no length" in reason for reason in filter(None, reasons))
    assert reasons.count(None) >= 85


def test_the_transportation_problem_against_all_matchings():
    rng = random.Random(0)
    for _ in range(40):
        amounts = rng.choices([1, 2], k=(size := rng.randint(1, 3)))
        problem = new_transportation(size)
        problem.costs[:] = [[rng.randint(-9, 9) for _ in amounts] for _ in amounts]
        problem.rows["amount"] = amounts
        units = [i for i, amount in enumerate(amounts) for _ in range(amount)]
        best = min(problem.costs[units, list(order)].sum() for order in permutations(units))
        rows, columns = (each.view(np.recarray) for each in (problem.rows, problem.columns))
        assert least_cost(problem._replace(rows=rows, columns=columns), size) == best


def test_two_bound_sets_together_leave_what_both_do():
    rng = np.random.default_rng(0)
    for _ in range(30):
        one, other = (non_dominated(rng.integers(4, size=(6, 5))).tolist() for _ in range(2))
        bounds = BoundSet(Goal())
        bounds.local_bounds = list(map(tuple, one))
        bounds.intersect(list(map(tuple, other)))
        for point in rng.integers(5, size=(60, 5)).tolist():
            both = all(any(within(each, point) for each in side) for side in (one, other))
            assert bounds.meets(point) == both
