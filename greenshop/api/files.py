"""Reading and writing shops, results and models."""

from collections.abc import Mapping
from pathlib import Path
from typing import get_args

from greenshop.api.arguments import as_shop, goal_of, one_of, paths_among
from greenshop.api.limits import limit_arguments, limits_in
from greenshop.api.series import with_series
from greenshop.data.benchmarks.choosing import Format
from greenshop.data.erp.answers import Guidance
from greenshop.data.files import StrPath, blaming, ensure_writable, write_atomically
from greenshop.data.results import write_result
from greenshop.data.shops import read_shop, write_shop
from greenshop.model.problem.lowering import lower
from greenshop.model.results.result import Result
from greenshop.model.shop.records import Shop
from greenshop.solvers.export import model_file


def read(
    source: StrPath,
    *,
    vehicles: int | None = None,
    encoding: str | None = None,
    format: Format | None = None,
    columns: Mapping[str, str] | None = None,
    settings: Mapping[str, object] | None = None,
    save_answers: bool = False,
    carbon_series: StrPath | None = None,
    price_series: StrPath | None = None,
    carbon_column: str | None = None,
    price_column: str | None = None,
) -> Shop:
    """Open a shop: JSON, a workbook, a folder of CSV files, a benchmark file or a bundled name.

    `vehicles` sets the number of each type; with 0, parts move at once. `encoding` names the code
    page of text files that are not Unicode. `format` names a benchmark file's format, which is
    otherwise told from its content: `flexible`, `job-shop`, `taillard` or `graph`.

    For an ERP export, `columns` says what headings mean, as in `{"Takt": "run (s/pc)"}`, and
    `settings` what it leaves out, as in `{"start": "2026-03-05 06:00"}`. `save_answers` keeps both
    beside the export, where the next one finds them. The logger `greenshop.erp` tells at level
    INFO how it was understood. The other arguments are those of `with_series`.
    """
    known = None if format is None else one_of(format, get_args(Format), "format")
    guidance = Guidance(columns or {}, settings or {}, bool(save_answers))
    return with_series(
        read_shop(source, vehicles, encoding, known, guidance),
        carbon_series=carbon_series,
        price_series=price_series,
        carbon_column=carbon_column,
        price_column=price_column,
    )


def write(content: Shop | Result, path: StrPath) -> None:
    """Save a result as JSON, or a shop as `.json`, `.xlsx` or, with no suffix, a CSV folder.

    A file is replaced whole or not at all.
    """
    if isinstance(content, Shop):
        write_shop(content, path)
    else:
        write_result(content, path)


@limit_arguments()
def export(
    shop: Shop | StrPath,
    path: StrPath,
    *,
    objective: str = "makespan",
    **limits: float | None,
) -> float:
    """Write the MILP (`.lp`, `.mps`) or the CP-SAT model (`.pb`, `.pbtxt`) for one objective.

    Returns what 1 of the file's objective is worth, in the unit that schedules state it in.
    """
    ensure_writable(path, *paths_among(shop))
    problem = lower(as_shop(shop))
    goal = goal_of(problem, [objective], limits_in(limits))
    with blaming(path):
        write_atomically(path, model_file(problem, goal, Path(path).suffix.lower()))
    return problem.value(goal.objectives[0], 1)
