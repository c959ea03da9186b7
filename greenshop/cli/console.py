"""The terminal. Users' names are shown as text, never read as markup or control codes."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache

from greenshop.model.results.result import Progress

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def plain(text: str) -> str:
    """The text with control codes, and whatever the terminal cannot encode, spelled out."""
    encoding = sys.stdout.encoding or "utf-8"
    escaped = _CONTROL.sub(lambda match: repr(match.group())[1:-1], text)
    return escaped.encode(encoding, "backslashreplace").decode(encoding)


def say(text: str = "") -> None:
    print(plain(text))


def complain(text: str) -> None:
    for line in text.split("\n"):
        print(plain(f"error: {line}"), file=sys.stderr)


def tell_terminal(text: str) -> None:
    if sys.stderr.isatty():
        print(plain(text), file=sys.stderr)


def show_warning(message: Warning | str, *_: object, **__: object) -> None:
    _warn_once(str(message))


@cache
def _warn_once(text: str) -> None:
    """A command may take up its shop several times, as to solve it and then to report on it."""
    print(plain(f"warning: {text}"), file=sys.stderr)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]], left: int = 0) -> None:
    """Columns are set to the right, except the first `left`."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, safe_box=True)
    for column, heading in enumerate(headings):
        side = "left" if column < left else "right"
        table.add_column(Text(plain(heading)), justify=side, overflow="fold")  # type: ignore[arg-type]
    for row in rows:
        table.add_row(*(Text(plain(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None] | None]:
    """A callback that keeps a status on the terminal, or None if there is no terminal."""
    if not (sys.stderr.isatty() and sys.stdout.isatty()):
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    with Live(console=Console(stderr=True), transient=True, auto_refresh=False) as live:
        yield lambda progress: live.update(Text(_status(progress)), refresh=True)


def _status(progress: Progress) -> str:
    figures = [f"front {progress.schedules}"]
    each = "tardiness" in progress.best  # of which the front's one gap says little
    for name, value in progress.best.items():
        figures.append(f"{name} {value:.6g}" + f" (gap {progress.gaps[name]:.2%})" * each)
    if progress.gap is not None and not each:
        figures.append(f"gap {progress.gap:.2%}")
    heading = f"{progress.seconds:.1f} s  {progress.activity}  (Ctrl-C stops and keeps the front)"
    return f"{heading}\n{'  '.join(figures)}"
