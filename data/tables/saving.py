"""Rows as a workbook or as CSV files, in which a name never runs as a formula."""

import csv
import datetime
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from greenshop.data.files import blaming, replace_files
from greenshop.data.tables.cells import in_quotes, is_fragile
from greenshop.model.errors import InputError

Rows = Sequence[Sequence[object]]


def workbook_bytes(
    sheets: Mapping[str, Rows], notes: Mapping[str, Sequence[str]] | None = None
) -> bytes:
    """The first row of each sheet is its heading, and gets the `notes` as comments."""
    import openpyxl
    from openpyxl.comments import Comment
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for r, row in enumerate(rows, 1):
            for c, value in ((c, value) for c, value in enumerate(row, 1) if value is not None):
                cell = sheet.cell(r, c, _exactly(value))
                if isinstance(cell.value, str):
                    cell.data_type, cell.number_format = "s", "@"  # never a formula or a date
                elif isinstance(value, datetime.datetime):
                    cell.number_format = "yyyy-mm-dd hh:mm" + ":ss" * bool(value.second)
        for c, column in enumerate(_columns(rows), 1):
            widest = max(len(str(value)) for value in column if value is not None)
            sheet.column_dimensions[get_column_letter(c)].width = min(90, widest + 2)
            sheet.cell(1, c).font = Font(bold=True)
        for c, note in enumerate((notes or {}).get(title, ()), 1):
            sheet.cell(1, c).comment = Comment(note, "greenshop") if note else None
        sheet.freeze_panes = "A2"
    book.save(content := io.BytesIO())
    return content.getvalue()


def _exactly(value: Any) -> Any:
    """As text where a workbook's number would lose digits, or its XML a character."""
    if isinstance(value, float) and float(f"{value:.15g}") != value:
        return repr(value)
    return in_quotes(value) if isinstance(value, str) and is_fragile(value) else value


def _columns(rows: Rows) -> Iterator[list[object]]:
    return ([row[c] for row in rows if c < len(row)] for c in range(len(rows[0])))


def csv_bytes(rows: Rows) -> bytes:
    """UTF-8 with a mark, which Excel needs. A name that it would run is put in quotes."""
    content = io.StringIO()
    csv.writer(content).writerows([_inert(value) for value in row] for row in rows)
    return content.getvalue().encode("utf-8-sig")


def is_formula(text: str) -> bool:
    return text.lstrip().startswith(("=", "+", "-", "@"))


def _inert(value: object) -> object:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds" if value.second else "minutes")
    if isinstance(value, float):
        # A fourth decimal keeps 1.234 from being taken for thousands after a change of notation.
        text = repr(value).removesuffix(".0")
        return text + "0" if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) else text
    return in_quotes(value) if isinstance(value, str) and is_formula(value) else value


def write_folder(folder: Path, sheets: Mapping[str, Rows], ours: Callable[[str], bool]) -> None:
    """Write a CSV file for each sheet. Earlier ones go, and a folder with others is refused."""
    with blaming(folder):
        stale = [path for path in folder.glob("*.csv") if path.stem not in sheets]
        for path in (path for path in stale if not ours(path.stem)):
            raise InputError(f"the folder already holds {path.name}; name an empty or a new one")
        contents = {f"{name}.csv": csv_bytes(rows) for name, rows in sheets.items()}
        replace_files(folder, contents, "*.csv")
