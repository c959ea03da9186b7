"""A workbook's cells, row by row. openpyxl would build every cell before showing the first."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.parsers import expat

from greenshop.data.tables.cells import Unreadable
from greenshop.data.text import MAX_BYTES
from greenshop.model.errors import InputError, warn
from greenshop.model.validation.size import MAX_TASKS

Cells = dict[int, object]

_UNSAVED = Unreadable("the formula has no saved value: open the workbook, and save it again")
_UNCALCULATED = Unreadable(
    "the formula was never calculated: open the workbook in a spreadsheet program, have it "
    "calculated, and save it again"
)
# Built-in formats of East Asia and Thailand, which openpyxl does not know to be dates and times.
_LOCAL_FORMATS = dict.fromkeys((*range(27, 37), *range(50, 59), *range(71, 75), 81), "yyyy-mm-dd")
_LOCAL_FORMATS |= dict.fromkeys((32, 33, 75, 76, 77, 78, 80), "h:mm") | {79: "[h]:mm:ss"}
_MOST_MERGED = 1_000_000
_CHUNK = 2**16


class Padded(int):
    """A number that its cell shows with leading zeros, as part numbers are."""

    shown: str


class Workbook:
    """`sheets` has each sheet's title and its file in the archive."""

    def __init__(self, raw: bytes) -> None:
        from openpyxl.reader.excel import ExcelReader
        from openpyxl.styles.stylesheet import apply_stylesheet
        from openpyxl.xml.constants import SHARED_STRINGS

        with _refusing_damage(), warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and extensions
            self._archive = zipfile.ZipFile(io.BytesIO(raw))
            if sum(entry.file_size for entry in self._archive.infolist()) > MAX_BYTES:
                limit = f"the limit of {MAX_BYTES // 10**6} MB"
                most = f"a shop may have {MAX_TASKS:,} tasks at most"
                raise InputError(f"unpacked, the workbook is over {limit}; {most}")
            reader: Any = ExcelReader(io.BytesIO(raw), read_only=True, keep_links=False)
            reader.read_manifest()
            reader.read_workbook()
            apply_stylesheet(reader.archive, reader.wb)
            self.sheets: list[tuple[str, str]] = [
                (sheet.name, link.target)
                for sheet, link in reader.parser.find_sheets()
                if "chartsheet" not in link.Type
            ]
            shared = reader.package.find(SHARED_STRINGS)
            # openpyxl takes the attribute to be set where it is absent.
            settings = self._archive.read(reader.parser.workbook_part_name)
            self._stale = bool(re.search(rb"fullCalcOnLoad\s*=\s*.(1|true)", settings))
        self._book, self._strings = reader.wb, _Strings()
        for style, each in enumerate(self._book._cell_styles):
            if each.numFmtId in _LOCAL_FORMATS:
                self._book._date_formats.add(style)
            if each.numFmtId == 79:
                self._book._timedelta_formats.add(style)
        self._more_strings = self._feed(shared.PartName[1:], self._strings) if shared else iter(())

    def fill(self, file: str, rows: dict[int, Cells]) -> Iterator[int]:
        """Put the sheet's rows into `rows`, and give each one's number."""
        cells = _Sheet(self)
        with _refusing_damage():
            for _ in self._feed(file, cells):
                for r, row in cells.finished:
                    rows[r] = row
                    yield r
                cells.finished.clear()
            _spread_merged(cells.merged, rows)

    def formula_value(self, text: str, kind: str, style: int) -> object:
        """A script that cannot calculate saves 0 or nothing, and asks for a calculation."""
        if self._stale and text in ("", "0"):
            return _UNCALCULATED if text else _UNSAVED
        if self._stale:
            warn(
                "the workbook asks for its formulas to be calculated again, and their saved values "
                "are read; if those may be out of date, open it and save it again"
            )
        return self.value(text, kind, style) if text else _UNSAVED if kind == "n" else None

    def value(self, text: str, kind: str, style: int) -> object:
        if kind == "s":
            return self._string(int(text))
        if kind == "e":
            return Unreadable(f"the cell holds the error {text}")
        if kind == "b":
            return text in ("1", "true")
        if kind == "d" or (kind == "n" and style in self._book._date_formats):
            return self._date(text, kind, style)
        if kind == "n" and text.isdigit() and style and re.fullmatch("00+", self._format(style)):
            number = Padded(text)
            number.shown = text.zfill(len(self._format(style)))
            return number
        if kind == "n":
            return int(text) if text.lstrip("-").isdigit() else float(text)
        return _unescaped(text)

    def _date(self, text: str, kind: str, style: int) -> object:
        from openpyxl.utils.datetime import from_excel, from_ISO8601

        if kind == "d":
            return from_ISO8601(text)
        try:
            date = from_excel(float(text), self._book.epoch, style in self._book._timedelta_formats)
        except (OverflowError, ValueError):
            return Unreadable(f"{text} is formatted as a date: format the cell as a number")
        if isinstance(date, datetime.datetime) and date.time() == datetime.time():
            return date if self._shows_hours(style) else date.date()
        return date

    def _shows_hours(self, style: int) -> bool:
        """Only its format tells a whole day from that day's midnight."""
        return "h" in re.sub(r'"[^"]*"|\[[^]]*\]', "", self._format(style)).lower()

    def _format(self, style: int) -> str:
        from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE

        if style >= len(self._book._cell_styles):
            return ""
        number = self._book._cell_styles[style].numFmtId
        own = number - BUILTIN_FORMATS_MAX_SIZE
        built_in = _LOCAL_FORMATS.get(number) or BUILTIN_FORMATS.get(number, "")
        return str(self._book._number_formats[own] if own >= 0 else built_in)

    def _string(self, index: int) -> str:
        while index >= len(self._strings.texts) and next(self._more_strings, False):
            pass
        return self._strings.texts[index]

    def _feed(self, file: str, handler: "_Text") -> Iterator[bool]:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_entities
        parser.StartElementHandler, parser.EndElementHandler = handler.start, handler.end
        parser.CharacterDataHandler = handler.add
        with self._archive.open(file) as source:
            while chunk := source.read(_CHUNK):
                parser.Parse(chunk)
                yield True
        parser.Parse(b"", True)
        yield True


class _Text:
    """Gathers the text of values, but not that of formulas or of a pronunciation guide."""

    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._wanted = self._guide = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("v", "t"):
            self._wanted = not self._guide
        elif tag == "rPh":
            self._guide = True
        else:
            self._open(tag, attributes)

    def add(self, text: str) -> None:
        if self._wanted:
            self._pieces.append(text)

    def end(self, tag: str) -> None:
        self._wanted, tag = False, tag.rpartition(":")[2]
        if tag == "rPh":
            self._guide = False
        elif tag in ("c", "si", "row"):
            self._close(tag, "".join(self._pieces))
            self._pieces.clear()

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        """An element other than text begins."""

    def _close(self, tag: str, text: str) -> None:
        """A cell, a string or a row ends."""


class _Strings(_Text):
    def __init__(self) -> None:
        super().__init__()
        self.texts: list[str] = []

    def _close(self, tag: str, text: str) -> None:
        self.texts.append(_unescaped(text))


class _Sheet(_Text):
    def __init__(self, book: Workbook) -> None:
        from openpyxl.utils import column_index_from_string

        super().__init__()
        self.finished: list[tuple[int, Cells]] = []
        self.merged: list[str] = []
        self._book, self._column_number = book, column_index_from_string
        self._row: Cells = {}
        self._cell: dict[str, str] = {}
        self._r = self._c = 0
        self._formula = False

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self._cell, self._formula = attributes, False
            letters = attributes.get("r", "").rstrip("0123456789")
            self._c = self._column_number(letters) if letters else self._c + 1
        elif tag == "f":
            self._formula = True
        elif tag == "row":
            self._r, self._c = int(float(attributes.get("r", self._r + 1))), 0
        elif tag == "mergeCell":
            self.merged.append(attributes["ref"])

    def _close(self, tag: str, text: str) -> None:
        kind = self._cell.get("t", "n")
        if tag == "row":
            if self._row:
                self.finished.append((self._r, self._row))
            self._row = {}
        elif text or self._formula:
            read = self._book.formula_value if self._formula else self._book.value
            if (value := read(text, kind, int(self._cell.get("s") or 0))) is not None:
                self._row[self._c] = value


def _unescaped(text: str) -> str:
    """A workbook spells a character that XML cannot hold as _x000D_, and a plain _x as _x005F_x."""
    if "_x" not in text:
        return text
    spelled = re.sub("_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)
    paired = spelled.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return paired.replace("\r\n", "\n").replace("\r", "\n")


def _spread_merged(ranges: list[str], rows: dict[int, Cells]) -> None:
    """A merged cell holds for each of its rows. A number, unlike a title, holds across too."""
    from openpyxl.utils import range_boundaries

    corners = [[edge or 0 for edge in range_boundaries(each)] for each in ranges]
    if sum((c - a + 1) * (d - b + 1) for a, b, c, d in corners) > _MOST_MERGED:
        raise InputError(f"the workbook has more than {_MOST_MERGED:,} merged cells")
    for left, top, right, bottom in corners:
        value = rows.get(top, {}).get(left)
        for row in (rows[r] for r in range(top, bottom + 1) if r in rows):
            for c in range(left, right + 1):
                if value is not None and (c == left or isinstance(value, int | float)):
                    row[c] = value
                else:
                    row.pop(c, None)


def _refuse_entities(*_: object) -> None:
    raise ValueError("its XML declares a document type")


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl has no exception of its own for a damaged file
        raise InputError(f"not a workbook that can be read: {error}") from None
