"""Exact numbers: the time grid, powers in watts and waste rates in milligrams an hour."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from greenshop.model.errors import Fault, FieldPath
from greenshop.model.shop.records import Machine, Shop, all_work

HOURS = {"h": Fraction(1), "min": Fraction(1, 60), "s": Fraction(1, 3600)}

_AISLE_RESOLUTION_HOURS = Fraction(5, 3600)


@lru_cache(maxsize=1 << 16)
def exact(number: float) -> Fraction:
    """The decimal that was written, not the nearest binary fraction."""
    return Fraction(str(number))


def _round_half_up(number: Fraction) -> int:
    return math.floor(number + Fraction(1, 2))


@lru_cache(maxsize=1 << 12)
def watts(kilowatts: float | None, default: float = 0) -> int:
    return _round_half_up(exact(default if kilowatts is None else kilowatts) * 1000)


def thousandths(priority: float) -> int:
    return _round_half_up(exact(priority) * 1000)


def waste_rate(machine: Machine, time_unit: str) -> int:
    """Milligrams for each hour of cutting."""
    uses = ((machine.fluid_kg, machine.fluid_cycle), (machine.pen_kg, machine.pen_life))
    per_unit = sum((exact(kg) / exact(life) for kg, life in uses if kg), Fraction(0))
    return _round_half_up(per_unit / HOURS[time_unit] * 10**6)


@lru_cache(maxsize=1 << 16)
def _steps(duration: float, numerator: int, denominator: int) -> int:
    return math.ceil(exact(duration) * denominator / numerator)


@dataclass(frozen=True)
class Grid:
    """The time grid: one step in the shop's time unit, and the same in hours."""

    step: Fraction
    hours: Fraction

    def steps(self, duration: float) -> int:
        """A stated duration, rounded up."""
        return _steps(duration, self.step.numerator, self.step.denominator)

    def last_by(self, moment: float) -> int:
        """A moment that must be met, rounded down."""
        return math.floor(exact(moment) / self.step)

    def nearest(self, time: float) -> int:
        """A time that is on the grid, but may have lost its last digits in a file."""
        return round(exact(time) / self.step)

    def time(self, steps: int) -> float:
        return steps * self.step.numerator / self.step.denominator


def grid_of(shop: Shop) -> Grid:
    step = _coarsest_step(shop) if shop.time_step is None else exact(shop.time_step)
    return Grid(step, step * HOURS[shop.time_unit])


def roundings(shop: Shop) -> list[Fault]:
    """The stated durations and moments that the grid changes."""
    grid = grid_of(shop)
    return [
        Fault(path, f"{time:.12g} is rounded up to {grid.time(grid.steps(time)):.12g}")
        for path, time in _stated_durations(shop)
        if exact(time) % grid.step
    ] + [
        Fault(path, f"{time:.12g} is rounded down to {grid.time(grid.last_by(time)):.12g}")
        for path, time in _stated_moments(shop)
        if exact(time) % grid.step
    ]


def _coarsest_step(shop: Shop) -> Fraction:
    moments = {exact(time) for _, time in _stated_moments(shop)}
    short = {moment for moment in moments if 1000 % moment.denominator == 0}
    times = short.union(exact(time) for _, time in _stated_durations(shop))
    scale = math.lcm(*(time.denominator for time in times))
    step = Fraction(math.gcd(*(int(time * scale) for time in times)) or 1, scale)
    if shop.vehicles and shop.layout and shop.layout.aisles:
        resolution = _AISLE_RESOLUTION_HOURS
    elif any(moment % step for moment in moments):
        resolution = HOURS["min"]
    else:
        return step
    # Dividing by twos and fives alone keeps every time on the grid a finite decimal.
    least = step * HOURS[shop.time_unit] / resolution
    powers = range(math.ceil(least).bit_length() + 1)
    divisors: list[int] = [2**twos * 5**fives for twos in powers for fives in powers]
    return step / min(divisor for divisor in divisors if divisor >= least)


def _stated_moments(shop: Shop) -> Iterator[tuple[FieldPath, float]]:
    for p, product in enumerate(shop.products):
        if product.due is not None:
            yield ("products", p, "due"), product.due


def _stated_durations(shop: Shop) -> Iterator[tuple[FieldPath, float]]:
    for m, machine in enumerate(shop.machines):
        for field in ("preheat_time", "restore_time", "air_cut_time"):
            yield ("machines", m, field), getattr(machine, field)
    for v, vehicle in enumerate(shop.vehicles):
        yield ("vehicles", v, "handling_time"), vehicle.handling_time
    if shop.vehicles and shop.layout:
        for origin, row in (shop.layout.travel_times or {}).items():
            for to, time in row.items():
                if to != origin:
                    yield ("layout", "travel_times", origin, to), time
    for path, work in all_work(shop):
        yield (*path, "install_time"), work.install_time
        yield (*path, "remove_time"), work.remove_time
        yield from (((*path, "times", name), time) for name, time in work.times.items())
