"""An ERP export as it comes: read as meant, with an account of how, or refused with the cause."""

import pytest
from samples import INPUTS

from greenshop import read, solve

pytestmark = pytest.mark.filterwarnings("error::greenshop.ShopWarning")


@pytest.mark.parametrize(("objective", "least"), [("makespan", 6238), ("tardiness", 268)])
def test_the_export_has_its_known_optima(objective, least):
    result = solve(INPUTS / "12-erp-export", method="cpsat", objectives=[objective], workers=1)
    assert (result.status, getattr(result.schedules[0], objective)) == ("optimal", least)


@pytest.mark.parametrize("name", ["export", "export.xlsx"])
def test_init_writes_an_export_that_is_labelled_as_invented(cli, tmp_path, name):
    cli("init", "--erp", name)
    shop = read(tmp_path / name)
    assert "invented" in shop.description
    assert [(p.id, p.parts[0].id, p.quantity) for p in shop.products[:1]] == [
        ("WO-2101", "0310", 60)
    ]
