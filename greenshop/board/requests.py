"""What the page may send, and the limits on it."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from greenshop import Breakdown, CrewChange, DueChange, ExtraShift, Failure, Pin, RushOrder

MOST_BYTES = 50_000_000
MOST_FILES = 100

_When = float | str | None


class Request(BaseModel):
    """`revision` is that of the board as the page shows it."""

    model_config = ConfigDict(extra="forbid")

    revision: int


class OfVersion(Request):
    version: int


class Pick(Request):
    pick: int


class Reading(Request):
    """Of an `upload`, or of a `bundled` shop."""

    upload: int | None = None
    bundled: str = ""
    columns: dict[str, str] = {}
    settings: dict[str, str] = {}


class Solving(Request):
    seconds: Annotated[float, Field(gt=0, le=3600)] = 60


class Events(BaseModel):
    model_config = ConfigDict(extra="forbid")

    breakdowns: list[Breakdown] = []
    failures: list[Failure] = []
    rush_orders: list[RushOrder] = []
    due_dates: list[DueChange] = []
    extra_shifts: list[ExtraShift] = []
    crew_changes: list[CrewChange] = []
    cancelled: list[str] = []
    pins: list[Pin] = []

    def arguments(self) -> dict[str, Any]:
        return dict(self)


class Change(Request):
    events: Events
    now: _When = None


class Question(Request):
    order: str | None = None


class Enquiry(Request):
    lines: Annotated[list[RushOrder], Field(min_length=1, max_length=20)]
    by: _When = None
    now: _When = None


class Comparison(Request):
    scenarios: Annotated[dict[str, Events], Field(min_length=1, max_length=6)]
    now: _When = None
