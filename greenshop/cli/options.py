"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Instance = Annotated[
    str,
    Argument(
        metavar="INSTANCE",
        help="A shop or benchmark file, or a bundled shop: see `greenshop instances`.",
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
Workers = Annotated[int | None, Option(metavar="N", help="Cores to use. Default: all.")]
Seed = Annotated[int, Option(metavar="N", help="Seed of the random choices.")]
MaxMakespan = Annotated[float | None, Option(metavar="X", help="Limit, in the shop's time unit.")]
MaxKilograms = Annotated[float | None, Option(metavar="X", help="Limit, in kg.")]
StartFrom = Annotated[Path | None, Option(metavar="RESULT", help="Go on from this result.")]
Vehicles = Annotated[
    int | None,
    Option(metavar="N", min=0, help="Use N vehicles of each type; with 0, parts move at once."),
]
Out = Annotated[Path | None, Option(metavar="RESULT", help="Write the result here, as JSON.")]
