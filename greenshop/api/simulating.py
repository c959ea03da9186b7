"""Running schedules through random rework."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, NamedTuple

from greenshop.api.arguments import (
    as_result,
    at_least,
    one_of,
    shop_of,
    valid_schedule,
    with_standing_claims,
)
from greenshop.api.rework import Replanned, replan
from greenshop.data.files import StrPath
from greenshop.model.checker.floor import Floor
from greenshop.model.checker.matching import lay_out
from greenshop.model.checker.pricing import price
from greenshop.model.errors import InputError, ShopWarning
from greenshop.model.objectives import NAMES, stated
from greenshop.model.problem.lowering import lower
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule, Simulation
from greenshop.model.rework.events import key_of
from greenshop.model.rework.records import Failure, When, as_moment
from greenshop.model.rework.replay import Replay
from greenshop.model.rework.simulation import REPLAY, Scenario, scenarios, spread_of
from greenshop.model.rework.slips import Limits, Slip
from greenshop.model.shop.overrides import with_rework_probability
from greenshop.model.shop.records import Shop
from greenshop.model.shop.tasks import TaskKey

Policy = Literal["repair", "replan"]


class _Outcome(NamedTuple):
    values: dict[str, float]
    slips: list[Slip]


def simulate(
    shop: Shop | StrPath,
    result: Result | Schedule | StrPath,
    *,
    runs: int | None = None,
    policy: Policy = "repair",
    deadline: When | None = None,
    probability: float | None = None,
    schedule: int | None = None,
    evaluations: int = 20_000,
    seed: int = 0,
) -> Result:
    """The result again, each schedule with the `simulation` of how it bears random rework.

    `runs` defaults to 1,000 scenarios, or 20 under the policy `replan`, which spends `evaluations`
    after each failure. `probability` stands in for every `rework_probability` that is 0.
    `schedule` (from 1) limits the work to one. `deadline` is a time or a date.
    """
    policy = one_of(policy, ("repair", "replan"), "policy")
    runs = (1000 if policy == "repair" else 20) if runs is None else runs
    at_least("runs", runs, 1)
    at_least("the seed", seed, 0)
    given = as_result(result)
    shop = shop_of(shop, given)
    given = with_standing_claims(shop, given)
    if probability is not None:
        shop = with_rework_probability(shop, probability)
    floor, schedules = Floor(shop), list(given.schedules)
    REPLAY.admit(floor.rules)
    by = None if deadline is None else _time_of(floor, deadline)
    drawn, limits = list(scenarios(floor, runs, seed)), Limits(floor)
    again = partial(
        replan, objectives=given.objectives, evaluations=evaluations, workers=1, seed=seed
    )
    for number in range(1, max(1, len(schedules)) + 1) if schedule is None else [schedule]:
        plan = valid_schedule(shop, given, number)
        replay = Replay(floor, plan)
        if policy == "repair":
            played = map(replay.play, drawn)
            outcomes = [_Outcome(price(floor, each)[0], limits.slips(each)) for each in played]
        else:
            failing = ({*_failing_passes(replay, each)} for each in drawn)
            ended = (_replanning(shop, plan, each, again) for each in failing)
            outcomes = [
                _Outcome(stated(last), limits.slips(lay_out(Floor(then), last)))
                for then, last in ended
            ]
        simulation = Simulation(policy=policy, runs=runs, seed=seed, **_summary(outcomes, by))
        schedules[number - 1] = replace(plan, simulation=simulation)
    return replace(given, schedules=tuple(schedules))


def _time_of(floor: Floor, deadline: When) -> float:
    if isinstance(deadline, int | float):
        at_least("the deadline", deadline, 0)
        return deadline
    time = float(floor.grid.dates.time_of(as_moment(deadline, "deadline"), end_of_day=True))
    at_least("the deadline", time, 0)
    return time


def _summary(outcomes: list[_Outcome], deadline: float | None) -> dict[str, Any]:
    values, runs = [each.values for each in outcomes], len(outcomes)
    summary: dict[str, Any] = {name: spread_of([v[name] for v in values]) for name in values[0]}
    if deadline is not None:
        met = sum(each["makespan"] <= deadline + 1e-9 for each in values)
        summary |= {"deadline": deadline, "on_time": met / runs}
    slips = Counter(name for each in outcomes for name in sorted({*map(str, each.slips)}))
    return summary | {"slips": {name: count / runs for name, count in slips.most_common()} or None}


def _failing_passes(replay: Replay, scenario: Scenario) -> Iterator[TaskKey]:
    """The passes that fail, by the numbers they have when they are made."""
    added: Counter[tuple[str, int, str]] = Counter()
    for key in sorted(filter(replay.is_open, scenario)):
        for _ in range(scenario[key]):
            yield key._replace(pass_=key.pass_ + added[key[:3]])
            added[key[:3]] += 1


def _replanning(
    shop: Shop, plan: Schedule, failing: set[TaskKey], again: Callable[..., Replanned]
) -> tuple[Shop, Schedule]:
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
        with warnings.catch_warnings(category=ShopWarning, action="ignore"):  # given once already
            step = again(shop, plan, now=now, failures=failures, let_slip=True)
        if step.result.run and step.result.run.interrupted:
            raise KeyboardInterrupt
        if not step.result.schedules:
            why = " ".join(step.result.notes)
            raise InputError(f"no plan was found after a failure of {failed[0]}. {why}")
        shop = step.shop
        plan = min(step.result.schedules, key=partial(behind, step.result.objectives))
    return shop, plan
