"""A result's proofs are shown only with the shop that they were made for."""

import warnings
from dataclasses import replace

import pytest
from samples import TESTS
from shops import plain_data, plain_shop

from greenshop import (
    CpSatModel,
    Shop,
    ShopWarning,
    plot,
    read_result,
    simulate,
    solve,
    write,
    write_report,
)

PROVED = "This is proved to be"


@pytest.fixture(scope="module")
def fastest():
    return solve(plain_shop(), objectives=["makespan"], method="cpsat")


def with_a_faster_machine():
    data = plain_data()
    data["machines"].append({"id": "fast", "location": "A"})
    data["products"][0]["parts"][0]["operations"][0]["times"]["fast"] = 1
    return Shop(**data)


def page(tmp_path, shop, result):
    write_report(shop, result, tmp_path / "report.html")
    return (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("name", ["shop.json", "shop.xlsx", "folder"])
def test_the_same_shop_in_any_format_keeps_its_proofs(tmp_path, name):
    solve(plain_shop(), method="cpsat", max_carbon=100 / 3, out=tmp_path / "r.json")
    write(plain_shop(name="renamed"), tmp_path / name)
    with warnings.catch_warnings(action="error", category=ShopWarning):
        assert PROVED in page(tmp_path, tmp_path / name, tmp_path / "r.json")


@pytest.mark.parametrize("shop", [with_a_faster_machine(), plain_shop(auxiliary_kw=0)])
def test_an_edited_shop_gets_the_schedules_alone(tmp_path, fastest, shop):
    with pytest.warns(ShopWarning, match="before an edit"):
        text = page(tmp_path, shop, fastest)
    assert PROVED not in text
    assert '"proved":true' not in text
    assert "made for another shop" in text
    with pytest.warns(ShopWarning, match="before an edit"):
        simulated = simulate(shop, fastest, runs=1, probability=0.1)
    assert (simulated.status, simulated.lower_bounds) == ("feasible", {})
    with pytest.warns(ShopWarning, match="before an edit"):
        plot(shop, fastest)


def test_a_status_that_was_edited_or_has_no_fingerprint_is_not_shown(tmp_path, fastest):
    open_ = solve(plain_shop(), method="nsga2", evaluations=10)
    for result in (replace(open_, status="optimal"), replace(fastest, fingerprint=None)):
        with pytest.warns(ShopWarning, match="bounds and proofs are left out"):
            assert PROVED not in page(tmp_path, plain_shop(), result)


def test_proofs_under_added_constraints_are_shown_but_not_resumed(tmp_path):
    result = CpSatModel(plain_shop()).solve(objectives=["makespan"])
    assert PROVED in page(tmp_path, plain_shop(), result)
    question = {"objectives": ["makespan"], "max_makespan": result.limits["makespan"]}
    resumed = solve(plain_shop(), start_from=result, method="nsga2", evaluations=1, **question)
    assert "constraints that were added" in resumed.notes[0]


@pytest.mark.parametrize("folder", ["format1", "format1/f0d63b1"])
def test_an_earlier_releases_result_opens_without_its_proofs(tmp_path, folder):
    shop, result = TESTS / folder / "shop.json", read_result(TESTS / folder / "result.json")
    assert result.status == "optimal"
    with pytest.warns(ShopWarning, match="earlier release"):
        assert PROVED not in page(tmp_path, shop, result)
    resumed = solve(shop, start_from=result, objectives=result.objectives, evaluations=1)
    assert any("earlier release" in note for note in resumed.notes)
