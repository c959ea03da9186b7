"""The commands that take a plan to people: `report`, `dispatch` and `serve`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from greenshop.api import presenting
from greenshop.api.arguments import valid_schedules
from greenshop.api.files import read
from greenshop.cli import options
from greenshop.cli.console import plain, say
from greenshop.cli.reading import ReadingFlags
from greenshop.cli.summary import check_outputs
from greenshop.data.files import ensure_writable
from greenshop.model.errors import InputError
from greenshop.model.shop.grid import grid_of
from greenshop.report.orders import lateness_text, orders_of
from greenshop.report.wording import values_text


def report(
    instance: options.Instance,
    result: options.ResultFile,
    out: Annotated[
        Path | None, typer.Option(metavar="HTML", help="Default: RESULT, as .html.")
    ] = None,
    vehicles: options.Vehicles = None,
    format: options.FormatName = None,
    *,
    reading: ReadingFlags,
) -> None:
    """Write the Pareto front and its plans as one HTML file that works offline."""
    out = out or result.parent / f"{result.stem}.html"
    check_outputs([out], [instance, result])
    presenting.write_report(
        read(instance, vehicles=vehicles, format=format, **reading), result, out
    )
    say(f"Wrote {out}")


@options.limit_flags()
def dispatch(
    instance: options.Instance,
    result: options.ResultFile,
    out: Annotated[Path, typer.Option(help="An .xlsx or .csv file, or a folder.")] = Path(
        "dispatch.xlsx"
    ),
    pick: options.Pick = None,
    mark: Annotated[
        bool, typer.Option("--mark", help="Note in RESULT that this plan is the one being run.")
    ] = False,
    start: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="For a shop with no start: '2026-03-02 06:00'."),
    ] = None,
    promised: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The promised dates alone: .xlsx or .csv.")
    ] = None,
    vehicles: options.Vehicles = None,
    format: options.FormatName = None,
    *,
    reading: ReadingFlags,
    **limits: Any,
) -> None:
    """Choose a plan, and write each machine's and vehicle's list, and the promised dates."""
    ensure_writable(out, instance, result, folder_too=True)
    check_outputs([promised], [instance, result, out])
    try:
        zero = None if start is None else datetime.fromisoformat(start)
    except ValueError:
        raise InputError(
            f"--start takes a date and time as in 2026-03-02T06:00, not {start!r}"
        ) from None
    shop = read(instance, vehicles=vehicles, format=format, **reading)
    schedule = presenting.choose(
        result,
        options.pick_of(pick),
        **limits,
    )
    presenting.dispatch(shop, schedule, out, start=zero, promised=promised)
    (schedule,), grid = valid_schedules(shop, [schedule]), grid_of(shop)
    files = f"{out} and {promised}" if promised else out
    say(f"Wrote {files}: the plan with {values_text(shop, schedule)}")
    if mark:
        number = presenting.mark(result, options.pick_of(pick), **limits).dispatched
        say(f"Marked plan {number} of {result} as dispatched.")
    if late := lateness_text(shop, grid, orders_of(shop, grid, schedule)):
        say(late)


def serve(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Where it keeps shops, plans and releases.")
    ] = Path("board"),
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="With 0, any that is free.")
    ] = 8747,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Any other lets the network reach the board.")
    ] = "127.0.0.1",
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the link.")] = False,
) -> None:
    """Open the planning board in the browser."""
    from greenshop.board import server

    server.serve(folder, host, port, not no_browser, lambda text: print(plain(text), flush=True))
