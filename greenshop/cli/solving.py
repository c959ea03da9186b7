"""The commands that search: `solve` and `bound`."""

from typing import Annotated, Any

import typer

from greenshop.api import solving
from greenshop.api.files import read
from greenshop.cli import events, options
from greenshop.cli.console import live_progress
from greenshop.cli.reading import ReadingFlags, explaining_exports
from greenshop.cli.summary import check_outputs, finish, show_bounds, show_ending
from greenshop.data.event_files import parse_pin


def _share(text: str) -> float:
    return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)


@options.limit_flags()
def solve(
    instance: options.Instance,
    method: options.MethodName = "auto",
    objectives: options.Objectives = None,
    time_limit: options.TimeLimit = None,
    evaluations: options.Evaluations = None,
    gap: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            parser=_share,
            help="Stop once the front is proved this near in all objectives, as in 1% or 0.01.",
        ),
    ] = None,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    start_from: options.StartFrom = None,
    vehicles: options.Vehicles = None,
    format: options.FormatName = None,
    milp_solver: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A Pyomo solver for --method milp. Default: HiGHS."),
    ] = None,
    cluster: options.Cluster = None,
    pin: events.Pins = None,
    out: options.Out = None,
    report: options.Report = None,
    *,
    reading: ReadingFlags,
    **limits: Any,
) -> None:
    """Find the Pareto front of a shop, and prove how good it is."""
    check_outputs([out, report], [instance, start_from])
    with explaining_exports():
        shop = read(instance, vehicles=vehicles, format=format, **reading)
    with live_progress() as progress:
        result = solving.solve(
            shop,
            method=method,
            objectives=objectives,
            time_limit=time_limit,
            evaluations=evaluations,
            gap=gap,
            workers=workers,
            seed=seed,
            **limits,
            start_from=start_from,
            pins=[parse_pin(text, shop) for text in pin or ()],
            milp_solver=milp_solver,
            cluster=cluster,
            progress=progress,
            out=out,
        )
    finish(shop, result, [out], report)


@options.limit_flags()
def bound(
    instance: options.Instance,
    objectives: options.Objectives = None,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    start_from: options.StartFrom = None,
    vehicles: options.Vehicles = None,
    format: options.FormatName = None,
    out: options.Out = None,
    *,
    reading: ReadingFlags,
    **limits: Any,
) -> None:
    """Prove lower bounds for a shop of any size."""
    check_outputs([out], [instance])
    shop = read(instance, vehicles=vehicles, format=format, **reading)
    with live_progress() as progress:
        result = solving.bound(
            shop,
            objectives=objectives,
            time_limit=time_limit,
            workers=workers,
            seed=seed,
            **limits,
            start_from=start_from,
            progress=progress,
            out=out,
        )
    show_bounds(shop, result)
    show_ending(result, [out])
