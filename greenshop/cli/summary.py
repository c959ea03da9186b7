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
from greenshop.model.shop.records import Shop
from greenshop.report.wording import bound_and_value, bound_figure, count, heading, verdict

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
        rows = []
        for i in _rows_shown(result):
            schedule = result.schedules[i]
            values = (f"{getattr(schedule, name):.{places}f}" for name, places in decimals.items())
            changes = [str(schedule.changes)] if shop.state else []
            rows.append([str(i + 1), *values, *changes, "yes" if schedule.proved else ""])
        say()
        headings = (heading(shop, name) for name in names)
        show_table(["#", *headings, *(["changes"] if shop.state else []), "proved"], rows)
        if len(rows) < len(result.schedules):
            say(f"  ({len(rows)} of {len(result.schedules)} shown; --out saves them all)")
        say()
    if result.status != "optimal" and result.lower_bounds:
        bounds = (
            f"{name} {bound_figure(value, decimals.get(name))}"
            for name, value in result.lower_bounds.items()
        )
        say(f"Lower bounds: {', '.join(bounds)}.")
    say(verdict(result))


def show_bounds(shop: Shop, result: Result) -> None:
    _show_status(result)
    if result.lower_bounds:
        rows = [
            [
                heading(shop, name),
                result.bound_sources.get(name, ""),
                *bound_and_value(
                    bound, min((getattr(s, name) for s in result.schedules), default=None)
                ),
            ]
            for name, bound in result.lower_bounds.items()
        ]
        say()
        show_table(["objective", "proved by", "lower bound", "best found"], rows, left=2)
        say(f"\nThe bound set has {count(len(result.bound_set), 'point')}.")
    say(verdict(result))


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
