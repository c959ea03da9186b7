"""The API's arguments, checked and brought into one form."""

import math
import os
import warnings
from collections.abc import Iterable, Sequence
from typing import TypeVar, get_args

from greenshop.data.files import StrPath
from greenshop.data.results import read_result
from greenshop.data.shops import read_shop
from greenshop.model.errors import InputError, ShopWarning, suggestion
from greenshop.model.front import Goal
from greenshop.model.problem import UNLIMITED, Problem
from greenshop.model.result import OBJECTIVES, Result
from greenshop.model.schedule import Schedule
from greenshop.model.shop import Shop
from greenshop.model.units import roundings
from greenshop.model.validation import validate
from greenshop.solvers.methods import Method, Settings

Limits = tuple[float | None, float | None, float | None]

_Name = TypeVar("_Name", bound=str)

_DEFAULT_SECONDS = 60.0
_MOST_WORKERS = 1024


def as_shop(shop: Shop | StrPath) -> Shop:
    """A valid shop, with a warning if the grid changes a duration."""
    if isinstance(shop, Shop):
        validate(shop)
    else:
        shop = read_shop(shop)
    if rounded := roundings(shop):
        more = f", and {len(rounded) - 3} more" if len(rounded) > 3 else ""
        listed = "; ".join(map(str, rounded[:3]))
        warnings.warn(f"{shop.name}: to fit time_step, {listed}{more}", ShopWarning, stacklevel=3)
    return shop


def as_result(result: Result | Schedule | StrPath) -> Result:
    if isinstance(result, Schedule):
        return Result(schedules=(result,))
    return result if isinstance(result, Result) else read_result(result)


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
    method: str, seed: int, workers: int | None, evaluations: int | None = None
) -> Settings:
    at_least("the seed", seed, 0)
    at_least("the number of workers", workers, 1)
    at_least("the number of evaluations", evaluations, 1)
    if workers and workers > _MOST_WORKERS:
        raise InputError(f"the number of workers must be {_MOST_WORKERS} or less, not {workers}")
    if evaluations is not None and method in ("cpsat", "milp"):
        raise InputError(f"evaluations limit the heuristics only; give {method} a time limit")
    return Settings(one_of(method, get_args(Method), "method"), seed, workers or _cores(), evaluations)


def seconds_of(time_limit: float | None, settings: Settings) -> float:
    if time_limit is None:
        return _DEFAULT_SECONDS if settings.evaluations is None else math.inf
    if not time_limit > 0:
        raise InputError(f"the time limit must be more than 0, not {time_limit}")
    return time_limit


def goal_of(problem: Problem, objectives: Sequence[str] | None, limits: Limits) -> Goal:
    if objectives is None:
        objectives = problem.shop.default_objectives
    elif isinstance(objectives, str):
        objectives = objectives.split(",")
    names = [one_of(name.strip(), OBJECTIVES, "objective") for name in objectives]
    if not names:
        raise InputError("name at least one objective")
    for name, limit in zip(OBJECTIVES, limits, strict=True):
        at_least(f"the limit on {name}", limit, 0)
    return Goal(
        tuple(OBJECTIVES.index(name) for name in dict.fromkeys(names)),
        tuple(
            UNLIMITED if limit is None or limit == math.inf else problem.limit(k, limit)
            for k, limit in enumerate(limits)
        ),
    )


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
