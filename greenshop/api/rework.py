"""Replanning after events, and simulating random rework."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal

from greenshop.api.arguments import (
    as_result,
    as_shop,
    at_least,
    one_of,
    paths_among,
    settings_of,
    valid_schedule,
)
from greenshop.api.limits import Limits, limit_arguments, limits_in
from greenshop.api.presenting import chosen_number
from greenshop.api.session import Outputs, Session
from greenshop.data.files import StrPath, ensure_writable
from greenshop.data.shops import write_shop
from greenshop.model.checker.floor import Floor
from greenshop.model.errors import InputError, ShopWarning
from greenshop.model.objectives import NAMES, stated
from greenshop.model.problem.lowering import lower
from greenshop.model.results.result import Progress, Result
from greenshop.model.results.schedule import Schedule, Simulation
from greenshop.model.rework.events import Aftermath, Events, Failure, LateEnd, key_of
from greenshop.model.rework.simulation import Replay, Scenario, scenarios, spread_of
from greenshop.model.shop.records import Product, Shop, with_rework_probability
from greenshop.model.shop.tasks import TaskKey
from greenshop.report.choosing import Preference
from greenshop.solvers.replanning import run_replan
from greenshop.solvers.runs.settings import Method

Policy = Literal["repair", "replan"]


@dataclass(frozen=True)
class Replanned:
    """The shop with its new state, and the front for it. Either may go to any other function."""

    shop: Shop
    result: Result


@limit_arguments()
def replan(
    shop: Shop | StrPath,
    result: Result | Schedule | StrPath,
    *,
    now: float,
    failures: Sequence[Failure] = (),
    ends: Sequence[LateEnd] = (),
    orders: Sequence[Product] = (),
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
    """Plan the rest anew at time `now`, while one of the result's schedules is running.

    Name that one by its number (`schedule`, from 1), or as for `choose`: by `pick` and the limits,
    which bind only this choice and not the new plans. Otherwise it is the first.

    What began before `now` stays. The objectives default to the old result's, and cover the whole
    schedule. The other arguments are those of `solve`.
    """
    settings = settings_of(method, seed, workers, evaluations)
    if out_instance is not None:
        ensure_writable(out_instance, *paths_among(shop, result), folder_too=True)
        if out is not None and Path(out).resolve() == Path(out_instance).resolve():
            raise InputError("the result and the new instance need a file each")
    old_shop, old = as_shop(shop), as_result(result)
    number = _running_number(old, schedule, pick, limits_in(limits))
    running = valid_schedule(old_shop, old, number)
    events = Events(now=now, failures=[*failures], ends=[*ends], orders=[*orders])
    aftermath = Aftermath(old_shop, running, events)
    outputs = Outputs(progress, out, [shop, result])
    session = Session(aftermath.shop, settings, time_limit, outputs, objectives or old.objectives)
    if out_instance is not None:
        write_shop(aftermath.shop, out_instance)
    found = session.run(partial(run_replan, running, aftermath.renumbered))
    return Replanned(aftermath.shop, session.save(found))


def _running_number(
    result: Result, schedule: int | None, pick: Preference | int | None, limits: Limits
) -> int:
    if schedule is not None and pick is not None:
        raise InputError("name the running plan once: with --schedule or with --pick")
    named = schedule if pick is None else pick
    if named is not None or limits:
        return chosen_number(result, "knee" if named is None else named, limits)
    if len(result.schedules) > 1:
        warnings.warn(
            f"the result has {len(result.schedules)} plans and none is named, so plan 1 is taken "
            f"to be running. By default dispatch sends out the knee, which is plan "
            f"{chosen_number(result, 'knee', limits)}; name the running plan with --pick",
            ShopWarning,
            stacklevel=4,
        )
    return 1


def simulate(
    shop: Shop | StrPath,
    result: Result | Schedule | StrPath,
    *,
    runs: int | None = None,
    policy: Policy = "repair",
    deadline: float | None = None,
    probability: float | None = None,
    schedule: int | None = None,
    evaluations: int = 20_000,
    seed: int = 0,
) -> Result:
    """The result again, each schedule with the `simulation` of how it bears random rework.

    `runs` defaults to 1,000 scenarios, or 20 under the policy `replan`, which spends `evaluations`
    after each failure. `probability` stands in for every `rework_probability` that is 0.
    `schedule` (from 1) limits the work to one.
    """
    policy = one_of(policy, ("repair", "replan"), "policy")
    runs = (1000 if policy == "repair" else 20) if runs is None else runs
    for name, value, least in (
        ("runs", runs, 1),
        ("the deadline", deadline, 0),
        ("the seed", seed, 0),
    ):
        at_least(name, value, least)
    shop, given = as_shop(shop), as_result(result)
    if probability is not None:
        shop = with_rework_probability(shop, probability)
    floor, schedules = Floor(shop), list(given.schedules)
    drawn = list(scenarios(floor, runs, seed))
    for number in range(1, max(1, len(schedules)) + 1) if schedule is None else [schedule]:
        plan = valid_schedule(shop, given, number)
        replay = Replay(floor, plan)
        if policy == "repair":
            outcomes = [replay.values(scenario) for scenario in drawn]
        else:
            again = partial(
                replan, objectives=given.objectives, evaluations=evaluations, workers=1, seed=seed
            )
            outcomes = [
                _replanning(shop, plan, {*_failing_passes(replay, s)}, again) for s in drawn
            ]
        spreads = {name: spread_of([each[name] for each in outcomes]) for name in outcomes[0]}
        ends = [each["makespan"] for each in outcomes]
        met = None if deadline is None else sum(end <= deadline + 1e-9 for end in ends) / runs
        simulation = Simulation(
            policy=policy, runs=runs, seed=seed, deadline=deadline, on_time=met, **spreads
        )
        schedules[number - 1] = replace(plan, simulation=simulation)
    return replace(given, schedules=tuple(schedules))


def _failing_passes(replay: Replay, scenario: Scenario) -> Iterator[TaskKey]:
    """The passes that fail, by the numbers they have when they are made."""
    added: Counter[tuple[str, int, str]] = Counter()
    for key in sorted(filter(replay.is_open, scenario)):
        for _ in range(scenario[key]):
            yield key._replace(pass_=key.pass_ + added[key[:3]])
            added[key[:3]] += 1


def _replanning(
    shop: Shop, plan: Schedule, failing: set[TaskKey], again: Callable[..., Replanned]
) -> dict[str, float]:
    """Replan at each failure, and go on with the schedule least behind the first plan."""
    targets, problem = stated(plan), lower(shop)
    allowed = {name: problem.value(k, problem.allowances[k]) for k, name in enumerate(NAMES)}

    def behind(objectives: Sequence[str], schedule: Schedule) -> list[float]:
        shares = (
            (getattr(schedule, name) + allowed[name]) / (targets[name] + allowed[name] or 1)
            for name in objectives
        )
        return sorted(shares, reverse=True)

    while due := {
        key_of(t): t.end for t in plan.tasks if key_of(t) in failing and t.end and t.end > t.start
    }:
        now = min(due.values())
        failed = [key for key, end in due.items() if end == now]
        failing.difference_update(failed)
        failures = [Failure(product=k.product, unit=k.unit, operation=k.operation) for k in failed]
        step = again(shop, plan, now=now, failures=failures)
        if step.result.run and step.result.run.interrupted:
            raise KeyboardInterrupt
        shop = step.shop
        plan = min(step.result.schedules, key=partial(behind, step.result.objectives))
    return stated(plan)
