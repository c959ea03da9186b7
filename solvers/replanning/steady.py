"""A run for the plan that changes little for what it gains, beside the two extremes."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from greenshop.model.problem.criteria import Lexicographic
from greenshop.model.problem.plan import Plan, appraised, checked_schedule, plan_of
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import LABELS, Schedule
from greenshop.model.rework.events import key_of
from greenshop.solvers.replanning.repairing import simple_repair
from greenshop.solvers.runs.fingerprints import fingerprint
from greenshop.solvers.runs.jobs.protocol import JobFailed
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search.lines import Inseparable
from greenshop.solvers.solving import run_method

if TYPE_CHECKING:
    from greenshop.solvers.replanning.settling import Settling

_STEADY_SHARE = 0.6  # of the time, beside the free search


class SteadyRun:
    """`old` is the running plan in the new shop's names and clock, and `start` a valid repair.

    Unless it is to find `only` the steady plan, it also gives the least change, the free optimum
    and bounds.
    """

    def __init__(self, old: Schedule, start: Schedule | None, only: bool) -> None:
        self._old, self._start, self._only = old, start, only
        self._settling: Settling | None = None

    def search(self, shared: SharedState, settings: Settings) -> None:
        from greenshop.solvers.replanning.settling import Settling

        problem, valid = shared.problem, []
        shared.criterion = Lexicographic(shared.goal.objectives)
        shared.activity = "keeping the plan steady"
        if not problem.obstacles and all(task.options for task in problem.tasks):
            with suppress(Inseparable, JobFailed):  # the free search meets the same, and reports it
                self._settling = settling = Settling(shared, self._old, self._repair(shared))
                settling.search(settings, 1 if self._only and settling.valid() else _STEADY_SHARE)
                valid = settling.valid()
        for plan in valid:
            shared.add(plan)
        if not (self._only and valid):
            run_method(shared, settings)

    def result(self, shared: SharedState, found: Result) -> Result:
        """The free search's result, with the steady plan and the least change before its own."""
        if not (found.schedules and (settling := self._settling)):
            return found
        problem, changed = shared.problem, settling.baseline.changed
        plans = [*settling.valid(), free := plan_of(problem, found.schedules[0])]
        chosen = settling.steadiest(plans), settling.least_changed(plans), free
        alike: dict[object, tuple[Plan, list[str]]] = {}
        for label, plan in zip(LABELS[:1] if self._only else LABELS, chosen, strict=False):
            alike.setdefault((plan.values, len(changed(plan))), (plan, []))[1].append(label)
        schedules = []
        for plan, labels in alike.values():
            schedule = checked_schedule(problem, shared.checker, plan)
            moved = {problem.tasks[t].key for t in changed(plan)}
            schedules.append(
                replace(
                    schedule,
                    tasks=tuple(replace(t, moved=key_of(t) in moved) for t in schedule.tasks),
                    changes=len(moved),
                    label=", ".join(labels),
                    proved=found.schedules[0].proved and plan.values == free.values,
                )
            )
        status = found.status if len(schedules) == 1 else "feasible"
        result = replace(found, schedules=tuple(schedules), status=status, optimum=None)
        if self._only:
            return replace(result.without_claims(""), notes=found.notes)
        return replace(result, fingerprint=fingerprint(problem.shop, result))

    def _repair(self, shared: SharedState) -> Plan:
        if self._start:
            return plan_of(shared.problem, self._start)
        plan = simple_repair(shared.problem, shared.runner, self._old)
        return appraised(shared.problem, shared.checker, plan)
