"""The variables that users get. Both models have the same, under the same keys."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from greenshop.model.errors import InputError
from greenshop.model.objectives import NAMES
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Problem
from greenshop.model.rules import objectives_under

Variable = TypeVar("Variable")


class Key(NamedTuple):
    """`index` numbers a task, transfer or objective. `resource` names a machine or vehicle type."""

    field: str
    index_: int
    resource: str = ""


@dataclass(frozen=True, eq=False)
class TaskVariables(Generic[Variable]):
    """`start` and `end` are in steps. `on` has a 0-1 variable for each machine that may do it."""

    product: str
    unit: int
    operation: str
    pass_: int
    start: Variable
    end: Variable
    on: dict[str, Variable]


@dataclass(frozen=True, eq=False)
class TripVariables(Generic[Variable]):
    """Bringing `part` to the named task. `by` has a 0-1 variable for each allowed vehicle type.

    All of `by` are 0 where the part is at its machine already. `pickup` and `arrival`, in steps,
    are then both the moment that the part is free.
    """

    product: str
    unit: int
    operation: str
    pass_: int
    part: str
    pickup: Variable
    arrival: Variable
    by: dict[str, Variable]


def every_objective(problem: Problem) -> Goal:
    return Goal(tuple(map(NAMES.index, objectives_under(problem.rules))))


def machines_of(problem: Problem, t: int) -> list[str]:
    return [problem.machines[option.machine].name for option in problem.tasks[t].options]


def fleets_by_type(problem: Problem, j: int) -> dict[str, list[int]]:
    """The fleets that may make the transfer. In mid-run a vehicle type has several."""
    types: dict[str, list[int]] = {}
    for f in problem.transfers[j].fleets:
        types.setdefault(problem.fleets[f].name, []).append(f)
    return types


def task_variables(
    problem: Problem, variable: Callable[[Key], Variable]
) -> tuple[TaskVariables[Variable], ...]:
    return tuple(
        TaskVariables(
            *task.key,
            variable(Key("start", t)),
            variable(Key("end", t)),
            {name: variable(Key("on", t, name)) for name in machines_of(problem, t)},
        )
        for t, task in enumerate(problem.tasks)
    )


def trip_variables(
    problem: Problem, variable: Callable[[Key], Variable]
) -> tuple[TripVariables[Variable], ...]:
    return tuple(
        TripVariables(
            *problem.tasks[transfer.task].key,
            transfer.part,
            variable(Key("pickup", j)),
            variable(Key("arrival", j)),
            {name: variable(Key("by", j, name)) for name in fleets_by_type(problem, j)},
        )
        for j, transfer in enumerate(problem.transfers)
    )


def bounded_from_below(k: int) -> InputError:
    """A model could meet such a constraint by overstating the objective, and no schedule would."""
    return InputError(
        f"an added constraint bounds {NAMES[k]} from below or fixes it, but its variable is only "
        f"known to be at least the schedule's {NAMES[k]}; bound it from above"
    )


def too_wide() -> InputError:
    return InputError(
        "the objective has no lower limit that exact numbers can hold; bound its variables, and "
        "give no built-in objective a negative weight"
    )
