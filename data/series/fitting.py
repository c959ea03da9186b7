"""The part of a published series that a shop's plan needs. It is never left to repeat."""

import math
import os
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from greenshop.data.files import StrPath, blaming, no_collections
from greenshop.data.series.reading import Reading, read_series
from greenshop.data.series.stamps import HOUR
from greenshop.data.series.units import Quantity
from greenshop.model.errors import InputError, warn
from greenshop.model.shop.dates import Dates, dates_of
from greenshop.model.shop.records import Shop
from greenshop.model.shop.week import Series

_SECOND = timedelta(seconds=1)
_FOR_RESTORATION = timedelta(weeks=1)


class Source(NamedTuple):
    quantity: Quantity
    path: StrPath
    column: str


def with_published(shop: Shop, sources: Iterable[Source], shortest_plan: float) -> Shop:
    """The shop with those series. If it has no `finish_by`, it gets the end of the shortest."""
    changes: dict[str, object] = {}
    ends = []
    for source in sources:
        with blaming(source.path), no_collections():
            period = _Period(shop, dates_of(shop), source.quantity)
            readings = read_series(Path(source.path), source.quantity, source.column, period.zone)
            covering = period.covering(readings)
            end = covering[-1].begin + covering[-1].length
            if period.finish is None and period.time(end) < shortest_plan:
                raise InputError(
                    f"the series does not cover the plan: it ends at {period.text(end)}, "
                    f"and no plan ends before {period.dates.text(shortest_plan)}"
                )
            changes[source.quantity.field] = period.series(covering)
            ends.append((end, os.fspath(source.path)))
    if ends and shop.finish_by is None:
        end, name = min(ends)
        changes["finish_by"] = period.moment(end)
        warn(
            f"{name} ends at {period.text(end)} and is not repeated, so no task may end later. "
            "For a later plan give a longer series; for an earlier end, the shop's finish_by"
        )
    return shop.model_copy(update=changes)


class _Period:
    """From the shop's time 0 to its `finish_by`, if it has one."""

    def __init__(self, shop: Shop, dates: Dates, quantity: Quantity) -> None:
        if dates.origin is None:
            raise InputError(
                "the series has dates, so the shop needs a start: the date and time of its time 0"
            )
        self.dates, self.origin, self.zone, self.quantity = (
            dates,
            dates.origin,
            dates.zone,
            quantity,
        )
        self.finish = None
        if shop.finish_by is not None:
            seconds = dates.time_of(shop.finish_by, end_of_day=True) * dates.seconds
            self.finish = self.origin + min(max(1, math.ceil(seconds)), 10**10) * _SECOND
        # A machine may still be restored after the last task has ended.
        restores = any(machine.restore_time for machine in shop.machines)
        self.overrun = _FOR_RESTORATION if restores else timedelta()

    def time(self, instant: datetime) -> float:
        return (instant - self.origin) / _SECOND / self.dates.seconds

    def text(self, instant: datetime) -> str:
        return self.dates.text(self.time(instant))

    def moment(self, instant: datetime) -> str:
        """With its offset, since a wall time can come twice."""
        local = instant.astimezone(self.zone or UTC)
        local = local if self.zone else local.replace(tzinfo=None)
        return local.isoformat(" ", "seconds" if local.second else "minutes")

    def covering(self, readings: list[Reading]) -> list[Reading]:
        """Those of the period, each beginning as the one before ends. Others may be faulty."""
        for faulty in (reading for reading in readings if reading.fault):
            ends, needed = faulty.begin + faulty.length, self.finish or faulty.begin + HOUR
            if ends > self.origin and faulty.begin < needed + self.overrun:
                raise InputError(faulty.fault)
        valued = [reading for reading in readings if reading.value is not None]
        if not valued:
            raise InputError("the chosen rows have no value")
        first, last = valued[0].begin, valued[-1].begin + valued[-1].length
        if first > self.origin or last <= self.origin or last < (self.finish or last):
            until = "" if self.finish is None else f" to its finish_by, {self.text(self.finish)}"
            raise InputError(
                f"the series does not cover the plan: it has values from {self.text(first)} to "
                f"{self.text(last)}, and the plan runs from {self.text(self.origin)}{until}"
            )
        finish, kept, reached = self.finish or last, list[Reading](), self.origin
        for reading in (each for each in valued if each.begin + each.length > self.origin):
            if kept and reading[:3] == kept[-1][:3]:
                continue  # downloads that overlap
            joins = reading.begin == reached if kept else reading.begin <= reached
            if reading.begin >= finish <= reached and (
                not joins or reached >= finish + self.overrun
            ):
                break
            if reading.begin > reached or reading.length > HOUR:
                raise InputError(self._hole(reached, reading))
            if not joins:
                raise InputError(self._clash(kept[-1], reading))
            kept.append(reading)
            reached = reading.begin + reading.length
        return kept

    def _hole(self, since: datetime, after: Reading) -> str:
        until = after.begin if after.begin > since else after.begin + after.length
        cure = ", or give the shop an earlier finish_by" if since > self.origin else ""
        return (
            f"the series has a hole: no value from {self.text(since)} to {self.text(until)} "
            f"on the shop's clock, next to row {after.row}. Fill it in{cure}"
        )

    def _clash(self, first: Reading, second: Reading) -> str:
        cause = f"rows {first.row} and {second.row} both give a value for {self.text(second.begin)}"
        for c, label in first.cells.items():
            other = second.cells.get(c, label)
            if other != label and str(label)[0].isalpha():
                return (
                    f"{cause}, one for {label!r} and one for {other!r}. "
                    f"Name the one that is meant with {self.quantity.option}"
                )
        if self.zone is None:
            return f"{cause}. If the clocks go back then, the shop needs a time_zone"
        return f"{cause}. Delete one"

    def series(self, covering: list[Reading]) -> Series:
        """Where the steps differ in length, the longer are split."""
        step = math.gcd(*(reading.length // _SECOND for reading in covering))
        values = [r.value or 0 for r in covering for _ in range(r.length // _SECOND // step)]
        every = step / self.dates.seconds
        return Series(from_=self.moment(covering[0].begin), every=every, values=values)
