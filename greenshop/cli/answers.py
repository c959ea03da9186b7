"""The commands that answer questions about a plan."""

from pathlib import Path
from typing import Annotated, Any

import typer

from greenshop.api import explaining, quoting
from greenshop.api import scenarios as what_ifs
from greenshop.api.files import read, write
from greenshop.cli import events as told
from greenshop.cli import options
from greenshop.cli.console import say, show_table
from greenshop.cli.reading import ReadingFlags
from greenshop.cli.summary import check_outputs
from greenshop.data import event_files
from greenshop.data.files import ensure_writable
from greenshop.data.shops import check_shop_path
from greenshop.model.errors import InputError
from greenshop.model.rework.records import as_moment
from greenshop.model.shop.dates import dates_of
from greenshop.report.wording import duration_text

_Seconds = Annotated[float, typer.Option(metavar="S", help="Seconds of search.")]


def explain(
    instance: options.Instance,
    result: options.ResultFile,
    order: Annotated[
        str | None,
        typer.Argument(metavar="[ORDER]", help="Without one, rank the causes of lateness."),
    ] = None,
    pick: options.Running = None,
    vehicles: options.Vehicles = None,
    format: options.FormatName = None,
    *,
    reading: ReadingFlags,
) -> None:
    """Say why an order ends when it does, or why orders are late."""
    shop = read(instance, vehicles=vehicles, format=format, **reading)
    say(str(explaining.explain(shop, result, order, pick=options.pick_of(pick))))


def orders(
    instance: options.Instance,
    result: options.ResultFile,
    pick: options.Running = None,
    vehicles: options.Vehicles = None,
    format: options.FormatName = None,
    *,
    reading: ReadingFlags,
) -> None:
    """List each order's end, lateness, carbon and energy cost."""
    shop = read(instance, vehicles=vehicles, format=format, **reading)
    rows, when = [], dates_of(shop).text
    for each in explaining.orders(shop, result, pick=options.pick_of(pick)):
        row = {"order": each.id, "ends": "cancelled" if each.end is None else when(each.end)}
        row["late by"] = duration_text(shop, each.lateness) if each.lateness else ""
        row["energy (kWh)"] = f"{each.energy:,.2f}"
        for title, value in ("carbon (kg)", each.carbon), ("cost", each.cost):
            if value is not None:
                row |= {title: f"{value:,.2f}", f"{title} a piece": f"{value / each.quantity:,.4f}"}
        rows.append(row)
    show_table([*rows[0]], [[*row.values()] for row in rows], left=2)


def quote(
    instance: options.Instance,
    result: options.ResultFile,
    lines: Annotated[
        list[str],
        typer.Argument(
            metavar="PART:QTY...", help="The enquiry. To name an order: ORDER=PART:QTY."
        ),
    ],
    by: Annotated[str | None, typer.Option(metavar="WHEN", help="Can it be ready by then?")] = None,
    now: told.Since = None,
    pick: options.Running = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="RESULT", help="Enter the order: write the plan behind the date."),
    ] = None,
    out_instance: Annotated[
        Path | None, typer.Option(metavar="INSTANCE", help="With --out: the shop with the order.")
    ] = None,
    time_limit: _Seconds = 2.0,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    vehicles: options.Vehicles = None,
    format: options.FormatName = None,
    *,
    reading: ReadingFlags,
) -> None:
    """Say when a new order can be delivered, and whom that would delay."""
    if (out is None) != (out_instance is None):
        raise InputError("the plan needs its shop, so give both --out and --out-instance")
    check_outputs([out], [instance, result, out_instance])
    if out_instance:
        check_shop_path(out_instance)
        ensure_writable(out_instance, instance, result, folder_too=True)
    shop = read(instance, vehicles=vehicles, format=format, **reading)
    answer = quoting.quote(
        shop,
        result,
        event_files.parse_enquiry(lines, shop),
        by=None if by is None else as_moment(by, "--by"),
        now=None if now is None else as_moment(now, "--now"),
        pick=options.pick_of(pick),
        time_limit=time_limit,
        workers=workers,
        seed=seed,
    )
    say(str(answer))
    if out and out_instance:
        if not (offer := answer.safe if by is None else answer.in_time):
            say("There is no plan to write.")
            raise typer.Exit(1)
        write(offer.shop, out_instance)
        write(offer.result, out)
        say(f"Wrote {out_instance} and {out}, which end it at {dates_of(shop).text(offer.end)}")


def scenarios(
    instance: options.Instance,
    result: options.ResultFile,
    cases: Annotated[
        list[str],
        typer.Argument(
            metavar="NAME:EVENT=VALUE...",
            help="As in 'Saturday:extra-shift=2026-03-07 06:00..14:00'. EVENT is a flag of replan: "
            "extra-shift, crew, rush, due, cancel, fail, pin, events, or down=MACHINE@UNTIL. "
            "Those of one NAME go together.",
        ),
    ],
    now: told.Since = None,
    pick: options.Running = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Runs of each scenario.")] = 3,
    time_limit: _Seconds = 2.0,
    workers: options.Workers = None,
    vehicles: options.Vehicles = None,
    format: options.FormatName = None,
    *,
    reading: ReadingFlags,
) -> None:
    """Compare what-ifs, each replanned steadily from the same plan."""
    shop = read(instance, vehicles=vehicles, format=format, **reading)
    named: dict[str, dict[str, Any]] = event_files.parse_scenarios(cases, shop)
    compared = what_ifs.scenarios(
        shop,
        result,
        named,
        now=None if now is None else as_moment(now, "--now"),
        pick=options.pick_of(pick),
        seeds=seeds,
        time_limit=time_limit,
        workers=workers,
    )
    show_table(compared.table[0], compared.table[1:], left=1)
    say(f"\nMedians of {seeds} seeds. ~ marks a difference within the spread between seeds.")
    for name, notes in compared.notes.items():
        for note in notes:
            say(f"{name}: {note}")
