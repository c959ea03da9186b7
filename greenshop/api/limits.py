"""The arguments `max_makespan`, `max_carbon` and so on: one for each objective."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

from greenshop.model.objectives import NAMES, OBJECTIVES, Objective

Limits = Mapping[str, float]
"""By objective."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


def limit_arguments(
    annotation: Callable[[Objective], object] = lambda _: float | None,
) -> Callable[[_Function], _Function]:
    """Spell a function's `**limits` out in its signature, and refuse any other keyword."""

    def decorate(function: _Function) -> _Function:
        own = inspect.signature(function)
        named = [each for each in own.parameters.values() if each.kind != each.VAR_KEYWORD]
        keyword = functools.partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
        limits = [
            keyword(f"max_{o.name}", default=None, annotation=annotation(o)) for o in OBJECTIVES
        ]
        signature = own.replace(parameters=[*named, *limits])

        @functools.wraps(function)
        def checked(*arguments: object, **keywords: object) -> Any:
            for name in keywords.keys() - signature.parameters.keys():
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {name!r}"
                )
            return function(*arguments, **keywords)

        checked.__dict__["__signature__"] = signature
        checked.__annotations__ = {p.name: p.annotation for p in signature.parameters.values()}
        checked.__annotations__["return"] = signature.return_annotation
        return cast(_Function, checked)

    return decorate


def limits_in(keywords: Mapping[str, float | None]) -> Limits:
    return {name: limit for name in NAMES if (limit := keywords.get(f"max_{name}")) is not None}
