"""The static charts, and the figures of energy behind them."""

from itertools import pairwise

import pytest
from matplotlib.text import Text
from samples import VALID, awkward_shop
from shops import plain_shop
from weekend import NAMES, planned, weekend_shop

from greenshop import (
    InputError,
    check,
    plot,
    read,
    read_result,
    solve,
)
from greenshop.model.checker.floor import Floor
from greenshop.report import energy
from greenshop.report.laid_out import laid_out
from greenshop.report.resources import held_curves


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize(
    ("chart", "suffix", "mark"),
    [
        ("front", "png", b"PNG"),
        ("gantt", "svg", b"<svg"),
        ("carbon", "pdf", b"%PDF"),
        ("utilisation", "png", b"PNG"),
        ("floor", "svg", b"<svg"),
    ],
)
def test_plots_are_saved_and_take_names_as_text(tmp_path, chart, suffix, mark):
    shop = awkward_shop().model_copy(update={"name": r"$\broken{$"})
    plot(shop, solve(shop, evaluations=10), chart, path=tmp_path / f"chart.{suffix}")
    assert mark in (tmp_path / f"chart.{suffix}").read_bytes()[:400]


@pytest.mark.parametrize(
    ("chart", "labels"),
    [
        ("gantt", {"=1+1", "<b>", "Sat 07 Mar", " closed", " changeover", " due, and missed"}),
        ("power", {"power (kW)", "price per kWh", "Sat 07 Mar"}),
        ("resources", {"crew", " count"}),
        ("front", {"tardiness (h)"}),
    ],
)
def test_plots_of_a_week_speak_of_orders_and_dates(chart, labels):
    figure = plot(shop := weekend_shop(NAMES), planned(shop), chart)
    figure.draw_without_rendering()
    assert labels <= {text.get_text() for text in figure.findobj(Text)}


def test_a_shop_without_resources_has_none_to_plot():
    with pytest.raises(InputError, match="no shared resources"):
        plot(plain_shop(), VALID, "resources")


def test_what_the_timing_saves_is_reckoned_against_the_open_hours():
    shop = weekend_shop()
    plan = laid_out(Floor(shop), planned(shop).schedules[0])
    # Of the 20 open hours, 2 on Friday and 2 on Monday are dear. The lathe takes 17 h at 10 kW and
    # a changeover at 2 kW; the mill 4 h at 5 kW, and a preheat and a restart of 1 h at 4 kW.
    mean = (4 * 0.3 + 16 * 0.1) / 20
    assert energy.untimed(plan, "cost") == pytest.approx((172 + 28) * mean)


@pytest.mark.filterwarnings("ignore:.*rounded up")
def test_the_curves_and_terms_add_up_to_the_known_fronts(cases):
    plans = 0
    for path in (p for kind in ("grid", "crew") for p in cases.glob(f"{kind}-??.json")):
        shop, front = read(path), read_result(path.with_suffix(".front.json"))
        for known, verdict in zip(front.schedules[:2], check(shop, front).schedules, strict=False):
            plan, plans = laid_out(Floor(shop), verdict.repriced), plans + 1
            power = energy.power_curve(plan)
            steps = sum(
                kw * (b - a) for kw, (a, b) in zip(power.values, pairwise(power.edges), strict=True)
            )
            kwh = sum(verdict.repriced.energy.values())
            assert steps * float(plan.floor.grid.hours) == pytest.approx(kwh)
            terms = energy.by_term(plan, verdict.repriced, "carbon")
            assert sum(terms.values()) == pytest.approx(known.carbon)
            for resource, held in zip(shop.resources, held_curves(plan), strict=True):
                assert 0 <= min(held.values) <= max(held.values) <= resource.count
    assert plans
