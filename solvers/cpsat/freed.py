"""What a neighbourhood frees of a plan."""

from typing import NamedTuple

from greenshop.model.problem.plan import Plan


class Freed(NamedTuple):
    """The tasks and moves that may change their machine or vehicle, and their turn."""

    plan: Plan
    tasks: frozenset[int]
    moves: frozenset[int]
