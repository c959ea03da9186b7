"""The annealing's parts, set up for one shop."""

import numpy as np

from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.local_search.annealer import Annealer, Phase
from greenshop.heuristics.local_search.annealing import BEST
from greenshop.heuristics.local_search.archive import new_archive
from greenshop.heuristics.local_search.rolling_horizon import Window
from greenshop.heuristics.local_search.scalarising import weighted
from greenshop.model.objectives import NAMES
from greenshop.model.problem.front import Goal


def interpreted(bundle):
    """Record arrays, so that the interpreter reaches fields as compiled code does."""
    if isinstance(bundle, np.ndarray) and bundle.dtype.names:
        return bundle.view(np.recarray)
    return type(bundle)(*map(interpreted, bundle)) if hasattr(bundle, "_fields") else bundle


def annealer_at(problem, plan, rng, full):
    """For random weights on all objectives, with the plan decoded."""
    coder, goal = Coder(problem), Goal(tuple(range(len(NAMES))))
    annealer, row, nodes = Annealer(problem, coder, rng), coder.row(plan), len(coder.tables.nodes)
    annealer.rows[BEST, : len(row)] = row
    weights = weighted(goal, coder.plan(row).values, rng.random(len(NAMES)))
    archive = new_archive(coder.tables, goal.objectives, [])
    annealer.begin(Phase(weights, 1, 1, 1, full), Window(0, nodes, nodes), archive)
    annealer.advance(1.0, 0)
    return coder, annealer
