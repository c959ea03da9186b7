"""The functions of the public API."""

from collections.abc import Callable, Sequence

from greenshop.arguments import as_result, as_shop, settings_of
from greenshop.data.files import StrPath
from greenshop.data.results import write_result
from greenshop.data.shops import read_shop, write_shop
from greenshop.model.checker import Checker, CheckReport
from greenshop.model.result import Progress, Result
from greenshop.model.schedule import Schedule
from greenshop.model.shop import Shop
from greenshop.session import Session
from greenshop.solvers.methods import Method, run_bounds, run_method


def read(source: StrPath, *, vehicles: int | None = None) -> Shop:
    """Open an instance file, a benchmark file or a bundled instance such as `"bearing-shop"`.

    `vehicles` sets the number of each type; with 0, parts move at once.
    """
    return read_shop(source, vehicles)


def write(content: Shop | Result, path: StrPath) -> None:
    """Save a shop or a result. The file is replaced whole or not at all."""
    if isinstance(content, Shop):
        write_shop(content, path)
    else:
        write_result(content, path)


def check(shop: Shop | StrPath, result: Result | Schedule | StrPath) -> CheckReport:
    """Name every rule that the schedules break, and price them anew."""
    return Checker(as_shop(shop)).result(as_result(result))


def solve(
    shop: Shop | StrPath,
    *,
    method: Method = "auto",
    objectives: Sequence[str] | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    max_makespan: float | None = None,
    max_carbon: float | None = None,
    max_waste: float | None = None,
    start_from: Result | Schedule | StrPath | None = None,
    progress: Callable[[Progress], object] | None = None,
    out: StrPath | None = None,
) -> Result:
    """Find the front, and prove as much about it as the time allows.

    `time_limit` is in seconds of wall time. It defaults to 60, or to none with `evaluations`, a
    budget of decoded schedules for the heuristics. `workers` defaults to all cores. Ctrl-C ends
    the search and returns what it has.
    """
    settings = settings_of(method, seed, workers, evaluations)
    session = Session(shop, time_limit, settings, progress, out)
    session.aim(objectives, (max_makespan, max_carbon, max_waste))
    if start_from is not None:
        session.start_from(start_from)
    return session.run(run_method)


def bound(
    shop: Shop | StrPath,
    *,
    objectives: Sequence[str] | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    max_makespan: float | None = None,
    max_carbon: float | None = None,
    max_waste: float | None = None,
    start_from: Result | Schedule | StrPath | None = None,
    progress: Callable[[Progress], object] | None = None,
    out: StrPath | None = None,
) -> Result:
    """Like `solve`, but spend most of the time on `lower_bounds` and `bound_set`."""
    session = Session(shop, time_limit, settings_of("auto", seed, workers), progress, out)
    session.aim(objectives, (max_makespan, max_carbon, max_waste))
    if start_from is not None:
        session.start_from(start_from)
    return session.run(run_bounds)
