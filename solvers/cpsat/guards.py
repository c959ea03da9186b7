"""Guards against the faults of CP-SAT 9.15 that lose solutions. docs/proofs.md explains each."""

from typing import Any

from ortools.sat.python.cp_model import CpModel, Domain

from greenshop.model.objectives import MAX_OBJECTIVE

PARAMETERS = {"presolve_inclusion_work_limit": 0}
"""Turns off the presolve rules that add coefficients in 32 bits."""


def add_sentinels(model: CpModel, first: int = 0) -> None:
    """Guard the no-overlap and cumulative constraints from index `first` on.

    CP-SAT's LP takes an interval whose end is fixed and latest for a makespan, and requires it to
    start no sooner than the others could. That is wrong if they are all absent or empty. The
    sentinel is an interval that may lie before all others or after them, so it excludes nothing.
    With it no fixed end is the latest, and the presolve cannot split off a part in which one is.
    """
    proto = model.proto
    for index in range(first, len(proto.constraints)):
        constraint = proto.constraints[index]
        if constraint.has_no_overlap():
            _add_sentinel(model, constraint.no_overlap.intervals)
        elif constraint.has_cumulative() and _add_sentinel(model, constraint.cumulative.intervals):
            capacity, _ = _range_of(proto, constraint.cumulative.capacity)
            constraint.cumulative.demands.add().offset = max(0, capacity)


def _add_sentinel(model: CpModel, members: Any) -> bool:
    """Returns whether one was needed."""
    proto = model.proto
    intervals = [proto.constraints[index] for index in members]
    if all(_takes_time(proto, each) for each in intervals):
        return False
    earliest = min(_range_of(proto, each.interval.start)[0] for each in intervals)
    latest = max(_range_of(proto, each.interval.end)[1] for each in intervals)
    start = model.new_int_var_from_domain(Domain.from_values([earliest - 1, latest]), "")
    members.append(model.new_fixed_size_interval_var(start, 1, "").index)
    return True


def _takes_time(proto: Any, interval: Any) -> bool:
    """Whether it is present, and not empty, in every solution."""
    return not len(interval.enforcement_literal) and _range_of(proto, interval.interval.size)[0] > 0


def _range_of(proto: Any, expression: Any) -> tuple[int, int]:
    least = most = expression.offset
    for v, weight in zip(expression.vars, expression.coeffs, strict=True):
        ends = [weight * end for end in proto.variables[v].domain]
        least, most = least + min(ends), most + max(ends)
    return least, most


def can_overflow(model: CpModel) -> bool:
    """Whether the presolve could reach 2³¹ in a row, whatever it substitutes for its variables."""
    ranges = [list(variable.domain) for variable in model.proto.variables]
    sizes = [0 if ends[-1] == MAX_OBJECTIVE else max(-ends[0], ends[-1]) for ends in ranges]
    rows = (each.linear for each in model.proto.constraints if each.has_linear())
    return any(
        sum(abs(weight) * sizes[v] for v, weight in zip(row.vars, row.coeffs, strict=True)) >= 2**30
        for row in rows
    )
