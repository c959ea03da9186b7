"""What a column is, and how a heading is brought into the form in which it is looked up."""

import re
import unicodedata
from typing import Literal, NamedTuple

Kind = Literal[
    "name", "names", "text", "flag", "count", "number", "signed", "amounts",
    "time", "times", "moment", "date", "clock", "kw", "kg", "km/h", "m",
]  # fmt: skip

TIME_UNITS = {"h": "h", "hr": "h", "hour": "h", "hours": "h", "min": "min", "minutes": "min"}
TIME_UNITS |= {"hrs": "h", "mins": "min", "minute": "min"}
TIME_UNITS |= {"s": "s", "sec": "s", "secs": "s", "second": "s", "seconds": "s"}
_OTHER_UNITS = {"kw": "kw", "kg": "kg", "km/h": "km/h", "kmh": "km/h", "m": "m"}
UNITS = _OTHER_UNITS | TIME_UNITS
_UNIT = "|".join(map(re.escape, UNITS))


class Column(NamedTuple):
    """`also` holds other headings, between bars. `required` columns identify a sheet.

    An `occasional` column is written only where some row fills it.
    """

    name: str
    kind: Kind
    note: str = ""
    also: str = ""
    required: bool = False
    occasional: bool = False


def normal(text: str) -> str:
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", text).lower()).strip("_")


def split_heading(heading: str) -> tuple[str, str | None]:
    """The heading in normal form, and any unit after a slash or in brackets."""
    text = unicodedata.normalize("NFKC", heading).lower().replace("#", " no").strip()
    if match := re.fullmatch(rf"(.+?)\s*[/(\[]\s*({_UNIT})\s*[)\]]?", text, re.DOTALL):
        return normal(match[1]), UNITS[match[2]]
    return normal(text), None


def spellings(columns: tuple[Column, ...]) -> dict[str, Column]:
    """Each column by all its headings, also without underscores or its unit."""
    others = {
        normal(heading).replace("_", ""): column
        for column in columns
        for heading in (
            column.name,
            re.sub("_(kw|kg|kmh)$", "", column.name),
            *column.also.split("|"),
        )
        if heading
    }
    return others | {column.name.replace("_", ""): column for column in columns}
