"""Exact numbers: decimals as written, watts, and waste rates in milligrams an hour."""

import math
from fractions import Fraction
from functools import lru_cache

from greenshop.model.shop.records import Machine

HOURS = {"h": Fraction(1), "min": Fraction(1, 60), "s": Fraction(1, 3600)}
_SIMPLE = 10**7


@lru_cache(maxsize=1 << 16)
def exact(number: float) -> Fraction:
    """The decimal that was written, not the nearest binary fraction."""
    return Fraction(str(number))


@lru_cache(maxsize=1 << 16)
def as_meant(number: float) -> Fraction:
    """0.016666666666666666 h is a minute, to all the digits that a file can hold."""
    if (written := exact(number)).denominator <= _SIMPLE:
        return written
    simple = Fraction(number).limit_denominator(_SIMPLE)
    return simple if float(simple) == number else written


@lru_cache(maxsize=1 << 16, typed=True)
def for_pieces(figure: float, pieces: int) -> float:
    """The product of the decimals: 3 pieces of 0.1 are 0.3, not a hair more."""
    return figure if pieces == 1 else float(min(as_meant(figure) * pieces, Fraction(10**300)))


def _round_half_up(number: Fraction) -> int:
    return math.floor(number + Fraction(1, 2))


@lru_cache(maxsize=1 << 12)
def watts(kilowatts: float | None, default: float = 0) -> int:
    return _round_half_up(exact(default if kilowatts is None else kilowatts) * 1000)


@lru_cache(maxsize=1 << 12)
def thousandths(amount: float) -> int:
    return _round_half_up(exact(amount) * 1000)


@lru_cache(maxsize=1 << 16)
def millionths(value: float) -> int:
    """A value of a series. A negative one counts as 0."""
    return max(0, _round_half_up(exact(value) * 10**6))


def waste_rate(machine: Machine, time_unit: str) -> int:
    """Milligrams for each hour of cutting."""
    uses = ((machine.fluid_kg, machine.fluid_cycle), (machine.pen_kg, machine.pen_life))
    return _hourly_waste(uses, time_unit)


@lru_cache(maxsize=1 << 12)
def _hourly_waste(uses: tuple[tuple[float, float], ...], time_unit: str) -> int:
    per_unit = sum((exact(kg) / exact(life) for kg, life in uses if kg), Fraction(0))
    return _round_half_up(per_unit / HOURS[time_unit] * 10**6)
