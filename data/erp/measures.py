"""The unit in a heading or a cell: min, h/100 pcs, pieces per hour, days."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

WORKING_DAYS = "working days"
SECONDS = {"s": 1, "min": 60, "h": 3600, "days": 86_400, "weeks": 604_800}

_UNITS = {
    word: unit
    for unit, words in {
        "s": "s sec secs second seconds sek sekunden",
        "min": "min mins minute minutes minuten minutos",
        "h": "h hr hrs hour hours stunde stunden heures horas",
        "days": "d day days tag tage tagen jours dias",
        "weeks": "wk wks week weeks wochen",
        WORKING_DAYS: "wd workday workdays arbeitstage werktage",
    }.items()
    for word in words.split()
}
_PIECE = "pcs?|pces?|pieces?|ea|each|units?|parts?|items?|stk|st|stue?ck|piezas?"
_PER = "(?:per|pro|je|par|por)"
_RATE = re.compile(rf"\b(?:{_PIECE}|qty) {_PER} (?=(?:{'|'.join(_UNITS)})\b)")
_PER_PIECES = re.compile(
    rf"\b{_PER} (?:([1-9]\d{{0,6}})(?: (?:{_PIECE}))?|{_PIECE}|cycle)\b|\b(?:each|ea|pcs?|stk)$"
)
_PER_ORDER = re.compile(rf"\b(?:{_PER} (?:order|lot|batch|job|los|auftrag)|total|gesamt)\b")
_REWRITTEN = (
    (r"\b(?:work|working|business) days?\b", "workdays"),
    (r"\b(?:calendar days?|kalendertage)\b", "days"),
    (rf"\bstd(?=$| {_PER}\b)", "h"),  # elsewhere it is short for standard
    (rf"^min\b(?! {_PER}\b|$)", "minimum"),
    (r"\bhundred\b", "100"),
    (r"\b(?:thousand|1 000)\b", "1000"),
    (r"\bpph\b", "pcs per h"),
)


class Measure(NamedTuple):
    """A time in `unit` for so many `pieces`, or for a whole order. A `rate` is pieces in a unit.

    The time of a whole order shrinks with the pieces that are left, unless it is `fixed`.
    """

    unit: str | None = None
    pieces: int | None = None
    whole_order: bool = False
    rate: bool = False
    fixed: bool = False

    def __str__(self) -> str:
        if self.rate:
            return f"pieces per {self.unit}"
        many = "each piece" if (self.pieces or 1) == 1 else f"{self.pieces} pieces"
        return f"{self.unit} for {'the whole order' if self.whole_order else many}"

    def says_per(self) -> bool:
        return bool(self.pieces or self.whole_order or self.rate)

    def over(self, other: "Measure") -> "Measure":
        """This measure, with what it leaves open taken from the other."""
        return (self if self.says_per() else other)._replace(unit=self.unit or other.unit)


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """In small letters without accents, parted by single spaces: `RunHrs/Pc` as run hrs per pc."""
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    return " ".join(re.findall(r"[^\W\d_]+|\d+", text.replace("#", " no ").replace("/", " per ")))


@lru_cache(maxsize=4096)
def split_measure(text: str) -> tuple[str, Measure]:
    """The words that are left, and the measure that the others name."""
    words = words_of(text)
    for pattern, plain in _REWRITTEN:
        words = re.sub(pattern, plain, words)
    words, rates = _RATE.subn("", words)
    words, wholes = _PER_ORDER.subn("", words)
    words, fixed = re.subn(r"(?<=\w) fixed\b", "", words)
    pieces = int(per[1] or 1) if (per := _PER_PIECES.search(words)) else None
    left = _PER_PIECES.sub("", words).split()
    units = [_UNITS[word] for word in left if word in _UNITS]
    rest = " ".join(word for word in left if word not in _UNITS and word != "in")
    whole = wholes + fixed > 0 and not per
    return rest, Measure(units[-1] if units else None, pieces, whole, rates > 0, fixed > 0)
