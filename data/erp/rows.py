"""A record's cells as names, numbers, times and dates. A fault is noted, and gives None."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple, TypeVar

from greenshop.data.erp.account import mapping_advice
from greenshop.data.erp.measures import SECONDS, WORKING_DAYS, Measure, split_measure
from greenshop.data.erp.notation import ORDER_ADVICE
from greenshop.data.erp.tables import Table
from greenshop.data.tables import cells, dates
from greenshop.data.tables.cells import CellError
from greenshop.data.tables.workbooks import Padded
from greenshop.model.shop.units import exact

_Value = TypeVar("_Value")

_NOTHING = {"", "-", "--", "\u2013", "\u2014", "n/a", "null", "(null)", "(blank)", "\\n"}
_NO_DATE = re.compile(r"[0./: -]+|.*\b(1753|1899|1900|2999|9999)\b.*|9{8}")
_PLAIN = re.compile(r"[A-Za-z0-9_-]+")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])(\d{3})")
_WITH_UNIT = re.compile(r"([\d.,]+)\s*([^\W\d_].*)")
PIECES = re.compile(r"(?i)(|pcs?|pce|pieces?|ea|each|units?|nos?|stk?|st\w{1,2}ck)\.?")


class Row(NamedTuple):
    table: Table
    r: int

    def __str__(self) -> str:
        return self.table.where(self.r)

    def complain(self, column: str | None, cause: str) -> None:
        self.table.complain(self.r, column, cause)

    def is_faulty(self, column: str) -> bool:
        faults = self.table.account.faults
        return (
            bool(faults) and self.table.has(column) and self.table.where(self.r, column) in faults
        )

    def raw(self, column: str) -> object:
        if not (place := self.table.columns.get(column)):
            return None
        value = self.table.grid.rows[self.r].get(place.number)
        if not isinstance(value, str):
            return value
        text = value.strip()
        if text.startswith('="') and text.endswith('"'):  # how a CSV file guards leading zeros
            text = text[2:-1]
        return None if text.lower() in _NOTHING else text

    def read(self, column: str, convert: Callable[[object], _Value]) -> _Value | None:
        if column not in self.table.columns or (value := self.raw(column)) is None:
            return None
        try:
            return convert(value)
        except CellError as error:
            self.complain(column, str(error))
            return None

    def name(self, column: str) -> str:
        if not (place := self.table.columns.get(column)):
            return ""
        cell = self.table.grid.rows[self.r].get(place.number)
        if isinstance(cell, str) and _PLAIN.fullmatch(cell) and cell.lower() not in _NOTHING:
            return cell
        return self.read(column, _name) or ""

    def text(self, column: str) -> str:
        return (column in self.table.columns and self.read(column, cells.text_of)) or ""

    def clock(self, column: str) -> str | None:
        return self.read(column, self._clock)

    def number(self, column: str) -> float | None:
        return self.read(column, self._number)

    def whole(self, column: str) -> int | None:
        return self.read(column, self._whole)

    def amount(self, column: str) -> int | Fraction | None:
        return self.read(column, self._amount)

    def share(self, column: str) -> Fraction | None:
        """85, 85% and 0.85 are the same. None for all of it, or for a 0 that stands for a blank."""
        if not (share := exact(self.number(column) or 0)):
            return None
        share = share / 100 if share > 3 and "%" not in self.text(column) else share
        return None if share == 1 else share

    def time(self, column: str, measure: Measure) -> tuple[Fraction, Measure] | None:
        """The figure, and its measure: the cell's own, or else the one given."""
        return self.read(column, lambda value: self._time(value, column, measure))

    def date(self, column: str) -> str | None:
        """As ISO text. None too for what systems write in place of no date."""
        return self.read(column, lambda value: self._date(value, column))

    def _clock(self, value: object) -> str:
        if self.table.decimal_hours and re.fullmatch(r"\d\d?[.,]\d+", text := str(value)):
            value = datetime.timedelta(minutes=round(60 * float(text.replace(",", "."))))
        return dates.clock_of(value)

    def _number(self, value: object) -> float:
        sign = self.table.decimal_sign
        if sign and isinstance(value, str) and _THOUSANDS.fullmatch(value) and sign not in value:
            self.table.account.note("Numbers", f"{value[-4]!r} marks thousands", value)
            value = value.replace(value[-4], "")
        return cells.number_of(value, sign == "," if sign else self.table.decimal_comma)

    def _whole(self, value: object) -> int:
        if not isinstance(amount := self._amount(value), int):
            raise CellError(f"must be a whole number, not {value}")
        return amount

    def _amount(self, value: object) -> int | Fraction:
        if isinstance(value, str):
            if len(value) < 16 and value.isascii() and value.isdigit():
                return int(value)
            value = re.sub(r"(?i)\s*(pcs?|ea|stk?)\.?$", "", value)
            if (match := _THOUSANDS.fullmatch(value)) and not self.table.decimal_sign:
                if match[2] == "000" or not PIECES.fullmatch(self.text("quantity unit")):
                    raise CellError(f"{value!r} is ambiguous: write it without {match[1]!r}")
                value = value.replace(match[1], "")  # as decimals it would be no whole number
        return int(number) if (number := self._number(value)).is_integer() else exact(number)

    def _time(self, value: object, column: str, measure: Measure) -> tuple[Fraction, Measure]:
        if (seconds := _as_stopwatch(value, measure)) is not None:
            if measure.unit == "min" and not isinstance(value, str) and seconds >= 3600:
                cause = "a time cell is taken as h:mm:ss; if a spreadsheet made it of mm:ss, "
                self.table.account.doubt(f"{cause}use the export as it came", str(self))
            return seconds / SECONDS["min"], measure._replace(unit="min")
        if isinstance(value, str) and (match := _WITH_UNIT.fullmatch(value)):
            rest, own = split_measure(match[2])
            value, measure = (value, measure) if rest else (match[1], own.over(measure))
        figure = exact(self._number(value))
        if figure and measure.unit == WORKING_DAYS and not figure % 5:
            cause = "5 working days are taken as a week, with no regard to holidays"
            self.table.account.doubt(cause, self.table.label(column))
            return figure * 7 / 5, measure._replace(unit="days")
        if figure and measure.unit == WORKING_DAYS:
            advice = mapping_advice(self.table.label(column), f"{column} (days)")
            raise CellError(
                "working days are read only as whole weeks, as a wait runs day and night: "
                f"give calendar days, or have these taken as such with {advice}"
            )
        return figure, measure

    def _date(self, value: object, column: str) -> str | None:
        if _NO_DATE.fullmatch(text := str(value)) and not re.fullmatch(r"[\d.]*[1-8][\d.]*", text):
            return None
        if serial := dates.from_serial(value):
            self.table.account.note("Dates", "numbers are a spreadsheet's count of days")
        value = serial or (text[:8] if re.fullmatch(r"\d{8}(\.0)?", text) else value)
        orders = self.table.date_orders[column]
        return dates.date_of(value, orders, f", or {ORDER_ADVICE} (or month first)")


def rows_of(tables: Iterable[Table]) -> Iterator[Row]:
    return (Row(table, r) for table in tables for r in table.records)


def _name(value: object) -> str:
    if isinstance(value, Padded):
        return value.shown
    name = unicodedata.normalize("NFC", cells.name_of(value)).removeprefix("'")
    return name[:-2] if name.endswith(".0") and name[:-2].isdecimal() else name


def _as_stopwatch(value: object, measure: Measure) -> Fraction | None:
    """The seconds in 0:02:24, or in a cell that is formatted so."""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return exact(round(value.total_seconds(), 3))
    if not isinstance(value, str) or not (m := re.fullmatch(r"(\d{1,6}):(\d\d)(:\d\d)?", value)):
        return None
    if not m[3] and measure.unit == "min":
        return Fraction(60 * int(m[1]) + int(m[2]))
    if not m[3] and measure.unit != "h":
        raise CellError(f"{value!r} may be hours or minutes: write it as h:mm:ss, or as a number")
    return Fraction(3600 * int(m[1]) + 60 * int(m[2]) + int((m[3] or ":0")[1:]))
