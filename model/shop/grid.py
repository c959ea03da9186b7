"""The time grid: its step, and how durations and moments round to it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from greenshop.model.errors import Fault
from greenshop.model.shop.dates import Dates, dates_of
from greenshop.model.shop.fields import Moment
from greenshop.model.shop.records import Shop
from greenshop.model.shop.stated import series_of, stated_durations, stated_moments
from greenshop.model.shop.units import HOURS, as_meant, exact
from greenshop.model.shop.week import seconds_into_day

_AISLE_RESOLUTION_HOURS = Fraction(5, 3600)


@lru_cache(maxsize=1 << 16)
def _in_steps(time: float, numerator: int, denominator: int) -> Fraction:
    """A step such as a third of an hour has multiples that no file can hold to the last digit."""
    steps = as_meant(time) * denominator / numerator
    return Fraction(round(steps)) if round(steps) * numerator / denominator == time else steps


@lru_cache(maxsize=1 << 16)
def _steps(time: float, numerator: int, denominator: int) -> int:
    return math.ceil(_in_steps(time, numerator, denominator))


@dataclass(frozen=True)
class Grid:
    """The time grid: one step in the shop's time unit, and the same in hours."""

    step: Fraction
    hours: Fraction
    dates: Dates

    def steps(self, duration: float) -> int:
        """A stated duration, rounded up."""
        return _steps(duration, self.step.numerator, self.step.denominator)

    def unrounded(self, moment: Moment, end_of_day: bool = False) -> Fraction:
        """A moment in steps. `end_of_day` says how to take a bare date."""
        if isinstance(moment, str):
            return self.dates.time_of(moment, end_of_day) / self.step
        return _in_steps(moment, self.step.numerator, self.step.denominator)

    def first_from(self, moment: Moment) -> int:
        """A moment to wait for, rounded up."""
        return math.ceil(self.unrounded(moment))

    def last_by(self, moment: Moment) -> int:
        """A moment that must be met, or a longest wait, rounded down."""
        return math.floor(self.unrounded(moment, end_of_day=True))

    def nearest(self, time: float) -> int:
        """A time that is on the grid, but may have lost its last digits in a file."""
        return round(exact(time) / self.step)

    def time(self, steps: int) -> float:
        return steps * self.step.numerator / self.step.denominator

    def text(self, steps: int) -> str:
        """A moment for people: its date, if the shop has dates."""
        return self.dates.text(self.time(steps))


def grid_of(shop: Shop) -> Grid:
    dates = dates_of(shop)
    step = _coarsest_step(shop, dates) if shop.time_step is None else as_meant(shop.time_step)
    return Grid(step, step * HOURS[shop.time_unit], dates)


def roundings(shop: Shop) -> list[Fault]:
    """The stated durations, moments and shifts that the grid changes."""
    grid, faults = grid_of(shop), []
    for path, value, up, end_of_day in (*stated_durations(shop), *stated_moments(shop)):
        if (steps := grid.unrounded(value, end_of_day)).denominator > 1:
            way, to = ("up", math.ceil(steps)) if up else ("down", math.floor(steps))
            if isinstance(value, str):
                faults.append(Fault(path, f"{value} is rounded {way} to {grid.text(to)}"))
            elif f"{value:.12g}" != f"{grid.time(to):.12g}":  # as a third of a minute, three times
                faults.append(Fault(path, f"{value:.12g} is rounded {way} to {grid.time(to):.12g}"))
    if any(time % grid.step for time in _shift_times(shop, grid.dates)):
        faults.append(Fault(("calendars",), "shifts are cut to the steps that are open throughout"))
    return faults


def _coarsest_step(shop: Shop, dates: Dates) -> Fraction:
    minute = HOURS["min"] / HOURS[shop.time_unit]

    def meant(number: float) -> Fraction:
        """In hours, most whole minutes have no decimal."""
        return exact(number) if as_meant(number) % minute else as_meant(number)

    written = [(each.value, each.end_of_day) for each in stated_moments(shop)]
    written += [(v, False) for each in series_of(shop).values() for v in (each.from_, each.every)]
    numbers = {meant(value) for value, _ in written if not isinstance(value, str)}
    dated = {dates.time_of(*each) for each in set(written) if isinstance(each[0], str)}
    dated.update(_shift_times(shop, dates))
    times = {number for number in numbers if 1000 % number.denominator == 0}
    times.update(moment for moment in numbers | dated if not moment % minute)
    times.update(map(meant, {float(each.value) for each in stated_durations(shop)}))
    scale = math.lcm(*(time.denominator for time in times))
    step = Fraction(math.gcd(*(int(time * scale) for time in times)) or 1, scale)
    if shop.vehicles and shop.layout and shop.layout.aisles:
        resolution = _AISLE_RESOLUTION_HOURS
    elif any(moment % step for moment in numbers | dated):
        resolution = HOURS["min"]
    else:
        return step
    # Dividing by twos and fives alone keeps the times on a decimal grid finite decimals.
    least = step * HOURS[shop.time_unit] / resolution
    powers = range(math.ceil(least).bit_length() + 1)
    divisors: list[int] = [2**twos * 5**fives for twos in powers for fives in powers]
    return step / min(divisor for divisor in divisors if divisor >= least)


def _shift_times(shop: Shop, dates: Dates) -> Iterator[Fraction]:
    """Times of which each shift's beginning and end, in any week, is a whole multiple."""
    shifts = [shift for calendar in shop.calendars for shift in calendar.shifts]
    if not shifts or (begin := dates.date_of(0)) is None:
        return
    seconds = {seconds_into_day(text) for shift in shifts for text in (shift.from_, shift.to)}
    for each in seconds:
        since = each - 3600 * begin.hour - 60 * begin.minute - begin.second
        yield Fraction(since, dates.seconds)
    yield Fraction(24 * 3600, dates.seconds)
    yield from (Fraction(change, dates.seconds) for change in dates.clock_changes())
