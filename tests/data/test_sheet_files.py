"""Workbooks and folders as files: their oddities, damage and size."""

import re
import shutil
import warnings
import zipfile
from contextlib import suppress
from itertools import count
from pathlib import Path

import openpyxl
import pytest
from samples import INPUTS
from sheet_files import as_workbook, first_steps, jobs, outline

from greenshop import InputError, Shop, ShopWarning, generate, read, write
from greenshop.data.sheets import loading

pytestmark = pytest.mark.filterwarnings("error::greenshop.ShopWarning")


def test_a_sheet_saved_in_another_format_is_mentioned(tmp_path):
    shutil.copytree(next(INPUTS.glob("05-*")), folder := tmp_path / "shop")
    (folder / "vehicles.txt").write_text("id\nAGV")
    with pytest.warns(ShopWarning, match="vehicles.txt is passed over"):
        read(folder)


def test_a_number_merged_across_columns_holds_for_each(tmp_path):
    texts = {"machines": "id\nM1\nM2", "operations": "job,operation,M1 (h),M2 (h)\nA,1,3"}
    book = openpyxl.load_workbook(path := as_workbook(tmp_path, texts))
    book["operations"].merge_cells("C2:D2")
    book.save(path)
    assert first_steps(path)[0].times == {"M1": 3, "M2": 3}


def rewritten(path, changes, within="xl/worksheets/"):
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, changes(text) if name.startswith(within) else text)
    return path


def test_a_name_in_several_fonts_is_read_without_its_pronunciation(tmp_path):
    texts = {"machines": "id\nM1", "operations": "job,operation,M1 (h)\nplain,1,3"}
    runs = '<r><t>sh</t></r><r><rPr><b/></rPr><t>aft</t></r><rPh sb="0" eb="1"><t>x</t></rPh>'
    path = rewritten(as_workbook(tmp_path, texts), lambda xml: xml.replace("<t>plain</t>", runs))
    assert list(outline(path)) == ["shaft"]


def test_texts_in_a_shared_table_are_read_as_excel_saves_them(tmp_path):
    names = [f"<{p}>-of-a-table-that-is-read-in-pieces" for p in range(2500)]
    texts = {"shop": "setting,value\ntime_unit,h", "machines": "id\nM1"}
    path = as_workbook(tmp_path, texts | {"operations": jobs(*names)})
    strings = []

    def share(match):
        strings.append(f"<si>{match[1]}</si>")
        return f't="s"><v>{len(strings) - 1}</v>'

    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    entry = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
    rewritten(path, lambda xml: re.sub(r't="inlineStr"><is>(.*?)</is>', share, xml))
    rewritten(path, lambda xml: xml.replace("</Types>", entry), "[Content_Types]")
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/sharedStrings.xml", f"<sst>{''.join(strings)}</sst>")
    assert len(strings) > len(names)
    assert list(outline(path)) == names


@pytest.mark.parametrize("damage", [lambda xml: xml[:-9], lambda xml: "<!DOCTYPE a []>" + xml])
def test_a_damaged_workbook_is_refused(tmp_path, damage):
    path = as_workbook(tmp_path, {"machines": "id\nM1", "operations": jobs("P")})
    with pytest.raises(InputError, match="not a workbook that can be read"):
        read(rewritten(path, damage))


@pytest.mark.parametrize("name", ["shop.xlsx", "folder"])
def test_written_shops_read_back_without_a_doubt(tmp_path, name):
    machines = ["time", "step", "id", "Assembly"]
    steps = [{"id": id_, "times": dict.fromkeys(machines, 0)} for id_ in ("20", "10", "Assembly")]
    ring = {"id": "ring", "operations": [{"id": "redo", "times": {"id": 1}}]}
    joined = {"times": {"step": 1}, "reworks": [{"redo": ["redo"]}]}
    products = [
        {"id": "Order 1", "parts": [{"id": "a b", "operations": steps[:2]}]},
        {"id": "Order 2", "parts": [{"id": "a", "operations": steps[::-1]}, ring]},
        {"id": "product", "parts": [ring, {"id": "a", "operations": steps}], "assembly": joined},
    ]
    shop = Shop(machines=[{"id": id_} for id_ in machines], products=products)
    write(shop, tmp_path / name)
    assert read(tmp_path / name) == shop


def test_reading_stops_at_the_row_that_passes_the_limit(sheets, monkeypatch):
    monkeypatch.setattr(loading, "MAX_TASKS", 30)
    names = [f"P{p}" for p in range(100)]
    with pytest.raises(InputError, match=r"operations.*row 32: the shop has more than 30 tasks"):
        read(sheets(operations=jobs(*names)))
    with pytest.raises(InputError, match=r"products.*row 32: the shop has more than 30 tasks"):
        read(sheets(operations=jobs(*names), products="\n".join(["id", *names])))


def test_neither_machines_nor_unmade_products_count_as_tasks(sheets, monkeypatch):
    monkeypatch.setattr(loading, "MAX_TASKS", 30)
    rows = [f"{p},{o},M{m},1" for p in "PQ" for m in (1, 2, 3) for o in range(30)]
    routing = "\n".join(["job,step,machine,time", *rows])
    assert len(first_steps(sheets(operations=routing, products="id,quantity\nP,1\nQ,0"))) == 30


def test_a_lot_counts_as_one_unit(sheets):
    products = "id,quantity,lot_size\nP,1000000,{}"
    assert read(sheets(operations=jobs("P"), products=products.format(500000))).products
    with pytest.raises(InputError, match="100,000 tasks"):
        read(sheets(operations=jobs("P"), products=products.format(10)))


def test_a_formula_that_a_script_left_at_0_is_refused():
    with pytest.raises(InputError, match=r"row 2, column E .*never calculated"):
        read(INPUTS / "16-uncalculated-formula.xlsx")


def test_a_formula_whose_result_is_0_is_read(tmp_path):
    with (
        zipfile.ZipFile(INPUTS / "16-uncalculated-formula.xlsx") as source,
        zipfile.ZipFile(path := tmp_path / "saved.xlsx", "w") as saved,
    ):
        for name in source.namelist():
            saved.writestr(name, source.read(name).replace(b'fullCalcOnLoad="1"', b""))
    assert set(first_steps(path)[0].times.values()) == {0, 2.48, 3.31}


def test_east_asian_date_formats_are_dates():
    dues = [product.due for product in read(INPUTS / "17-east-asian-date-format.xlsx").products]
    assert dues[:3] == ["2026-06-02", "2026-06-04", "2026-06-03"]


def test_an_escaped_line_break_parts_two_names():
    table = read(INPUTS / "18-escaped-line-break.xlsx").changeovers[0]
    assert table.machines[:2] == ["lathe-1", "lathe-2"]


def cut_off(monkeypatch, after, for_good):
    """The disk fails at some rename. If `for_good`, so does all that would put it right."""
    calls = []

    def failing(honest):
        def call(*arguments):
            calls.append(arguments)
            if len(calls) == after or (for_good and len(calls) > after):
                raise OSError(28, "No space left on device")
            return honest(*arguments)

        return call

    for name in ("replace", "rename"):
        monkeypatch.setattr(Path, name, failing(getattr(Path, name)))


@pytest.mark.parametrize("for_good", [False, True])
def test_a_folder_is_replaced_whole_or_not_at_all(tmp_path, monkeypatch, for_good):
    old, new, folder = generate("week", orders=2), read("small-shop"), tmp_path / "shop"
    for after in count(1):
        write(old, folder)
        (folder / "notes.txt").write_text("mine")
        before = {path.name: path.read_bytes() for path in folder.iterdir()}
        with monkeypatch.context() as patch, suppress(InputError):
            cut_off(patch, after, for_good)
            write(new, folder)
            break
        with warnings.catch_warnings(action="ignore" if for_good else "error"):
            assert read(folder) == old
        assert for_good or before == {path.name: path.read_bytes() for path in folder.iterdir()}
    assert after > 20
    assert (read(folder), (folder / "notes.txt").read_text()) == (new, "mine")
