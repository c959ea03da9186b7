"""The flags for published series, which every command that reads a shop takes."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypedDict

from typer import Option

from greenshop.data.files import ensure_writable

_OUTPUTS = "out", "out_instance", "report"


def _flag(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel="Carbon and price by the hour")


_CHOICE = "A word of its heading; after commas, a label of the rows or the unit."


class SeriesFlags(TypedDict):
    carbon_series: Annotated[Path | None, _flag("FILE", "A CSV file of the grid's carbon.")]
    carbon_column: Annotated[str | None, _flag("NAME", _CHOICE)]
    price_series: Annotated[Path | None, _flag("FILE", "A CSV file of energy prices.")]
    price_column: Annotated[str | None, _flag("NAME", _CHOICE)]


def spelled_out(command: Callable[..., None]) -> Callable[..., None]:
    """The command with those flags in place of its argument `series`, if it has one."""
    own = inspect.signature(command)
    if "series" not in own.parameters or own.parameters["series"].annotation is not SeriesFlags:
        return command
    flags = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in SeriesFlags.__annotations__.items()
    ]
    parameters = [each for each in own.parameters.values() if each.name != "series"] + flags

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        series = {flag.name: given.pop(flag.name) for flag in flags}
        files = [each for each in series.values() if isinstance(each, Path)]
        for output in filter(None, map(given.get, _OUTPUTS)) if files else ():
            ensure_writable(output, *files, folder_too=True)
        command(**given, series=series)

    gathered.__dict__["__signature__"] = own.replace(parameters=parameters)
    gathered.__annotations__ = {each.name: each.annotation for each in parameters}
    return gathered
