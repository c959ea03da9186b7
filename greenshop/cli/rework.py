"""The commands for a plan that is running: `replan` and `simulate`."""

from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from typing import Annotated, Any

import typer

from greenshop.api import rework, simulating
from greenshop.api.files import read, write
from greenshop.api.presenting import chosen_number, write_report
from greenshop.cli import events as told
from greenshop.cli import options
from greenshop.cli.console import live_progress, say, show_table
from greenshop.cli.differences import show_difference
from greenshop.cli.reading import ReadingFlags
from greenshop.cli.summary import check_outputs, finish
from greenshop.data import event_files
from greenshop.data.files import ensure_writable
from greenshop.model.errors import InputError
from greenshop.model.objectives import stated
from greenshop.model.results.result import Result
from greenshop.model.rework.records import Events, as_moment
from greenshop.model.shop.dates import dates_of
from greenshop.model.shop.records import Shop, all_work
from greenshop.report.choosing import Preference
from greenshop.report.wording import heading


@options.limit_flags("Narrows --pick, as for dispatch. New plans may exceed it.")
def replan(
    instance: options.Instance,
    result: options.ResultFile,
    out: Annotated[Path, typer.Option(metavar="RESULT", help="Write the new Pareto front here.")],
    out_instance: Annotated[
        Path, typer.Option(metavar="INSTANCE", help="Write the shop's new state here.")
    ],
    now: told.Now = None,
    fail: told.Fail = None,
    down: told.Down = None,
    until: told.Until = None,
    rush: told.Rush = None,
    due: told.Due = None,
    cancel: told.Cancel = None,
    extra_shift: told.Shift = None,
    crew: told.Crew = None,
    events: told.File = None,
    freeze: told.Freeze = None,
    pin: told.Pins = None,
    unpin: told.Unpin = None,
    let_slip: told.LetSlip = False,
    steady: told.Steady = False,
    pick: options.Running = None,
    schedule: Annotated[
        int | None, typer.Option(metavar="K", help="In place of --pick: the plan's number.")
    ] = None,
    method: options.MethodName = "auto",
    objectives: Annotated[
        str | None,
        typer.Option(metavar="LIST", help=f"{options.ANY_OBJECTIVES}. Default: those of RESULT."),
    ] = None,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    vehicles: options.Vehicles = None,
    format: options.FormatName = None,
    report: options.Report = None,
    *,
    reading: ReadingFlags,
    **limits: Any,
) -> None:
    """Plan the rest anew after a breakdown, a failed inspection or a change of orders."""
    check_outputs([out, report], [instance, result, events, out_instance])
    ensure_writable(out_instance, instance, result, events or result, folder_too=True)
    if events is None and now is None:
        raise InputError("give the time with --now, or in an --events file")
    moment = None if now is None else as_moment(now, "--now")
    known = event_files.read_events(events, moment) if events else Events(now=moment or 0)
    shop = read(instance, vehicles=vehicles, format=format, **reading)
    choice = options.pick_of(pick)
    pins = [event_files.parse_pin(text, shop) for text in pin or ()]
    pins += [event_files.parse_unpin(text, shop) for text in unpin or ()]
    failures = [event_files.parse_failure(text, shop) for text in fail or ()]
    shifts = [event_files.parse_shift(text, shop) for text in extra_shift or ()]
    with live_progress() as progress:
        new = rework.replan(
            shop,
            result,
            now=known.now,
            failures=[*known.failures, *failures],
            ends=known.ends,
            orders=known.orders,
            rush_orders=[*known.rush_orders, *map(event_files.parse_rush, rush or ())],
            breakdowns=[*known.breakdowns, *event_files.parse_breakdowns(down or (), until or ())],
            extra_shifts=[*known.extra_shifts, *shifts],
            crew_changes=[*known.crew_changes, *map(event_files.parse_crew, crew or ())],
            due_dates=[*known.due_dates, *map(event_files.parse_due, due or ())],
            cancelled=[*known.cancelled, *(cancel or ())],
            pins=[*known.pins, *pins],
            freeze=known.freeze if freeze is None else freeze,
            let_slip=let_slip,
            steady=steady,
            schedule=schedule,
            pick=choice,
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
    try:
        finish(new.shop, new.result, [out_instance, out], report)
    except typer.Exit:
        if new.result.schedules:
            show_difference(new, 1 if steady else _like(choice, new.result))
        raise


def _like(choice: Preference | int | None, result: Result) -> int:
    """The new plan that the running one's pick would take. A number says nothing of new plans."""
    with suppress(InputError):  # the objective that it goes by may be gone
        return chosen_number(result, choice, {}) if isinstance(choice, str) else 1
    return 1


def simulate(
    instance: options.Instance,
    result: options.ResultFile,
    runs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Scenarios. Default: 1000, or 20 with --policy replan."),
    ] = None,
    policy: Annotated[
        simulating.Policy, typer.Option(help="What is done after a failure.")
    ] = "repair",
    deadline: Annotated[
        str | None, typer.Option(metavar="WHEN", help="Show the chance of ending by then.")
    ] = None,
    probability: Annotated[
        float | None,
        typer.Option(metavar="P", help="Chance of failure, where the shop gives none."),
    ] = None,
    schedule: Annotated[
        int | None, typer.Option(metavar="K", help="Only the plan of this number.")
    ] = None,
    seed: options.Seed = 0,
    vehicles: options.Vehicles = None,
    format: options.FormatName = None,
    out: options.Out = None,
    report: options.Report = None,
    *,
    reading: ReadingFlags,
) -> None:
    """Run a result's schedules through random rework."""
    check_outputs([out, report], [instance, result])
    shop = read(instance, vehicles=vehicles, format=format, **reading)
    simulated = simulating.simulate(
        shop,
        result,
        runs=runs,
        policy=policy,
        deadline=None if deadline is None else as_moment(deadline, "--deadline"),
        probability=probability,
        schedule=schedule,
        seed=seed,
    )
    _show_simulations(shop, simulated, schedule)
    if not probability and not any(work.rework_probability for _, work in all_work(shop)):
        say("Nothing in this shop has a rework_probability; --probability sets one for all.")
    if out:
        write(simulated, out)
        say(f"Wrote {out}")
    if report:
        write_report(shop, simulated, report)
        say(f"Wrote the report {report}")


def _show_simulations(shop: Shop, result: Result, only: int | None) -> None:
    rows, slips, by_then = [], [], []
    for number, each in enumerate(result.schedules, 1):
        if (found := each.simulation) is None or only not in (None, number):
            continue
        by_then = [] if found.deadline is None else [f"by {dates_of(shop).text(found.deadline)}"]
        for name in stated(each):
            values = getattr(each, name), *astuple(getattr(found, name))
            chance = [f"{found.on_time:.1%}" if name == "makespan" else "" for _ in by_then]
            rows.append([str(number), heading(shop, name), *(f"{v:.6g}" for v in values), *chance])
        slips += [
            [str(number), what, f"{share:.1%}"] for what, share in (found.slips or {}).items()
        ]
    show_table(["#", "objective", "planned", "mean", "5%", "50%", "95%", *by_then], rows, left=2)
    if slips:
        say()
        show_table(["#", "what slips", "in runs"], slips, left=2)
