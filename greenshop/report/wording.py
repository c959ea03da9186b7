"""Results in plain words, for the terminal and the report alike."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from greenshop.model.objectives import BY_NAME, stated
from greenshop.model.problem.calendars import Calendar
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.grid import grid_of
from greenshop.model.shop.opening import opening_of
from greenshop.model.shop.records import Shop
from greenshop.model.shop.units import HOURS, exact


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


def duration_text(shop: Shop, time: float) -> str:
    """Days, hours and minutes where the shop has dates: the larger two, as `2 d 3 h`."""
    minutes = round(time * HOURS[shop.time_unit] * 60)
    if shop.start is None or not minutes:
        return f"{figure(time)} {shop.time_unit}"
    if minutes < 24 * 60:
        amounts = zip(divmod(minutes, 60), ("h", "min"), strict=True)
    else:
        amounts = zip(divmod((minutes + 30) // 60, 24), ("d", "h"), strict=True)
    return " ".join(f"{amount} {unit}" for amount, unit in amounts if amount)


def verdict(shop: Shop, result: Result) -> str:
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
        f"{_closed_time_text(shop, result)}{allowances_text(shop, result)}"
    )


def _closed_time_text(shop: Shop, result: Result) -> str:
    """Where a night or a weekend is most of what lies between the makespan and its bound."""
    bound = result.lower_bounds.get("makespan")
    if bound is None or "makespan" not in result.objectives:
        return ""
    grid, least = grid_of(shop), min(schedule.makespan for schedule in result.schedules)
    begin, end = grid.nearest(bound), grid.nearest(least)
    working = Calendar(opening_of(shop, grid)).working
    closed = end - begin - (working(end) - working(begin))
    if not 0 < end - begin < 2 * closed:
        return ""
    span, shut = (f"{figure(grid.time(each))} {shop.time_unit}" for each in (end - begin, closed))
    return (
        f" The least makespan found is {span} above its bound. "
        f"The shop is closed for {shut} of that, which the gap counts too."
    )


def allowances_text(shop: Shop, result: Result) -> str:
    """Where the gap is not a share of the value alone, the value and its bound."""
    text = ""
    for name, value, bound in _with_allowances(result, result.schedules):
        text += (
            f" The least {name} found is {value}, and its bound {bound}, both in "
            f"{unit_of(shop, name)}; the gap takes it "
            f"as a share of itself plus {BY_NAME[name].allowance}."
        )
    return text


def own_allowances_text(shop: Shop, result: Result, schedule: Schedule) -> str:
    """The same for one schedule, to follow its own gap."""
    return "".join(
        f"; its {name} is {value}, and the bound {bound}, both in {unit_of(shop, name)}"
        for name, value, bound in _with_allowances(result, [schedule])
    )


def _with_allowances(
    result: Result, schedules: Sequence[Schedule]
) -> Iterator[tuple[str, str, str]]:
    for name in dict.fromkeys([*result.objectives, *result.lower_bounds]):
        values = [value for each in schedules if (value := getattr(each, name)) is not None]
        if BY_NAME[name].allowance and values:
            bound, value = bound_and_value(result.lower_bounds.get(name, 0), min(values))
            yield name, value, bound
