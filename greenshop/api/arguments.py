"""The API's arguments, checked and brought into one form."""

import math
import os
import warnings
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import TypeVar, get_args

from greenshop.api.limits import Limits
from greenshop.data.files import StrPath
from greenshop.data.results import read_result
from greenshop.data.shops import read_shop
from greenshop.model.checker.checking import Checker
from greenshop.model.errors import InputError, ShopWarning, suggestion
from greenshop.model.objectives import BY_NAME, NAMES, vector
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.rework.pinning import with_pins
from greenshop.model.rules import objectives_under, rules_of
from greenshop.model.shop.grid import roundings
from greenshop.model.shop.overrides import uncounted_travel
from greenshop.model.shop.records import Shop
from greenshop.model.shop.week import Pin
from greenshop.model.validation.stages import validate
from greenshop.model.validation.week import doubts
from greenshop.solvers.runs.fingerprints import doubt_about
from greenshop.solvers.runs.jobs.cores import core_count
from greenshop.solvers.runs.settings import EXACT_METHODS, Method, Settings

_Name = TypeVar("_Name", bound=str)

_DEFAULT_SECONDS = 60.0
_MOST_WORKERS = 1024


def as_shop(shop: Shop | StrPath, pins: Sequence[Pin] = ()) -> Shop:
    """A valid shop, with a warning if the grid changes a duration or travel is not counted."""
    if isinstance(shop, Shop):
        validate(shop)
    else:
        shop = read_shop(shop)
    if pins:
        validate(shop := with_pins(shop, pins))
    if rounded := roundings(shop):
        more = f", and {len(rounded) - 3} more" if len(rounded) > 3 else ""
        listed = "; ".join(map(str, rounded[:3]))
        warnings.warn(f"{shop.name}: to fit time_step, {listed}{more}", ShopWarning, stacklevel=3)
    for advice in filter(None, (uncounted_travel(shop), *doubts(shop))):
        warnings.warn(f"{shop.name}: {advice}", ShopWarning, stacklevel=3)
    return shop


def shop_of(shop: Shop | StrPath, result: Result) -> Shop:
    """The shop as the result's claims mean it: with the pins that its run was given."""
    shop = as_shop(shop, result.pins or ())
    # A replanned schedule can fit the shop as it was before, which knows of no breakdown.
    replanned = not result.kept and any(each.changes is not None for each in result.schedules)
    if shop.state is None and replanned:
        warnings.warn(
            f"the result is from a replan, but {shop.name} has neither its events nor its past; "
            "give the shop that replan wrote with --out-instance",
            ShopWarning,
            stacklevel=3,
        )
    return shop


def with_standing_claims(shop: Shop, result: Result) -> Result:
    """The result, less its bounds and proofs unless they were made for this shop."""
    proofs = result.status in ("optimal", "infeasible") or any(s.proved for s in result.schedules)
    bounds = result.lower_bounds or result.bound_set or result.gap is not None
    if not (proofs or bounds) or not (doubt := doubt_about(shop, result)):
        return result
    note = f"The result's bounds and proofs are left out: {doubt}. Solve or certify it again."
    warnings.warn(note, ShopWarning, stacklevel=4)
    return result.without_claims(note)


def as_result(result: Result | Schedule | StrPath) -> Result:
    if isinstance(result, Schedule):
        return Result(schedules=(result,))
    return (result if isinstance(result, Result) else read_result(result)).without_own_objectives()


def valid_schedule(shop: Shop, result: Result, number: int) -> Schedule:
    """The schedule of that number, from 1, as the checker priced it."""
    if not 1 <= number <= len(result.schedules):
        raise InputError(f"there is no schedule {number}: the result has {len(result.schedules)}")
    return valid_schedules(shop, [result.schedules[number - 1]], number)[0]


def valid_schedules(shop: Shop, schedules: Sequence[Schedule], first: int = 1) -> list[Schedule]:
    checker, priced = Checker(shop), []
    for number, schedule in enumerate(schedules, first):
        verdict = checker.schedule(schedule)
        if verdict.broken_rules or verdict.repriced is None:
            raise InputError(
                f"schedule {number} does not fit the instance: {verdict.broken_rules[0]}"
            )
        priced.append(verdict.repriced)
    return priced


def paths_among(*inputs: object) -> list[StrPath]:
    return [each for each in inputs if isinstance(each, str | os.PathLike)]


def one_of(name: str, known: Iterable[_Name], kind: str) -> _Name:
    known = list(known)
    for each in known:
        if each == name:
            return each
    hint = suggestion(name, known) or f"; choose from {', '.join(known)}"
    raise InputError(f"unknown {kind} {name!r}{hint}")


def at_least(name: str, value: float | None, least: float) -> None:
    if value is not None and not value >= least:
        raise InputError(f"{name} must be {least} or more, not {value}")


def settings_of(
    method: str,
    seed: int,
    workers: int | None,
    evaluations: int | None = None,
    milp_solver: str | None = None,
) -> Settings:
    at_least("the seed", seed, 0)
    at_least("the number of workers", workers, 1)
    at_least("the number of evaluations", evaluations, 1)
    if workers and workers > _MOST_WORKERS:
        raise InputError(f"the number of workers must be {_MOST_WORKERS} or less, not {workers}")
    if evaluations is not None and method in EXACT_METHODS:
        raise InputError(f"evaluations limit the heuristics only; give {method} a time limit")
    if milp_solver is not None:
        from greenshop.solvers.milp.solving import is_available

        if method != "milp":
            raise InputError("a MILP solver is used by the method milp only")
        if not is_available(milp_solver):
            raise InputError(f"Pyomo finds no solver named {milp_solver!r} on this machine")
    known = one_of(method, get_args(Method), "method")
    return Settings(known, seed, workers or core_count(), evaluations, milp_solver)


def seconds_of(time_limit: float | None, settings: Settings) -> float:
    if time_limit is None:
        return _DEFAULT_SECONDS if settings.evaluations is None else math.inf
    if not time_limit > 0:
        raise InputError(f"the time limit must be more than 0, not {time_limit}")
    return time_limit


def goal_of(
    problem: Problem, objectives: Sequence[str] | None, limits: Limits, own: Sequence[str] = ()
) -> Goal:
    """A user's `own` objectives come after the others in every vector."""
    known = [*NAMES, *own]
    if objectives is None:
        objectives = [*problem.shop.default_objectives, *own]
    elif isinstance(objectives, str):
        objectives = objectives.split(",")
    names = [one_of(name.strip(), known, "objective") for name in objectives]
    if not names:
        raise InputError("name at least one objective")
    for name, limit in limits.items():
        at_least(f"the limit on {name}", limit, 0)
    require_objectives([*names, *limits], [*objectives_under(problem.rules), *own])
    finite = {NAMES.index(name): limit for name, limit in limits.items() if limit < math.inf}
    return Goal(
        tuple(map(known.index, dict.fromkeys(names))),
        vector({k: problem.limit(k, limit) for k, limit in finite.items()}, UNLIMITED)
        + (UNLIMITED,) * len(own),
    )


def weights_of(weights: Mapping[str, float]) -> dict[str, float]:
    """Those above 0."""
    for name, weight in weights.items():
        one_of(name, NAMES, "objective")
        if not 0 <= weight < math.inf:
            raise InputError(f"the weight of {name} must be a number from 0 on, not {weight}")
    if not any(weights.values()):
        raise InputError("give at least one objective a weight above 0")
    return {name: weight for name, weight in weights.items() if weight}


def require_objectives(wanted: Iterable[str], present: Container[str]) -> None:
    for name in (name for name in wanted if name not in present):
        raise InputError(f"the shop has no {BY_NAME[name].rule}, and so no {name}")


def still_defined(objectives: Sequence[str], shop: Shop) -> list[str] | None:
    """Those of an older result. There is no tardiness once the last due date has gone."""
    return [name for name in objectives if name in objectives_under(rules_of(shop))] or None
