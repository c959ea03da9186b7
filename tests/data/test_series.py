"""Published series: each layout, the changes of the clocks, and what is refused."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from samples import ROOT
from typer.main import get_command

from greenshop import InputError, Schedule, ScheduledTask, Shop, ShopWarning, check, read, write
from greenshop import with_series as attach
from greenshop.cli import app

SAMPLES = ROOT / "tests/inputs/series"
PRICES = "time (UTC),price (EUR/MWh)"


def shop_of(**fields):
    """One task of an hour at 10 kW, in a night in which Berlin's clocks go back."""
    parts = [{"id": "part", "operations": [{"id": "cut", "times": {"M": 60}}]}]
    dates = {"start": "2026-10-25 00:00", "time_zone": "Europe/Berlin", "finish_by": 360}
    plant = {"machines": [{"id": "M", "power_kw": 10}], "products": [{"id": "P", "parts": parts}]}
    return Shop(**{"time_unit": "min", **plant, **dates, **fields})


def plan_at(start):
    return Schedule(makespan=start + 60, tasks=(ScheduledTask("P", 1, "cut", 1, "M", start),))


def hours(*values):
    first = datetime(2026, 10, 24, 22)
    rows = enumerate(values)
    return [f"{first + timedelta(hours=i)},{value}" for i, value in rows if value is not None]


@pytest.fixture
def priced(tmp_path):
    def price(*lines, column=None, **fields):
        (path := tmp_path / "prices.csv").write_text("\n".join(lines), encoding="utf-8")
        return attach(shop_of(**fields), price_series=path, price_column=column)

    return price


@pytest.mark.parametrize(
    ("name", "column", "objective", "fourth_hour"),
    [
        ("electricity-maps", "direct", "carbon", 3.3025),
        ("electricity-maps", "Life cycle", "carbon", 3.805),
        ("british", "forecast", "carbon", 1.565),
        ("entso-e", "Sequence 1", "cost", 0.94),
        ("entso-e", "day-ahead, sequence 2", "cost", 1.04),
        ("entso-e-older", None, "cost", 0.9325),
    ],
)
def test_each_layout_prices_the_hour_that_comes_again(name, column, objective, fourth_hour):
    kind = "price" if objective == "cost" else "carbon"
    shop = attach(
        shop_of(), **{f"{kind}_series": SAMPLES / f"{name}.csv", f"{kind}_column": column}
    )
    repriced = check(shop, plan_at(180)).schedules[0].repriced
    assert getattr(repriced, objective) == pytest.approx(fourth_hour)


SPELLINGS = {
    "from,to": lambda t, step: f"{t.isoformat()},{(t.astimezone(UTC) + step).isoformat()}",
    "HourUTC": lambda t, _: f"{t.astimezone(UTC):%Y-%m-%dT%H:%M}",
    "time": lambda t, _: f"{t:%Y-%m-%d %H:%M%z}",
    "time (Europe/Berlin)": lambda t, _: f"{t:%m/%d/%Y %I:%M %p}",
    "Date,Time (CET)": lambda t, step: f"{t:%d.%m.%Y},{t:%H:%M} - {t + step:%H:%M}",
    "MTU (CET/CEST)": lambda t, step: f"{t:%d/%m/%Y %H:%M} - {t + step:%d/%m/%Y %H:%M}",
    "Start (UTC-5)": lambda t, _: f"{t.astimezone(UTC) - timedelta(hours=5):%d %b %Y %H:%M}",
}


@pytest.mark.parametrize("heading", SPELLINGS)
@pytest.mark.parametrize("day", ["2026-03-29", "2026-10-25", "2026-03-02"])
def test_every_spelling_gives_the_values_in_the_order_of_true_time(priced, heading, day):
    rng, zone = random.Random(heading + day), ZoneInfo("Europe/Berlin")
    minutes = rng.choice([15, 30, 60])
    step, count = timedelta(minutes=minutes), 360 // minutes
    first = datetime.fromisoformat(day).replace(tzinfo=zone).astimezone(UTC)
    rows = [
        f"{SPELLINGS[heading]((first + i * step).astimezone(zone), step)},{100 + i}"
        for i in range(-2, count + 3)
    ]
    shop = priced(f"{heading},EUR/MWh", *rows[:: rng.choice([1, -1])], start=day)
    assert shop.energy_price.every == minutes
    assert shop.energy_price.values == [(100 + i) / 1000 for i in range(count)]


def test_the_empty_row_of_the_hour_that_is_skipped_is_no_hole(priced):
    rows = [f"29.03.2026 0{h}:00 - 29.03.2026 0{h + 1}:00,{h if h != 2 else ''}" for h in range(7)]
    shop = priced("MTU (CET/CEST),Price [EUR/kWh]", *rows, start="2026-03-29")
    assert shop.energy_price.values == [0, 1, 3, 4, 5, 6]


def test_hours_are_split_where_the_market_turns_to_quarters(priced):
    quarters = [f"2026-10-25 00:{15 * q:02},{q}" for q in range(4)]
    shop = priced("time (UTC),EUR/kWh", *hours(7, 8), *quarters, finish_by=180)
    assert shop.energy_price.values == [7] * 4 + [8] * 4 + [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("kind", "heading", "column", "value"),
    [
        ("price", "Preis ct/kWh", None, 2.5),
        ("price", "Unit rate (p/kWh)", None, 2.5),
        ("price", "Prix (c€/kWh)", None, 2.5),
        ("price", "Price (p) per kWh", None, 2.5),
        ("price", "Price\n,EUR/MWh", None, 0.25),
        ("price", "price_eur_mwh", None, 0.25),
        ("price", "spot", "€/MWh", 0.25),
        ("carbon", "kgCO2e/MWh", None, 0.25),
        ("carbon", "co2_g_per_kwh", None, 0.25),
        ("carbon", "t CO2/MWh", None, 250),
        ("carbon", "CARBON_INTENSITY", "intensity, g/kWh", 0.25),
    ],
)
def test_units_are_brought_to_the_kwh(tmp_path, kind, heading, column, value):
    (path := tmp_path / "a.csv").write_text("\n".join([f"utc,{heading}", *hours(*[250] * 6)]))
    shop = attach(shop_of(), **{f"{kind}_series": path, f"{kind}_column": column})
    assert (shop.energy_price if kind == "price" else shop.carbon_factor).values == [value] * 6


def test_a_file_is_not_repeated_but_ends_the_plan(priced):
    with pytest.warns(ShopWarning, match="ends at 2026-10-25 02:00 and is not repeated"):
        shop = priced(PRICES, *hours(1, 2, 3, "", "n/e"), finish_by=None)
    assert not check(shop, plan_at(120)).schedules[0].broken_rules
    assert "finish_by" in str(check(shop, plan_at(180)).schedules[0].broken_rules[0])


def test_faults_outside_the_plan_and_rows_given_twice_do_no_harm(priced):
    rows = hours(1, 2, 3, None, 5)
    shop = priced("My prices", PRICES, *rows, PRICES, *rows[:2], finish_by=180)
    assert shop.energy_price.values == [0.001, 0.002, 0.003]


def test_times_without_a_zone_are_the_shops(priced):
    rows, dates = hours(1, 2), {"start": "2026-10-24 22:00", "finish_by": 120}
    with pytest.warns(ShopWarning, match="read as the shop's, Europe/Berlin"):
        assert priced("time,EUR/kWh", *rows, **dates).energy_price.values == [1, 2]
    assert priced("time,EUR/kWh", *rows, **dates, time_zone=None).energy_price.values == [1, 2]


@pytest.mark.parametrize(
    ("lines", "fields", "cause"),
    [
        ([PRICES, *hours(1, 2, None, 4, 5, 6)], {}, "hole: no value from 2026-10-25 02:00"),
        ([PRICES, *hours(1, None, 3, 4, 5, 6)], {}, "hole: no value from 2026-10-25 01:00"),
        ([PRICES, *hours(1, 2, 3, 4, None, 6)], {}, "hole: no value from 2026-10-25 03:00"),
        ([PRICES, *hours(1, 2, 3, "n/e", 5, 6)], {"finish_by": None}, "hole"),
        ([PRICES, *hours(1, 2, 3)], {}, "does not cover the plan.*finish_by, 2026-10-25 05:00"),
        ([PRICES, *hours(None, 2, 3, 4, 5, 6)], {}, "has values from 2026-10-25 01:00"),
        ([PRICES, *hours(1, 2)], {"finish_by": None, "start": "2026-10-25 01:30"}, "no plan ends"),
        ([PRICES, *hours(1, 2)], {"start": None}, "needs a start"),
        ([PRICES, *hours(1, 2)], {"time_zone": None}, "needs a time_zone"),
        ([PRICES, *hours(1, 2, 3, 4, 5, 6), *hours(9)], {}, "rows 2 and 8 both"),
        ([PRICES, *hours(1, "high", 3)], {}, "row 3.*must be a number"),
        ([PRICES, *hours(1, "2,5", 3)], {}, "row 3: more cells"),
        ([PRICES, *hours(1, 2, 3), "soon,4"], {}, "row 5: 'soon' is no date"),
        ([PRICES, "2026-10-24,1", "2026-10-25,2"], {}, "1440 minutes"),
        ([PRICES, "01/02/2026 00:00,1", "01/02/2026 01:00,2"], {}, "ambiguous"),
        (["time (CET),EUR/MWh", "2026-03-29 01:00,1", "2026-03-29 02:00,2"], {}, "does not exist"),
        (["time (UTC),price", *hours(1, 2)], {}, "no known unit.*'price, UNIT'"),
        (["time (UTC),g/kWh", *hours(1, 2)], {}, "no known unit of price"),
        (["Hour ending (UTC),EUR/MWh", *hours(1, 2)], {}, "each period's end"),
        ([PRICES, *hours(1, 2)], {"column": "intraday"}, "no row is named 'intraday'"),
        ([PRICES, *hours(1, 2)], {"column": "ct/kWh"}, "another unit"),
        ([PRICES, "noon,1"], {}, "no rows that have a date"),
        (['{"data": []}'], {}, "CSV file"),
    ],
)
def test_a_series_that_cannot_be_used_says_why(priced, lines, fields, cause):
    with pytest.raises(InputError, match=rf"prices\.csv: .*{cause}"):
        priced(*lines, **fields)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"carbon_series": SAMPLES / "electricity-maps.csv"}, r"\(direct\).*\(Life cycle\)"),
        ({"carbon_series": SAMPLES / "british.csv"}, "several columns.*--carbon-column"),
        ({"price_series": SAMPLES / "entso-e.csv"}, "Sequence 1.*Sequence 2.*--price-column"),
        ({"price_column": "spot"}, "no price series"),
    ],
)
def test_nothing_is_chosen_in_silence(given, cause):
    with pytest.raises(InputError, match=cause):
        attach(shop_of(), **given)


def test_every_command_that_reads_a_shop_takes_the_series():
    commands = get_command(app).commands.items()
    flags = {"carbon_series", "carbon_column", "price_series", "price_column"}
    lacking = {name for name, each in commands if not flags <= {p.name for p in each.params}}
    assert lacking == {"init", "instances", "generate", "bench", "serve"}


def test_the_command_line_reads_a_series_and_never_overwrites_it(cli, tmp_path):
    write(shop_of(), tmp_path / "shop.json")
    (prices := tmp_path / "p.csv").write_bytes((SAMPLES / "entso-e-older.csv").read_bytes())
    cli("convert", "shop.json", "new.xlsx", "--price-series", prices)
    expected = read(tmp_path / "shop.json", price_series=prices).energy_price
    assert read(tmp_path / "new.xlsx").energy_price.values == expected.values
    flags = "--out", prices, "--price-series", prices
    assert "also an input" in cli("solve", "shop.json", *flags, status=2)


def smard(first, step, values):
    begins = [first + i * step for i in range(len(values))]
    rows = zip(begins, values, strict=True)
    lines = [f"{t:%d.%m.%Y %H:%M};{t + step:%d.%m.%Y %H:%M};{value}" for t, value in rows]
    return ["Datum von;Datum bis;Preis [€/MWh]", *lines]


@pytest.mark.filterwarnings("ignore:.*name no zone")
def test_a_faulty_row_stops_only_a_plan_that_needs_it(priced):
    lines = smard(datetime(2024, 4, 1), timedelta(hours=1), ["50,5"] * 24 + ["80,5"] * 24)
    lines[2] = "01.04.2024 01:00;31.03.2024 02:00;50,5"
    lines[5] = lines[5].replace("50,5", "error")
    assert set(priced(*lines, start="2024-04-02 00:00").energy_price.values) == {0.0805}
    with pytest.raises(InputError, match="row 3: the period ends before it begins"):
        priced(*lines, start="2024-04-01 00:00")
    with pytest.raises(InputError, match=r"row 6, column .* must be a number"):
        priced(*lines, start="2024-04-01 03:00")


@pytest.mark.filterwarnings("ignore:.*name no zone")
def test_an_hourly_price_in_a_file_of_quarters_holds_for_its_hour(priced):
    first, quarter = datetime(2024, 4, 1), timedelta(minutes=15)
    once = [value for hour in range(8) for value in (f"{hour}0,5", "-", "-", "-")]
    with pytest.warns(ShopWarning, match="once an hour"):
        series = priced(*smard(first, quarter, once), start="2024-04-01 00:00").energy_price
    assert series.values[3:9] == [0.0005, *[0.0105] * 4, 0.0205]
    holed = [*["1,5"] * 5, "-", "-", "-", *["1,5"] * 24]
    with pytest.raises(InputError, match="hole"):
        priced(*smard(first, quarter, holed), start="2024-04-01 00:00")


def test_watttimes_values_are_pounds_and_no_advice_guesses_a_unit(tmp_path):
    rows = [f"{i},2026-10-24T{22 + i // 12}:{i % 12 * 5:02}:00+00:00,479.4" for i in range(24)]
    (path := tmp_path / "moer.csv").write_text("\n".join([",point_time,value", *rows]))
    with pytest.warns(ShopWarning, match="lbs/MWh"):
        shop = attach(shop_of(finish_by=90), carbon_series=path)
    assert shop.carbon_factor.values[0] == pytest.approx(0.2175, abs=5e-5)
    path.write_text("\n".join([",time,value", *rows]))
    with pytest.raises(InputError, match=r"Look it up.*g/kWh, kg/kWh or lbs/MWh"):
        attach(shop_of(finish_by=90), carbon_series=path)


def test_a_file_without_headings_is_read_once_its_unit_is_named(priced):
    lines = [f"2026-10-24T{h}:00:00Z,{h + 1}:00,A,Some_Region,2{h % 10}.5" for h in (21, 22, 23)]
    with pytest.raises(InputError, match="'column 5' has no known unit"):
        priced(*lines, finish_by=60)
    for column in ("p/kWh", "column 5, p/kWh"):
        assert priced(*lines, column=column, finish_by=120).energy_price.values == [0.225, 0.235]


def test_a_count_of_days_and_a_currency_sign_are_read(priced):
    saved = (f"{46319 + (22 + hour) / 24:.8f},€{50 + hour}" for hour in range(8))
    assert priced(PRICES, *saved) == priced(PRICES, *hours(*range(50, 58)))
