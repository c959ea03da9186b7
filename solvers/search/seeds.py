"""The method `mooa-ls-seeded`: MOOA-LS, with a population that starts from exact solutions."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from greenshop.model.checker.checking import Checker
from greenshop.model.objectives import CARBON, MAKESPAN, OBJECTIVES
from greenshop.model.problem.front import Goal
from greenshop.model.problem.plan import Plan, priced
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.runs.threads import side_by_side
from greenshop.solvers.search.effort import Size
from greenshop.solvers.search.evolving import loading_kernels, run_population
from greenshop.solvers.search.front_search import FrontSearch
from greenshop.solvers.search.oracles import gains_by_timing, oracle_for, retime

if TYPE_CHECKING:
    from numpy.random import Generator

# Shares of the time limit.
_ASSIGNING, _COMPLETING, _PROVING, _TIMING = 0.12, 0.1, 0.25, 0.05
_MOST_ASSIGNMENTS = 40
_TRIES_PER_NODE = 100
_LONGEST_RUN = 600.0  # a longer one gives its seeds no more time than this one
_TIE_BREAK = 0.01
# A run that is limited by evaluations must repeat, so its queries go by CP-SAT's own count of work.
_COUNTED_QUERIES, _WORK_PER_QUERY = 6, 0.5


def run_seeded(shared: SharedState, first: Plan, settings: Settings) -> None:
    total = min(shared.clock.remaining(), math.inf if settings.evaluations else _LONGEST_RUN)
    given = [plan for plan in shared.plans() if plan is not first]
    seeds = _exact_seeds(shared, first, settings, total) + given
    if not shared.running():
        return
    breeding = replace(settings, method="mooa-ls")
    if settings.evaluations:
        breeding = replace(
            breeding, evaluations=math.ceil((1 - _COMPLETING) * settings.evaluations)
        )
    timed = gains_by_timing(shared.problem, shared.goal) and not settings.remote
    spare = _TIMING * total if timed and math.isfinite(total) else 0
    run_population(shared, first, breeding, seeds, spare)
    if timed and shared.running():
        _time_exactly(shared, settings.workers)


def seeds_alone(shared: SharedState, first: Plan, settings: Settings) -> list[Plan]:
    """For a run that wants nothing else, so that their stages share nearly all of its time."""
    shares = _ASSIGNING + _COMPLETING + _PROVING * _is_small(shared)
    return _exact_seeds(shared, first, settings, 0.8 * shared.clock.remaining() / shares)


def _is_small(shared: SharedState) -> bool:
    return Size(shared.problem, shared.goal).proof_effort() > 1


def _exact_seeds(shared: SharedState, first: Plan, settings: Settings, total: float) -> list[Plan]:
    """Plans from the exact models, in their shares of `total` seconds. The run keeps them too."""
    shared.runner.warm_up()
    from greenshop.heuristics.population.completing import completed
    from greenshop.heuristics.population.methods import Evolution, load_population_kernels

    problem, goal = shared.problem, shared.goal
    enough = _TRIES_PER_NODE * (len(problem.tasks) + len(problem.transfers))
    budget = min(enough, _COMPLETING * (settings.evaluations or math.inf))
    workers = 1 if settings.remote else settings.workers
    run = Evolution("mooa-ls", goal, first, [], settings.seed, workers, budget)
    with loading_kernels(shared):
        load_population_kernels(problem, first, run.method)
        completed(problem, run._replace(workers=1), [first.options], lambda: False)
    assignments = _Assignments(shared, first, settings).find(_ASSIGNING * total)
    shared.activity = "sequencing the relaxation's optima"
    running = shared.clock.branch(_COMPLETING * total).remaining
    seeds = completed(problem, run, assignments or [first.options], running)
    for seed in seeds:
        shared.add(seed)
    if _is_small(shared) and not settings.evaluations and shared.running():
        oracle = oracle_for(shared, "CP-SAT", settings.seed)
        FrontSearch(shared, oracle, settings.remote).run(_PROVING * total, settings.workers)
    return list(dict.fromkeys([*shared.plans(), *seeds]))


class _Assignments:
    """Optima of the assignment relaxation: for all objectives alike, for each, then for mixes."""

    def __init__(self, shared: SharedState, first: Plan, settings: Settings) -> None:
        import numpy as np

        self._shared, self._settings = shared, settings
        self._scale = [
            max(1, v + a) for v, a in zip(first.values, shared.problem.allowances, strict=True)
        ]
        self._horizon = min(2 * first.values[MAKESPAN], shared.goal.limits[MAKESPAN])
        count = _COUNTED_QUERIES if settings.evaluations else _MOST_ASSIGNMENTS
        shares = _shares(shared.goal, np.random.default_rng(settings.seed))
        self._queries = list(enumerate(islice(shares, count)))
        self._found: dict[tuple[int, ...], None] = {}
        self._flow = bool(shared.problem.transfers)

    def find(self, seconds: float) -> list[tuple[int, ...]]:
        shared = self._shared
        shared.activity = "solving the relaxation for seeds"
        clock = shared.clock.branch(seconds)
        side_by_side(shared, [lambda: self._work(clock, seconds)] * self._settings.workers)
        if not self._found:
            shared.note("The relaxation gave no seed in its time, so the first schedule stood in.")
        return list(self._found)

    def _work(self, clock: Clock, seconds: float) -> None:
        """Empty drives make the relaxation truer but slower, so they go once they cost too much."""
        shared, counted = self._shared, bool(self._settings.evaluations)
        while shared.running():
            with shared.lock:
                if not self._queries or (self._queries[0][0] and not clock.remaining()):
                    return
                number, shares = self._queries.pop(0)
            flow = self._flow and number > 0
            # The first is the one that must not fail.
            own = seconds if counted else seconds / 4 if number else 2 * seconds
            prices = [share / size for share, size in zip(shares, self._scale, strict=True)]
            question = shared.goal, self._horizon, flow, prices
            how = own, _WORK_PER_QUERY if counted else math.inf, self._settings.seed + number
            solved = shared.call(
                "the relaxation", _optimum, *question, *how, seconds=own, emit=self._keep
            )
            self._flow &= bool(solved) or not flow

    def _keep(self, relaxed: Plan) -> None:
        self._found[relaxed.options] = None


def _shares(goal: Goal, rng: "Generator") -> Iterator[list[float]]:
    """Weights that add up to about 1."""
    own = goal.objectives
    mixes = [[1 / len(own)] * len(own), *([float(k == j) for j in own] for k in own)]
    while True:
        mix = dict(
            zip(own, mixes.pop(0) if mixes else rng.dirichlet([0.6] * len(own)), strict=True)
        )
        weights = [mix[k] + _TIE_BREAK if k in mix else 0.0 for k in range(len(OBJECTIVES))]
        # The relaxation sees no sequence, and so of the times only the makespan.
        times = (weights[k] for k, each in enumerate(OBJECTIVES) if each.unit is None)
        weights[MAKESPAN] = sum(times)
        yield weights


def _optimum(context: Context, *arguments: Any) -> bool:
    from greenshop.solvers.bounds.weighted import weighted_optimum

    return weighted_optimum(context, *arguments)


def _time_exactly(shared: SharedState, workers: int) -> None:
    """The decoder misses some delays that save standby, so the seeds' offspring lose them."""
    shared.activity = "timing the front exactly"
    plans = sorted(shared.plans(), key=lambda plan: plan.values[CARBON])

    def work(own: list[Plan]) -> None:
        shared.call("HiGHS", _retime_all, own, seconds=shared.clock.remaining(), emit=shared.add)

    side_by_side(shared, [partial(work, plans[w::workers]) for w in range(workers)])


def _retime_all(context: Context, plans: list[Plan]) -> None:
    checker = Checker(context.problem.shop)
    for plan in plans:
        if context.clock.remaining() and (timed := retime(context, plan)):
            context.emit(priced(context.problem, checker, timed))
