import csv
import datetime
import re
import zipfile
from contextlib import nullcontext

import openpyxl
import pytest
from samples import awkward_shop
from shops import plain_shop, random_shop

from greenshop import InputError, ShopWarning, read, solve, write
from greenshop.data.shops import write_template
from greenshop.data.tables.cells import CellError, number_of, numbers_of

pytestmark = pytest.mark.filterwarnings("ignore:no time_unit")


def round_trips(shop, tmp_path):
    for name in ("shop.xlsx", "folder"):
        write(shop, tmp_path / name)
        back = read(tmp_path / name)
        assert back == shop
    write(back, tmp_path / "back.json")
    assert read(tmp_path / "back.json") == shop


def test_every_shared_case_survives_both_round_trips(cases, tmp_path):
    for path in cases.glob("*.json"):
        # The plant-* shops use furnace loads and component orders, which the format lacks.
        if path.suffixes == [".json"] and not path.name.startswith("plant-"):
            round_trips(read(path), tmp_path)


def test_benchmark_files_convert_without_loss(benchmarks, tmp_path):
    for name in ("birgin/DAFJS01.txt", "brandimarte/mk01.txt", "brandimarte-transport/MKT06.dat"):
        round_trips(read(benchmarks / name), tmp_path)


@pytest.mark.parametrize("seed", range(10))
def test_random_shops_survive_both_round_trips(seed, tmp_path):
    round_trips(random_shop(seed, 12), tmp_path)


def test_awkward_names_stay_text(tmp_path):
    round_trips(awkward_shop(), tmp_path)
    book = openpyxl.load_workbook(tmp_path / "shop.xlsx")
    assert not [c for sheet in book for row in sheet.rows for c in row if c.data_type == "f"]
    for path in (tmp_path / "folder").iterdir():
        rows = csv.reader(path.read_text("utf-8-sig").splitlines())
        assert not [cell for row in rows for cell in row if cell.startswith(("=", "-"))]


@pytest.mark.parametrize("name", ["template.xlsx", "template"])
def test_the_template_solves_and_is_never_overwritten(tmp_path, name):
    write_template(tmp_path / name)
    assert solve(tmp_path / name).status == "optimal"
    with pytest.raises(InputError, match="exists already"):
        write_template(tmp_path / name)


def workbook(tmp_path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "typed.xlsx")
    return tmp_path / "typed.xlsx"


def test_the_papers_tables_4_to_7_load_in_their_printed_shape(tmp_path):
    routing = ["Job", "Operation", "Job Process", "Machine", "Cutting Time/h"]
    routing.append("Fixture Installation Time/Fixture Disassembly Time (h)")
    path = workbook(
        tmp_path,
        Table4=[
            ["Table 4. Machine information sheet."],
            [
                "Machine Group Number",
                "Machine Group Name",
                "Rated Power/kw",
                "Idle Power/kw",
                "Preparation Time/h",
                "System Restoration Time/h",
            ],
            ["M1, M2, M15, M16", "Double end grinding machine", 88, 8, 0.2, 0.05],
            ["M5, M6", "Inner ring track grinding machine", 12, 2, 0.2, 0.05],
        ],
        Table5=[
            [
                "AGV Type",
                "Rated Power/kw",
                "Idle Power/kw",
                "Load Power/kw",
                "Unload Power/kw",
                "Speed (km/h)",
                "Single Transport Time/min",
            ],
            ["AGV1", 20, 2.1, 20, 15, 3.6, 3],
        ],
        Table6=[
            routing,
            ["313XC inner ring 1", "O11", "Grinding two ends", "M1, M2", "0.18, 0.2", "0.01/0.01"],
            [None, "O13", "Sharpening", "M5, M6", "0.08, 0.06", "0.01/0.01"],
            ["313XC outer ring", "O31", "Grinding two ends", "M15, M16", "0.1, 0.13", "0.01/0.01"],
        ],
        Table7=[
            ["Table 7. Maintenance job information sheet."],
            routing,
            ["350X inner ring 1", "O11", "Grinding two ends", "M1, M2", "0.12, 0.13", "0.01/0.01"],
        ],
    )
    with pytest.warns(ShopWarning, match="only their handling time"):
        shop = read(path)
    assert [(m.id, m.power_kw, m.preheat_time) for m in shop.machines][3:5] == [
        ("M16", 88, 0.2),
        ("M5", 12, 0.2),
    ]
    assert (shop.vehicles[0].handling_time, shop.vehicles[0].empty_kw) == (0.05, 15)
    assert [(p.id, p.line, [q.id for q in p.parts]) for p in shop.products] == [
        ("313XC", "new", ["inner ring 1", "outer ring"]),
        ("350X", "maintenance", ["inner ring 1"]),
    ]
    second = shop.products[0].parts[0].operations[1]
    assert (second.id, second.times, second.remove_time) == ("O13", {"M5": 0.08, "M6": 0.06}, 0.01)


RESAVINGS = {
    "semicolons and decimal commas": lambda t: re.sub(r"(\d)\.(\d)", r"\1,\2", t.replace(",", ";")),
    "tabs": lambda t: t.replace(",", "\t"),
    "a title and empty rows": lambda t: "My shop\n\n" + t.replace("\n", "\n,,\n\n"),
    "a separator line": lambda t: "sep=;\n" + t.replace(",", ";"),
    "headings in capitals": lambda t: (
        t.partition("\n")[0].upper().replace("_", " ") + "\n" + t.partition("\n")[2]
    ),
    "spaces around cells": lambda t: t.replace(",", " , "),
    "a trailing comma": lambda t: t.replace("\n", ",\n"),
    "old Mac line ends": lambda t: t.replace("\n", "\r"),
    "a repeated heading": lambda t: t + t.partition("\n")[0],
}


@pytest.mark.parametrize("resave", RESAVINGS.values(), ids=RESAVINGS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_resaved_csv_files_give_the_same_shop(tmp_path, resave, encoding):
    write(plain_shop(), tmp_path)
    for path in tmp_path.iterdir():
        rows = [
            row[:2] if path.stem == "shop" else row
            for row in csv.reader(path.read_text("utf-8-sig").splitlines())
        ]
        path.write_bytes(resave("".join(",".join(row) + "\n" for row in rows)).encode(encoding))
    assert read(tmp_path) == plain_shop()


@pytest.mark.parametrize(
    ("typed", "comma", "value"),
    [
        ("0,18", False, 0.18),
        (" 12 ", False, 12),
        ("1.234,5", True, 1234.5),
        ("1,234.5", False, 1234.5),
        ("1 200", False, 1200),
        ("1,234", True, 1.234),
        ("5%", False, 0.05),
        ("'7", False, 7),
    ],
)
def test_numbers_stored_as_text(typed, comma, value):
    assert number_of(typed, comma) == value


@pytest.mark.parametrize(
    ("typed", "count", "comma", "cause"),
    [
        ("0,18, 0,2", 2, False, "ambiguous"),
        ("0,18", 2, False, "ambiguous"),
        ("3,4", 2, True, "ambiguous"),
        ("1,234", 1, False, "ambiguous"),
        ("1.234", 1, True, "ambiguous"),
        (3.4, 2, False, "1 time(s) for 2"),
        ("3, 4", 1, False, "2 time(s) for 1"),
        ("nan", 1, False, "must be a number"),
        ("1e999", 1, False, "finite"),
        ("01.Mai", 1, False, "date"),
    ],
)
def test_ambiguous_times_are_refused(typed, count, comma, cause):
    with pytest.raises(CellError, match=re.escape(cause)):
        numbers_of(typed, count, comma)


def test_all_faults_come_at_once_with_sheet_row_and_column(tmp_path):
    path = workbook(
        tmp_path,
        machines=[["id", "power_kw", "idel_kw"], ["M1", -5], ["M2", "=A1*2"], ["M1", "#REF!"]],
        operations=[
            ["product", "operation", "machines", "times"],
            ["P", "O1", "M1, M2", "0,18, 0,2"],
            [None, "O2", "M1", datetime.datetime(2026, 5, 1)],
            [None, "O3", "M7", 1],
            [None, "O4", "M1", None, 5],
        ],
    )
    with pytest.raises(InputError) as caught:
        read(path)
    for expected in (
        r"machines, row 1, column C: unknown column 'idel_kw'; did you mean 'idle_kw'",
        r"machines, row 2, column B.*0 or more",
        r"machines, row 3, column B.*no saved value",
        r"machines, row 4, column B.*#REF!",
        r"machines, row 4, column A.*duplicate id 'M1'",
        r"operations, row 2, column D.*ambiguous",
        r"operations, row 3, column D.*date",
        r"operations, row 4, column C.*unknown machine 'M7'",
        r"operations, row 5, column D.*required",
        r"operations, row 5, column E.*no heading",
    ):
        assert re.search(rf"typed\.xlsx: sheet {expected}", str(caught.value)), expected


def test_a_cell_merged_over_rows_holds_for_each(tmp_path):
    rows = [
        ["product", "operation", "machine", "time", "install_time"],
        ["P", "a", "M", 1, 2],
        [None, "b", "M", 1],
    ]
    book = openpyxl.load_workbook(
        path := workbook(tmp_path, machines=[["id"], ["M"]], operations=rows)
    )
    book["operations"].merge_cells("E2:E3")
    book.save(path)
    assert [step.install_time for step in read(path).products[0].parts[0].operations] == [2, 2]


@pytest.mark.parametrize(
    ("machines", "cause"),
    [
        ("id,power_kw,idle_kw\nM,1,2\nN,88,5,\n", "more cells than headings"),
        ("id,power_kw\nM,88,5\n", "no heading"),
        ('id,notes\nM,"open\nN,x\n', "quotation mark"),
        ("id,power_kw\nM,1 kg\n", "must be a number"),
        ("", "the file is empty"),
        ("id,power_kw (h)\nM,1\n", "cannot be in h"),
        ("id,power_kw,Power KW\nM,1,2\n", "second column"),
        ("id,preheat_time (min)\nM,1\n", "no exact decimal in h"),
    ],
)
def test_a_csv_file_that_could_be_misread_is_refused(tmp_path, machines, cause):
    (tmp_path / "machines.csv").write_text(machines)
    (tmp_path / "operations.csv").write_text("product,operation,machine,time\nP,O,M,1\n")
    with pytest.raises(InputError, match=cause):
        read(tmp_path)


@pytest.mark.parametrize(
    "machines",
    [
        "id,power_kw,preheat_time\n,kW,min\nM,2,30",
        "id,power_kw,preheat_time\nM,2 kW,30 min",
        "id,power_kw,preheat_time\nM,2,0.5\nTotal,2,0.5",
        "```csv\nid,power_kw,preheat_time\nM,2,0.5\n```",
    ],
)
def test_units_below_a_heading_or_in_cells_and_rows_that_are_no_records(tmp_path, machines):
    (tmp_path / "machines.csv").write_text(machines)
    (tmp_path / "operations.csv").write_text("product,operation,machine,time\nP,O,M,1\n")
    dropped = "Total" in machines or "`" in machines
    with pytest.warns(ShopWarning, match="no record") if dropped else nullcontext():
        (machine,) = read(tmp_path).machines
    assert (machine.id, machine.power_kw, machine.preheat_time) == ("M", 2, 0.5)


def test_a_workbook_is_measured_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 50_000_001)
    with pytest.raises(InputError, match="over the limit of 50 MB"):
        read(tmp_path / "bomb.xlsx")
