"""One call of the API that searches: its set-up, its progress reports and its result."""

import math
import platform
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from importlib import metadata

from greenshop.arguments import Limits, as_result, as_shop, goal_of, seconds_of
from greenshop.data.files import StrPath, ensure_writable
from greenshop.data.results import write_result
from greenshop.model.lowering import lower
from greenshop.model.plan import plan_of
from greenshop.model.result import Progress, Result, Run
from greenshop.model.schedule import Schedule
from greenshop.model.shop import Shop
from greenshop.solvers.clock import Clock
from greenshop.solvers.ledger import Ledger
from greenshop.solvers.methods import Settings
from greenshop.solvers.outcome import result_of
from greenshop.solvers.running import progress_of, supervise


class Session:
    ledger: Ledger

    def __init__(
        self,
        shop: Shop | StrPath,
        time_limit: float | None,
        settings: Settings,
        progress: Callable[[Progress], object] | None,
        out: StrPath | None,
    ) -> None:
        self.clock = Clock(seconds_of(time_limit, settings))
        self.settings, self._progress, self._out = settings, progress, out
        if out is not None:
            ensure_writable(out, *([] if isinstance(shop, Shop) else [shop]))
        self.problem = lower(as_shop(shop))

    def aim(self, objectives: Sequence[str] | None, limits: Limits) -> None:
        self.ledger = Ledger(self.problem, goal_of(self.problem, objectives, limits), self.clock)

    def start_from(self, source: Result | Schedule | StrPath) -> None:
        """Take in the schedules that are valid for this shop, at the checker's prices."""
        ledger, schedules = self.ledger, as_result(source).schedules
        rejected = []
        for schedule in schedules:
            verdict = ledger.checker.schedule(schedule)
            broken = [violation for violation in verdict.violations if violation.rule != "value"]
            if broken or verdict.repriced is None:
                rejected.append(broken[0])
            else:
                ledger.add(plan_of(self.problem, verdict.repriced))
        if rejected:
            ledger.note(
                f"{len(rejected)} of the {len(schedules)} starting schedules are not valid for this "
                f"shop and were left out. The first: {rejected[0]}."
            )

    def run(self, search: Callable[[Ledger, Settings], object]) -> Result:
        interrupted = supervise(self.ledger, lambda: search(self.ledger, self.settings), self._report)
        result = self._result(interrupted)
        if self._out is not None:
            write_result(result, self._out)
        return result

    def _report(self) -> None:
        if self._progress:
            self._progress(progress_of(self.ledger))

    def _result(self, interrupted: bool) -> Result:
        result, clock, to_best = result_of(self.ledger), self.clock, self.ledger.seconds_to_best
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
        return replace(result, run=run)


@cache
def _versions() -> dict[str, str]:
    packages = ("greenshop", "ortools", "highspy", "pyomo", "numba")
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in packages}
