"""Days of the week and spans of hours, as shift tables spell them."""

import re
from collections.abc import Iterable
from itertools import groupby

from greenshop.data.erp.measures import words_of
from greenshop.data.erp.vocabulary import DAY_NAMES, WEEKDAYS
from greenshop.data.tables.cells import CellError, text_of
from greenshop.data.tables.dates import clock_of

_NUMBERS = {name: day for day, names in enumerate(DAY_NAMES) for name in names.split("|")}
_GROUPS = {
    "weekdays|workdays|working days|werktags": range(5),
    "weekends?|wochenende": range(5, 7),
    "daily|all|all days|every ?day|taglich": range(7),
}
_RANGE = r"\s*(?:[-\u2013\u2014]|\.\.+|\b(?:to|through|thru|bis|au?)\b)\s*"


def days_of(value: object, monday: int = 1) -> set[int]:
    """Monday is 0. In a cell, it is `monday`."""
    numbers = _NUMBERS | {str(day): (day - monday) % 7 for day in range(8)}
    text = text_of(value).lower()
    for words, group in _GROUPS.items():
        if re.fullmatch(words, words_of(text)):
            return set(group)
    if re.fullmatch(r"[01]{7}|[yn]{7}|[m_.-][t_.-][w_.-][t_.-][f_.-]([s_.-]{2})?", text):
        return {day for day, mark in enumerate(text) if mark not in "0n_.-"}
    if re.fullmatch(r"[1-7]{2,7}", text):
        text = ",".join(text)
    days: set[int] = set()
    for item in re.split(r"(?:[\s,;/+&|]|\band\b)+", re.sub(_RANGE, "-", text).strip(" ,;")):
        names = ["mon", "fri"] if item == "m-f" else [words_of(name) for name in item.split("-")]
        if len(names) > 2 or not all(name in numbers for name in names):
            raise CellError(f"must name days as in Mon-Fri or Mon, Wed, not {text_of(value)!r:.60}")
        first, last = numbers[names[0]], numbers[names[-1]]
        days.update((first + d) % 7 for d in range(1 + (last - first) % 7))
    return days


def looks_like_days(values: list[object]) -> bool:
    try:
        return bool([*map(days_of, values)])
    except CellError:
        return False


def in_words(days: Iterable[int]) -> str:
    runs = groupby(enumerate(sorted(days)), lambda pair: pair[1] - pair[0])
    names = [[WEEKDAYS[day] for _, day in run] for _, run in runs]
    return ", ".join(run[0] if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in names)


def spans_of(value: object) -> list[tuple[str, str]]:
    """`06:00-10:00, 10:30-14:00` as its beginnings and ends."""
    spans = [re.split(_RANGE, span.strip()) for span in re.split(r"[,;/&+]", text_of(value))]
    if any(len(span) != 2 for span in spans):
        raise CellError(f"must be hours such as 06:00-14:00, not {text_of(value)!r:.60}")
    return [(clock_of(start), clock_of(end)) for start, end in spans]
