"""A result on the terminal."""

from pathlib import Path

from greenshop.cli.console import say, show_table
from greenshop.model.result import OBJECTIVES, Result
from greenshop.model.shop import Shop
from greenshop.wording import count, figure, heading, verdict

_ROWS = 30


def show_front(shop: Shop, result: Result) -> None:
    _show_status(result)
    if result.schedules:
        rows = [
            [str(i + 1), *(f"{getattr(schedule, name):.{_decimals(result, name)}f}" for name in OBJECTIVES)]
            + ["yes" if schedule.proved else ""]
            for i in _rows_shown(result)
            for schedule in [result.schedules[i]]
        ]
        say()
        show_table(["#", *(heading(shop, name) for name in OBJECTIVES), "proved"], rows)
        if len(rows) < len(result.schedules):
            say(f"  ({len(rows)} of {len(result.schedules)} shown; --out saves them all)")
        say()
    if result.status != "optimal" and result.lower_bounds:
        bounds = (f"{name} {figure(value)}" for name, value in result.lower_bounds.items())
        say(f"Lower bounds: {', '.join(bounds)}.")
    say(verdict(result))


def show_bounds(shop: Shop, result: Result) -> None:
    _show_status(result)
    if result.lower_bounds:
        rows = [
            [
                heading(shop, name),
                result.bound_sources.get(name, ""),
                figure(bound),
                figure(min(getattr(s, name) for s in result.schedules)) if result.schedules else "",
            ]
            for name, bound in result.lower_bounds.items()
        ]
        say()
        show_table(["objective", "proved by", "lower bound", "best found"], rows, left=2)
        say(f"\nThe bound set has {count(len(result.bound_set), 'point')}.")
    say(verdict(result))


def show_ending(result: Result, out: Path | None) -> None:
    for note in result.notes:
        say(note)
    if result.run and result.run.compile_seconds:
        say(f"This first run also took {result.run.compile_seconds:.0f} s to compile the search.")
    if out:
        say(f"Wrote {out}")


def _show_status(result: Result) -> None:
    run = result.run
    timing = f", {'interrupted after ' if run.interrupted else ''}{run.seconds:.1f} s" if run else ""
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
