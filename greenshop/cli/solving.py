"""The commands that search: `solve` and `bound`."""

from typing import Annotated

import typer

from greenshop import api
from greenshop.cli import options
from greenshop.cli.console import live_progress
from greenshop.cli.summary import show_bounds, show_ending, show_front
from greenshop.data.files import ensure_writable
from greenshop.solvers.methods import Method


def solve(
    instance: options.Instance,
    method: Annotated[Method, typer.Option(help="auto combines the others as suits the shop.")] = "auto",
    objectives: options.Objectives = None,
    time_limit: options.TimeLimit = None,
    evaluations: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Stop a heuristic after N schedules. On one worker it repeats exactly."
        ),
    ] = None,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    max_makespan: options.MaxMakespan = None,
    max_carbon: options.MaxKilograms = None,
    max_waste: options.MaxKilograms = None,
    start_from: options.StartFrom = None,
    vehicles: options.Vehicles = None,
    out: options.Out = None,
) -> None:
    """Find the front of a shop, and prove how good it is."""
    if out:
        ensure_writable(out, instance)
    shop = api.read(instance, vehicles=vehicles)
    with live_progress() as progress:
        result = api.solve(
            shop,
            method=method,
            objectives=objectives,
            time_limit=time_limit,
            evaluations=evaluations,
            workers=workers,
            seed=seed,
            max_makespan=max_makespan,
            max_carbon=max_carbon,
            max_waste=max_waste,
            start_from=start_from,
            progress=progress,
            out=out,
        )
    show_front(shop, result)
    show_ending(result, out)
    raise typer.Exit(0 if result.schedules else 1)


def bound(
    instance: options.Instance,
    objectives: options.Objectives = None,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    max_makespan: options.MaxMakespan = None,
    max_carbon: options.MaxKilograms = None,
    max_waste: options.MaxKilograms = None,
    start_from: options.StartFrom = None,
    vehicles: options.Vehicles = None,
    out: options.Out = None,
) -> None:
    """Prove lower bounds for a shop of any size."""
    if out:
        ensure_writable(out, instance)
    shop = api.read(instance, vehicles=vehicles)
    with live_progress() as progress:
        result = api.bound(
            shop,
            objectives=objectives,
            time_limit=time_limit,
            workers=workers,
            seed=seed,
            max_makespan=max_makespan,
            max_carbon=max_carbon,
            max_waste=max_waste,
            start_from=start_from,
            progress=progress,
            out=out,
        )
    show_bounds(shop, result)
    show_ending(result, out)
