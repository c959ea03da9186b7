"""From a whole chromosome to times, objective values and the excess."""

import numpy as np

from greenshop.heuristics.chromosome.decoder import Dispatch, Score, Scores
from greenshop.heuristics.chromosome.tables import Indices, Tables
from greenshop.heuristics.chromosome.week.placing import Board, board_of
from greenshop.heuristics.chromosome.week.pricing import close, reprice
from greenshop.heuristics.chromosome.week.sheet import TRIAL, Sheet, clear, keep
from greenshop.heuristics.chromosome.week.tables import Week
from greenshop.heuristics.chromosome.week.timing import Bar, retime
from greenshop.heuristics.kernels.jit import inner, kernel, shared
from greenshop.heuristics.kernels.lending import lent

EXCESS = len(Score._fields)
"""Its column in the scores, after the objectives."""


@kernel
def evaluate_week(
    tables: Tables, week: Week, rows: Indices, scores: Scores, sheet: Sheet, dispatch: Dispatch
) -> None:
    """Decode each chromosome. `sheet` is left with the times of the last."""
    for i in range(len(rows)):
        board = lent(board_of(tables, week, rows[i], sheet, dispatch))
        decode(board)
        score = score_on(board.sheet)
        for k in range(len(score)):
            scores[i, k] = score[k]
        scores[i, EXCESS] = excess_on(board.sheet)


@shared
def decode(board: Board) -> None:
    clear(board.tables, board.sheet)
    count = len(board.genome.order)
    retime(board, 0, count - 1, Bar(0.0, 0.0, np.inf, False, np.inf))
    close(board)
    reprice(board)
    keep(board.sheet)


@inner
def score_on(sheet: Sheet) -> Score:
    tally = sheet.tallies[TRIAL]
    return Score(tally.makespan, tally.carbon, tally.waste, tally.tardiness, tally.cost)


@inner
def excess_on(sheet: Sheet) -> int:
    return int(sheet.tallies[TRIAL].excess + sheet.tallies[TRIAL].beyond)
