"""The records of side constraints: calendars, changeovers, series, shared resources and pins."""

import re
from datetime import time
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
)

from greenshop.model.errors import suggestion
from greenshop.model.shop.fields import (
    OBJECT_IS_OTHER,
    OTHER,
    PLAIN,
    Amount,
    Moment,
    Name,
    Number,
    Ordinal,
    Positive,
    Record,
)

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def weekdays(days: str) -> list[int]:
    """`Mon, Wed-Fri` as numbers, Monday being 0. A range may run over the weekend."""
    found: set[int] = set()
    for item in filter(str.strip, re.split(r"[,;]", days)):
        first, *rest = (_weekday(name) for name in re.split("[-\N{EN DASH}]", item, maxsplit=1))
        found.update((first + d) % 7 for d in range(1 + ((rest or [first])[0] - first) % 7))
    if not found:
        raise ValueError("must name a day")
    return sorted(found)


def _weekday(name: str) -> int:
    word = name.strip().lower()
    for number, day in enumerate(DAYS):
        if len(word) > 1 and day.startswith(word):
            return number
    hint = suggestion(word, (day[:3].title() for day in DAYS)) or "; write them as Mon, Wed-Fri"
    raise ValueError(f"unknown day {name.strip()!r}{hint}")


def seconds_into_day(text: str) -> int:
    if found := re.fullmatch(r"(\d?\d):([0-5]\d)(?::([0-5]\d))?", text):
        hours, minutes, seconds = (int(part or 0) for part in found.groups())
        if (total := 3600 * hours + 60 * minutes + seconds) <= 24 * 3600:
            return total
    raise ValueError(f"must be a time of day such as 06:00, not {text!r:.60}")


def _as_time_of_day(value: object) -> str:
    if isinstance(value, time):
        value = value.isoformat("seconds" if value.second else "minutes")
    seconds_into_day(text := str(value).strip())
    return text


def _naming_days(days: str) -> str:
    weekdays(days)
    return days


_TimeOfDay = Annotated[str, BeforeValidator(_as_time_of_day)]


class Shift(Record):
    """Open hours that repeat each week. One whose `to` is not after its `from` ends the next day.

    In files, `from_` is spelled `from`.
    """

    days: Annotated[Name, AfterValidator(_naming_days)]
    from_: Annotated[_TimeOfDay, Field(alias="from")]
    to: _TimeOfDay


class Period(Record):
    """From one moment to another. A bare date as `to` includes that day."""

    from_: Annotated[Moment, Field(alias="from")]
    to: Moment


class Calendar(Record):
    """Open in its `shifts`, or always if it has none, and in `extra`; but never in `closed`."""

    id: Name
    shifts: list[Shift] = Field(default_factory=list)
    extra: list[Period] = Field(default_factory=list)
    closed: list[Period] = Field(default_factory=list)


class Changeovers(Record):
    """From family a to b takes `times[a][b]` where given, else `default` if they differ.

    Without `machines`, the table serves all that are in no other.
    """

    machines: list[Name] | None = None
    default: Amount = 0
    times: dict[Name, dict[Name, Amount]] = Field(default_factory=dict)


class Series(Record):
    """Values that each hold for the time `every`. They repeat, before `from` too."""

    from_: Annotated[Moment, Field(alias="from")] = 0.0
    every: Positive
    values: Annotated[list[Number], Field(min_length=1, repr=False)]


AmountOrSeries = Annotated[Annotated[Amount, PLAIN] | Annotated[Series, OTHER], OBJECT_IS_OTHER]


class Crew(Record):
    """So many people, who are there while their `calendar` is open, but not in `closed`."""

    calendar: Name | None = None
    count: Amount = 1
    closed: list[Period] = Field(default_factory=list)


class Resource(Record):
    """Operators, fixtures or kilowatts, of which tasks together never hold more than `count`.

    Its `crews` add to that, and `count` then defaults to 0. Such a resource is people, whom a task
    lets go while it pauses.
    """

    id: Name
    count: Amount = 1
    crews: list[Crew] = Field(default_factory=list)

    def model_post_init(self, _: object, /) -> None:
        if self.crews and "count" not in self.model_fields_set:
            self.__dict__["count"] = 0.0

    @model_serializer(mode="wrap")
    def _keeping_count(self, dump: SerializerFunctionWrapHandler) -> Any:
        """With crews a count of 1 is no default, so it cannot be left out."""
        return dump(self) | ({"count": self.count} if self.crews else {})


class Pin(Record):
    """Holds a task to a machine, a start, or both. In files, `pass_` is spelled `pass`.

    `frozen` names those of the two that a freeze has set, and that the next replan lifts.
    """

    product: Name
    unit: Ordinal = 1
    operation: Name
    pass_: Annotated[Ordinal, Field(alias="pass")] = 1
    machine: Name | None = None
    start: Moment | None = None
    frozen: list[Literal["machine", "start"]] = Field(default_factory=list)

    @property
    def key(self) -> tuple[str, int, str, int]:
        return self.product, self.unit, self.operation, self.pass_
