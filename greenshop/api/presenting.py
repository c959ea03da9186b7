"""Choosing a plan, and showing it: the report, plots and dispatch lists."""

import warnings
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from greenshop.api.arguments import (
    as_result,
    one_of,
    paths_among,
    require_objectives,
    shop_of,
    valid_schedule,
    valid_schedules,
    with_standing_claims,
)
from greenshop.api.limits import Limits, limit_arguments, limits_in
from greenshop.data.files import StrPath, ensure_writable, write_atomically
from greenshop.data.results import mark_result, read_result
from greenshop.model.checker.checking import refuted_claims
from greenshop.model.errors import InputError, ShopWarning
from greenshop.model.objectives import OBJECTIVES, stated
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.records import Shop
from greenshop.report.choosing import PICKS, Preference, preferred, settled_on
from greenshop.report.dispatch import write_dispatch
from greenshop.solvers.runs.fingerprints import is_of_another_shop

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ChartKind = Literal["front", "gantt", "carbon", "utilisation", "floor", "power", "resources"]


@limit_arguments()
def choose(
    result: Result | StrPath,
    pick: Preference | int | None = None,
    **limits: float | None,
) -> Schedule:
    """The knee, or the best in one objective (`"fastest"`, …), within limits; or one by number.

    By default it is the one that `mark` has marked, or the steady one, or else the knee.
    """
    result = as_result(result)
    return result.schedules[chosen_number(result, pick, limits_in(limits)) - 1]


@limit_arguments()
def mark(
    result: Result | StrPath, pick: Preference | int | None = None, **limits: float | None
) -> Result:
    """The result with the chosen plan marked as dispatched. A file is changed to say so too."""
    whole = result if isinstance(result, Result) else read_result(result)
    number = chosen_number(whole, pick, limits_in(limits))
    if not isinstance(result, Result):
        mark_result(result, number)
    return replace(whole, dispatched=number)


def running_number(result: Result, pick: str | int | None, limits: Limits | None = None) -> int:
    """The number of the plan that is being run: the named one, the marked one, or the first."""
    if pick is not None or limits or settled_on(result):
        return chosen_number(result, pick, limits or {})
    if len(result.schedules) > 1:
        warnings.warn(
            f"the result has {len(result.schedules)} plans and none is named, so plan 1 is taken "
            f"to be running. By default dispatch sends out the knee, which is plan "
            f"{chosen_number(result, 'knee', {})}; name the running plan with --pick",
            ShopWarning,
            stacklevel=4,
        )
    return 1


def running_plan(
    shop: Shop | StrPath, result: Result | Schedule | StrPath, pick: str | int | None
) -> tuple[Shop, Result, Schedule]:
    """The shop as the result means it, the result, and its running plan, checked and priced."""
    given = as_result(result)
    shop = shop_of(shop, given)
    if isinstance(result, Schedule):
        given = replace(given, objectives=tuple(shop.default_objectives))
    return shop, given, valid_schedule(shop, given, running_number(given, pick))


def chosen_number(result: Result, pick: str | int | None, limits: Limits) -> int:
    """The number, from 1, of the schedule that `choose` takes."""
    schedules = dict(enumerate(result.schedules, 1))
    if pick is None:
        pick = (not limits and settled_on(result)) or "knee"
    if not isinstance(pick, str):
        if pick not in schedules:
            raise InputError(f"there is no schedule {pick}: the result has {len(schedules)}")
        schedules, pick = {pick: schedules[pick]}, "knee"
    preference = one_of(pick, PICKS, "choice")
    wanted = [*limits, *(each.name for each in OBJECTIVES if each.pick == preference)]
    for schedule in schedules.values():
        require_objectives(wanted, stated(schedule))
    allowed = [
        number
        for number, schedule in schedules.items()
        if all(getattr(schedule, name) <= limit + 1e-9 for name, limit in limits.items())
    ]
    if not allowed:
        raise InputError(f"the result has no schedule{' within the limits' if schedules else ''}")
    return allowed[preferred([schedules[number] for number in allowed], preference)]


def write_report(shop: Shop | StrPath, result: Result | StrPath, path: StrPath) -> None:
    """Write one HTML file, which works offline, with the Pareto front and every plan."""
    from greenshop.report.page import page

    ensure_writable(path, *paths_among(shop, result))
    write_atomically(path, page(*_checked(shop, result)).encode("utf-8", "replace"))


def plot(
    shop: Shop | StrPath,
    result: Result | Schedule | StrPath,
    chart: ChartKind = "front",
    *,
    pick: Preference | int | None = None,
    path: StrPath | None = None,
) -> "Figure":
    """One of the report's charts, for the picked schedule. `path` ends in .png, .svg or .pdf."""
    from greenshop.report.plots import CHARTS

    draw = CHARTS[one_of(chart, CHARTS, "chart")]
    if path is not None:
        ensure_writable(path, *paths_among(shop, result))
        one_of(Path(path).suffix.lower(), (".png", ".svg", ".pdf"), "picture format")
    shop, result = _checked(shop, result)
    figure = draw(shop, result, choose(result, pick))
    if path is not None:
        write_atomically(path, figure.content(Path(path)))
    return figure


def dispatch(
    shop: Shop | StrPath,
    schedule: Schedule,
    path: StrPath,
    *,
    start: datetime | None = None,
    promised: StrPath | None = None,
) -> None:
    """Write each machine's and vehicle's list: `.xlsx`, one `.csv`, or a folder of CSV files.

    A workbook or a folder also has the orders' promised dates; `promised` names a file for
    them alone. Times are dates if the shop has a `start`, or else if one is given here.
    """
    ensure_writable(path, *paths_among(shop), folder_too=not Path(path).suffix)
    apart = None if promised is None else Path(promised)
    if apart:
        ensure_writable(apart, *paths_among(shop))
        if apart.resolve() == Path(path).resolve():
            raise InputError("is named twice; each output needs a file of its own", str(apart))
    shop = shop_of(shop, as_result(schedule))
    naive = start.replace(tzinfo=None) if start else None
    write_dispatch(shop, valid_schedules(shop, [schedule])[0], Path(path), naive, apart)


def _checked(shop: Shop | StrPath, result: Result | Schedule | StrPath) -> tuple[Shop, Result]:
    """Nothing is shown that the checker has not priced, nor a claim that may not hold."""
    result = as_result(result)
    shop = shop_of(shop, result)
    result = replace(result, schedules=tuple(valid_schedules(shop, result.schedules)))
    if not is_of_another_shop(shop, result):
        for claim in refuted_claims(result, enumerate(result.schedules, 1)):
            raise InputError(f"the result does not fit the instance: {claim.message}")
    return shop, with_standing_claims(shop, result)
