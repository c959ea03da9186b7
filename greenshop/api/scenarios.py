"""What-ifs, each solved from the same plan with the same effort."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from greenshop.api.arguments import at_least
from greenshop.api.presenting import running_plan
from greenshop.api.rework import replan
from greenshop.data.files import StrPath
from greenshop.model.errors import InputError
from greenshop.model.objectives import stated
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.rework.amending import about
from greenshop.model.rework.differences import lateness_of
from greenshop.model.rework.events import Aftermath
from greenshop.model.rework.records import Events, When, as_moment
from greenshop.model.shop.records import Shop
from greenshop.report.choosing import Preference
from greenshop.report.scenarios import AS_IT_IS, MEASURES, Scenarios


def scenarios(
    shop: Shop | StrPath,
    result: Result | Schedule | StrPath,
    cases: Mapping[str, Mapping[str, Any]],
    *,
    now: When | None = None,
    pick: Preference | int | None = None,
    seeds: int = 3,
    time_limit: float = 2.0,
    evaluations: int | None = None,
    workers: int | None = None,
) -> Scenarios:
    """Replan steadily for each of the named `cases`, and for none, with each of so many seeds.

    A case has events as `replan` takes them, as in `{"Saturday": {"extra_shifts": [...]}}`.
    `now` defaults to the shop's. The time limit is for each run, in seconds.
    """
    at_least("the number of seeds", seeds, 2)
    if not cases or AS_IT_IS in cases:
        raise InputError(f"name at least one scenario, and call none {AS_IT_IS!r}")
    shop, result, running = running_plan(shop, result, pick)
    moment = as_moment(now, "now") if now is not None else shop.state.now if shop.state else 0
    happenings = {}
    for name, fields in {AS_IT_IS: {}, **cases}.items():
        with about(name):  # a fault in the last one is found before the first is solved
            happenings[name] = events = Events(**{**fields, "now": moment})
            Aftermath(shop, running, events)
    values, notes = {}, {}
    for name, events in happenings.items():
        runs: dict[str, tuple[float, ...]] = defaultdict(tuple)
        for seed in range(seeds):
            new = replan(
                shop,
                Result(objectives=result.objectives, limits=result.limits, schedules=(running,)),
                **{field: value for field, value in events if field != "format"},
                steady="only",
                time_limit=time_limit,
                evaluations=evaluations,
                workers=workers,
                seed=seed,
            )
            for plan in new.result.schedules:
                found = {**stated(plan), "changes": plan.changes or 0}
                if plan.tardiness is not None:
                    found["late orders"] = sum(map(bool, lateness_of(new.shop, plan).values()))
                for measure in found.keys() & MEASURES:
                    runs[measure] += (found[measure],)
        values[name], notes[name] = dict(runs), new.result.notes
    return Scenarios(shop=shop, values=values, notes=notes)
