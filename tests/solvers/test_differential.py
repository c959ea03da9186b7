"""A slice of the differential test. `make soak` runs it for as long as asked."""

from collections import Counter

import pytest
from differential import EXACT, RELAXED, examine, examine_planted
from samples import INPUTS
from shops import flexible_job_shop, on_a_fine_grid

from greenshop import read
from greenshop.solvers.cpsat import guards, model


@pytest.mark.parametrize("first", range(30, 70, 10))
def test_all_solvers_and_brute_force_agree(first):
    findings = [examine(seed) for seed in range(first, first + 10)]
    assert [each for found in findings for each in found.disagreements] == []
    tally = sum((found.tally for found in findings), Counter())
    assert all(tally[name] for name in (*EXACT, *RELAXED))
    assert all(tally[f"left open by {name}"] <= tally[name] / 5 for name in EXACT)


@pytest.mark.parametrize("seed", [1117, 1128, 1133])
def test_multipliers_alone_do_not_rule_out_the_least_makespan(seed):
    """On these shops their bound is the optimum, so one step too many would show."""
    assert examine(seed, solvers=["toll relaxation"]).disagreements == []


def long_rows():
    """Disagreements on shops whose waste is a long row of large coefficients."""
    for name in ("13-false-optimal", "13b-contradiction"):
        yield from examine(0, read(INPUTS / f"{name}.json"), ["CP-SAT"], 150).disagreements
    for seed in range(40):
        shop = on_a_fine_grid(flexible_job_shop(seed, 6), seed)
        yield from examine(seed, shop, ["CP-SAT", *RELAXED], 2).disagreements


def test_large_coefficients_lose_no_schedule():
    assert list(long_rows()) == []


def test_without_the_guard_the_same_questions_show_a_false_proof(monkeypatch):
    monkeypatch.setattr(guards, "PARAMETERS", {})
    assert "proves" in next(long_rows())


def test_no_solver_excludes_a_planted_schedule():
    findings = [examine_planted(seed) for seed in range(1008, 1014)]
    assert [each for found in findings for each in found.disagreements] == []
    assert sum(found.tally["planted queries"] for found in findings) > 50


def test_without_the_sentinels_a_planted_schedule_is_excluded(monkeypatch):
    monkeypatch.setattr(model, "add_sentinels", bool)
    found = (each for seed in (1012, 1068) for each in examine_planted(seed).disagreements)
    assert "CP-SAT proves" in next(found)
