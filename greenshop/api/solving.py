"""Solving a shop, and bounding it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from greenshop.api.arguments import (
    as_result,
    as_shop,
    paths_among,
    settings_of,
    still_defined,
    weights_of,
)
from greenshop.api.limits import limit_arguments, limits_in
from greenshop.api.presenting import choose, running_number
from greenshop.api.session import Outputs, Session, dask_client
from greenshop.data.files import StrPath, ensure_writable, write_atomically
from greenshop.model.errors import InputError
from greenshop.model.problem.criteria import Lexicographic, weighted_sum
from greenshop.model.results.result import Progress, Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.rework.keeping import carried_over
from greenshop.model.shop.records import Shop
from greenshop.model.shop.week import Pin
from greenshop.report.choosing import Preference
from greenshop.report.wording import kept_text
from greenshop.solvers.replanning.steady import SteadyRun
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
    weights: Mapping[str, float] | None = None,
    lexicographic: bool = False,
    workers: int | None = None,
    seed: int = 0,
    start_from: Result | Schedule | StrPath | None = None,
    keep: Result | Schedule | StrPath | None = None,
    pick: Preference | int | None = None,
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
    With `weights` for the objectives, or taking them in `lexicographic` order, the result has the
    one best schedule, and its `optimum` has the bound.
    `pins` hold tasks to machines or starts, beside the shop's own. The result remembers them.
    `keep` is the result of an earlier export, and `pick` its running plan. Orders and steps are
    matched by name, and the schedules are those of a steady `replan`.
    Ctrl-C, or a `progress` that raises `StopIteration`, ends the search and returns what it has.
    """
    if gap is not None and not 0 <= gap < 1:
        raise InputError(f"the gap must be a share from 0 to below 1, as 0.01 for 1%, not {gap:g}")
    if weights is not None:
        if objectives is not None or lexicographic:
            raise InputError("weights name the objectives, so give no others and no order of them")
        objectives = list(weights := weights_of(weights))
    settings = settings_of(method, seed, workers, evaluations, milp_solver)
    outputs = Outputs(progress, out, [shop, start_from, keep])
    if keep is not None:
        if weights or lexicographic or start_from or cluster or gap is not None:
            raise InputError("keep takes no weights, order of objectives, gap, start or cluster")
        shop, old = as_shop(shop), as_result(keep)
        plan, kept = carried_over(shop, old, choose(old, running_number(old, pick)))
        wanted = objectives or (None if old.run is None else still_defined(old.objectives, shop))
        given = [Schedule(makespan=max(task.end or 0 for task in plan.tasks), tasks=())]
        session = Session(
            shop, settings, time_limit, outputs, wanted, limits_in(limits), given, pins
        )
        session.shared.note(kept_text(kept))
        steady = SteadyRun(plan, None, only=False)
        found = steady.result(session.shared, session.run(steady.search))
        return session.save(replace(found, kept=kept))
    if pick is not None:
        raise InputError("pick names the plan to keep, so give the result that it is in as keep")
    start = None if start_from is None else as_result(start_from)
    given = [*start.schedules] if start else []
    session = Session(
        shop, settings, time_limit, outputs, objectives, limits_in(limits), given, pins
    )
    shared = session.shared
    shared.enough = gap
    if weights:
        each = dict(zip(shared.goal.objectives, weights.values(), strict=True))
        shared.criterion = weighted_sum(session.problem, each)
    elif lexicographic:
        shared.criterion = Lexicographic(shared.goal.objectives)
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
    evidence: StrPath | None = None,
    **limits: float | None,
) -> Result:
    """Like `solve`, but spend most of the time on `lower_bounds` and `bound_set`.

    `evidence` is a folder for files that confirm each bound without greenshop. Making them comes
    after the time limit.
    """
    if evidence is not None:
        ensure_writable(Path(evidence, "evidence.md"))
    outputs = Outputs(progress, out, [start_from])
    start = None if start_from is None else as_result(start_from)
    settings, given = settings_of("auto", seed, workers), start.schedules if start else ()
    session = Session(shop, settings, time_limit, outputs, objectives, limits_in(limits), given)
    result = _run(session, start, run_bounds)
    if evidence is not None:
        from greenshop.solvers.evidence.folder import evidence_files

        files = evidence_files(session.shared, result)
        for name in files:
            ensure_writable(Path(evidence, name), *paths_among(shop, start_from, out))
        for name, content in files.items():
            write_atomically(Path(evidence, name), content)
    return result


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
