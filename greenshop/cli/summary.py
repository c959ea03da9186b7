"""What the searching commands do before and after: check where to write, and show the result."""

from collections.abc import Sequence
from pathlib import Path

import typer

from greenshop.api.presenting import write_report
from greenshop.cli.console import say, show_table
from greenshop.data.files import ensure_writable
from greenshop.model.errors import InputError
from greenshop.model.objectives import stated
from greenshop.model.results.result import Result
from greenshop.model.shop.grid import grid_of
from greenshop.model.shop.records import Shop, with_due_dates
from greenshop.report.choosing import preferred
from greenshop.report.orders import late_orders, lateness_text, orders_of
from greenshop.report.wording import bound_and_value, bound_figure, count, heading, verdict
from greenshop.solvers.runs.oracle import display_name

_ROWS = 30


def check_outputs(outputs: Sequence[Path | None], others: Sequence[Path | str | None]) -> None:
    """Refuse, before any work, an output that cannot be written or that is one of the others."""
    taken = [Path(other) for other in others if other]
    for output in filter(None, outputs):
        ensure_writable(output, *taken)
        if output.resolve() in map(Path.resolve, taken):
            raise InputError("is named twice; each output needs a file of its own", str(output))
        taken.append(output)


def finish(shop: Shop, result: Result, written: Sequence[Path | None], report: Path | None) -> None:
    _show_front(shop, result)
    show_ending(result, written)
    if report:
        write_report(shop, result, report)
        say(f"Wrote the report {report}")
    raise typer.Exit(0 if result.schedules else 1)


def _show_front(shop: Shop, result: Result) -> None:
    _show_status(result)
    names = stated(result.schedules[0]) if result.schedules else ()
    decimals = {name: _decimals(result, name) for name in names}
    if result.schedules:
        _show_schedules(shop, result, decimals)
    if result.status != "optimal" and result.lower_bounds:
        bounds = (
            f"{name} {bound_figure(value, decimals.get(name))}"
            for name, value in result.lower_bounds.items()
        )
        say(f"Lower bounds: {', '.join(bounds)}.")
    say(verdict(shop, result))


def _show_schedules(shop: Shop, result: Result, decimals: dict[str, int]) -> None:
    grid, dues, rows = grid_of(shop), bool(with_due_dates(shop)), []
    for i in _rows_shown(result):
        schedule, row = result.schedules[i], {"#": str(i + 1)}
        if any(each.label for each in result.schedules):
            row["plan"] = schedule.label or ""
        for name, places in decimals.items():
            row[heading(shop, name)] = f"{getattr(schedule, name):.{places}f}"
        if dues:
            row["late orders"] = str(len(late_orders(orders_of(shop, grid, schedule))))
        if shop.start:
            row["ends"] = grid.dates.text(schedule.makespan)
        if schedule.changes is not None:
            row["changes"] = str(schedule.changes)
        rows.append(row | {"proved": "yes" if schedule.proved else ""})
    say()
    show_table(list(rows[0]), [list(row.values()) for row in rows])
    if len(rows) < len(result.schedules):
        say(f"  ({len(rows)} of {len(result.schedules)} shown; --out saves them all)")
    say()
    if dues:
        steady = result.schedules[0].label
        best = 0 if steady else preferred(result.schedules, "on-time")
        late = lateness_text(shop, grid, orders_of(shop, grid, result.schedules[best]))
        say(f"Schedule {best + 1} {'is steady' if steady else 'has the least tardiness'}. {late}")


def show_bounds(shop: Shop, result: Result) -> None:
    _show_status(result)
    if result.lower_bounds:
        rows = [
            [
                heading(shop, name),
                display_name(result.bound_sources.get(name, "")),
                *bound_and_value(
                    bound, min((getattr(s, name) for s in result.schedules), default=None)
                ),
            ]
            for name, bound in result.lower_bounds.items()
        ]
        say()
        show_table(["objective", "proved by", "lower bound", "best found"], rows, left=2)
        say(f"\nThe bound set has {count(len(result.bound_set), 'point')}.")
    say(verdict(shop, result))


def show_ending(result: Result, written: Sequence[Path | None]) -> None:
    for note in result.notes:
        say(note)
    if result.run and result.run.compile_seconds:
        say(f"This first run also took {result.run.compile_seconds:.0f} s to compile the search.")
    for path in filter(None, written):
        say(f"Wrote {path}")


def _show_status(result: Result) -> None:
    run = result.run
    timing = (
        f", {'interrupted after ' if run.interrupted else ''}{run.seconds:.1f} s" if run else ""
    )
    say(f"{result.instance}: {result.status}, {count(len(result.schedules), 'schedule')}{timing}")


def _rows_shown(result: Result) -> list[int]:
    """An even spread, with each objective's best."""
    size = len(result.schedules)
    best = {
        min(range(size), key=lambda i: getattr(result.schedules[i], name))
        for name in result.objectives
    }
    return sorted(best | {i * (size - 1) // (_ROWS - 1) for i in range(_ROWS)})


def _decimals(result: Result, name: str) -> int:
    """The fewest that show the values exactly, or from three on, that tell them apart."""
    values = {getattr(schedule, name) for schedule in result.schedules}
    for decimals in range(6):
        rounded = {round(value, decimals) for value in values}
        if rounded == values or (decimals >= 3 and len(rounded) == len(values)):
            return decimals
    return 6
