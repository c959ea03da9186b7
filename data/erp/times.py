"""An export's durations in seconds, and then in the shop's time unit."""

import math
import re
from collections.abc import Iterable
from decimal import ROUND_DOWN, Context
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from greenshop.data.erp.account import Account, mapping_advice, setting_advice
from greenshop.data.erp.measures import SECONDS, Measure, split_measure, words_of
from greenshop.data.erp.rows import PIECES, Row
from greenshop.data.erp.tables import Table
from greenshop.data.tables.cells import NO, YES
from greenshop.model.shop.units import exact

SHOP_UNITS = ("h", "min", "s")
_FORMAT_CODES = {"hp": "h/pc", "mp": "min/pc", "ph": "pcs/h", "pm": "pcs/min"}
_BASES = {"e": "each", "c": "per 100", "m": "per 1000", "t": "per 10000", "variable": "each"}
_BASES |= dict.fromkeys(("fixed", "fixed time", "lot", "batch", "order", "job"), "time fixed")
_OF_AMOUNTS = re.compile(r"kg|g|t|m|l|lbs?|ft")
NO_TIME, _NO_MEASURE = Fraction(0), Measure()
_FINEST = Fraction(1, 20)  # in seconds: 0.001 min is still exact
_DIGITS = Context(prec=14, rounding=ROUND_DOWN)


class Times:
    """`stated` is the shop's time_unit, if it has one. `run_unit` is that of the first run time."""

    def __init__(self, account: Account, stated: str | None) -> None:
        self._account, self.stated = account, stated
        self.run_unit: str | None = None
        self._is_flag = cache(_is_flag)
        self._known: dict[tuple[object, ...], tuple[Fraction, Measure]] = {}

    def seconds(self, row: Row, column: str) -> Fraction:
        """A duration that does not depend on the quantity. A blank is 0."""
        if column not in row.table.columns:
            return NO_TIME
        figure, measure = self._measured(row, column)
        if figure and (measure.pieces or measure.rate):
            row.complain(column, f"is counted once an order, so it cannot be in {measure}")
        if figure and column in ("setup", "teardown"):
            self._account.note("Times", f"{column} in {measure.unit}, once an order")
        return _in_seconds(figure, measure) if figure and measure.unit else NO_TIME

    def run(self, row: Row) -> tuple[Fraction, Measure]:
        """The run time of a piece or, as its measure says, of the whole order."""
        figure, measure = self._measured(row, "run")
        if not figure or measure.unit not in SECONDS:
            return NO_TIME, _NO_MEASURE
        heading = row.table.label("run")
        if pieces := row.whole("base quantity"):
            measure = measure._replace(pieces=pieces)
        if row.table.has("run basis", "fixed"):
            measure = self._by_basis(row, measure)
        if not measure.says_per() and split_measure(heading)[0].endswith(("rate", "output")):
            advice = mapping_advice(heading, f"run (pcs/{measure.unit})")
            cause = f"may be a time or pieces in a time: say which, as with {advice}"
            row.table.complain(row.table.header, "run", cause)
        if not measure.says_per() and row.table.has("order"):
            if re.search("expected|est prod", words_of(heading)):
                measure = measure._replace(whole_order=True)
            elif not re.search("cycle|piece|stuck|^unit", words_of(heading)):
                advice = mapping_advice(heading, "run per order")
                cause = f"{heading!r} is taken for each piece; if it is for all: {advice}"
                self._account.doubt(cause)
        if measure.whole_order and re.search(r"remain|\bopen|\brest|left", words_of(heading)):
            measure = measure._replace(fixed=True)
        self._account.note("Times", f"run in {measure}")
        return _in_seconds(figure, measure), measure

    def once(self, row: Row) -> Fraction:
        """The time that a step runs whatever its quantity, on top of that for each piece."""
        return NO_TIME if self._is_flag(row.table) else self.seconds(row, "fixed")

    def _by_basis(self, row: Row, measure: Measure) -> Measure:
        text = row.text("run basis").lower()
        if self._is_flag(row.table) and row.text("fixed").lower() in YES:
            text = "fixed"
        if not text or measure.rate or measure.fixed:
            return measure
        rest, basis = split_measure(_BASES.get(text, f"per {text}" if text[0].isdigit() else text))
        if rest not in ("", "time", "piece", "unit"):
            row.complain("run basis", f"must be such as each, 100, E, C, M or fixed, not {text!r}")
        return basis.over(measure)._replace(unit=measure.unit)

    def _measured(self, row: Row, column: str) -> tuple[Fraction, Measure]:
        """Figures repeat, so each is read once. A faulty one is named wherever it stands."""
        if (value := row.raw(column)) is None:
            return NO_TIME, _NO_MEASURE
        units = row.text(f"{column} unit"), row.text("run unit"), self.run_unit
        if (key := (row.table, column, type(value), value, units)) in self._known:
            return self._known[key]
        read = self._read(row, column, self._beside(row, column))
        return read if self._account.faults else self._known.setdefault(key, read)

    def _read(self, row: Row, column: str, beside: Measure) -> tuple[Fraction, Measure]:
        measure = beside.over(row.table.columns[column].measure)
        figure, measure = row.time(column, measure) or (Fraction(0), measure)
        if figure and measure.unit is None:
            measure = measure._replace(unit=self._unnamed_unit(row, column))
        if column == "run":
            self.run_unit = self.run_unit or measure.unit
        return figure, measure

    def _beside(self, row: Row, column: str) -> Measure:
        """What a column of units says. That of the run time serves a setup which has no other."""
        if column == "setup" and not row.table.has("setup unit") and row.table.has("run"):
            shared, own = self._beside(row, "run"), row.table.columns[column].measure
            return _NO_MEASURE if shared.says_per() or own.unit else shared
        if not (text := row.text(f"{column} unit")):
            return _NO_MEASURE
        heading = row.table.label(f"{column} unit")
        if text.lower() == "hr" and "format" in heading.lower():  # beside HP, hours for a piece
            return Measure("h", whole_order=True, fixed=True)
        if PIECES.fullmatch(text) or _OF_AMOUNTS.fullmatch(text.lower()):
            if row.table.columns[column].measure.unit:
                return _NO_MEASURE
        elif not (found := split_measure(_FORMAT_CODES.get(text.lower(), text)))[0]:
            return found[1]
        elif _BASES.get(text.lower()) == "time fixed":
            return Measure(whole_order=True, fixed=True)
        cause = f"must be such as min, h/100 or pcs/h, not {text!r}; if it is no unit of time: "
        row.complain(f"{column} unit", cause + mapping_advice(heading, "ignore"))
        return _NO_MEASURE

    def _unnamed_unit(self, row: Row, column: str) -> str | None:
        table, heading = row.table, row.table.label(column)
        others = (table.columns[c].measure.unit for c in ("run", "setup") if c in table.columns)
        if self.stated and column != "lead time":
            return self.stated
        unit = "days" if column == "lead time" else next(filter(None, others), self.run_unit)
        if unit:
            advice = mapping_advice(heading, f"{column} ({'min' if unit == 'h' else 'h'})")
            self._account.doubt(
                f"{heading!r} names no unit, and is taken in {unit}; else: {advice}"
            )
        else:
            cause = f"names no unit: add one, as in (min), or {setting_advice('time_unit', 'min')}"
            self._account.faults.add(table.where(table.header, column), cause)
        return unit

    def shop_unit(self, durations: Iterable[Fraction]) -> str:
        """That of the run times, or a finer one if only that keeps all durations exact."""
        if self.stated:
            return self.stated
        usual = self.run_unit if self.run_unit in SHOP_UNITS else "h"
        distinct = set(durations)
        for unit in SHOP_UNITS[SHOP_UNITS.index(usual) :]:
            if all(is_exact(each, unit) for each in distinct):
                return unit
        return usual


def _is_flag(table: Table) -> bool:
    """Whether its column `fixed` says which run times are so, and is no time itself."""
    if not table.has("fixed") or table.columns["fixed"].measure.unit:
        return False
    words = {str(value).strip().lower().removesuffix(".0") for value in table.values("fixed")}
    return "fixed" in table.label("fixed").lower() and words <= YES | NO


@lru_cache(maxsize=1 << 14)
def _in_seconds(figure: Fraction, measure: Measure) -> Fraction:
    unit = SECONDS.get(measure.unit or "", 0)
    return unit / figure if measure.rate else unit * figure / (measure.pieces or 1)


def is_exact(seconds: Fraction, unit: str) -> bool:
    return exact(in_unit(seconds, unit)) * SECONDS[unit] == seconds


def too_fine(durations: Iterable[Fraction]) -> bool:
    """Whether a grid that kept them exact would be finer than anyone plans."""
    distinct = set(durations) - {Fraction(0)}
    scale = math.lcm(*(each.denominator for each in distinct))
    return (
        Fraction(math.gcd(60 * scale, *(int(each * scale) for each in distinct)), scale) < _FINEST
    )


def in_unit(seconds: Fraction, unit: str) -> float:
    """Digits are cut off, never rounded up: a hair too much would cost a whole step of the grid."""
    return float(_DIGITS.divide(seconds.numerator, seconds.denominator * SECONDS[unit]))


def durations_in(data: Any) -> set[Fraction]:
    """While a shop is gathered, its durations are the fractions in it, and are in seconds."""
    found, pending = {}, [data]
    for container in pending:
        for each in container.values() if type(container) is dict else container:
            if type(each) is Fraction:
                found[each.as_integer_ratio()] = each  # quicker to hash
            elif type(each) in (dict, list):
                pending.append(each)
    return {each for each in found.values() if each}


def converted(data: Any, unit: str) -> Any:
    if type(data) is dict:
        return {key: converted(value, unit) for key, value in data.items()}
    if type(data) is list:
        return [converted(value, unit) for value in data]
    return (in_unit(data, unit) if data else 0) if type(data) is Fraction else data
