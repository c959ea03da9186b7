"""Shops on which a solver is known to go wrong, and claims that cannot be trusted."""

import shutil
import subprocess
import warnings
from dataclasses import replace

import pytest
from differential import Here
from ortools.sat.python import cp_model
from samples import TESTS
from shops import plain_shop, points

from greenshop import (
    ShopWarning,
    SolverError,
    certify,
    check,
    export,
    generate,
    read_result,
    solve,
)
from greenshop.model.problem.front import NO_LIMITS, Goal
from greenshop.model.problem.integers import UNLIMITED
from greenshop.model.problem.lowering import lower
from greenshop.solvers.runs.clock import Clock, OutOfTime
from greenshop.solvers.runs.oracle import Query
from greenshop.solvers.search.oracles import Backend

FINE = TESTS / "inputs" / "13-false-optimal.json"
OVERFLOWING = [(FINE, 6.2, 16.161783), (TESTS / "inputs/13b-contradiction.json", 5.3, 29.876503)]


@pytest.mark.parametrize(("path", "waste", "carbon"), OVERFLOWING)
@pytest.mark.parametrize("method", ["auto", "cpsat", "milp"])
def test_the_least_carbon_under_a_limit_on_waste(path, waste, carbon, method):
    result = solve(path, method=method, objectives=["carbon"], max_waste=waste)
    assert result.status == "optimal"
    assert result.schedules[0].carbon == pytest.approx(carbon, abs=1e-6)


@pytest.mark.parametrize(("path", "waste", "carbon"), OVERFLOWING)
def test_certify_finds_the_better_schedule(path, waste, carbon):
    slow = solve(path, method="cpsat", objectives=["waste"])
    given = replace(slow, objectives=("carbon",), limits={"waste": waste})
    certificate = certify(path, given, cross_check=True)
    assert (certificate.verdicts[0].status, certificate.confirmed) == ("dominated", True)
    assert certificate.verdicts[0].better.carbon == pytest.approx(carbon, abs=1e-6)


def test_an_exposed_export_names_the_parameter_that_makes_it_right(tmp_path):
    with pytest.warns(ShopWarning, match="presolve_inclusion_work_limit=0"):
        unit = export(FINE, path := tmp_path / "model.pbtxt", objective="carbon", max_waste=6.2)
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    model.proto.parse_text_format(path.read_text())
    assert "presolve_inclusion_work_limit=0" in model.name
    solver.parameters.catch_sigint_signal = False
    solver.parameters.presolve_inclusion_work_limit = 0
    assert solver.solve(model) == cp_model.OPTIMAL
    assert solver.objective_value * unit == pytest.approx(16.161783, abs=1e-6)
    with pytest.warns(ShopWarning, match="floating-point"):
        export(FINE, tmp_path / "model.lp", objective="waste")
    with warnings.catch_warnings(action="error"):
        for name in ("small.pb", "small.lp"):
            export(plain_shop(), tmp_path / name, objective="carbon")


def lie(monkeypatch, liar, after=0):
    honest, calls = Backend.minimise, []

    def minimise(self, query, found):
        calls.append(query)
        lying = self.name == liar and len(calls) > after
        return UNLIMITED + 1 if lying else honest(self, query, found)

    monkeypatch.setattr(Backend, "minimise", minimise)


def test_beyond_its_tolerances_the_milps_infeasible_is_not_believed(monkeypatch):
    lie(monkeypatch, "MILP")
    result = solve(FINE, method="milp", objectives=["carbon"], max_waste=6.2, max_carbon=17)
    assert result.schedules[0].carbon == pytest.approx(16.161783, abs=1e-6)
    assert "as far as CP-SAT confirmed it" in result.notes[0]


def test_a_contradiction_leaves_the_schedules_and_no_claim(monkeypatch, tmp_path):
    lie(monkeypatch, "CP-SAT", after=4)
    with pytest.raises(SolverError, match="schedules are kept in"):
        solve("small-shop", method="cpsat", out=tmp_path / "r.json")
    kept = read_result(tmp_path / "r.json")
    assert (kept.status, kept.lower_bounds, kept.bound_set, kept.gap) == ("feasible", {}, (), None)
    assert len(kept.schedules) > 1
    assert not any(schedule.proved for schedule in kept.schedules)
    assert check("small-shop", kept).ok


def test_the_bounds_of_an_earlier_release_are_dropped_and_its_schedules_kept():
    old = read_result(TESTS / "format1/result.json")
    options = {"objectives": old.objectives, "method": "nsga2", "evaluations": 1}
    result = solve(TESTS / "format1/shop.json", start_from=old, **options)
    assert (old.status, result.status) == ("optimal", "feasible")
    assert points(result) == points(old)
    assert "earlier release" in result.notes[0]


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"needs {program} on the PATH")


@needs("glpsol")
def test_glpk_reads_an_mps_file(tmp_path):
    unit = export(plain_shop(), tmp_path / "model.mps")
    subprocess.run(["glpsol", "--freemps", "model.mps", "-o", "out"], cwd=tmp_path, check=True)
    best = solve(plain_shop(), objectives=["makespan"]).schedules[0].makespan
    assert f"goal = {round(best / unit)} (MINimum)" in (tmp_path / "out").read_text()


@pytest.mark.parametrize(
    "name", [pytest.param("glpk", marks=needs("glpsol")), pytest.param("cbc", marks=needs("cbc"))]
)
def test_a_named_solver_keeps_its_incumbent_at_the_time_limit(name):
    shop = generate("random", seed=3, products=9, machines=4, fleets=0)
    backend = Backend(Here(lower(shop), Clock(60)), Goal((0, 1)), "MILP", milp_solver=name)
    plans = []
    bound = backend.minimise(Query(1, NO_LIMITS, 2), plans.append)
    assert bound < plans[0].values[1]


def test_a_proof_that_comes_as_the_solver_is_stopped_is_thrown_away(monkeypatch):
    clock, honest = Clock(60), cp_model.CpSolver.solve

    def stopped(*arguments):
        honest(*arguments)
        clock.stop()
        return cp_model.INFEASIBLE

    monkeypatch.setattr(cp_model.CpSolver, "solve", stopped)
    backend = Backend(Here(lower(plain_shop()), clock), Goal((0,)), "CP-SAT")
    with pytest.raises(OutOfTime):
        backend.minimise(Query(0, NO_LIMITS, 60), bool)
