"""Dispatch lists as files: what each machine and each vehicle does, and what can be promised."""

import io
import re
from datetime import datetime
from pathlib import Path

from greenshop.data.files import write_atomically
from greenshop.data.tables.saving import csv_bytes, workbook_bytes, write_folder
from greenshop.model.errors import InputError
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.records import Shop
from greenshop.report.bars import Row
from greenshop.report.lists import Lists, Table
from greenshop.report.orders import has_orders

_PROMISED = "promised dates"
_WIDEST = 40


def write_dispatch(
    shop: Shop, schedule: Schedule, path: Path, start: datetime | None, promised: Path | None = None
) -> None:
    """A workbook or a folder has a list for each resource; a single CSV file has all in one."""
    if promised and promised.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError("name an .xlsx or .csv file for the promised dates", str(promised))
    lists, for_print = Lists(shop, schedule, start), shop.start is not None
    tables = lists.by_resource()
    sheets = dict(zip(_titles(list(tables)), tables.values(), strict=True))
    if has_orders(shop) and path.suffix.lower() != ".csv":
        sheets[_PROMISED] = lists.promised_dates()
    _write(path, sheets, for_print)
    if promised:
        _write(promised, {_PROMISED: lists.promised_dates()}, for_print)


def _write(path: Path, sheets: dict[str, Table], for_print: bool) -> None:
    suffix, tables = path.suffix.lower(), list(sheets.values())
    if suffix == ".csv":
        write_atomically(path, csv_bytes([tables[0][0], *(row for t in tables for row in t[1:])]))
    elif suffix == ".xlsx":
        content = workbook_bytes(sheets)
        write_atomically(path, _ready_to_print(content) if for_print else content)
    elif not suffix or path.is_dir():
        write_folder(
            path, sheets, lambda n: n == _PROMISED or n.startswith(("machine ", "vehicle "))
        )
    else:
        raise InputError("name an .xlsx or .csv file, or a folder", str(path))


def _ready_to_print(content: bytes) -> bytes:
    """A page wide, with the headings on every page, a filter, and a line above each shift."""
    import openpyxl
    from openpyxl.styles import Border, Side
    from openpyxl.worksheet.properties import PageSetupProperties

    book, line = openpyxl.load_workbook(io.BytesIO(content)), Border(top=Side(style="thin"))
    for sheet in book.worksheets:
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.print_title_rows, sheet.auto_filter.ref = "1:1", sheet.dimensions
        for column in sheet.column_dimensions.values():
            column.width = min(_WIDEST, column.width + 2)  # room for the filter's button
        by_shift, before = sheet.cell(1, 2).value == "shift", None
        for row in sheet.iter_rows(min_row=2):
            for cell in row:
                if isinstance(cell.value, datetime) and "h" in cell.number_format:
                    cell.number_format = "yyyy-mm-dd hh:mm" + ":ss" * bool(cell.value.second)
                if by_shift and row[1].value != before:
                    cell.border = line
            before = row[1].value
    book.save(result := io.BytesIO())
    return result.getvalue()


def _titles(resources: list[Row]) -> list[str]:
    """Distinct names that suit both a sheet and a file."""
    titles: dict[str, str] = {}
    for number, row in enumerate(resources, 1):
        name = f"{'vehicle' if row.is_vehicle else 'machine'} {row.name}"
        title = re.sub(r"[^\w #-]", "_", name)[:24].strip()
        title += f" ({number})" if title.lower() in titles else ""
        titles[title.lower()] = title
    return list(titles.values())
