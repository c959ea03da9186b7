"""Sheets given as CSV text, saved as a folder or a workbook."""

import csv
import io
import re
import shutil

import openpyxl
from samples import INPUTS

from greenshop import read, solve


def as_folder(tmp_path, texts):
    shutil.rmtree(folder := tmp_path / "shop", ignore_errors=True)
    folder.mkdir()
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def as_workbook(tmp_path, texts):
    book = openpyxl.Workbook()
    for name, text in texts.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(io.StringIO(text)):
            sheet.append([int(v) if re.fullmatch(r"0|[1-9]\d*", v) else v or None for v in row])
    book.save(tmp_path / "shop.xlsx")
    return tmp_path / "shop.xlsx"


def routing_of(base):
    return next(INPUTS.glob(f"{base}-*/operations.csv")).read_text()


def makespan(shop):
    result = solve(shop, method="cpsat", objectives=["makespan"], workers=1)
    assert result.status == "optimal"
    return result.schedules[0].makespan


def outline(path):
    """Each product's parts with their operations, and then its assembly."""
    return {
        product.id: [(part.id, *(step.id for step in part.operations)) for part in product.parts]
        + ["assembly"] * bool(product.assembly)
        for product in read(path).products
    }


def first_steps(path):
    return read(path).products[0].parts[0].operations


def jobs(*names, heading="job,operation,machine,time"):
    return "\n".join([heading, *(f"{name},op{i},M1,1" for i, name in enumerate(names))])
