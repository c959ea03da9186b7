"""The commands that search: `solve` and `bound`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from greenshop.api import solving
from greenshop.api.files import read
from greenshop.cli import events, options
from greenshop.cli.console import live_progress
from greenshop.cli.reading import ReadingFlags, explaining_exports
from greenshop.cli.summary import check_outputs, finish, show_bounds, show_ending
from greenshop.data.event_files import parse_pin
from greenshop.model.errors import InputError


def _share(text: str) -> float:
    return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)


def _weights(text: str) -> dict[str, float]:
    try:
        pairs = [(n.strip(), float(w)) for n, w in (each.split("=") for each in text.split(","))]
    except ValueError:
        raise InputError(f"write weights as in makespan=10,carbon=0.5, not {text!r}") from None
    if len(dict(pairs)) < len(pairs):
        raise InputError(f"an objective has two weights in {text!r}")
    return dict(pairs)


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
    weights: Annotated[
        str | None,
        typer.Option(
            metavar="LIST", help="Find one schedule, by a weighted sum: makespan=10,carbon=1."
        ),
    ] = None,
    lexicographic: Annotated[
        bool,
        typer.Option(
            "--lexicographic", help="Find one schedule, by the objectives in their order."
        ),
    ] = False,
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
    keep: events.Keep = None,
    pick: options.Running = None,
    pin: events.Pins = None,
    out: options.Out = None,
    report: options.Report = None,
    *,
    reading: ReadingFlags,
    **limits: Any,
) -> None:
    """Find the Pareto front of a shop, and prove how good it is."""
    check_outputs([out, report], [instance, start_from, keep])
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
            weights=None if weights is None else _weights(weights),
            lexicographic=lexicographic,
            workers=workers,
            seed=seed,
            **limits,
            start_from=start_from,
            keep=keep,
            pick=options.pick_of(pick),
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
    evidence: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write files that confirm each bound without greenshop."),
    ] = None,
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
            evidence=evidence,
        )
    show_bounds(shop, result)
    show_ending(result, [out, evidence and evidence / "evidence.md"])
