"""An ERP export as it comes: read as meant, with an account of how, or refused with the cause."""

import csv
import re
import warnings
from contextlib import nullcontext
from itertools import pairwise

import openpyxl
import pytest
from samples import INPUTS

from greenshop import InputError, ShopWarning, read, solve, write
from greenshop.data.shops import write_template

pytestmark = pytest.mark.filterwarnings("error::greenshop.ShopWarning")

EXPORT = INPUTS / "12-erp-export"
ORDERS, ROUTINGS, CENTRES, CALENDAR = (
    (EXPORT / f"{name}.csv").read_text()
    for name in ("Orders", "Routings", "Work Centres", "Calendar")
)


@pytest.fixture
def export(sheets):
    return lambda **texts: sheets("12", **{k.replace("_", " "): v for k, v in texts.items()})


def with_column(text, heading, *cells):
    lines = text.splitlines()
    cells = (heading, *cells, *[""] * len(lines))
    return "\n".join(f"{line},{cell}" for line, cell in zip(lines, cells, strict=False))


def same(shop):
    return shop.model_copy(update={"name": EXPORT.name}) == read(EXPORT)


def steps(shop, order=0):
    return shop.products[order].parts[0].operations


@pytest.mark.parametrize(("objective", "least"), [("makespan", 6238), ("tardiness", 268)])
def test_the_export_has_its_known_optima(objective, least):
    result = solve(EXPORT, method="cpsat", objectives=[objective], workers=1)
    assert (result.status, getattr(result.schedules[0], objective)) == ("optimal", least)


def test_results_in_hours_are_exact_to_the_minute():
    shop = read(EXPORT, settings={"time_unit": "h"})
    result = solve(shop, method="cpsat", objectives=["makespan"], workers=1)
    assert result.schedules[0].makespan == pytest.approx(6238 / 60)


def test_an_order_is_one_lot_that_follows_the_numbers_of_its_routing(export):
    shop = read(export())
    order = shop.products[0]
    assert same(shop)
    assert (order.quantity, order.lot_size, order.due) == (50, 50, "2026-03-09 10:00")
    assert (order.customer, order.description) == ("C-17", "Drive shaft")
    assert [(s.id, s.times, s.install_time, s.min_wait) for s in steps(shop)] == [
        ("10", {"SAW-01": 0.6}, 10, 0),
        ("20", {"LT-01": 3.2, "LT-02": 3.2}, 45, 0),
        ("40", {"GR-01": 2.4}, 35, 2 * 24 * 60),
    ]


@pytest.mark.parametrize(
    "headings",
    [
        (
            "Job #,Item Code,Item Description,Customer Name,Order Qty,Delivery Date",
            "Item Code,Seq,Operation,Resource,Set-up time [min],Cycle time [min],Subcontract Days",
            "Resource,Machine ID,Power (kW),Standby (kW)",
            "Name,From,To,Weekdays",
        ),
        (
            "Auftrag,Artikelnummer,Bezeichnung,Kunde,Menge,Liefertermin",
            "Artikelnummer,AFO,Kurztext,Arbeitsplatz,Rüstzeit (Min),te (Min/Stk),Lieferzeit (Tage)",
            "Arbeitsplatz,Maschine,Nennleistung (kW),Leerlauf (kW)",
            "Schicht,Beginn,Ende,Tage",
        ),
        (
            "WO_NUMBER,ITEM_ID,ITEM_DESC,CUST_NAME,QTY_ORD,DUE_DT",
            "ITEM_ID,OPER_SEQ,OPER_DESC,WORK_CTR,SETUP_MINS,RUN_MINS_PER_PC,LEAD_TIME_DAYS",
            "WORK_CTR,MACH_ID,KW_RUN,KW_IDLE",
            "SHIFT_ID,START_TM,END_TM,WORK_DAYS",
        ),
    ],
)
@pytest.mark.parametrize("sign", "./")
def test_semicolons_decimal_commas_day_first_dates_and_other_headings(tmp_path, headings, sign):
    texts = (ORDERS, ROUTINGS, CENTRES, CALENDAR, (EXPORT / "Shop.csv").read_text())
    names = ("open jobs", "routing_lines", "Machines", "Shifts", "Settings")
    for name, heading, text in zip(names, (*headings, "key,value"), texts, strict=True):
        text = heading + text[text.index("\n") :]
        text = text.replace(",", ";").replace(".", ",")
        text = re.sub(r"(\d{4})-(\d\d)-(\d\d)", rf"\3{sign}\2{sign}\1", text)
        (tmp_path / f"{name}.csv").write_text(text, "utf-8")
    doubt = pytest.warns(ShopWarning, match="day first, as the numbers have decimal commas")
    with doubt if sign == "/" else nullcontext():
        assert same(read(tmp_path))


def test_a_date_that_reads_two_ways_is_settled_by_its_column_or_refused(export):
    orders = re.sub(r"2026-03-(\d\d)", r"03/\1/2026", ORDERS)
    with pytest.raises(InputError, match=r"row 2.*2026-03-09 10:00 or 2026-09-03.*date_order"):
        read(export(Orders=orders))
    assert same(read(export(Orders=orders), settings={"date_order": "month first"}))
    shop = read(export(Orders=orders.replace("03/06", "03/13")))
    assert [order.due[:10] for order in shop.products] == ["2026-03-09", "2026-03-13", "2026-03-09"]
    with pytest.raises(InputError, match="both day first and month first"):
        read(export(Orders=orders.replace("03/06", "03/13").replace("03/09", "14/03", 1)))


@pytest.mark.parametrize(
    "texts",
    [
        {"Orders": f"Open orders\nPlant 2\n\n{ORDERS}Total,,,,570,\n"},
        {"Orders": ORDERS.replace("\n", "\n,,,,-,\n", 1)},
        {"Orders": with_column(ORDERS + "WO-9,4471,,,5,\n", "Status", "", "", "", "REL CNF TECO")},
        {"Routings": re.sub(r",(\d0),(?=[A-Z])", r",\1.0,", ROUTINGS)},
        {"Routings": ROUTINGS + "9999,10,Unused,NOWHERE,x,y,\n"},
        {"Orders": "", "Products": ORDERS},
        {"Shop": "value,setting\n2026-03-05 06:00,start"},
        {"Shop": "Start\n2026-03-05 06:00"},
    ],
)
def test_what_does_not_change_the_shop(export, texts):
    assert same(read(export(**texts)))


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ({"Orders": ORDERS.replace("0450", "450")}, "'0450', but leading zeros count"),
        ({"Orders": ORDERS.replace("Qty", "How many")}, "no column for the quantity.*'How many'"),
        ({"Orders": ORDERS.replace("WO-103", "WO-101")}, "'WO-101' is also in row 2"),
        ({"Orders": ORDERS.replace(",50,", ",few,")}, r"row 2, column E \(Qty\).*be a number"),
        ({"Routings": ROUTINGS.replace("GRIND", "GRND")}, "did you mean 'GRIND'"),
        ({"Routings": re.sub(r" \(min.*?\)", "", ROUTINGS)}, "names no unit"),
        ({"Routings": ROUTINGS.replace("(days)", "(working days)")}, "only as whole weeks"),
        ({"Routings": ROUTINGS.replace("Op No", "Ordinal")}, "'Ordinal' may number the steps"),
        ({"Routings": ROUTINGS.replace(",40,Grind", ",last,Grind")}, "must be a number"),
        ({"Routings": ROUTINGS.replace("(min/pc)", "rate (h)")}, "a time or pieces in a time"),
        ({"Routings": with_column(ROUTINGS.replace("/pc", ""), "Lot Size", 100)}, "base quantity"),
        ({"Calendar": CALENDAR.replace("Mon-Fri", "most")}, "must name days"),
        ({"Shop": ""}, "does not say when the plan starts"),
    ],
)
def test_what_is_refused_with_its_cause(export, texts, cause):
    warnings.filterwarnings("ignore", "passed over")
    with pytest.raises(InputError, match=cause):
        read(export(**texts))


@pytest.mark.parametrize(
    ("texts", "doubt"),
    [
        ({"Calendar": "Shift,Start,End,Days"}, "has no shifts"),
        ({"Routings": ROUTINGS.replace("2.4", "n/a")}, "blank run time.*row 2"),
        ({"Routings": with_column(ROUTINGS, "Crew", 2)}, "crew limits nothing.*operators=4"),
        ({"Orders": with_column(ORDERS, "Priority", 1, 2, 3)}, "if 1 is the most urgent"),
    ],
)
def test_what_is_read_with_a_warning(export, texts, doubt):
    with pytest.warns(ShopWarning, match=doubt):
        read(export(**texts))


def test_a_work_centre_that_is_typed_in_two_ways_keeps_its_machines(export):
    with pytest.warns(ShopWarning, match="'turn' is taken as the work centre 'TURN'"):
        assert same(read(export(Work_Centres=CENTRES.replace("TURN,LT-02", "turn,LT-02"))))


def test_extra_columns_get_one_warning_and_can_be_mapped(export):
    orders = with_column(ORDERS.replace("Due Date", "Zusage"), "Colour")
    path = export(Orders=orders, Routings=with_column(ROUTINGS, "Cost"))
    with pytest.warns(ShopWarning, match="'Zusage', 'Colour' in Orders") as caught:
        read(path)
    assert ["'Cost' in Routings" in str(each.message) for each in caught] == [True]
    assert same(
        read(path, columns={"zusage": "due", "Colour": "ignore", "Routings:Cost": "ignore"})
    )


@pytest.mark.parametrize(
    ("source", "guidance", "cause"),
    [
        (EXPORT, {"columns": {"Zusage": "due"}}, "no sheet has a heading 'Zusage'"),
        (EXPORT, {"columns": {"Qty": "quantiti"}}, "did you mean 'quantity'"),
        (EXPORT, {"settings": {"strat": "2026-03-05"}}, "did you mean 'start'"),
        ("small-shop", {"settings": {"start": "2026-03-05"}}, "for an ERP export"),
        (INPUTS / "05-common-headings", {"settings": {"time_unit": "h"}}, "for an ERP export"),
    ],
)
def test_guidance_that_has_no_effect_is_refused(source, guidance, cause):
    with pytest.raises(InputError, match=cause):
        read(source, **guidance)


def test_own_sheets_stay_those_though_they_are_named_like_an_export(sheets):
    routings = "order no,op no,work centre,run time\nA,10,M1,2"
    shop = read(sheets(orders="order no,qty\nA,3", routings=routings))
    assert (shop.products[0].quantity, shop.products[0].lot_size) == (3, 1)


def test_a_crew_of_one_does_one_step_at_a_time(export):
    path = export(Routings=with_column(ROUTINGS, "Crew", 1, "", 1, 1, 1, 1))
    shop = read(path, settings={"operators": 1})
    result = solve(shop, method="cpsat", objectives=["makespan"], workers=1)
    tasks = sorted((task.start, task.end) for task in result.schedules[0].tasks)
    assert all(end <= start for (_, end), (start, _) in pairwise(tasks))


def test_crews_by_skill_tools_and_the_crew_of_a_work_centre(export):
    routings = with_column(ROUTINGS, "Operators,Skill,Fixture", "2,setter,", ",,", "0.5,,jig")
    shop = read(export(Routings=routings, Crew="Name,Count\nsetter,2\noperators,3\njig,1"))
    assert [s.needs for s in steps(shop)] == [{"operators": 0.5, "jig": 1}, {}, {"setter": 2}]
    assert {r.id: r.count for r in shop.resources} == {"setter": 2, "operators": 3, "jig": 1}
    calendar = with_column(CALENDAR, "Crew", 2, 2)
    shop = read(export(Work_Centres=with_column(CENTRES, "Crew", 1), Calendar=calendar))
    assert (shop.machines[0].needs, shop.resources[0].count) == ({"operators": 1}, 2)


def test_breaks_holidays_downtime_and_the_shifts_of_a_work_centre(export):
    calendar = with_column(CALENDAR, "Break,Work Centre", "10:00-10:30,", ",")
    shop = read(
        export(
            Calendar=calendar + "\nNight,22:00,06:00,Sun-Thu,,GRIND",
            Holidays="Date,Name\n2026-03-06,Founders' day",
            Maintenance="Machine,From,To\nLT-01,2026-03-05 08:00,2026-03-05 10:00",
        )
    )
    hours = {c.id: [(s.days, s.from_, s.to) for s in c.shifts] for c in shop.calendars}
    assert hours[shop.calendar][:2] == [
        ("Mon-Fri", "06:00", "10:00"),
        ("Mon-Fri", "10:30", "14:00"),
    ]
    assert hours[shop.machines[3].calendar] == [("Mon-Thu, Sun", "22:00", "06:00")]
    assert all([(p.from_, p.to) for p in c.closed] == [("2026-03-06",) * 2] for c in shop.calendars)
    assert [len(machine.closed) for machine in shop.machines] == [0, 1, 0, 0]


@pytest.mark.parametrize(
    "table",
    ["From,To,Changeover (h)\nP,0450,0.5\n0450,P,1", "From (min),P,0450\nP,,30\n0450,60,"],
)
def test_changeovers_between_parts_as_a_list_or_a_matrix(export, table):
    orders, routings = ORDERS.replace("4471", "P"), ROUTINGS.replace("4471", "P")
    shop = read(export(Orders=orders, Routings=routings, Changeovers=table))
    assert shop.changeovers[0].times == {"P": {"0450": 30}, "0450": {"P": 60}}
    assert [steps(shop, order)[0].family for order in range(3)] == ["P", "0450", "P"]


def test_a_time_for_the_whole_order_is_kept_to_the_minute(export):
    routings = "Order No,Op No,Work Centre,Total time (min)\nWO-103,10,SAW,100"
    shop = read(export(Routings=routings, Orders=re.sub("WO-10[12].*\n", "", ORDERS)))
    result = solve(shop, method="cpsat", objectives=["makespan"], workers=1)
    assert (shop.time_step, result.schedules[0].makespan) == (1, 100)


def test_an_order_may_begin_and_end_outside(export):
    routings = ROUTINGS + "0450,5,Cast,EXT,,,0.5\n0450,30,Paint,EXT,,,1\n"
    shop = read(export(Routings=routings, Orders=re.sub("WO-10[13].*\n", "", ORDERS)))
    result = solve(shop, method="cpsat", objectives=["makespan"], workers=1)
    # Back on Thursday at 18:00, sawn by 07:30 on Friday, turned by 10:30 on Monday, and painted.
    assert result.schedules[0].makespan == 5 * 24 * 60 + 270


@pytest.mark.parametrize("name", ["copy", "copy.xlsx", "copy.json"])
def test_names_stay_text_in_what_is_written(export, tmp_path, name):
    orders = ORDERS.replace("WO-101", "+1+1").replace("C-17", "<b>").replace("Flange", "@SUM(A1)")
    shop = read(export(Orders=orders))
    shop.products[1].__dict__["customer"] = "=1+1"
    write(shop, path := tmp_path / name)
    assert read(path) == shop
    assert (shop.products[0].id, shop.products[0].customer) == ("+1+1", "<b>")
    if name == "copy.xlsx":
        sheet = openpyxl.load_workbook(path)["products"]
        assert all(cell.data_type != "f" for row in sheet for cell in row)
    elif name == "copy":
        rows = csv.reader((path / "products.csv").read_text("utf-8-sig").splitlines())
        assert not any(cell.startswith(tuple("=+@")) for row in rows for cell in row)


def test_the_commands_write_map_and_explain_an_export(cli, tmp_path):
    cli("init", "--erp", "export")
    write_template(tmp_path / "export.xlsx", erp=True)
    shop = read(tmp_path / "export")
    assert shop == read(tmp_path / "export.xlsx")
    assert "invented" in shop.description
    orders = tmp_path / "export" / "Orders.csv"
    orders.write_bytes(orders.read_bytes().replace(b"Qty", b"How many"))
    shown = cli("inspect", "export", "--column", "How many=quantity", "--set", "start=2026-03-04")
    assert "quantity from 'How many'" in shown
    assert "the plan starts at 2026-03-04" in shown
    assert "warning" not in shown
