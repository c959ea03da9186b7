"""Workbooks and CSV folders as grids of cells, in both directions."""

import csv
import datetime
import io
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from greenshop.data.files import blaming, replace_files, settled
from greenshop.data.sheets.cells import has_decimal_comma, in_quotes, is_fragile
from greenshop.data.sheets.columns import normal
from greenshop.data.sheets.other_names import SHEET_NAMES
from greenshop.data.sheets.workbooks import Row, Workbook
from greenshop.data.text import decode_all, read_bytes
from greenshop.model.errors import InputError, ShopWarning

Rows = Sequence[Sequence[object]]


@dataclass(eq=False)
class Grid:
    """The cells that hold something, by row and column from 1. `widths`: each CSV row's cells.

    Each step of `unread` adds a row and gives its number, so a reader can stop at any row.
    """

    name: str
    rows: dict[int, Row] = field(default_factory=dict)
    decimal_comma: bool = False
    delimiter: str = ""
    widths: dict[int, int] = field(default_factory=dict)
    unread: Iterator[int] = field(default_factory=lambda: iter(()))


def read_workbook(raw: bytes) -> list[Grid]:
    book, grids = Workbook(raw), []
    for title, file in book.sheets:
        grids.append(grid := Grid(title))
        grid.unread = book.fill(file, grid.rows)
    return grids


def read_folder(folder: Path, encoding: str | None, merit: Callable[[Grid], int]) -> list[Grid]:
    files = {}
    if settled(folder) != folder:
        folder = settled(folder)
        message = f"a write was cut off, so the files from before it are read, in {folder}"
        warnings.warn(message, ShopWarning, stacklevel=2)
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() in (".csv", ".tsv") and not path.name.startswith((".", "~$")):
            with blaming(path):
                files[path.name] = read_bytes(path)
    if not files:
        raise InputError("the folder has no CSV files")
    _mention_other_files(folder, {normal(Path(name).stem) for name in files})
    return [_split_csv(folder / n, text, merit) for n, text in decode_all(files, encoding).items()]


def _mention_other_files(folder: Path, read: set[str]) -> None:
    for path in sorted(folder.iterdir()):
        stem, tabular = normal(path.name.split(".")[0]), (".txt", ".xlsx", ".xls", ".ods")
        if stem in SHEET_NAMES and stem not in read and path.suffix.lower() in tabular:
            message = f"{path.name} is passed over: in a folder, only .csv and .tsv files are read"
            warnings.warn(message, ShopWarning, stacklevel=2)


def split_csv(name: str, text: str, merit: Callable[[Grid], int]) -> Grid:
    """One file's grid, with all its rows read."""
    grid = _split_csv(Path(name), text, merit)
    list(grid.unread)
    return grid


def _split_csv(path: Path, text: str, merit: Callable[[Grid], int]) -> Grid:
    """Split at whichever delimiter gives the grid the most `merit`."""
    if not text.strip():
        raise InputError("the file is empty; delete it if that is meant", str(path))
    best = max(",;\t|", key=lambda sign: merit(_sample(path, text[:20_000], sign)))
    grid = Grid(path.name, delimiter=best)
    grid.unread = _fill(grid, path, text, best)
    return grid


def _sample(path: Path, text: str, delimiter: str) -> Grid:
    grid = Grid(path.name)
    with suppress(InputError):
        list(_fill(grid, path, text, delimiter))
    return grid


def _fill(grid: Grid, path: Path, text: str, delimiter: str) -> Iterator[int]:
    lines = io.StringIO(text.replace("\r\r\n", "\n"), newline=None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    r, cells = 0, list[str]()
    try:
        for r, cells in enumerate(reader, 1):
            if row := {c: v for c, v in enumerate[object](cells, 1) if v != ""}:
                grid.rows[r], grid.widths[r] = row, len(cells)
                yield r
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}", str(path)) from None
    if text.count('"') % 2 and cells and "\n" in cells[-1]:
        raise InputError(f"row {r}: a quotation mark is not closed", str(path))
    values = (value for row in grid.rows.values() for value in row.values())
    commas = delimiter != "," and any(map(has_decimal_comma, values))
    grid.decimal_comma = commas or (delimiter == ";" and not re.search(r"\d\.\d", text))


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
