"""From a whole chromosome to times, objective values and the violation."""

import numpy as np

from greenshop.heuristics.chromosome.decoder import Dispatch, Score, Scores
from greenshop.heuristics.chromosome.side_constraints.placing import DecoderState, state_of
from greenshop.heuristics.chromosome.side_constraints.pricing import close, reprice
from greenshop.heuristics.chromosome.side_constraints.state import TRIAL, FullTiming, clear, keep
from greenshop.heuristics.chromosome.side_constraints.tables import SideConstraints
from greenshop.heuristics.chromosome.side_constraints.timing import Threshold, retime
from greenshop.heuristics.chromosome.tables import Indices, Tables
from greenshop.heuristics.kernels.jit import inner, kernel, shared
from greenshop.heuristics.kernels.references import reference

VIOLATION = len(Score._fields)
"""Its column in the scores, after the objectives."""


@kernel
def evaluate_fully(
    tables: Tables,
    rules: SideConstraints,
    rows: Indices,
    scores: Scores,
    timing: FullTiming,
    dispatch: Dispatch,
) -> None:
    """Decode each chromosome. `timing` is left with the times of the last."""
    for i in range(len(rows)):
        state = reference(state_of(tables, rules, rows[i], timing, dispatch))
        decode(state)
        score = score_on(state.timing)
        for k in range(len(score)):
            scores[i, k] = score[k]
        scores[i, VIOLATION] = violation_on(state.timing)


@shared
def decode(state: DecoderState) -> None:
    clear(state.tables, state.timing)
    count = len(state.genome.order)
    retime(state, 0, count - 1, Threshold(0.0, 0.0, np.inf, False, np.inf))
    close(state)
    reprice(state)
    keep(state.timing)


@inner
def score_on(timing: FullTiming) -> Score:
    tally = timing.tallies[TRIAL]
    return Score(tally.makespan, tally.carbon, tally.waste, tally.tardiness, tally.cost)


@inner
def violation_on(timing: FullTiming) -> int:
    return int(timing.tallies[TRIAL].violation + timing.tallies[TRIAL].beyond)
