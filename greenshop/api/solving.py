"""Solving a shop, and bounding it."""

from collections.abc import Callable, Sequence

from greenshop.api.arguments import as_result, settings_of
from greenshop.api.limits import limit_arguments, limits_in
from greenshop.api.session import Outputs, Session, dask_client
from greenshop.data.files import StrPath
from greenshop.model.errors import InputError
from greenshop.model.results.result import Progress, Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.records import Shop
from greenshop.model.shop.week import Pin
from greenshop.solvers.runs.resuming import take_bounds, take_schedules
from greenshop.solvers.runs.settings import Method, Settings
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.solving import run_bounds, run_method


@limit_arguments()
def solve(
    shop: Shop | StrPath,
    *,
    method: Method = "auto",
    objectives: Sequence[str] | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    gap: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    start_from: Result | Schedule | StrPath | None = None,
    pins: Sequence[Pin] = (),
    milp_solver: str | None = None,
    cluster: object = None,
    progress: Callable[[Progress], object] | None = None,
    out: StrPath | None = None,
    **limits: float | None,
) -> Result:
    """Find the Pareto front, and prove as much about it as the time allows.

    `time_limit` is in seconds of wall time. It defaults to 60, or to none with `evaluations`, a
    budget of decoded schedules for the heuristics. `workers` defaults to all cores. `cluster` is
    a Dask `Client`, a scheduler's address or `"local"`. `out` is kept up to date during the run.
    `max_makespan`, `max_carbon` and so on limit any objective, minimised or not.
    With a `gap` such as 0.01, it stops once every schedule that exists has a returned one within
    that share of it in all objectives, tardiness too.
    `pins` hold tasks to machines or starts, beside the shop's own. The result remembers them.
    Ctrl-C ends the search and returns what it has.
    """
    if gap is not None and not 0 <= gap < 1:
        raise InputError(f"the gap must be a share from 0 to below 1, as 0.01 for 1%, not {gap:g}")
    settings = settings_of(method, seed, workers, evaluations, milp_solver)
    outputs = Outputs(progress, out, [shop, start_from])
    start = None if start_from is None else as_result(start_from)
    given = start.schedules if start else ()
    session = Session(
        shop, settings, time_limit, outputs, objectives, limits_in(limits), given, pins
    )
    session.shared.enough = gap
    with dask_client(cluster, settings.workers) as client:
        session.use(client)
        return _run(session, start, run_method)


@limit_arguments()
def bound(
    shop: Shop | StrPath,
    *,
    objectives: Sequence[str] | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    start_from: Result | Schedule | StrPath | None = None,
    progress: Callable[[Progress], object] | None = None,
    out: StrPath | None = None,
    **limits: float | None,
) -> Result:
    """Like `solve`, but spend most of the time on `lower_bounds` and `bound_set`."""
    outputs = Outputs(progress, out, [start_from])
    start = None if start_from is None else as_result(start_from)
    settings, given = settings_of("auto", seed, workers), start.schedules if start else ()
    session = Session(shop, settings, time_limit, outputs, objectives, limits_in(limits), given)
    return _run(session, start, run_bounds)


def _run(
    session: Session,
    start: Result | None,
    search: Callable[[SharedState, Settings], object],
) -> Result:
    if start is not None:
        take_schedules(session.shared, start)

    def resume(shared: SharedState, settings: Settings) -> None:
        if start is not None:
            take_bounds(shared, start)
        search(shared, settings)

    return session.save(session.run(resume))
