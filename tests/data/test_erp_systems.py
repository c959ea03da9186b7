"""One invented order, as several systems would export it. Each must come to the same work."""

import datetime

import openpyxl
import pytest
from sheet_files import as_folder

from greenshop import read
from greenshop.model.shop.dates import dates_of

pytestmark = pytest.mark.filterwarnings("ignore::greenshop.ShopWarning")

START = {"start": "2026-03-12 06:00"}
WORK = [(1, 15, 30, 0), (2, 45, 180, 2880)]
"""For each step: its machines, and in minutes its setup, the run of 50 pieces and the wait."""


def work_of(shop):
    (order,) = shop.products
    minutes = {"min": 1, "h": 60}[shop.time_unit]
    assert order.quantity == order.lot_size == 50
    assert dates_of(shop).time_of(order.due, end_of_day=True) * minutes == 18 * 60 + 24 * 60
    return [
        (len(s.times), *(round(t * minutes, 9) for t in (s.install_time, 50 * run, s.min_wait)))
        for s in order.parts[0].operations
        for run in set(s.times.values())
    ]


def test_units_beside_each_time_a_base_quantity_and_table_names(tmp_path):
    texts = {
        "AFKO": """Production order list;;;;
            Plant 1000;;;;

            Order;Material;Order quantity (GMEIN);Basic finish date;System Status
            1000101;4471;50,000;13.03.2026;REL  PRC
            1000102;4471;1.200,000;09.03.2026;REL  CNF  TECO""",
        "PLPO": """Material;Activity;Work center;Base Quantity;Setup;Unit;Machine;Unit;Labor;Unit;LT
            4471;0030;TURN;1;0,75;H;3,6;MIN;1;H;0
            4471;0020;;1;0;MIN;0;MIN;0;H;2
            4471;0010;SAW;100;15;MIN;1;H;1;H;0""",
        "CRHD": "Work center;Description;No. of indiv. capacities\nSAW;Saw;1\nTURN;Lathes;2",
    }
    assert work_of(read(as_folder(tmp_path, texts), settings=START)) == WORK


def test_routings_by_their_number_and_a_calendar_by_its_code(tmp_path):
    unit = "Time Unit of Meas. Code"
    texts = {
        "Released Production Orders": """No.,Source No.,Routing No.,Quantity,Due Date
            101,4471,R-1,50,3/13/2026""",
        "Routing Lines": f"""Routing No.,Operation No.,Type,No.,Setup Time,Run Time,Wait Time,\
            Setup {unit},Run {unit},Wait {unit},Lot Size
            R-1,10,Work Center,SAW,15,60,2,MINUTES,MINUTES,DAYS,100
            R-1,20,Work Center,TURN,0.75,3.6,0,HOURS,MINUTES,DAYS,1""",
        "Work Centers": "No.,Name,Capacity,Shop Calendar Code\nSAW,Saw,1,A\nTURN,Lathes,2,A",
        "Shop Calendar Working Days": """Shop Calendar Code,Day,Starting Time,Ending Time
            A,Thursday,6:00:00 AM,10:00:00 PM""",
    }
    shop = read(as_folder(tmp_path, texts), settings=START, columns={"Lot Size": "base quantity"})
    assert work_of(shop) == WORK
    assert [(s.days, s.from_, s.to) for s in shop.calendars[0].shifts] == [
        ("Thu", "06:00", "22:00")
    ]


def test_steps_of_each_order_with_a_duration_for_all_its_pieces(tmp_path):
    texts = {
        "Manufacturing Order (mrp.production)": """Reference,Product,Quantity To Produce,Deadline
            WH/MO/001,[4471] Shaft,50.00,2026-03-13 00:00:00""",
        "Work Order (mrp.workorder)": """Work Order,Manufacturing Order,Work Center,\
            Expected Duration
            Saw,WH/MO/001,SAW,45.0
            Face,WH/MO/001,TURN,225.0""",
    }
    shop = read(as_folder(tmp_path, texts), settings=START | {"time_unit": "min"})
    assert work_of(shop) == [(1, 0, 45, 0), (1, 0, 225, 0)]


def test_rates_and_codes_that_are_no_step_numbers(tmp_path):
    texts = {
        "open_jobs": "JobNum,PartNum,ProdQty,ReqDueDate\n101,4471,50,13-Mar-26",
        "job_operations": """JobNum,OprSeq,OpCode,ResourceGrpID,EstSetHours,ProdStandard,StdFormat,\
            SubContract,DaysOut
            101,10,SAW,SAW,0.25,100,PH,False,0
            101,20,HT,,0,0,HP,True,2
            101,30,FACE,TURN,0.75,3.6,MP,False,0""",
        "resources": "ResourceGrpID,ResourceID\nSAW,S1\nTURN,L1\nTURN,L2",
    }
    assert work_of(read(as_folder(tmp_path, texts), settings=START)) == WORK
    texts["job_operations"] = texts["job_operations"].replace("OprSeq", "Row")
    assert work_of(read(as_folder(tmp_path, texts), settings=START)) == WORK


def test_one_flat_list(tmp_path):
    text = """Work Order,Qty,Due,Op,Machines,Setup hrs,Hrs/100 pcs,Outside days
        W1,50,2026-03-13,10,S1,0.25,1,
        W1,50,2026-03-13,20,,,,2
        W1,50,2026-03-13,30,"L1, L2",0.75,6,"""
    assert work_of(read(as_folder(tmp_path, {"export (3)": text}), settings=START)) == WORK


def test_a_workbook_with_titles_date_cells_hours_and_formatted_part_numbers(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in {
        "Sheet1": [
            ["Open work orders"],
            [],
            [None, "Work Order", "Item", "Quantity", "Required Date"],
            [None, 7, 450, 50, datetime.date(2026, 3, 13)],
        ],
        "Sheet2": [
            ["Item", "Step", "Work Center", "Setup", "Run per piece", "Lead time"],
            [None, None, None, "h", "h", "days"],
            ["0450", 9, "SAW", 0.25, 0.01],
            [None, 10, "Heat treater", None, None, 2],
            [None, 11, "TURN", datetime.time(0, 45), 0.06],
        ],
        "Sheet3": [["Work Center", "No of machines"], ["SAW", 1], ["TURN", 2]],
        "Sheet4": [["Days", "From", "To"], ["Mon to Fri", datetime.time(6), datetime.time(22)]],
    }.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book["Sheet1"]["C4"].number_format = "0000"
    book.save(path := tmp_path / "export.xlsx")
    shop = read(path, settings={"start": datetime.datetime(2026, 3, 12, 6)})
    assert work_of(shop) == WORK
    assert (shop.time_unit, shop.calendars[0].shifts[0].to) == ("h", "22:00")
