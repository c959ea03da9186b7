"""Workbooks and CSV files as grids of cells."""

import csv
import io
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from greenshop.data.files import blaming, settled
from greenshop.data.tables.cells import is_blank
from greenshop.data.tables.workbooks import Cells, Workbook
from greenshop.data.text import decode_all, read_bytes
from greenshop.model.errors import InputError, warn

TITLE_ROWS = 20
_SUFFIXES = ".csv", ".tsv"


@dataclass(eq=False)
class Grid:
    """The cells that hold something, by row and column from 1. `widths`: each CSV row's cells.

    At first only the top is read. Each step of `unread` adds a row and gives its number, so a
    reader can stop at any row.
    """

    name: str
    rows: dict[int, Cells] = field(default_factory=dict)
    delimiter: str = ""
    widths: dict[int, int] = field(default_factory=dict)
    unread: Iterator[int] = field(default_factory=lambda: iter(()))

    @property
    def stem(self) -> str:
        return self.name[:-4] if self.name.lower().endswith(_SUFFIXES) else self.name

    def begin(self, rows: Iterator[int]) -> "Grid":
        self.unread = rows
        for _ in zip(range(TITLE_ROWS), filter(self.texts, rows), strict=False):
            pass
        return self

    def texts(self, r: int) -> dict[int, str]:
        return {n: " ".join(str(v).split()) for n, v in self.rows[r].items() if not is_blank(v)}

    def filled(self) -> Iterator[int]:
        return (r for r, row in self.rows.items() if not all(map(is_blank, row.values())))

    def where(self, r: int, number: int = 0) -> str:
        letters = ""
        while number:
            number, letter = divmod(number - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"sheet {self.name}, row {r}" + f", column {letters}" * bool(letters)


def read_workbook(raw: bytes) -> list[Grid]:
    book = Workbook(raw)
    grids = {file: Grid(title) for title, file in book.sheets}
    return [grid.begin(book.fill(file, grid.rows)) for file, grid in grids.items()]


def read_folder(folder: Path, encoding: str | None, merit: Callable[[Grid], int]) -> list[Grid]:
    files = {}
    if settled(folder) != folder:
        folder = settled(folder)
        warn(f"a write was cut off, so the files from before it are read, in {folder}")
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() in _SUFFIXES and not path.name.startswith((".", "~$")):
            with blaming(path):
                files[path.name] = read_bytes(path)
    if not files:
        raise InputError("the folder has no CSV files")
    return [split_csv(folder / n, text, merit) for n, text in decode_all(files, encoding).items()]


def split_csv(path: Path, text: str, merit: Callable[[Grid], int]) -> Grid:
    """Split at whichever delimiter gives the grid the most `merit`."""
    if not text.strip():
        raise InputError("the file is empty; delete it if that is meant", str(path))
    best = max(",;\t|", key=lambda sign: merit(_sample(path, text[:20_000], sign)))
    grid = Grid(path.name, delimiter=best)
    return grid.begin(_fill(grid, path, text))


def _sample(path: Path, text: str, delimiter: str) -> Grid:
    grid = Grid(path.name, delimiter=delimiter)
    with suppress(InputError):
        list(_fill(grid, path, text))
    return grid


def _fill(grid: Grid, path: Path, text: str) -> Iterator[int]:
    lines = io.StringIO(text.replace("\r\r\n", "\n"), newline=None)
    reader = csv.reader(lines, delimiter=grid.delimiter, skipinitialspace=grid.delimiter != "\t")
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
