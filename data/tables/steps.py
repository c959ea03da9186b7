"""The order that step numbers give: 10, 20 or OP10, OP10A, OP20."""

import re
from collections.abc import Iterable
from decimal import Decimal

Place = tuple[tuple[Decimal, str], ...]

_NUMBERED = re.compile(r"(\D*?)[ .#-]*(\d{1,18}(?:[.,/-]\d{1,18})*[^\W\d]?)")


def place_of(name: str) -> Place:
    """Sorts 9 before 10 and 10 before 10A, and takes 010 as 10."""
    parts = re.findall(r"(\d+(?:[.,]\d+)?)([^\W\d]?)", name.lower())
    return tuple((Decimal(number.replace(",", ".")), letter) for number, letter in parts)


def are_numbered(names: Iterable[str]) -> bool:
    """Whether each is a number after the same word, if any."""
    words = {(match := _NUMBERED.fullmatch(name.lower()[:200])) and match[1] for name in names}
    return len(words) == 1 and None not in words


def whole_numbers(names: list[str]) -> list[int] | None:
    """Those of names that are all numbered alike, with no fraction or letter."""
    places = [*map(place_of, names)] if are_numbered(names) else []
    numbers = [
        int(number) for (number, letter), *more in places if not (more or letter or number % 1)
    ]
    return numbers if len(numbers) == len(names) else None
