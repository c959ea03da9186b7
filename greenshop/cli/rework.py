"""The commands for rework as it happens: `replan` and `simulate`."""

from dataclasses import astuple
from pathlib import Path
from typing import Annotated, Any

import typer

from greenshop.api import rework
from greenshop.api.files import read, write
from greenshop.api.presenting import write_report
from greenshop.cli import options
from greenshop.cli.console import live_progress, say, show_table
from greenshop.cli.series import SeriesFlags
from greenshop.cli.summary import check_outputs, finish
from greenshop.data.event_files import parse_failure, read_events
from greenshop.data.files import ensure_writable
from greenshop.model.errors import InputError
from greenshop.model.objectives import stated
from greenshop.model.rework.events import Events
from greenshop.model.shop.records import all_work
from greenshop.report.wording import figure, heading


@options.limit_flags("Narrows --pick, as for dispatch. New plans may exceed it.")
def replan(
    instance: options.Instance,
    result: options.ResultFile,
    out: Annotated[Path, typer.Option(metavar="RESULT", help="Write the new front here.")],
    out_instance: Annotated[
        Path, typer.Option(metavar="INSTANCE", help="Write the shop's new state here.")
    ],
    now: Annotated[
        float | None, typer.Option(metavar="T", help="The time, in the shop's unit.")
    ] = None,
    fail: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PRODUCT:UNIT:OPERATION", help="Repeatable. With redo: P:1:assembly:O1,O2"
        ),
    ] = None,
    events: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="JSON with failures, late ends and rush orders."),
    ] = None,
    pick: Annotated[
        str | None, typer.Option(metavar="PLAN", help=f"The plan being run: {options.PLANS}.")
    ] = None,
    schedule: Annotated[
        int | None, typer.Option(metavar="K", help="The number of the plan being run. Default: 1.")
    ] = None,
    method: options.MethodName = "auto",
    objectives: options.Objectives = None,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    vehicles: options.Vehicles = None,
    format: options.FormatName = None,
    report: options.Report = None,
    *,
    series: SeriesFlags,
    **limits: Any,
) -> None:
    """Plan the rest anew after a failed inspection, a late end or a rush order."""
    check_outputs([out, report], [instance, result, events, out_instance])
    ensure_writable(out_instance, instance, result, events or result, folder_too=True)
    if events is None and now is None:
        raise InputError("give the time with --now, or in an --events file")
    known = read_events(events, now) if events else Events(now=now or 0)
    shop = read(instance, vehicles=vehicles, format=format, **series)
    with live_progress() as progress:
        new = rework.replan(
            shop,
            result,
            now=known.now,
            failures=[*known.failures, *(parse_failure(text, shop) for text in fail or ())],
            ends=known.ends,
            orders=known.orders,
            schedule=schedule,
            pick=None if pick is None else options.pick_of(pick),
            **limits,
            method=method,
            objectives=objectives,
            time_limit=time_limit,
            workers=workers,
            seed=seed,
            progress=progress,
            out=out,
            out_instance=out_instance,
        )
    finish(new.shop, new.result, [out_instance, out], report)


def simulate(
    instance: options.Instance,
    result: options.ResultFile,
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Default: 1000, or 20 with replan.")
    ] = None,
    policy: Annotated[rework.Policy, typer.Option(help="What is done after a failure.")] = "repair",
    deadline: Annotated[
        float | None, typer.Option(metavar="T", help="Give the chance of meeting it.")
    ] = None,
    probability: Annotated[
        float | None, typer.Option(metavar="P", help="For work that has no rework_probability.")
    ] = None,
    schedule: Annotated[
        int | None, typer.Option(metavar="K", help="Only this one, from 1.")
    ] = None,
    seed: options.Seed = 0,
    vehicles: options.Vehicles = None,
    format: options.FormatName = None,
    out: options.Out = None,
    report: options.Report = None,
    *,
    series: SeriesFlags,
) -> None:
    """Run a result's schedules through random rework."""
    check_outputs([out, report], [instance, result])
    shop = read(instance, vehicles=vehicles, format=format, **series)
    simulated = rework.simulate(
        shop,
        result,
        runs=runs,
        policy=policy,
        deadline=deadline,
        probability=probability,
        schedule=schedule,
        seed=seed,
    )
    rows = []
    for number, each in enumerate(simulated.schedules, 1):
        for name in stated(each) if each.simulation and schedule in (None, number) else ():
            values = getattr(each, name), *astuple(getattr(each.simulation, name))
            on_time = each.simulation.on_time if each.simulation and name == "makespan" else None
            chance = [] if deadline is None else ["" if on_time is None else f"{on_time:.1%}"]
            rows.append([str(number), heading(shop, name), *(f"{v:.6g}" for v in values), *chance])
    by_then = [] if deadline is None else [f"by {figure(deadline)}"]
    show_table(["#", "objective", "planned", "mean", "5%", "50%", "95%", *by_then], rows, left=2)
    if not probability and not any(work.rework_probability for _, work in all_work(shop)):
        say("Nothing in this shop has a rework_probability; --probability sets one for all.")
    if out:
        write(simulated, out)
        say(f"Wrote {out}")
    if report:
        write_report(shop, simulated, report)
        say(f"Wrote the report {report}")
