"""A user's method as a run: on our clock, and through our checker."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from greenshop.api.arguments import goal_of
from greenshop.api.evaluator import Evaluator
from greenshop.model.errors import InputError, ShopWarning
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import plan_of
from greenshop.model.results.result import Result, Run
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.records import Shop
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.outcome import result_of
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search.ending import with_an_end

OwnMethod = Callable[[Shop, tuple[str, ...], float, int], Result | Schedule | Iterable[Schedule]]
"""Its arguments are the shop, the objectives, the time limit in seconds, and a seed."""

# A method that looks at the clock between its steps ends a little late, and so do ours.
_GRACE_SHARE, _GRACE_SECONDS = 0.02, 0.25


def name_of(method: OwnMethod) -> str:
    inner = method.func if isinstance(method, partial) else method
    return getattr(inner, "__name__", type(inner).__name__)


def run_own(
    method: OwnMethod,
    name: str,
    shop: Shop,
    objectives: Sequence[str],
    time_limit: float,
    seed: int,
) -> Result:
    """The Pareto front of the valid schedules that came in time, at the checker's prices."""
    problem, own, timely, faults = lower(shop), shop.model_copy(deep=True), [], []
    _load_evaluator(shop)
    clock = Clock(time_limit)
    deadline = time_limit * (1 + _GRACE_SHARE) + _GRACE_SECONDS
    for schedule in _schedules(name, method(own, tuple(objectives), time_limit, seed)):
        if clock.elapsed() > deadline:
            faults.append(f"What it gave after {clock.elapsed():.2f} s came too late to count.")
            break
        timely.append(schedule)
    run = Run(method=name, seed=seed, time_limit=time_limit, seconds=round(clock.elapsed(), 3))
    goal, ending = with_an_end(problem, goal_of(problem, objectives, {}), ())
    shared = SharedState(problem, goal, Clock(0))
    if ending:
        shared.note(ending)
    faults += _take_valid(shared, timely)
    for fault in faults:
        warnings.warn(f"{name}, seed {seed}: {fault}", ShopWarning, stacklevel=4)
    found = result_of(shared)
    return Result(
        instance=found.instance,
        objectives=found.objectives,
        limits=found.limits,
        status="feasible" if found.schedules else "unknown",
        notes=(*faults, *found.notes),
        run=run,
        schedules=tuple(replace(schedule, proved=False) for schedule in found.schedules),
    )


def _load_evaluator(shop: Shop) -> None:
    """Our methods do not pay for loading or compiling the kernels, so neither does the user's."""
    with suppress(InputError):  # the method may not need the evaluator
        evaluator = Evaluator(shop)
        evaluator.evaluate(evaluator.random(1))


def _schedules(name: str, answer: object) -> Iterator[Schedule]:
    if isinstance(answer, Result):
        answer = answer.schedules
    for each in answer if isinstance(answer, Iterable) else [answer]:
        if not isinstance(each, Schedule):
            raise InputError(
                f"the method {name} must return or yield Schedules, not {type(each).__name__}"
            )
        yield each


def _take_valid(shared: SharedState, schedules: list[Schedule]) -> list[str]:
    """Returns what was wrong with the others."""
    broken = []
    for schedule in schedules:
        verdict = shared.checker.schedule(schedule)
        if verdict.broken_rules or verdict.repriced is None:
            broken.append(verdict.broken_rules[0])
        else:
            shared.add(plan_of(shared.problem, verdict.repriced))
    if not broken:
        return []
    return [
        f"{len(broken)} of its {len(schedules)} schedules are not valid. The first: {broken[0]}."
    ]
