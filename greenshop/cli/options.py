"""Arguments and flags that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, TypeVar, get_args

from typer import Argument, Option

from greenshop.api.arguments import one_of
from greenshop.api.limits import limit_arguments
from greenshop.data.benchmarks.choosing import Format
from greenshop.model.objectives import NAMES, Objective
from greenshop.report.choosing import PICKS, Preference
from greenshop.solvers.runs.settings import Method

Instance = Annotated[
    str,
    Argument(
        metavar="INSTANCE",
        help="A JSON, .xlsx or benchmark file, a CSV folder, an ERP export, "
        "or one of `greenshop instances`.",
    ),
]
FormatName = Annotated[
    Format | None,
    Option(
        metavar="NAME",
        help="Of a benchmark file: flexible, job-shop, taillard or graph. Default: by content.",
    ),
]
ResultFile = Annotated[Path, Argument(metavar="RESULT", help="A result file.")]
ANY_OBJECTIVES = f"Any of {', '.join(NAMES)}, as in makespan,carbon"
Objectives = Annotated[
    str | None,
    Option(metavar="LIST", help=f"{ANY_OBJECTIVES}. Default: the shop's default_objectives."),
]
TimeLimit = Annotated[
    float | None, Option(metavar="S", help="Seconds of wall time. Default: 60; inf for no limit.")
]
Workers = Annotated[
    int | None, Option(metavar="N", help="Cores to use. Default: all, within any CPU quota.")
]
Seed = Annotated[int, Option(metavar="N", help="Seed of the random choices.")]
StartFrom = Annotated[Path | None, Option(metavar="RESULT", help="Go on from this result.")]
Vehicles = Annotated[
    int | None,
    Option(metavar="N", min=0, help="Use N vehicles of each type; with 0, parts move at once."),
]
Out = Annotated[Path | None, Option(metavar="RESULT", help="Write the result here, as JSON.")]
_METHODS = ", ".join(get_args(Method))
MethodName = Annotated[
    Method, Option(metavar="NAME", help=f"{_METHODS}. auto combines the others as suits the shop.")
]
Evaluations = Annotated[
    int | None,
    Option(
        metavar="N", help="Stop a heuristic after N schedules. On one worker it repeats exactly."
    ),
]
Cluster = Annotated[
    str | None, Option(metavar="ADDRESS", help="A Dask scheduler to send the work to, or `local`.")
]
Report = Annotated[Path | None, Option(metavar="HTML", help="Write a report here too.")]
PLANS = f"{', '.join(PICKS)}, or a plan's number"
Pick = Annotated[
    str | None,
    Option(metavar="PLAN", help=f"{PLANS}. Default: the marked or the steady one, else the knee."),
]
Running = Annotated[
    str | None,
    Option(
        metavar="PLAN",
        help=f"The plan being run: {PLANS}. Default: the marked one, else plan 1.",
    ),
]

_Command = TypeVar("_Command", bound=Callable[..., None])


def limit_flags(text: str | None = None) -> Callable[[_Command], _Command]:
    """Give a command a flag `--max-NAME` for each objective, as its `**limits`."""

    def flag(objective: Objective) -> object:
        unit = objective.unit or "the shop's time unit"
        return Annotated[float | None, Option(metavar="X", help=text or f"Limit, in {unit}.")]

    return limit_arguments(flag)


def pick_of(text: str | None) -> Preference | int | None:
    if text is None:
        return None
    return int(text) if text.isdecimal() else one_of(text, PICKS, "choice")
