from dataclasses import replace

import highspy
import pytest
from ortools.sat.python import cp_model
from samples import INPUTS
from shops import covers, delayed, plain_shop, points

from greenshop import Result, certify, export, read, solve

SHOP = plain_shop()


@pytest.fixture(scope="module")
def exact():
    result = solve(SHOP, method="cpsat")
    assert len(result.schedules) > 1
    return result


@pytest.fixture
def without_the_tree(monkeypatch):
    monkeypatch.setattr("greenshop.solvers.search.effort.refusal", lambda *_: "is left to the MILP")


def test_the_front_is_certified_and_confirmed_by_the_milp(exact, without_the_tree):
    certificate = certify(SHOP, exact, cross_check=True, time_limit=200)
    assert (certificate.complete, certificate.confirmed) == (True, True)
    assert certificate.provers == ("CP-SAT", "MILP")
    assert {(v.status, v.confirmed) for v in certificate.verdicts} == {("non-dominated", True)}


def test_each_kind_of_verdict_and_no_trust_in_the_files_claims(exact):
    first, second, *_ = exact.schedules
    given = (
        first,
        delayed(SHOP, second),
        replace(first, tasks=first.tasks[1:]),
        replace(first, carbon=1),
    )
    certificate = certify(SHOP, replace(exact, schedules=given))
    good, beaten, broken, mispriced = certificate.verdicts
    assert good.status == "non-dominated"
    assert beaten.status == "dominated"
    assert covers(*(points(Result(schedules=(s,)))[0] for s in (beaten.better, given[1])))
    assert (broken.status, "missing task" in broken.reasons[0]) == ("invalid", True)
    assert (mispriced.status, "carbon" in mispriced.reasons[0]) == ("invalid", True)
    assert certificate.complete is False
    assert points(certificate.result) == points(exact)


def test_without_time_a_schedule_is_open_within_a_true_share():
    best = solve("bearing-shop", evaluations=30_000, workers=1)
    certificate = certify("bearing-shop", best, time_limit=1e-6)
    assert {verdict.status for verdict in certificate.verdicts} == {"open"}
    assert certificate.complete is None
    lower = certificate.result.lower_bounds["makespan"]
    assert certificate.verdicts[0].within >= 1 - lower / best.schedules[0].makespan - 1e-9


@pytest.mark.parametrize("suffix", [".lp", ".mps", ".pbtxt"])
def test_an_exported_model_has_the_same_optimum(tmp_path, exact, suffix):
    path = tmp_path / f"model{suffix}"
    fastest = exact.schedules[0]
    unit = export(SHOP, path, objective="carbon", max_makespan=fastest.makespan)
    if suffix == ".pbtxt":
        model, solver = cp_model.CpModel(), cp_model.CpSolver()
        model.proto.parse_text_format(path.read_text())
        solver.parameters.catch_sigint_signal = False
        assert solver.solve(model) == cp_model.OPTIMAL
        value = solver.objective_value
    else:
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("mip_rel_gap", 0)
        highs.readModel(str(path))
        highs.run()
        value = highs.getInfo().objective_function_value
    assert value * unit == pytest.approx(fastest.carbon)
    assert "grind" not in path.read_text()


def test_another_pyomo_solver_can_be_named(exact):
    result = solve(SHOP, method="milp", milp_solver="appsi_highs", time_limit=200)
    assert (result.status, points(result), result.notes) == ("optimal", points(exact), ())


def test_a_model_too_large_for_the_time_is_not_built():
    result = solve(read("N06"), method="cpsat", time_limit=5)
    assert result.status == "feasible"
    assert "too large" in result.notes[0]


def test_a_proof_that_leans_on_cpsat_is_not_confirmed(without_the_tree):
    fine = INPUTS / "13-false-optimal.json"
    certificate = certify(fine, solve(fine, objectives=["waste"]), cross_check=True)
    assert (certificate.complete, certificate.confirmed) == (True, False)
    assert not certificate.verdicts[0].confirmed
    assert "without CP-SAT's help" in certificate.unconfirmed


def test_a_milp_that_was_never_started_is_not_said_to_be_unfinished(cli, tmp_path):
    solve("bearing-shop", objectives=["waste"], time_limit=20, out=tmp_path / "r.json")
    said = cli("certify", "bearing-shop", "r.json", "--cross-check", "--time-limit", 20)
    assert "proved non-dominated (NOT confirmed: the MILP was not started" in said
