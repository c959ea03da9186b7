"""Results in plain words, for the terminal and the report alike."""

import math
from collections.abc import Iterable
from fractions import Fraction

from greenshop.model.objectives import BY_NAME, stated
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.records import Shop
from greenshop.model.shop.units import exact


def unit_of(shop: Shop, objective: str) -> str:
    return BY_NAME[objective].unit or shop.time_unit


def heading(shop: Shop, objective: str) -> str:
    return f"{objective} ({unit_of(shop, objective)})"


def figure(value: float) -> str:
    """Up to six decimals, so that a printed value names its schedule."""
    return f"{value:.6f}".rstrip("0").rstrip(".")


def decimals_of(values: Iterable[float]) -> int:
    """As many as `figure` needs for any of the values."""
    return max((len(figure(value).partition(".")[2]) for value in values), default=0)


def bound_figure(bound: float, decimals: int | None = None) -> str:
    """Rounded down, so that the claim holds."""
    decimals = decimals_of([bound]) if decimals is None else decimals
    lowered = Fraction(math.floor(exact(bound) * 10**decimals), 10**decimals)
    return f"{float(lowered):.{decimals}f}"


def bound_and_value(bound: float | None, value: float | None) -> tuple[str, str]:
    """The two with the same decimals, to stand side by side."""
    decimals = decimals_of(each for each in (bound, value) if each is not None)
    return (
        "" if bound is None else bound_figure(bound, decimals),
        "" if value is None else f"{value:.{decimals}f}",
    )


def percent(share: float) -> str:
    """Rounded up, so that the claim holds."""
    return f"{math.ceil(share * 10_000 - 1e-9) / 100:.2f}%"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def values_text(shop: Shop, schedule: Schedule) -> str:
    return ", ".join(
        f"{name} {figure(value)} {unit_of(shop, name)}" for name, value in stated(schedule).items()
    )


def verdict(result: Result) -> str:
    scope = " within the limits" if result.limits else ""
    if result.status == "optimal":
        whole = "the whole front" if len(result.objectives) > 1 else "the optimum"
        return f"This is proved to be {whole}{scope}."
    if result.status == "infeasible":
        return f"It is proved that no schedule exists{scope}."
    if not result.schedules:
        return f"No schedule was found{scope}, and none is ruled out."
    if result.gap is None:
        return "Nothing is proved about how good these schedules are."
    every = " in every objective at once" if len(result.objectives) > 1 else ""
    return (
        f"Gap {percent(result.gap)}: whatever schedule exists{scope}, "
        f"one of these is within {percent(result.gap)} of it{every}."
    ) + allowances_text(result)


def allowances_text(result: Result) -> str:
    """Where the gap is not a share of the value alone, the value and its bound."""
    text = ""
    for name, bound in result.lower_bounds.items():
        if BY_NAME[name].allowance and result.schedules:
            low, value = bound_and_value(bound, min(getattr(s, name) for s in result.schedules))
            text += (
                f" The least {name} found is {value}, and its bound {low}; the gap takes it "
                f"as a share of itself plus {BY_NAME[name].allowance}."
            )
    return text
