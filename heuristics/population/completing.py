"""Whole schedules for assignments that say only which machine does each task."""

from collections.abc import Callable, Sequence
from contextlib import closing

import numpy as np

from greenshop.heuristics.chromosome.decoder import Scores
from greenshop.heuristics.chromosome.tables import Indices
from greenshop.heuristics.chromosome.workspace import Workspace
from greenshop.heuristics.population.batch_decoder import BatchDecoder
from greenshop.heuristics.population.dispatching import Weights, dispatch, new_board, random_rules
from greenshop.heuristics.population.methods import Evolution
from greenshop.heuristics.population.ranking import best_first, tournament
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan

_AT_A_TIME = 40
_NODES_AT_A_TIME = 16_000  # the rule is quadratic, so a large shop must look at the clock sooner
_SPREAD = 0.3


def completed(
    problem: Problem,
    run: Evolution,
    assignments: Sequence[Sequence[int]],
    running: Callable[[], object],
) -> list[Plan]:
    """The best `run.size` plans that dispatching finds for the assignments, which it never alters.

    Each assignment first gets a random rule. Then most tries vary a rule that did well.
    """
    with closing(BatchDecoder(problem, run.goal, run.seed, run.workers)) as batch:
        rng, count = batch.rng, _batch_size(problem, run.workers)
        bare = np.array([batch.coder.row(_bare(problem, each)) for each in assignments])
        rows, rules = bare.copy(), random_rules(rng, len(bare))
        scores = _dispatched(problem, batch, rows, rules)
        while running() and batch.evaluations < run.evaluations:
            best = best_first(batch.goal, scores)[: run.size]
            rows, rules, scores = rows[best], rules[best], scores[best]
            new, tried = bare[rng.integers(len(bare), size=count)], random_rules(rng, count)
            models, luck = tournament(rng, len(rows), count), rng.random(count)
            new[luck < 0.4] = rows[models[luck < 0.4]]
            varied = rules[models] * rng.lognormal(0, _SPREAD, tried.shape)
            tried[luck < 0.6] = varied[luck < 0.6]
            scores = np.vstack([scores, _dispatched(problem, batch, new, tried)])
            rows, rules = np.vstack([rows, new]), np.vstack([rules, tried])
        return [batch.coder.plan(rows[i]) for i in best_first(batch.goal, scores)[: run.size]]


def _batch_size(problem: Problem, workers: int) -> int:
    nodes = len(problem.tasks) + len(problem.transfers)
    return workers * max(2, min(_AT_A_TIME, _NODES_AT_A_TIME // nodes))


def _bare(problem: Problem, options: Sequence[int]) -> Plan:
    """It has the machines, and times that mean nothing."""
    routes = ((),) * len(problem.vehicle_fleets)
    return Plan(tuple(options), (0,) * len(options), routes, (0,) * len(problem.transfers))


def _dispatched(problem: Problem, batch: BatchDecoder, rows: Indices, rules: Weights) -> Scores:
    def order(part: slice, space: Workspace) -> None:
        board = new_board(problem, batch.tables, space.stream)
        dispatch(batch.tables, rows[part], rules[part], board, batch.coder.dispatch.haste)

    return batch.scores(rows, order)
