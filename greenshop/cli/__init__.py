"""The command line. Its commands and flags are public; these modules are not.

May import everything.
"""

import os
import sys
import threading
import warnings
from collections.abc import Callable

import typer

from greenshop import __version__
from greenshop.cli import answers, checking, experiments, flags, planning, rework, shops, solving
from greenshop.cli.console import complain, show_warning
from greenshop.cli.reading import spelled_out
from greenshop.model.errors import InputError, SolverError
from greenshop.solvers.runs.supervising import SEARCH_THREAD

app = typer.Typer(
    cls=flags.Group,
    help="Green shop scheduling with proofs, for makespan, tardiness, carbon, cost and waste.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
_COMMANDS: dict[str, list[Callable[..., None]]] = {
    "Solve and prove": [
        solving.solve,
        checking.check,
        solving.bound,
        checking.certify,
        checking.export,
    ],
    "Shops": [
        shops.init,
        shops.inspect,
        shops.convert,
        shops.instances,
        shops.generate,
        shops.lines,
    ],
    "Plans": [planning.serve, planning.report, planning.dispatch, rework.replan, rework.simulate],
    "Answers": [answers.explain, answers.quote, answers.scenarios, answers.orders],
    "Experiments": [experiments.bench, experiments.compare],
}
for panel, commands in _COMMANDS.items():
    for command in commands:
        app.command(cls=flags.Command, rich_help_panel=panel)(spelled_out(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"greenshop {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    warnings.showwarning = show_warning


def main() -> None:
    status: object = 0
    try:
        app()
    except InputError as error:
        complain(str(error))
        status = 2
    except SolverError as error:
        complain(f"{error}\nThis is a fault in greenshop or its solver; nothing is proved.")
        status = 3
    except SystemExit as stop:
        status = stop.code
    if isinstance(status, int) and any(
        each.name == SEARCH_THREAD for each in threading.enumerate()
    ):
        # A search left behind in the compiler would crash an orderly shutdown.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    raise SystemExit(status)
