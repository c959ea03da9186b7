"""A job is a module-level function of a `Context` and picklable arguments. A `Runner` makes it."""

from collections.abc import Callable
from typing import Any, Concatenate, NamedTuple, Protocol, TypeVar

from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan
from greenshop.solvers.runs.clock import Clock

Answer = TypeVar("Answer")


class Context(NamedTuple):
    """`emit` sends a plan back before the job ends. `cache` lasts as long as the problem."""

    problem: Problem
    clock: Clock
    emit: Callable[[Plan], object]
    cache: dict[Any, Any]


Job = Callable[Concatenate[Context, ...], Answer]


class JobFailed(Exception):
    """The job raised an error, crashed or overran. Nothing follows from it."""


class Runner(Protocol):
    def warm_up(self) -> None:
        """Get ready for a first call, without waiting."""

    def call(
        self,
        job: Job[Answer],
        *arguments: object,
        seconds: float,
        emit: Callable[[Plan], object] | None = None,
    ) -> Answer:
        """Run a job that should take at most `seconds`. Raises `JobFailed` or `OutOfTime`.

        A `SolverError` of the job is a contradiction, and is raised as it is.
        """
        ...
