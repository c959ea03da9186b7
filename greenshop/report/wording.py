"""Results in plain words, for the terminal and the report alike."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from greenshop.model.objectives import BY_NAME, stated
from greenshop.model.problem.calendars import Calendar
from greenshop.model.results.guarantee import Guarantee, guarantee_of
from greenshop.model.results.result import Kept, Optimum, Result, relative_gap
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


def some(names: Sequence[str]) -> str:
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")


def kept_text(kept: Kept) -> str:
    groups = {"New": kept.new, "Changed": kept.changed, "Done or gone": kept.gone}
    others = "".join(f" {title}: {some(names)}." for title, names in groups.items() if names)
    matched = f"{count(kept.tasks, 'task')} of {count(kept.orders, 'order')}"
    return f"Matched with the plan that is kept: {matched}.{others}"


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
    if result.optimum:
        return _optimum_text(shop, result, result.optimum, scope)
    if result.status == "optimal":
        whole = "the whole Pareto front" if len(result.objectives) > 1 else "the optimum"
        return f"This is proved to be {whole}{scope}."
    if result.status == "infeasible":
        return f"It is proved that no schedule exists{scope}."
    if not result.schedules:
        return f"No schedule was found{scope}, and none is ruled out."
    if result.gap is None:
        return "Nothing is proved about how good these schedules are."
    return f"{gap_text(shop, result)}{_closed_time_text(shop, result)}"


def _optimum_text(shop: Shop, result: Result, optimum: Optimum, scope: str) -> str:
    bound, value = bound_and_value(optimum.bound, optimum.value)
    gap = percent(relative_gap(optimum.value, optimum.bound))
    if optimum.objective is None:
        proof = f"No schedule{scope} can have less than {bound}, so the gap is {gap}."
        least = f"This is proved to be the least{scope}."
        return f"The weighted sum is {value}. {least if optimum.proved else proof}"
    if optimum.proved:
        return f"This is proved to be the best{scope} in {', then '.join(result.objectives)}."
    before = ", then ".join(result.objectives[: result.objectives.index(optimum.objective)])
    proved = f"This is proved to be the best in {before}. " * bool(before)
    unit = unit_of(shop, optimum.objective)
    return (
        f"{proved}Its {optimum.objective} is {value} {unit}. No {'such ' * bool(before)}schedule"
        f"{scope} can have less than {bound} {unit}, so the gap is {gap}."
    )


def gap_text(shop: Shop, result: Result) -> str:
    """Of a result with schedules and bounds. The field `gap` says little of tardiness."""
    scope, gap = " within the limits" if result.limits else "", result.gap or 0
    if "tardiness" not in result.objectives:
        every = " in every objective at once" if len(result.objectives) > 1 else ""
        return (
            f"Gap {percent(gap)}: whatever schedule exists{scope}, "
            f"one of these is within {percent(gap)} of it{every}."
        )
    least = min(schedule.tardiness or 0 for schedule in result.schedules)
    bound, value = bound_and_value(result.lower_bounds.get("tardiness", 0), least)
    text = (
        f"The least tardiness found is {value} {shop.time_unit}. No schedule{scope} can have less "
        f"than {bound} {shop.time_unit}, so its gap is {percent(result.gaps.get('tardiness', 1))}."
    )
    if len(result.objectives) == 1:
        return text
    kept = guarantee_of(result.bound_set, [*map(stated, result.schedules)], gap)
    within = guarantee_text(shop, result.objectives, kept)
    return f"{text} Whatever schedule exists{scope}, one of these is {within}."


def guarantee_text(shop: Shop, objectives: Sequence[str], kept: Guarantee) -> str:
    """As in `within 6.00% of it in makespan and carbon, with at most 370 h more tardiness`."""
    others = [name for name in objectives if name != "tardiness"]
    names = " and ".join(filter(None, (", ".join(others[:-1]), *others[-1:])))
    later = f"{figure(math.ceil(kept.tardiness * 1e6 - 1e-3) / 1e6)} {shop.time_unit}"
    if not others:
        return f"within {later} of it in tardiness"
    share = f"within {percent(kept.share)} of it in {names}"
    return f"{share}, with at most {later} more tardiness" if "tardiness" in objectives else share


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
