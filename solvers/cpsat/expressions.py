"""Small means of building a CP-SAT model, which know nothing of shops."""

from collections.abc import Callable, Collection, Iterable
from itertools import pairwise
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, Domain, IntVar, LinearExpr, LinearExprT

Amount = LinearExpr | int


def weighted(terms: Collection[tuple[LinearExprT, int]]) -> LinearExpr:
    return LinearExpr.weighted_sum([v for v, _ in terms], [weight for _, weight in terms])


def any_of(model: CpModel, exclusive: list[IntVar]) -> IntVar:
    """A literal for the union of literals of which at most one holds."""
    if len(exclusive) == 1:
        return exclusive[0]
    union = model.new_bool_var("")
    model.add_exactly_one([~union, *exclusive])
    return union


def ends_of(variable: IntVar) -> tuple[int, int]:
    domain = variable.domain
    return domain.min(), domain.max()


class Stretch(NamedTuple):
    """`inside`: the variable is from `first` to `last`. It is then `offset` after `first`."""

    first: int
    last: int
    inside: IntVar
    offset: IntVar | None


class Stretches:
    """A variable's range, cut at some `breaks`, for functions that are linear between them.

    It counts only if `present`, and then lies in one of the `ranges`, each a first and last value.
    """

    def __init__(
        self,
        model: CpModel,
        variable: IntVar,
        ranges: Iterable[tuple[int, int]],
        breaks: Collection[int],
        present: IntVar | None = None,
    ) -> None:
        self._model, self._variable = model, variable
        self._present = [] if present is None else [present]
        self.all = [
            self._stretch(first, after - 1)
            for low, high in ranges
            if low <= high
            for first, after in pairwise(
                sorted({low, high + 1, *(each for each in breaks if low < each <= high)})
            )
        ]
        model.add_exactly_one([*(each.inside for each in self.all), *(~x for x in self._present)])

    def _stretch(self, first: int, last: int) -> Stretch:
        model, variable, values = self._model, self._variable, Domain(first, last)
        inside = model.new_bool_var("")
        model.add_linear_expression_in_domain(variable, values).only_enforce_if(inside)
        outside = model.add_linear_expression_in_domain(variable, values.complement())
        outside.only_enforce_if([~inside, *self._present])
        if first == last:
            return Stretch(first, last, inside, None)
        offset = model.new_int_var(0, last - first, "")
        model.add(offset <= (last - first) * inside)
        model.add(offset == variable - first).only_enforce_if(inside)
        return Stretch(first, last, inside, offset)

    def of(self, function: Callable[[int], int]) -> LinearExpr:
        """The function of the variable, and 0 where it is absent. Its LP is the convex hull."""
        terms = []
        for first, _, inside, offset in self.all:
            terms.append((inside, value := function(first)))
            if offset is not None:
                terms.append((offset, function(first + 1) - value))
        return weighted(terms)


def function_of(
    model: CpModel, cases: Collection[tuple[Stretches, Callable[[int], int]]], or_none: bool = False
) -> IntVar:
    """The function of whichever case is present. With `or_none` none may be, and it is then 0."""
    ranges = [
        (each.inside, sorted((function(each.first), function(each.last))))
        for stretches, function in cases
        for each in stretches.all
    ]
    values = [value for _, ends in ranges for value in ends] + [0] * (or_none or not ranges)
    total = model.new_int_var(min(values), max(values), "")
    model.add(total == LinearExpr.sum([stretches.of(function) for stretches, function in cases]))
    # A search with no LP learns little from the sum.
    for inside, (least, most) in ranges:
        model.add_linear_constraint(total, least, most).only_enforce_if(inside)
    return total
