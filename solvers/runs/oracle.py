"""All that the searches know of a solver: minimise this, under these limits."""

from collections.abc import Callable
from typing import Literal, NamedTuple, Protocol

from greenshop.model.objectives import Vector
from greenshop.model.problem.plan import Plan

Search = Literal["learning", "linear", "neighbourhoods"]
Model = Literal[
    "CP-SAT",
    "MILP",
    "load relaxation",
    "assignment relaxation",
    "standby relaxation",
    "sequencing relaxation",
    "fleet relaxation",
    "toll relaxation",
    "tardiness relaxation",
]


def display_name(source: str) -> str:
    """What messages call a model or relaxation, given the name that result files store."""
    return "Lagrangian relaxation" if source == "toll relaxation" else source


class Query(NamedTuple):
    """Minimise `objective` in `zone`, for at most `seconds`, from a `hint` that lies in the zone.

    `search` may ask the exact model for one kind: `learning`, with no LP, is the quickest on the
    smallest shops, and `linear` where vehicles are tight. `neighbourhoods` is for good plans.
    The exact CP-SAT model can also leave out all that one of the `known` points matches or beats.
    """

    objective: int
    zone: Vector
    seconds: float
    workers: int = 1
    hint: Plan | None = None
    search: Search | None = None
    known: tuple[Vector, ...] = ()


class Oracle(Protocol):
    """An exact model or a relaxation. `minimise` may be called from several threads at once."""

    @property
    def name(self) -> str: ...

    def minimise(self, query: Query, found: Callable[[Plan], object]) -> int:
        """Return a proved bound on the objective of every schedule in the zone.

        The bound lies above the zone if there is none, and is 0 if nothing was proved. Solutions
        go to `found` as they come, with the values the model gave them. Those of a relaxation are
        not schedules, but make good seeds. A solver that fails raises `JobFailed`.
        """
        ...
