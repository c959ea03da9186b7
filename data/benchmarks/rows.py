"""A benchmark file as rows of numbers, and a cursor that reads on over the ends of lines."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from greenshop.model.errors import InputError

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_LONGEST_HEADER = 6  # Taillard's: jobs, machines, two seeds and two bounds


class Row(NamedTuple):
    """`label` is the line of words just above the row, as in Taillard's "Times"."""

    line: int
    numbers: list[float]
    label: str = ""

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {cause}")

    def whole(self, position: int, what: str) -> int:
        if position >= len(self.numbers):
            raise self.error(f"the line ends where {what} is due")
        if not self.numbers[position].is_integer():
            raise self.error(f"{what} must be a whole number, not {self.numbers[position]:g}")
        return int(self.numbers[position])


def rows_of(text: str) -> list[Row]:
    """The header and the rows after it. Titles above, comments and rules are passed over."""
    rows: list[Row] = []
    label = ""
    for line, content in enumerate(text.splitlines(), 1):
        words = content.partition("#")[0].replace("\x1a", " ").split()
        if not any(character.isalnum() for word in words for character in word):
            continue
        if _is_text(words, is_title=not rows):
            label = " ".join(words) if rows else ""
        else:
            rows.append(Row(line, [_number(word, line) for word in words], label))
            label = ""
    if not rows or not 2 <= len(rows[0].numbers) <= _LONGEST_HEADER:
        raise InputError(
            "neither JSON nor a benchmark file, whose first line of numbers gives jobs and "
            "machines, or operations, arcs and machines"
        )
    return rows


def _is_text(words: list[str], is_title: bool) -> bool:
    """A title may hold figures. Further down, a line with any is data, so that no slip is lost."""
    if is_title:
        return not all(map(_NUMBER.fullmatch, words[:2])) and any(map(str.isalpha, "".join(words)))
    return not any(character.isdigit() for word in words for character in word)


def _number(word: str, line: int) -> float:
    if not _NUMBER.fullmatch(word) or not math.isfinite(number := float(word)):
        raise InputError(f"line {line}: {word!r:.40} is not a number")
    if number < 0:
        raise InputError(f"line {line}: {word} is negative")
    return number


def refuse_labels(rows: Sequence[Row]) -> None:
    """Words among the numbers announce something that the format has no place for."""
    for row in (row for row in rows if row.label):
        raise row.error(f"the words {row.label!r:.40} above this line are not understood")


class Cursor:
    """Takes numbers in turn. A record may be wrapped, and is blamed on the line where it begins."""

    def __init__(self, rows: Sequence[Row], start: int = 1) -> None:
        self._rows, self._index, self._position = rows, start, 0
        self.first = rows[min(start, len(rows) - 1)]

    def begin(self, done: int, total: int, noun: str) -> None:
        """Begin the record that follows `done` of the `total`."""
        if self.at_end():
            raise self._rows[-1].error(f"the file ends after {done} of its {total} {noun}")
        self.first = self._rows[self._index]

    def number(self, what: str) -> float:
        if self.at_end():
            raise self.first.error(f"the numbers end where {what} is due")
        numbers = self._rows[self._index].numbers
        number = numbers[self._position]
        self._position += 1
        if self._position == len(numbers):
            self._index, self._position = self._index + 1, 0
        return number

    def whole(self, what: str) -> int:
        if not (number := self.number(what)).is_integer():
            raise self.first.error(f"{what} must be a whole number, not {number:g}")
        return int(number)

    def end_line(self, record: str) -> None:
        """A record ends with a line. That shows up a number too few or too many."""
        if self.within_line():
            last = self._rows[self._index].line
            ran_on = f" on line {last}, or some are missing" if last > self.first.line else ""
            raise self.first.error(f"after {record}, numbers are left over{ran_on}")

    def end_file(self, records: str) -> None:
        for row in self.rest()[:1]:
            raise row.error(f"numbers are left over after {records}")

    def within_line(self) -> bool:
        return self._position > 0

    def at_end(self) -> bool:
        return self._index >= len(self._rows)

    def rest(self) -> Sequence[Row]:
        return self._rows[self._index :]
