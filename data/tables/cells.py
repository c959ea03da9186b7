"""Cells as people type them: names, lists, numbers in either notation, yes and no."""

import datetime
import json
import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_SEPARATORS = ",;，；、\n\r"  # noqa: RUF001
_ITEM = re.compile(rf"\s*({_QUOTED})\s*(?=[{_SEPARATORS}]|$)|([^{_SEPARATORS}]+)")
_AMOUNT = re.compile(
    rf"\s*({_QUOTED}|[^:{_SEPARATORS}]+)\s*(?::\s*([^\s,;]+(?:,\d+)?)\s*)?(?:[{_SEPARATORS}]|$)"
)
_PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_SHORT_NUMBER = re.compile(r"\d+(\.\d\d?)?", re.ASCII)
_FOOTER = re.compile(r"(grand |sub)?totals?:?|sum:?|合计|总计|```\w*", re.I)
_REPORT_LINE = re.compile(
    r"\W*((grand |sub ?-?|report )?totals?\b|(gesamt|zwischen)?summe\b|gesamt\b|sum\b|合计|总计"
    r"|(page|seite) \d|printed\b|generated\b|exported\b|end of\b|count:|records?:"
    r"|\d+ (rows?|records?|orders?|items?|lines?)\b).*|.+ totals?:?|[-=_*+|: ]{3,}|```\w*",
    re.I | re.S,
)
YES = {"yes", "y", "true", "1", "x", "ja", "wahr", "oui", "vrai", "是"}
NO = {"no", "n", "false", "0", "nein", "falsch", "non", "faux", "否"}


class CellError(Exception):
    """The cause, to which the reader adds the sheet, row and column."""


class Unreadable(NamedTuple):
    """Stands in a cell whose value the file does not give."""

    cause: str


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def quoted(name: str, in_list: bool = False) -> str:
    """The name as a cell. One that reading would change is put in quotes, as in JSON."""
    split = in_list and any(separator in name for separator in _SEPARATORS)
    if (
        split
        or name != name.strip()
        or is_fragile(name)
        or name[:1] in ('"', "")
        or is_footer(name)
    ):
        return in_quotes(name)
    return name


def is_footer(value: object, of_a_report: bool = False) -> bool:
    """Whether the cell shows its row to be no record. A printed report has more such lines."""
    return bool((_REPORT_LINE if of_a_report else _FOOTER).fullmatch(str(value).strip()))


def is_fragile(text: str) -> bool:
    """Whether a workbook's XML would refuse a character, or take some for an escape."""
    return not text.isprintable() or bool(re.search(r"_x[0-9a-fA-F]{4}_", text))


def in_quotes(text: str) -> str:
    return json.dumps(text, ensure_ascii=not text.isprintable()).replace("_x", "\\u005fx")


def name_of(value: object) -> str:
    if isinstance(value, str) and value.isalnum():
        return value
    _refuse_unreadable(value, "a name")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    text = str(value).strip()
    if text.startswith('"') and re.fullmatch(_QUOTED, text):
        try:
            return str(json.loads(text))
        except ValueError:
            pass
    return text.replace("\xa0", " ").replace("\u202f", " ")  # as pasted from a web page


def names_of(value: object) -> list[str]:
    names = (name_of(whole or bare) for whole, bare in _ITEM.findall(_text(value)))
    return [name for name in names if name]


def text_of(value: object) -> str:
    """Words for people, which no cell can get wrong."""
    if isinstance(value, Unreadable):
        return ""
    dated = isinstance(value, datetime.date | datetime.time | datetime.timedelta)
    return str(value) if dated else name_of(value)


def amounts_of(value: object, decimal_comma: bool) -> dict[str, float]:
    """`operator: 0.5; jig` as each name's amount, which is 1 where none is given."""
    text, amounts = _text(value).strip(), dict[str, float]()
    at = 2 if text == '""' else 0
    while at < len(text):
        if not (match := _AMOUNT.match(text, at)) or (name := name_of(match[1])) in amounts:
            raise CellError(f"must name each once, as in 'a: 1; b: 2', not {text!r:.60}")
        amounts[name], at = number_of(match[2] or 1, decimal_comma), match.end()
    return amounts


def lookalikes(names: Iterable[str]) -> tuple[str, str] | None:
    """Two names that differ only in case, spacing or what cannot be seen."""
    seen: dict[str, str] = {}
    for name in names:
        folded = unicodedata.normalize("NFKC", name).casefold()
        first = seen.setdefault("".join(filter(str.isprintable, "".join(folded.split()))), name)
        if first != name:
            return first, name
    return None


def yes_or_no(value: object) -> bool:
    word = name_of(value).lower()
    if word not in YES | NO:
        raise CellError(f"must be yes or no, not {word!r}")
    return word in YES


def number_of(value: object, decimal_comma: bool, signed: bool = False) -> float:
    """0 or more, unless `signed`. `decimal_comma`: the table is known to write 0,5."""
    _refuse_unreadable(value, "a number")
    if isinstance(value, bool):
        raise CellError(f"must be a number, not {value}")
    number = value if isinstance(value, int | float) else _parse(str(value), decimal_comma)
    if not -1e300 < number < 1e300 or not math.isfinite(number):
        raise CellError(f"must be a finite number, not {value}")
    if number < 0 and not signed:
        raise CellError(f"must be 0 or more, not {value}")
    return float(number)


def numbers_of(value: object, count: int, decimal_comma: bool) -> list[float]:
    """One number for each of `count` machines."""
    if count == 1 and not (isinstance(value, str) and re.search(r"[,;]\s|;", value.strip())):
        return [number_of(value, decimal_comma)]
    _refuse_unreadable(value, "a number")
    text = unicodedata.normalize("NFKC", str(value)).strip()
    if re.search(r"[;、\n]", text):
        items = re.split(r"[;、\r\n]+", text)
    else:
        items = text.split(",")
        tight = re.search(r"\d,\d", text) and "." not in text
        if tight and (decimal_comma or ", " in text or re.search(r"(^|,)0", text)):
            raise CellError(
                f"{text!r} is ambiguous, as a comma may be a decimal sign or part the times: "
                "part them with semicolons, or use decimal points"
            )
    items = [item for item in items if item.strip()]
    if len(items) != count:
        raise CellError(f"{text!r} gives {len(items)} time(s) for {count} machine(s)")
    return [number_of(item, decimal_comma) for item in items]


def _text(value: object) -> str:
    return value if isinstance(value, str) else name_of(value)


def _refuse_unreadable(value: object, wanted: str) -> None:
    if isinstance(value, str):
        return
    if isinstance(value, Unreadable):
        raise CellError(value.cause)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        raise CellError(
            f"the spreadsheet made this a date or clock time ({value}), where {wanted} is due: "
            "format the cell as text or as a number, and type it again"
        )


def _parse(typed: str, decimal_comma: bool) -> float:
    if _SHORT_NUMBER.fullmatch(typed):
        return float(typed)
    text = unicodedata.normalize("NFKC", typed).strip().removeprefix("'").replace("\u2212", "-")
    percent, text = text.endswith("%"), text.removesuffix("%").strip()
    grouped = re.fullmatch(r"([1-9]\d{0,2})((?:([ ',.])\d{3})(?:\3\d{3})*)(?:([.,])(\d+))?", text)
    if grouped and grouped[3] != grouped[4]:
        lone = grouped[3] in ".," and len(grouped[2]) == 4 and not grouped[4]
        if not lone:
            text = grouped[1] + grouped[2].replace(grouped[3], "") + "." + (grouped[5] or "0")
        elif (grouped[3] == ",") != decimal_comma:
            raise CellError(
                f"{text!r} is ambiguous, as {grouped[3]!r} may mark decimals or thousands: "
                "write it without a thousands sign, or with a fourth decimal"
            )
    text = text.replace(",", ".")
    if not _PLAIN_NUMBER.fullmatch(text):
        date = re.fullmatch(r"\d+[-/:.]\w+([-/:.]\d*)?", text)
        why = "; it looks like a date or clock time that a spreadsheet made of it" if date else ""
        raise CellError(f"must be a number, not {typed.strip()!r:.60}{why}")
    return float(f"{text}e-2" if percent and "e" not in text.lower() else text)
