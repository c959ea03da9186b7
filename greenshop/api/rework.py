"""Replanning after events."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Literal

from greenshop.api.arguments import (
    as_result,
    paths_among,
    seconds_of,
    settings_of,
    shop_of,
    still_defined,
    valid_schedule,
)
from greenshop.api.limits import limit_arguments, limits_in
from greenshop.api.presenting import running_number
from greenshop.api.session import Outputs, Session
from greenshop.data.files import StrPath, ensure_writable
from greenshop.data.shops import write_shop
from greenshop.model.errors import InputError
from greenshop.model.results.result import Event, Progress, Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.rework.differences import Difference, difference
from greenshop.model.rework.events import Aftermath
from greenshop.model.rework.records import (
    Breakdown,
    CrewChange,
    DueChange,
    Events,
    ExtraShift,
    Failure,
    LateEnd,
    RushOrder,
    When,
    as_moment,
)
from greenshop.model.rework.telling import told
from greenshop.model.shop.records import Product, Shop, with_due_dates
from greenshop.model.shop.week import Pin
from greenshop.report.choosing import Preference
from greenshop.solvers.replanning.attempts import Attempt, Attempts
from greenshop.solvers.replanning.searching import run_replan
from greenshop.solvers.replanning.steady import SteadyRun
from greenshop.solvers.runs.settings import Method, Settings

Steady = bool | Literal["only"]

_LEAST_SECONDS = 1e-3


@dataclass(frozen=True)
class Replanned:
    """The shop with its new state, and its Pareto front. Either may go to any other function.

    `differences` says for each of the result's schedules what moved, and which orders became late.
    """

    shop: Shop
    result: Result
    differences: tuple[Difference, ...] = field(default=(), repr=False)


@limit_arguments()
def replan(
    shop: Shop | StrPath,
    result: Result | Schedule | StrPath,
    *,
    now: When,
    failures: Sequence[Failure] = (),
    ends: Sequence[LateEnd] = (),
    orders: Sequence[Product] = (),
    rush_orders: Sequence[RushOrder] = (),
    breakdowns: Sequence[Breakdown] = (),
    extra_shifts: Sequence[ExtraShift] = (),
    crew_changes: Sequence[CrewChange] = (),
    due_dates: Sequence[DueChange] = (),
    cancelled: Sequence[str] = (),
    pins: Sequence[Pin] = (),
    freeze: float | str | timedelta | None = None,
    let_slip: bool = False,
    steady: Steady = False,
    schedule: int | None = None,
    pick: Preference | int | None = None,
    method: Method = "auto",
    objectives: Sequence[str] | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], object] | None = None,
    out: StrPath | None = None,
    out_instance: StrPath | None = None,
    **limits: float | None,
) -> Replanned:
    """Plan the rest anew at `now`, a time or a date, while one of the result's schedules runs.

    Name that one by its number (`schedule`, from 1), or as for `choose`: by `pick` and the limits,
    which bind only this choice and not the new plans. Otherwise it is the one that `mark`
    has marked, or else the first, whereas `choose` takes the knee.

    What began before `now` stays. For the duration `freeze`, such as `"4h"`, tasks keep their
    machines and starts, but for those that the events push aside. If no plan is found that keeps
    all deadlines, maximum waits and pinned starts, `let_slip` moves them. The notes say what gave
    way. The objectives default to the old result's, and cover the whole schedule. The other
    arguments are those of `solve`.

    With `steady`, the first schedule changes little for what it gains in the first objective, and
    keeps orders from ending later than they did. The least change and the free optimum follow it,
    unless `steady` is `"only"`.
    """
    began, settings = time.monotonic(), settings_of(method, seed, workers, evaluations)
    seconds = seconds_of(time_limit, settings)
    if out_instance is not None:
        ensure_writable(out_instance, *paths_among(shop, result), folder_too=True)
        if out is not None and Path(out).resolve() == Path(out_instance).resolve():
            raise InputError("the result and the new instance need a file each")
    if schedule is not None and pick is not None:
        raise InputError("name the running plan once: with --schedule or with --pick")
    old, named = as_result(result), schedule if pick is None else pick
    old_shop = shop_of(shop, old)
    running = valid_schedule(old_shop, old, running_number(old, named, limits_in(limits)))
    events = Events(
        now=as_moment(now, "now"),
        failures=[*failures],
        ends=[*ends],
        orders=[*orders],
        rush_orders=[*rush_orders],
        breakdowns=[*breakdowns],
        extra_shifts=[*extra_shifts],
        crew_changes=[*crew_changes],
        due_dates=[*due_dates],
        cancelled=[cancelled] if isinstance(cancelled, str) else [*cancelled],
        pins=[*pins],
        freeze=f"{freeze.total_seconds():f}s" if isinstance(freeze, timedelta) else freeze,
    )
    aftermath = Aftermath(old_shop, running, events)
    if with_due_dates(aftermath.shop) and not with_due_dates(old_shop) and not objectives:
        aftermath.notes.append("The new due dates count only with tardiness in --objectives.")
    attempts = Attempts(aftermath, let_slip)
    outputs, news = (
        Outputs(progress, out, [shop, result]),
        (*(old.events or ()), *told(old_shop, events)),
    )
    runs = _Runs(settings, seconds, outputs, out_instance, began, old, aftermath, news, steady)
    new_shop, found = runs.first_with_a_plan(attempts, objectives)
    differences = (
        difference((old_shop, running), (new_shop, each), aftermath.renumbered)
        for each in found.schedules
    )
    return Replanned(new_shop, found, tuple(differences))


@dataclass
class _Runs:
    """The searches of one replan, which share its `seconds`."""

    settings: Settings
    seconds: float
    outputs: Outputs
    out_instance: StrPath | None
    began: float
    old: Result
    aftermath: Aftermath
    events: tuple[Event, ...]
    steady: Steady

    def first_with_a_plan(
        self, attempts: Attempts, objectives: Sequence[str] | None
    ) -> tuple[Shop, Result]:
        """An attempt that has no plan within its share of the time gives way to the next."""
        spent, compiling = time.monotonic() - self.began, 0.0
        for index, attempt in enumerate(attempts.all):
            left, after = max(self.seconds - spent, _LEAST_SECONDS), len(attempts.all) - index - 1
            patience = left / (after + 1) if after else math.inf
            session = self._session(attempt, objectives, left, patience)
            if self.steady:
                calm = SteadyRun(self.aftermath.carried, attempt.start, self.steady == "only")
                found = calm.result(session.shared, session.run(calm.search))
            else:
                found = session.run(partial(run_replan, attempt.start))
            assert found.run
            spent, compiling = spent + found.run.seconds, compiling + found.run.compile_seconds
            run = replace(
                found.run,
                time_limit=self.seconds if math.isfinite(self.seconds) else None,
                seconds=round(spent, 3),
                compile_seconds=round(compiling, 3),
            )
            if found.schedules or run.interrupted:
                break
        notes = found.notes if found.schedules else (*found.notes, *attempts.advice)
        return attempt.shop, session.save(
            replace(found, run=run, notes=notes, events=self.events or None)
        )

    def _session(
        self,
        attempt: Attempt,
        objectives: Sequence[str] | None,
        seconds: float,
        patience: float,
    ) -> Session:
        def watch(progress: Progress) -> None:
            if not (progress.schedules or attempt.start) and progress.seconds > patience:
                session.clock.stop()
            if self.outputs.progress:
                self.outputs.progress(progress)

        # Where a series needs an end for the run, the new one is no earlier than the old.
        end = max(attempt.makespan, self.old.limits.get("makespan", 0))
        given = [Schedule(makespan=end, tasks=())]
        wanted = objectives or still_defined(self.old.objectives, attempt.shop)
        outputs = replace(self.outputs, progress=watch)
        session = Session(attempt.shop, self.settings, seconds, outputs, wanted, given=given)
        for note in attempt.notes:
            session.shared.note(note)
        if self.out_instance is not None:
            write_shop(attempt.shop, self.out_instance)
        return session
