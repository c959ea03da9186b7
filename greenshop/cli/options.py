"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated, get_args

from typer import Argument, Option

from greenshop.api.arguments import one_of
from greenshop.data.benchmarks.choosing import Format
from greenshop.report.choosing import Preference
from greenshop.solvers.settings import Method

Instance = Annotated[
    str,
    Argument(
        metavar="INSTANCE",
        help="A JSON, .xlsx or benchmark file, a CSV folder, or one of `greenshop instances`.",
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
Objectives = Annotated[
    str | None,
    Option(
        metavar="LIST",
        help="Any of makespan,carbon,waste. Default: all, or makespan for a benchmark file.",
    ),
]
TimeLimit = Annotated[
    float | None, Option(metavar="S", help="Seconds of wall time. Default: 60; inf for no limit.")
]
Workers = Annotated[
    int | None, Option(metavar="N", help="Cores to use. Default: all, within any CPU quota.")
]
Seed = Annotated[int, Option(metavar="N", help="Seed of the random choices.")]
MaxMakespan = Annotated[float | None, Option(metavar="X", help="Limit, in the shop's time unit.")]
MaxKilograms = Annotated[float | None, Option(metavar="X", help="Limit, in kg.")]
StartFrom = Annotated[Path | None, Option(metavar="RESULT", help="Go on from this result.")]
Vehicles = Annotated[
    int | None,
    Option(metavar="N", min=0, help="Use N vehicles of each type; with 0, parts move at once."),
]
Out = Annotated[Path | None, Option(metavar="RESULT", help="Write the result here, as JSON.")]
MethodName = Annotated[Method, Option(help="auto combines the others as suits the shop.")]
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
PICKS = "fastest, greenest, least-waste, knee, or a plan's number"
Pick = Annotated[str, Option(metavar="PLAN", help=f"{PICKS}.")]


def pick_of(text: str) -> Preference | int:
    return int(text) if text.isdecimal() else one_of(text, get_args(Preference), "choice")
