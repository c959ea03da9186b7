"""One call of the API that searches: its set-up, progress reports, checkpoints and result."""

import math
import platform
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from typing import Any

from greenshop.api.arguments import as_shop, goal_of, paths_among, seconds_of
from greenshop.api.limits import Limits
from greenshop.data.files import StrPath, ensure_writable, is_stream
from greenshop.data.results import write_result
from greenshop.model.errors import InputError, ShopWarning, SolverError
from greenshop.model.objectives import NAMES, OwnObjective
from greenshop.model.problem.lowering import lower
from greenshop.model.results.result import Progress, Result, Run
from greenshop.model.results.schedule import Schedule
from greenshop.model.rework.pinning import about_pins
from greenshop.model.shop.records import Shop
from greenshop.model.shop.week import Pin
from greenshop.solvers.runs.clock import Clock, OutOfTime
from greenshop.solvers.runs.outcome import result_of, result_without_claims
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.runs.supervising import progress_of, supervise
from greenshop.solvers.search.conflicts import explain_infeasibility
from greenshop.solvers.search.ending import extend_the_end, with_an_end

_CHECKPOINT_SECONDS = 2.0, 8.0  # the longer, the more a checkpoint costs
_CHECKPOINT_WORK = 0.2  # seconds of checking, during which the search gets little done


@dataclass(frozen=True)
class Outputs:
    """Where a run reports. `inputs` are what `out` must not overwrite, where they are paths."""

    progress: Callable[[Progress], object] | None = None
    out: StrPath | None = None
    inputs: Sequence[object] = ()


@contextmanager
def dask_client(cluster: object, local_workers: int) -> Iterator[Any]:
    """A client for the cluster, or None if there is none."""
    if cluster is None:
        yield None
        return
    try:
        from greenshop.solvers.runs.jobs.cluster import connected
    except ImportError:
        raise InputError(
            "a cluster needs Dask: install greenshop with its `cluster` extra"
        ) from None
    with connected(cluster, local_workers) as client:
        yield client


class Session:
    def __init__(
        self,
        shop: Shop | StrPath,
        settings: Settings,
        time_limit: float | None,
        outputs: Outputs,
        objectives: Sequence[str] | None = None,
        limits: Limits | None = None,
        given: Iterable[Schedule] = (),
        pins: Sequence[Pin] = (),
        own: Sequence[OwnObjective] = (),
    ) -> None:
        """`given` are schedules that the run will start from. `pins` add to the shop's own."""
        self.clock = Clock(seconds_of(time_limit, settings))
        self.settings, self._outputs, self._pins = settings, outputs, tuple(pins) or None
        if outputs.out is not None:
            ensure_writable(outputs.out, *paths_among(shop, *outputs.inputs))
        self.problem = lower(as_shop(shop, pins))
        goal = goal_of(self.problem, objectives, limits or {}, [each.name for each in own])
        goal, note = with_an_end(self.problem, goal, (each.makespan for each in given))
        self.shared = SharedState(self.problem, goal, self.clock)
        self.shared.own = dict(enumerate(own, len(NAMES)))
        self.shared.own_end = note is not None
        for each in filter(None, (note, about_pins(self.problem.shop))):
            self.shared.note(each)
        self._save_at, self._saved_revision = 0.0, 0
        self._delivered: int | None = None
        """Once the caller has the result: the time at which its file was written, or 0."""

    def use(self, client: Any) -> None:
        """Send the work to a Dask cluster, one job for each of its threads."""
        if client is not None:
            from greenshop.solvers.runs.jobs.cluster import Cluster, thread_count

            self.settings = replace(self.settings, workers=thread_count(client), remote=True)
            self.shared.open(runners=partial(Cluster, client))

    def run(self, search: Callable[[SharedState, Settings], object]) -> Result:
        """Search, and return the result, which is not saved yet."""

        def job() -> None:
            try:
                with self.shared.watching():
                    self._search(search)
            finally:
                self._withdraw_late()

        with self._withdrawing():
            return self._result(interrupted=supervise(self.shared, self.clock, job, self._report))

    def _search(self, search: Callable[[SharedState, Settings], object]) -> None:
        again = True
        while again:
            with suppress(OutOfTime):
                search(self.shared, self.settings)
            again = extend_the_end(self.shared)
        explain_infeasibility(self.shared)

    def save(self, result: Result, **sections: object) -> Result:
        """Hand the result over, unless a thread that was left behind has refuted it meanwhile."""
        with self._withdrawing(), self.shared.lock:
            self.shared.raise_failure()
            self._write(result, **sections)
            self._delivered = self._written_at()
        return result

    def _write(self, result: Result, **sections: object) -> None:
        if self._outputs.out is not None:
            try:
                write_result(result, self._outputs.out, **sections)
            except InputError as error:
                raise InputError(f"{error.faults[0]}{_rescue(result)}", error.file) from None

    def _written_at(self) -> int:
        out = self._outputs.out
        return Path(out).stat().st_mtime_ns if out and Path(out).is_file() else 0

    @contextmanager
    def _withdrawing(self) -> Iterator[None]:
        try:
            yield
        except SolverError as error:
            raise SolverError(f"{error}{self._withdraw_claims(str(error))}") from error

    def _withdraw_late(self) -> None:
        """An error that comes after the result was handed over can only be warned of."""
        with self.shared.lock:
            delivered, error = self._delivered, self.shared.failure
        if delivered is not None and error:
            text = f"after the run had ended, its search failed: {error}."
            if isinstance(error, SolverError):
                ours = delivered and delivered == self._written_at()
                text += " Rely on none of its bounds and proofs."
                text += self._withdraw_claims(str(error)) if ours else ""
            warnings.warn(text, ShopWarning, stacklevel=1)

    def _withdraw_claims(self, cause: str) -> str:
        """Replace any checkpoint by the checked schedules alone, and say where they are."""
        out = self._outputs.out
        if out is None:
            return ""
        if self._saved_revision or self._delivered:
            Path(out).unlink(missing_ok=True)  # even if nothing can take its place
        try:
            self._write(result_without_claims(self.shared, cause))
        except InputError as error:
            return f"\n{error}"
        return f"\nThe checked schedules are kept in {out}, with no bound or proof."

    def _report(self) -> None:
        if self._outputs.progress:
            self._outputs.progress(progress_of(self.shared))
        out, shared = self._outputs.out, self.shared
        if shared.is_close_enough() and shared.wanted_bounds() and not shared.complete():
            shared.note("The run stopped at the gap that was asked for.")
            self.clock.stop()
        news = shared.revision != self._saved_revision and shared.sources
        if out is None or is_stream(out) or not news or self.clock.remaining() < 2:
            return
        if (began := time.monotonic()) >= self._save_at:
            self._saved_revision = shared.revision
            try:
                write_result(self._result(interrupted=True, seconds=_CHECKPOINT_WORK), out)
            except InputError as error:
                shared.note(f"A checkpoint could not be saved: {error}")
            soonest, latest = _CHECKPOINT_SECONDS
            self._save_at = began + min(latest, soonest + 20 * (time.monotonic() - began))

    def _result(self, interrupted: bool, seconds: float = math.inf) -> Result:
        result = result_of(self.shared, seconds)
        clock, to_best = self.clock, self.shared.seconds_to_best
        run = Run(
            method=self.settings.method,
            seed=self.settings.seed,
            workers=self.settings.workers,
            time_limit=clock.limit if math.isfinite(clock.limit) else None,
            seconds=round(clock.elapsed(), 3),
            seconds_to_best=None if to_best is None else round(to_best, 3),
            compile_seconds=round(clock.paused_seconds, 3),
            interrupted=interrupted,
            versions=_versions(),
        )
        shop = self.problem.shop
        return replace(result, run=run, pins=self._pins, start=shop.start, time_unit=shop.time_unit)


def _rescue(result: Result) -> str:
    """Try the temporary folder, which may be on another disk."""
    try:
        path = Path(tempfile.mkdtemp(prefix="greenshop-")) / "result.json"
        write_result(result, path)
    except (InputError, OSError):
        return ""
    return f"; the result was saved as {path} instead"


@cache
def _versions() -> dict[str, str]:
    packages = ("greenshop", "ortools", "highspy", "pyomo", "numba")
    return {"python": platform.python_version()} | {
        name: metadata.version(name) for name in packages
    }
