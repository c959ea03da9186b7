"""How a run is to search."""

from dataclasses import dataclass
from typing import Literal

Method = Literal[
    "auto", "cpsat", "milp", "branch-and-bound", "mooa-ls", "mooa-ls-seeded", "nsga2", "pso", "tabu"
]
EXACT_METHODS = "cpsat", "milp", "branch-and-bound"


@dataclass(frozen=True)
class Settings:
    """`evaluations` ends a heuristic after that many decoded schedules, whatever the time.

    `remote`: the workers are a cluster's threads, each of which takes a job of its own.
    `cpsat_only`: `auto` proves with no other exact method, since those are to confirm it.
    """

    method: Method = "auto"
    seed: int = 0
    workers: int = 1
    evaluations: int | None = None
    milp_solver: str | None = None
    remote: bool = False
    cpsat_only: bool = False
