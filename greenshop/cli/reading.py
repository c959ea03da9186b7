"""The flags of every command that reads a shop: for ERP exports, and for published series."""

import functools
import inspect
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, TypedDict

from typer import Option

from greenshop.api.inspecting import accounts
from greenshop.cli.console import say
from greenshop.data.erp.account import LOG
from greenshop.data.files import ensure_writable
from greenshop.model.errors import InputError

_OUTPUTS = "out", "out_instance", "report"


def _flag(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel="Carbon and price by the hour")


_CHOICE = "A word of its heading; after commas, a label of the rows or the unit."


class ReadingFlags(TypedDict):
    carbon_series: Annotated[Path | None, _flag("FILE", "A CSV file of the grid's carbon.")]
    carbon_column: Annotated[str | None, _flag("NAME", _CHOICE)]
    price_series: Annotated[Path | None, _flag("FILE", "A CSV file of energy prices.")]
    price_column: Annotated[str | None, _flag("NAME", _CHOICE)]


def _pair(flag: str, metavar: str, text: str) -> Any:
    return Annotated[
        list[str] | None, Option(flag, metavar=metavar, help=text, rich_help_panel="ERP exports")
    ]


_PAIRS = {
    "columns": _pair(
        "--column", "HEADING=MEANING", 'What a heading means, as in "Takt=run (s/pc)". Repeatable.'
    ),
    "settings": _pair(
        "--set", "NAME=VALUE", 'What it leaves out, as in "start=2026-03-05 06:00". Repeatable.'
    ),
}
_SAVE = "Keep --column and --set beside the export, for the next one with its headings."
_SWITCHES = {
    "save_answers": Annotated[
        bool | None, Option("--save-answers", help=_SAVE, rich_help_panel="ERP exports")
    ]
}


def _mapping(pairs: list[str] | None) -> dict[str, str]:
    mapping: dict[str, str] = {}
    for pair in pairs or ():
        name, _, value = map(str.strip, pair.rpartition("="))
        if not name or not value:
            raise InputError(f"--column and --set take NAME=VALUE, not {pair!r}")
        if mapping.setdefault(name, value) != value:
            raise InputError(f"{name!r} is given as both {mapping[name]!r} and {value!r}")
    return mapping


@contextmanager
def explaining_exports(arithmetic: bool = False) -> Iterator[dict[str, list[str]]]:
    """Print how an ERP export that is read meanwhile was understood. Gather each order's sums."""
    sums: dict[str, list[str]] = {}
    with accounts(logging.DEBUG if arithmetic else logging.INFO) as told:
        yield sums
    for record in told:
        if record.name == LOG.name:
            say(f"{record.getMessage()}\n")
        else:
            sums[record.__dict__["order"]] = record.getMessage().splitlines()


def spelled_out(command: Callable[..., None]) -> Callable[..., None]:
    """The command with those flags in place of its argument `reading`, if it has one."""
    own = inspect.signature(command)
    if "reading" not in own.parameters or own.parameters["reading"].annotation is not ReadingFlags:
        return command
    flags = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in (ReadingFlags.__annotations__ | _PAIRS | _SWITCHES).items()
    ]
    parameters = [each for each in own.parameters.values() if each.name != "reading"] + flags

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        reading = {flag.name: given.pop(flag.name) for flag in flags}
        reading |= {name: _mapping(reading[name]) for name in _PAIRS}
        files = [each for each in reading.values() if isinstance(each, Path)]
        for output in filter(None, map(given.get, _OUTPUTS)) if files else ():
            ensure_writable(output, *files, folder_too=True)
        command(**given, reading=reading)

    gathered.__dict__["__signature__"] = own.replace(parameters=parameters)
    gathered.__annotations__ = {each.name: each.annotation for each in parameters}
    return gathered
