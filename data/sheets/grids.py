"""Workbooks and CSV folders as grids of cells, in both directions."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from greenshop.data.files import blaming, write_atomically
from greenshop.data.sheets.cells import Unreadable, has_decimal_comma, in_quotes, is_fragile
from greenshop.data.text import MAX_BYTES, decode_all, read_bytes
from greenshop.model.errors import InputError

Rows = Sequence[Sequence[object]]

_UNSAVED = Unreadable("the formula has no saved value: open the workbook, and save it again")
_MOST_MERGED = 100_000


class Grid(NamedTuple):
    """The cells that hold something, by row and column from 1. `widths`: each CSV row's cells."""

    name: str
    rows: dict[int, dict[int, object]]
    decimal_comma: bool = False
    widths: dict[int, int] | None = None


def read_workbook(raw: bytes) -> list[Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive, warnings.catch_warnings():
            _refuse_oversized(archive)
            warnings.simplefilter("ignore", UserWarning)  # about styles and extensions
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(raw), data_only=only) for only in (True, False)
            )
    except InputError:
        raise
    except Exception as error:  # openpyxl has no exception of its own for a damaged file
        raise InputError(f"not a workbook that can be read: {error}") from None
    return [_sheet_grid(sheet, formulas[sheet.title]) for sheet in values.worksheets]


def _refuse_oversized(archive: zipfile.ZipFile) -> None:
    from openpyxl.utils import range_boundaries

    if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
        raise InputError(f"unpacked, the workbook is over the limit of {MAX_BYTES // 10**6} MB")
    # openpyxl makes an object of every cell in a merged range.
    sheets = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    ranges = (
        r for xml in sheets for r in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml)
    )
    corners = [[edge or 0 for edge in range_boundaries(each.decode())] for each in ranges]
    if sum((c - a + 1) * (d - b + 1) for a, b, c, d in corners) > _MOST_MERGED:
        raise InputError(f"the workbook has more than {_MOST_MERGED:,} merged cells")


def _sheet_grid(sheet: Any, formulas: Any) -> Grid:
    rows: dict[int, dict[int, object]] = {}
    # The public iterators visit the whole rectangle up to the farthest formatted cell.
    for (r, c), cell in sorted(sheet._cells.items()):
        value = cell.value
        if cell.data_type == "e":
            value = Unreadable(f"the cell holds the error {value}")
        elif value is None and cell.data_type == "n" and formulas.cell(r, c).data_type == "f":
            value = _UNSAVED
        if value is not None:
            rows.setdefault(r, {})[c] = value
    for merged in sheet.merged_cells.ranges:
        if (value := rows.get(merged.min_row, {}).get(merged.min_col)) is not None:
            for r in range(merged.min_row + 1, merged.max_row + 1):
                if r in rows:
                    rows[r][merged.min_col] = value
    return Grid(sheet.title, rows)


def read_folder(folder: Path, encoding: str | None, merit: Callable[[Grid], int]) -> list[Grid]:
    files = {}
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() in (".csv", ".tsv") and not path.name.startswith((".", "~$")):
            with blaming(path):
                files[path.name] = read_bytes(path)
    if not files:
        raise InputError("the folder has no CSV files")
    grids = []
    for name, text in decode_all(files, encoding).items():
        with blaming(folder / name):
            grids.append(split_csv(name, text, merit))
    return grids


def split_csv(name: str, text: str, merit: Callable[[Grid], int]) -> Grid:
    """Split at whichever delimiter gives the grid the most `merit`."""
    if not text.strip():
        raise InputError("the file is empty; delete it if that is meant")
    best = max(",;\t|", key=lambda sign: merit(_csv_grid(name, text[:20_000], sign, False)))
    return _csv_grid(name, text, best, True)


def _csv_grid(name: str, text: str, delimiter: str, strict: bool) -> Grid:
    lines = io.StringIO(text.replace("\r\r\n", "\n"), newline=None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    rows, widths = {}, {}
    try:
        for r, cells in enumerate(reader, 1):
            rows[r], widths[r] = (
                {c: v for c, v in enumerate[object](cells, 1) if v != ""},
                len(cells),
            )
    except csv.Error as error:
        if strict:
            raise InputError(f"line {reader.line_num}: {error}") from None
    if strict and text.count('"') % 2 and "\n" in str([*rows[len(rows)].values(), ""][-2]):
        raise InputError(f"row {len(rows)}: a quotation mark is not closed")
    commas = delimiter != "," and any(
        has_decimal_comma(v) for r in rows.values() for v in r.values()
    )
    points = re.search(r"\d\.\d", text)
    return Grid(name, rows, commas or (delimiter == ";" and not points), widths)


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
        for name, content in {name: csv_bytes(rows) for name, rows in sheets.items()}.items():
            write_atomically(folder / f"{name}.csv", content)
        for path in stale:
            path.unlink()
