"""Methods against each other at equal wall time, by the usual indicators."""

import math
import statistics
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import get_args

from greenshop.api.arguments import as_shop, at_least, one_of
from greenshop.api.solving import solve
from greenshop.data.files import StrPath
from greenshop.experiments.runs import run_all, workers_for
from greenshop.model.results.result import Result
from greenshop.model.shop.records import Shop
from greenshop.solvers.runs.settings import Method

INDICATORS = ("hypervolume", "igd_plus", "epsilon")
DEFAULT_METHODS = ("auto", "mooa-ls", "nsga2", "pso", "tabu", "cpsat")

_REFERENCE = 1.1


@dataclass(frozen=True)
class Trial:
    """One run. More hypervolume is better; less `igd_plus` and `epsilon` are."""

    method: str
    seed: int
    hypervolume: float
    igd_plus: float
    epsilon: float
    result: Result = field(repr=False)


@dataclass(frozen=True)
class Comparison:
    """The indicators scale each objective from the best (0) to the worst (1) value of all runs.

    The hypervolume is taken up to 1.1 and given as a share of that cube. IGD+ and the additive
    epsilon are measured against the joint front of all runs.
    """

    trials: tuple[Trial, ...]

    def spread(self, method: str, indicator: str) -> tuple[float, float, float]:
        """The least, the median and the largest value over the method's seeds."""
        name = one_of(indicator, INDICATORS, "indicator")
        values = [getattr(trial, name) for trial in self.trials if trial.method == method]
        return min(values), statistics.median(values), max(values)


def compare(
    shop: Shop | StrPath,
    *,
    methods: Sequence[str] = DEFAULT_METHODS,
    seeds: int = 5,
    time_limit: float = 10,
    objectives: Sequence[str] | None = None,
    workers: int | None = None,
    cluster: object = None,
    finished: Callable[[Result], object] | None = None,
) -> Comparison:
    """Run each method with the seeds 0, 1, …. Ctrl-C ends it with the runs that have finished."""
    at_least("the number of seeds", seeds, 1)
    known = [one_of(method.strip(), get_args(Method), "method") for method in methods]
    run = partial(
        solve, as_shop(shop), objectives=objectives, workers=workers_for(workers, cluster)
    )
    names = [(method, seed) for seed in range(seeds) for method in dict.fromkeys(known)]
    calls = [
        partial(run, method=method, seed=seed, time_limit=time_limit) for method, seed in names
    ]
    results = {}
    with suppress(KeyboardInterrupt):
        if cluster is None and {*known} - {"cpsat", "milp"}:
            run(evaluations=1)  # so that no method pays for loading the kernels
        for i, results[i] in run_all(calls, cluster):
            if finished:
                finished(results[i])
    order = sorted(results)
    scores = indicators([results[i] for i in order])
    return Comparison(
        tuple(Trial(*names[i], *s, results[i]) for i, s in zip(order, scores, strict=True))
    )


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
