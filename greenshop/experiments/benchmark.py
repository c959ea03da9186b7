"""A folder of instances against its best known values."""

import math
import statistics
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from typing import NamedTuple

from greenshop.api.solving import solve
from greenshop.data.benchmarks.choosing import Format
from greenshop.data.files import blaming, ensure_writable
from greenshop.data.results import read_result, write_result
from greenshop.data.sheets.columns import normal
from greenshop.data.shops import read_shop
from greenshop.data.tables.cells import number_of
from greenshop.data.tables.grids import Grid, split_csv
from greenshop.data.tables.table import Column, Faults, Table, heading_rows
from greenshop.data.text import read_text
from greenshop.experiments.runs import run_all, traced, workers_for
from greenshop.model.checker.checking import Checker
from greenshop.model.errors import InputError
from greenshop.model.results.result import Result
from greenshop.model.shop.records import Shop
from greenshop.solvers.runs.fingerprints import doubt_about, shop_digest
from greenshop.solvers.runs.settings import Method

_COLUMNS = ("instance", "lower", "upper")
_TEXT_SUFFIXES = (".txt", ".dat", ".fjs", ".jsp", ".jss")
_SUFFIXES = (*_TEXT_SUFFIXES, ".json", ".xlsx")


class Known(NamedTuple):
    """An instance with its best known bound and value, where there are any."""

    name: str
    path: Path
    lower: float | None
    upper: float | None


class Line(NamedTuple):
    """One line of the table. `distance` is from the best known, as a share of it."""

    instance: str
    status: str
    value: float | None
    bound: float | None
    gap: float | None
    best_known: float | None
    distance: float | None
    seconds_to_best: float | None
    seconds_to_proof: float | None
    conflict: str
    objective: str = "makespan"


@dataclass(frozen=True)
class Bench:
    """Each finished run is kept in `out`, and is not repeated under the same settings."""

    out: Path
    method: Method
    time_limit: float
    workers: int | None
    seed: int
    cluster: object = None
    format: Format | None = None

    def lines(self, instances: list[Known]) -> Iterator[Line]:
        """As they become known."""
        ensure_writable(self.out / "table.csv")
        to_run = []
        for known in instances:
            is_text = known.path.suffix.lower() in _TEXT_SUFFIXES
            shop = read_shop(known.path, format=self.format if is_text else None)
            if earlier := self._earlier(known, shop):
                yield _line(known, earlier)
            else:
                to_run.append((known, shop))
        run = partial(
            solve,
            method=self.method,
            time_limit=self.time_limit,
            workers=workers_for(self.workers, self.cluster),
            seed=self.seed,
        )
        runs = [partial(run, shop, objectives=[objective_of(shop)]) for _, shop in to_run]
        for i, (result, _) in run_all([partial(traced, each) for each in runs], self.cluster):
            write_result(result, self._path(*to_run[i]))
            yield _line(to_run[i][0], result)

    def _path(self, known: Known, shop: Shop) -> Path:
        workers = workers_for(self.workers, self.cluster) or "all"
        settings = f"{self.method}-{self.time_limit:g}s-{workers}-seed{self.seed}"
        return self.out / settings / f"{known.path.stem}-{shop_digest(shop)[:8]}.json"

    def _earlier(self, known: Known, shop: Shop) -> Result | None:
        try:
            result = read_result(self._path(known, shop))
        except InputError:
            return None
        return None if doubt_about(shop, result) or not Checker(shop).result(result).ok else result


def objective_of(shop: Shop) -> str:
    """What the best known values measure: the shop's one objective, or else the makespan."""
    first, *others = shop.default_objectives
    return "makespan" if others else first


def known_instances(folder: Path, pattern: str = "*") -> list[Known]:
    """The instances of the folder's `best_known.csv` whose names match."""
    listing = folder / "best_known.csv"
    with blaming(listing):
        grid = split_csv(listing, read_text(listing), lambda grid: len(_table(grid).columns))
        if len((table := _table(grid)).columns) < len(_COLUMNS):
            raise InputError(f"there is no heading row with {', '.join(_COLUMNS)}")
        files = {path.stem: path for path in folder.iterdir() if path.suffix.lower() in _SUFFIXES}
        instances, number = [], partial(number_of, decimal_comma=table.decimal_comma)
        for r in table.records:
            name = str(table.value(r, "instance") or "").strip()
            if name and name.lower() != "instance" and fnmatch(name, pattern):
                if name not in files:
                    raise InputError(f"row {r}: the folder has no file for the instance {name!r}")
                lower, upper = (table.read(r, column, number) for column in _COLUMNS[1:])
                instances.append(Known(name, files[name], lower, upper))
        table.faults.raise_any()
        if not instances:
            raise InputError(f"no instance matches {pattern!r}")
        return instances


def _table(grid: Grid) -> Table[Column]:
    """That under the row which names the most columns."""
    tables = []
    for r, texts, last in heading_rows(grid):
        columns = {normal(text): Column(n) for n, text in texts.items() if normal(text) in _COLUMNS}
        tables.append(Table(grid, r, texts, last, columns, Faults()))
    return max(tables, key=lambda t: len(t.columns), default=Table(grid, 0, {}, 0, {}, Faults()))


def _line(known: Known, result: Result) -> Line:
    (name,) = result.objectives
    value = getattr(result.schedules[0], name) if result.schedules else None
    bound, run = result.lower_bounds.get(name), result.run
    conflict = ""
    if value is not None and value < (known.lower or 0) - 1e-6:
        conflict = f"{name} under the known lower bound"
    elif (
        known.upper is not None
        and (math.inf if result.status == "infeasible" else bound or 0) > known.upper + 1e-6
    ):
        conflict = f"bound over the best known {name}"
    return Line(
        instance=known.name,
        status=result.status,
        value=value,
        bound=bound,
        gap=result.gaps.get(name),
        best_known=known.upper,
        distance=distance_of(value, known.upper),
        seconds_to_best=run.seconds_to_best if run else None,
        seconds_to_proof=run.seconds if run and result.status == "optimal" else None,
        conflict=conflict,
        objective=name,
    )


def mean_distance(distances: Iterable[float]) -> float:
    """A value below the best known must not make up for another's miss."""
    return statistics.fmean(max(0.0, distance) for distance in distances)


def distance_of(value: float | None, best: float | None) -> float | None:
    """A best known tardiness may be 0, from which only 0 has a distance."""
    if value is None or best is None:
        return None
    return value / best - 1 if best else None if value else 0
