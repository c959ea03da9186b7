"""Methods against each other at equal wall time, by the usual indicators."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, get_args

from greenshop.api.arguments import as_shop, at_least, goal_of, one_of, seconds_of
from greenshop.api.solving import solve
from greenshop.data.files import StrPath, ensure_writable, write_atomically
from greenshop.data.tables.saving import csv_bytes
from greenshop.experiments.gaps import best_bounds, certified_gap
from greenshop.experiments.own_methods import OwnMethod, name_of, run_own
from greenshop.experiments.runs import Traced, run_all, traced, workers_for
from greenshop.experiments.tables import TableStyle, p_values, typeset
from greenshop.model.errors import InputError
from greenshop.model.objectives import NAMES
from greenshop.model.problem.lowering import lower
from greenshop.model.results.result import Progress, Result, gaps_to
from greenshop.model.rules import objectives_under
from greenshop.model.shop.records import Shop
from greenshop.report.wording import heading, percent
from greenshop.solvers.runs.settings import EXACT_METHODS, Method, Settings

if TYPE_CHECKING:
    from greenshop.report.figures import Chart

INDICATORS = ("hypervolume", "igd_plus", "epsilon")
DEFAULT_METHODS = ("auto", "mooa-ls", "mooa-ls-seeded", "nsga2", "pso", "tabu", "cpsat")

CAPTION = (
    "Medians, with the range. More hypervolume is better; less of the others is. p is from a "
    "Mann-Whitney U test against the best method's hypervolumes, with Holm's correction."
)

_REFERENCE = 1.1
_TABLES: dict[str, TableStyle] = {".md": "markdown", ".tex": "latex"}


@dataclass(frozen=True)
class Trial:
    """One run. More hypervolume is better; less `igd_plus` and `epsilon` are.

    `gap` and `gaps` are those of its schedules against the comparison's `bounds`, as in a `Result`.
    `history` is its progress. A method of your own has only its end.
    """

    method: str
    seed: int
    hypervolume: float
    igd_plus: float
    epsilon: float
    result: Result = field(repr=False)
    gap: float | None = None
    gaps: dict[str, float] = field(default_factory=dict)
    history: tuple[Progress, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Comparison:
    """The indicators scale each objective from the best (0) to the worst (1) value of all runs.

    The hypervolume is taken up to 1.1 and given as a share of that cube. IGD+ and the additive
    epsilon are measured against the joint Pareto front of all runs. `bounds` is the result whose
    bound set certifies the gaps.
    """

    trials: tuple[Trial, ...]
    bounds: Result | None = field(default=None, repr=False)
    _labels: dict[str, str] = field(default_factory=dict, repr=False)
    """For each objective of the shop."""

    def spread(self, method: str, indicator: str) -> tuple[float, float, float]:
        """The least, the median and the largest value over the method's seeds.

        `gap_tardiness` and the like are the entries of `gaps`. A missing gap counts as infinite.
        """
        name = one_of(indicator, (*INDICATORS, "gap", *(f"gap_{k}" for k in NAMES)), "indicator")
        one_of(method, dict.fromkeys(trial.method for trial in self.trials), "method")
        own = (
            trial.gaps.get(name[4:]) if name.startswith("gap_") else getattr(trial, name)
            for trial in self.trials
            if trial.method == method
        )
        values = [math.inf if value is None else value for value in own]
        return min(values), statistics.median(values), max(values)

    def table(self, style: TableStyle = "markdown") -> str:
        """A row for each method, with medians, ranges and a rank test."""
        return typeset(summary(self), CAPTION, one_of(style, _TABLES.values(), "style"))

    def plot(self) -> "Chart":
        """Each run's best values and own lower bounds against time."""
        from greenshop.experiments.convergence import convergence

        labels = {name: self._labels.get(name, name) for name in _minimised(self)}
        return convergence([(trial.method, trial.history) for trial in self.trials], labels)

    def save(self, path: StrPath) -> None:
        """The runs as .csv, the table as .md or .tex, or the plot as .png, .svg or .pdf."""
        ensure_writable(path)
        if (kind := kind_of(path)) in _TABLES:
            write_atomically(path, self.table(_TABLES[kind]).encode())
        elif kind == ".csv":
            write_atomically(path, runs_as_csv(self))
        else:
            write_atomically(path, self.plot().content(Path(path)))


def kind_of(path: StrPath) -> str:
    return one_of(Path(path).suffix.lower(), (".csv", *_TABLES, ".png", ".svg", ".pdf"), "ending")


def _minimised(found: Comparison) -> list[str]:
    return [name for name in NAMES if any(name in t.result.objectives for t in found.trials)]


def summary(found: Comparison) -> list[list[str]]:
    """The headings, and a row for each method."""
    minimised = _minimised(found)
    # The one gap says little of tardiness.
    gaps = [f"gap_{name}" for name in minimised] if "tardiness" in minimised else ["gap"]
    volumes = defaultdict(list)
    for trial in found.trials:
        volumes[trial.method].append(trial.hypervolume)
    tested = p_values(volumes)
    rows = [["method", "runs", "hypervolume", "p", "IGD+", "epsilon"]]
    rows[0] += (name.replace("_", " in ") for name in gaps)
    for method, own in volumes.items():
        volume, *others = (_cell(found.spread(method, k), "{:.4f}".format) for k in INDICATORS)
        p = f"{tested[method]:.2g}" if method in tested else "best"
        shares = (_cell(found.spread(method, name), percent) for name in gaps)
        rows.append([method, str(len(own)), volume, p, *others, *shares])
    return rows


def _cell(spread: Sequence[float], text: Callable[[float], str]) -> str:
    return "{1} ({0} to {2})".format(*(text(x) if math.isfinite(x) else "none" for x in spread))


def runs_as_csv(found: Comparison) -> bytes:
    names, minimised = list(found._labels), _minimised(found)
    gaps = (f"gap_{name}" for name in minimised)
    table: list[list[object]] = [["method", "seed", *INDICATORS, "points", *names, "gap", *gaps]]
    for trial in found.trials:
        schedules = trial.result.schedules
        best = (min((getattr(s, name) for s in schedules), default=None) for name in names)
        scores = (getattr(trial, name) for name in INDICATORS)
        own = trial.gap, *map(trial.gaps.get, minimised)
        table.append([trial.method, trial.seed, *scores, len(schedules), *best, *own])
    return csv_bytes(table)


def compare(
    shop: Shop | StrPath,
    *,
    methods: Sequence[str | OwnMethod] | Mapping[str, str | OwnMethod] = DEFAULT_METHODS,
    seeds: int = 5,
    time_limit: float = 10,
    objectives: Sequence[str] | None = None,
    workers: int | None = None,
    cluster: object = None,
    finished: Callable[[Result], object] | None = None,
    bound_time: float | None = None,
) -> Comparison:
    """Run each method with the seeds 0, 1, …. Ctrl-C ends it with the runs that have finished.

    A method of your own is called as `method(shop, objectives, time_limit, seed)`, and returns or
    yields schedules. A mapping gives the methods names. A last run of `bound_time` seconds, by
    default the time limit, raises the bounds that the gaps are taken against.
    """
    at_least("the number of seeds", seeds, 1)
    at_least("the time for the bounds", bound_time, 0)
    time_limit, named, shop = seconds_of(time_limit, Settings()), _named(methods), as_shop(shop)
    problem = lower(shop)
    objectives = [NAMES[k] for k in goal_of(problem, objectives, {}).objectives]
    run = partial(solve, shop, objectives=objectives, workers=workers_for(workers, cluster))
    names = [(name, seed) for seed in range(seeds) for name in named]

    def call(name: str, seed: int) -> Callable[[], Traced]:
        if callable(method := named[name]):
            return partial(
                traced, partial(run_own, method, name, shop, objectives, time_limit, seed)
            )
        return partial(traced, partial(run, method=method, seed=seed, time_limit=time_limit), True)

    results, histories, bounds = {}, {}, None
    with suppress(KeyboardInterrupt):
        if cluster is None:
            _load_kernels(run, named.values())
        for i, (results[i], histories[i]) in run_all([call(*each) for each in names], cluster):
            if finished:
                finished(results[i])
        seconds = time_limit if bound_time is None else bound_time
        bounds = best_bounds(shop, objectives, list(results.values()), seconds, workers)
    done = [results[i] for i in sorted(results)]
    bounds = bounds or best_bounds(shop, objectives, done, 0, workers)
    trials = (
        Trial(
            *names[i],
            *scores,
            results[i],
            certified_gap(problem, results[i], bounds),
            gaps_to(bounds.lower_bounds if bounds else {}, results[i].schedules),
            histories[i],
        )
        for i, scores in zip(sorted(results), indicators(done), strict=True)
    )
    labels = {name: heading(shop, name) for name in objectives_under(problem.rules)}
    return Comparison(tuple(trials), bounds, labels)


def _named(
    methods: Sequence[str | OwnMethod] | Mapping[str, str | OwnMethod],
) -> dict[str, Method | OwnMethod]:
    def known(method: str | OwnMethod) -> Method | OwnMethod:
        if not callable(method) and not isinstance(method, str):
            raise InputError(f"a method is a name or a function, not {method!r}")
        return method if callable(method) else one_of(method.strip(), get_args(Method), "method")

    if isinstance(methods, Mapping):
        return {name: known(method) for name, method in methods.items()}
    named: dict[str, Method | OwnMethod] = {}
    for method in map(known, methods):
        name = method if isinstance(method, str) else name_of(method)
        if named.setdefault(name, method) != method:
            raise InputError(f"two methods are called {name!r}; name them in a dictionary")
    return named


def _load_kernels(run: Callable[..., Result], methods: Collection[Method | OwnMethod]) -> None:
    """So that no method pays for it."""
    if any(method not in EXACT_METHODS for method in methods if not callable(method)):
        run(evaluations=1)
    for method in ("mooa-ls-seeded", "branch-and-bound"):
        if method in methods:
            run(method=method, time_limit=1)


def indicators(results: Sequence[Result]) -> list[tuple[float, float, float]]:
    """Each result's hypervolume, IGD+ and epsilon, on the scale of them all."""
    import moocore
    import numpy as np

    fronts = [
        np.array([[getattr(s, name) for name in r.objectives] for s in r.schedules])
        for r in results
    ]
    if not any(front.size for front in fronts):
        return [(0.0, math.inf, math.inf)] * len(results)
    every = np.vstack([front for front in fronts if front.size])
    low, width = every.min(axis=0), np.ptp(every, axis=0)

    def scaled(points: np.ndarray) -> np.ndarray:
        shares = (points - low) / np.where(width > 0, width, 1)
        # moocore needs two columns.
        return np.asarray(shares if len(low) > 1 else np.hstack([shares, 0 * shares]))

    joint = moocore.filter_dominated(scaled(every))
    cube = [_REFERENCE] * joint.shape[1]
    return [
        (
            float(moocore.hypervolume(scaled(front), ref=cube)) / math.prod(cube),
            float(moocore.igd_plus(scaled(front), ref=joint)),
            float(moocore.epsilon_additive(scaled(front), ref=joint)),
        )
        if front.size
        else (0.0, math.inf, math.inf)
        for front in fronts
    ]
