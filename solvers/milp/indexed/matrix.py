"""A linear program as plain lists, which are far quicker to build than Pyomo's expressions."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

Sum = list[tuple[int, int]]
"""Columns with their weights. A column may be there more than once."""

ONE = 0
"""The column that is fixed at 1, for constants."""


def constant(number: int) -> Sum:
    return [(ONE, number)]


def times(factor: int, terms: Sum) -> Sum:
    return [(column, factor * weight) for column, weight in terms]


def total(sums: Iterable[Sum]) -> Sum:
    return [term for terms in sums for term in terms]


def value(terms: Sum, solution: Sequence[float]) -> int:
    return round(sum(weight * solution[column] for column, weight in terms))


def merged(terms: Sum) -> dict[int, int]:
    weights: dict[int, int] = defaultdict(int)
    for column, weight in terms:
        weights[column] += weight
    return {column: weight for column, weight in weights.items() if weight}


class Matrix:
    """Every column but `ONE` runs from 0 to its `most`. Each row is at most 0, or equal to it."""

    def __init__(self) -> None:
        self.most, self.whole = [1], [True]
        self.rows: list[tuple[float, float, dict[int, int]]] = []

    def column(self, most: int = 1, whole: bool = True) -> Sum:
        self.most.append(most)
        self.whole.append(whole)
        return [(len(self.most) - 1, 1)]

    def at_most(self, left: Sum, right: Sum) -> None:
        self._add(left, right, equal=False)

    def equal(self, left: Sum, right: Sum) -> None:
        self._add(left, right, equal=True)

    def _add(self, left: Sum, right: Sum, equal: bool) -> None:
        weights = merged(left + times(-1, right))
        limit = -weights.pop(ONE, 0)
        if not weights:
            if limit < 0 or (equal and limit):
                self.rows.append((0, 0, {ONE: 1}))  # no solution, and still a row for any file
        elif equal or sum(w * self.most[c] for c, w in weights.items() if w > 0) > limit:
            self.rows.append((limit if equal else -math.inf, limit, weights))


class Steps:
    """How many of some tasks or trips have begun by each of their possible `starts`.

    Counts that only rise keep the rows short, and a branch on one of them halves a window.
    """

    def __init__(
        self, matrix: Matrix, starts: Sequence[int], ends: Sequence[int], most: int = 1
    ) -> None:
        self.starts, self.ends = starts, ends
        self._counts: list[Sum] = [[], *(matrix.column(most) for _ in starts)]
        for earlier, later in pairwise(self._counts):
            matrix.at_most(earlier, later)
        self.ever = self._counts[-1]

    def begun(self, time: int) -> Sum:
        return self._counts[bisect_right(self.starts, time)]

    def ended(self, time: int) -> Sum:
        return self._counts[bisect_right(self.ends, time)]

    def under_way(self, time: int) -> Sum:
        return self.begun(time) + times(-1, self.ended(time))

    def each(self) -> Iterator[tuple[int, Sum]]:
        """Each start, and how many begin just then."""
        for start, (before, by) in zip(self.starts, pairwise(self._counts), strict=True):
            yield start, by + times(-1, before)
