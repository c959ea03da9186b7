"""The rules of a working week in sheets, and dates as people spell them."""

import datetime

import openpyxl
import pytest
from sheet_files import jobs

from greenshop import InputError, Shop, read, write
from greenshop.data.tables.cells import CellError
from greenshop.data.tables.dates import ORDERS, clock_of, date_of

DATED = "setting,value\ntime_unit,min\nstart,2026-03-02 06:00"


def dated_shop():
    odd, day = "=a: 1; b", {"from": "2026-03-04", "to": "2026-03-04"}
    cut = {"id": "cut", "times": {odd: 1, "7": 2}, "install_time": {"7": 3}, "remove_time": {}}
    cut |= {"power_kw": {odd: 2.5, "7": 2.5}, "max_wait": 0, "description": " <b>"}
    fit = {"id": "fit", "times": {"7": 1}, "joins": ["pin"], "needs": {odd: 0.5, "3": 1}}
    fit |= {"unbroken": True, "family": "007", "min_wait": 5, "power_kw": 0}
    parts = [{"id": "body", "operations": [cut, fit]}, {"id": "pin"}]
    dues = ["2026-03-09", "2026-03-09 00:00", "2026-03-09T10:00", "2026-03-09 24:00", -5]
    dues += ["2026-10-25 02:30+01:00", "2026-03-09 10:00:30", "2026-03-09 10:00:00"]
    order = {"parts": parts, "customer": "=1+1", "quantity": 5, "lot_size": 3}
    order |= {"release": "2026-03-03", "deadline": 1e6, "description": "2026-03-09"}
    shifts = [{"days": "Mon, Wed-Fri", "from": "6:00", "to": "24:00"}]
    return Shop(
        time_unit="min",
        start="2026-03-02 06:00",
        time_zone="Europe/Berlin",
        finish_by="2027-01-01",
        standby="switch",
        carbon_factor={"from": "2026-03-02", "every": 60, "values": [0, -1.234, 0.5]},
        energy_price={"every": 15, "values": [1.234]},
        calendar="days",
        calendars=[{"id": "days", "shifts": shifts, "closed": [day], "extra": [day]}, {"id": "id"}],
        changeovers=[{"machines": [odd], "times": {"007": {"007": 0, odd: 4}}}, {"default": 2}],
        resources=[{"id": odd, "count": 0.5}, {"id": "3"}],
        machines=[
            {"id": odd, "closed": [{"from": 0, "to": 9}], "calendar": "id", "restart_kw": 0},
            {"id": "7", "family": odd, "needs": {"3": 0}, "min_off_time": 4, "changeover_kw": 1},
        ],
        vehicles=[{"id": "AGV", "calendar": "id", "closed": [day]}],
        layout={"travel_times": {odd: {"7": 1}, "7": {odd: 1}}},
        products=[{"id": f"P{p}", "due": due, **order} for p, due in enumerate(dues)],
        pins=[{"product": "P0", "unit": 2, "operation": "cut", "start": "2026-03-05 08:00"}],
        state={"now": 2, "changeovers": [{"machine": "7", "family": "007", "start": 1}]},
    )


@pytest.mark.parametrize("name", ["folder", "shop.xlsx"])
def test_every_field_of_a_week_survives(tmp_path, name):
    write(dated_shop(), tmp_path / name)
    assert read(tmp_path / name) == dated_shop()


def test_dates_are_written_as_date_cells(tmp_path):
    write(dated_shop(), tmp_path / "shop.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "shop.xlsx")["products"]
    assert [sheet["D2"].value, sheet["D3"].value] == [datetime.datetime(2026, 3, 9)] * 2


@pytest.mark.parametrize(
    ("typed", "date"),
    [
        ("9.3.26", "2026-03-09"),
        ("09.03.2026 10:00:00", "2026-03-09 10:00"),
        ("13/03/2026 2:05 PM", "2026-03-13 14:05"),
        ("3/13/26 12:00 am", "2026-03-13 00:00"),
        ("2026/3/9", "2026-03-09"),
        ("09-MAR-26", "2026-03-09"),
        ("Mon, March 9th, 2026 10:00", "2026-03-09 10:00"),
        ("9. März 2026", "2026-03-09"),
        ("2026年3月9日", "2026-03-09"),
        ("20260309", "2026-03-09"),
        ("2026-03-09T10:00:00.000Z", "2026-03-09 10:00+00:00"),
    ],
)
def test_spellings_of_a_date(typed, date):
    assert date_of(typed, ORDERS) == date


@pytest.mark.parametrize("typed", ["09/03/2026", "26-03-09", "31.02.2026", "9 March", "soon"])
def test_what_is_not_one_date_is_refused(typed):
    with pytest.raises(CellError, match=r"ambiguous|must be a date"):
        date_of(typed, ORDERS)


def test_spellings_of_a_time_of_day():
    typed = ["6:00", "0600", 600, "6 am", "06.00", "06:00:00", datetime.time(6), 6]
    assert set(map(clock_of, typed)) == {"06:00"}
    with pytest.raises(CellError):
        clock_of(0.25)


def test_a_column_settles_its_dates(sheets):
    def dues(other):
        products = f"id,due\nP,04/03/2026\nQ,{other}"
        return read(sheets(shop=DATED, products=products, operations=jobs("P", "Q"))).products

    assert dues("13/03/2026")[0].due == "2026-03-04"
    assert dues("03/13/2026")[0].due == "2026-04-03"
    with pytest.raises(InputError, match=r"row 2.*ambiguous"):
        dues("2026-03-13")


def test_a_series_may_have_a_date_on_each_row(sheets):
    rows = "from,value\n2026-03-02 00:00,1\n2026-03-02 00:30,2\n2026-03-02 01:00,3"
    series = read(sheets(shop=DATED, operations=jobs("P"), price_series=rows)).energy_price
    assert (series.from_, series.every, series.values) == ("2026-03-02 00:00", 30, [1, 2, 3])


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("price_series", "from,value\n0,1\n10,1\n30,1", "row 4.*evenly spaced"),
        ("closed", "machine,from,to\nM9,1,2", "row 2.*'M9' is not on the sheet machines"),
        ("closed", "machine,from,to\nM1,2,1", "row 2, column C.*must be after"),
        ("closed", "from,to\n1,2", "name the calendar, machine or vehicle"),
        ("calendars", "id,days,from,to\nc,Mox,06:00,14:00", "row 2, column B.*unknown day"),
        ("changeovers", "from,to,time\na,,1", "both from and to"),
        ("changeovers", "from,to,time\na,b,1\na,b,2", "row 3: a second time"),
        ("machines", "id,needs\nM1,crew: 1", "row 2, column B.*unknown resource"),
    ],
)
def test_a_fault_in_the_week_names_its_cell(sheets, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read(sheets(shop=DATED, operations=jobs("P"), **{name: text}))
