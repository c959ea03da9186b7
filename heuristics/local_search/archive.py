"""A bounded store of the non-dominated chromosomes that a kernel comes across."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.decoder import Score
from greenshop.heuristics.chromosome.genome import copy_row
from greenshop.heuristics.chromosome.side_constraints.state import blank_full_rows
from greenshop.heuristics.chromosome.tables import Indices, Tables
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.model.objectives import Vector
from greenshop.model.problem.front import NO_LIMITS
from greenshop.model.problem.integers import UNLIMITED

_CAPACITY = 24


class Archive(NamedTuple):
    """`values` has a row for each of `rows`, then the points known already.

    An unused row is `UNLIMITED`. Objectives that do not count have 0 in `counts`.
    `recent` holds the index of the point that last dominated, which mostly does so again.
    """

    rows: Indices
    values: NDArray[np.int64]
    counts: NDArray[np.int64]
    recent: NDArray[np.int64]


def new_archive(tables: Tables, objectives: Sequence[int], known: Sequence[Vector]) -> Archive:
    counts = np.array([k in objectives for k in range(len(NO_LIMITS))], np.int64)
    values = np.array([NO_LIMITS] * _CAPACITY + list(known), np.int64)
    values[_CAPACITY:] *= counts
    return Archive(blank_full_rows(tables, _CAPACITY), values, counts, np.zeros(1, np.int64))


def gathered(archive: Archive) -> list[Indices]:
    """Take out the rows stored since the last call."""
    filled = np.flatnonzero(archive.values[:_CAPACITY, 0] != UNLIMITED)
    return list(archive.rows[filled])


@inner
def _covers(archive: Archive, i: int, score: Score) -> bool:
    covered = True
    for k in range(len(score)):
        covered &= archive.values[i, k] <= score[k] * archive.counts[k]
    return covered


@inner
def offer(archive: Archive, row: Indices, score: Score) -> None:
    if not _covers(archive, archive.recent[0], score):
        _store_if_new(archive, row, score)


@shared
def _store_if_new(archive: Archive, row: Indices, score: Score) -> None:
    values, counts = archive.values, archive.counts
    for i in range(len(values)):
        if _covers(archive, i, score):
            archive.recent[0] = i
            return
    # The newcomer takes the place of whichever point is least ahead of it in any objective.
    place, least = 0, np.inf
    for i in range(len(archive.rows)):
        lead = -np.inf
        for k in range(len(score)):
            lead = max(lead, (score[k] * counts[k] - values[i, k]) / (score[k] + 1.0))
        if lead <= 0:
            values[i, 0] = UNLIMITED
        if lead < least:
            place, least = i, lead
    copy_row(row, archive.rows[place])
    for k in range(len(score)):
        values[place, k] = score[k] * counts[k]
