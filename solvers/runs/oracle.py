"""All that the searches know of a solver: minimise this, under these limits."""

from collections.abc import Callable
from typing import Literal, NamedTuple, Protocol

from greenshop.model.objectives import Vector
from greenshop.model.problem.plan import Plan

Model = Literal[
    "CP-SAT", "MILP", "assignment relaxation", "sequencing relaxation", "fleet relaxation"
]


class Query(NamedTuple):
    """Minimise `objective` in `box`, for at most `seconds`, from a `hint` that lies in the box.

    `quick` asks for the search that is mostly the fastest, though it fails on some boxes.
    """

    objective: int
    box: Vector
    seconds: float
    workers: int = 1
    hint: Plan | None = None
    quick: bool = False


class Oracle(Protocol):
    """An exact model or a relaxation. `minimise` may be called from several threads at once."""

    @property
    def name(self) -> str: ...

    def minimise(self, query: Query, found: Callable[[Plan], object]) -> int:
        """Return a proved bound on the objective of every schedule in the box.

        The bound lies above the box if there is none, and is 0 if nothing was proved. Solutions
        go to `found` as they come, with the values the model gave them. Those of a relaxation are
        not schedules, but make good seeds. A solver that fails raises `JobFailed`.
        """
        ...
