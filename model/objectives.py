"""The objectives, a record each. Every vector of values has an entry for each, in this order."""

from typing import TYPE_CHECKING, Literal, NamedTuple, TypeVar

_Entry = TypeVar("_Entry")


class Objective(NamedTuple):
    """All that the front, the bounds, the commands and the report know of an objective.

    `name` is also a field of `Schedule`, and with `max_` before it, a limit.
    `unit` is None for the shop's time unit. `pick` names the plan that is best in it.
    `rule`: only a shop that uses this rule has the objective.
    `gains_by_waiting`: starting later can improve it, so its optimum is not left-shifted.
    """

    name: str
    unit: str | None
    pick: str
    rule: str | None = None
    gains_by_waiting: bool = False


class OwnObjective(NamedTuple):
    """One that a user has added to an exact model. Vectors hold its value less `least`."""

    name: str
    least: int


OBJECTIVES = (
    Objective("makespan", None, "fastest"),
    Objective("carbon", "kg CO2", "greenest", gains_by_waiting=True),
    Objective("waste", "kg", "least-waste"),
    Objective("tardiness", None, "on-time", "due dates"),
    Objective("cost", "currency units", "cheapest", "energy price", gains_by_waiting=True),
)
MAKESPAN, CARBON, WASTE, TARDINESS, COST = range(len(OBJECTIVES))
OF_ENERGY = CARBON, COST
"""Each is the energy of every step, times that step's rate."""

MAX_OBJECTIVE = 2**53  # in whole units; files hold doubles, which are exact up to here

NAMES = tuple(objective.name for objective in OBJECTIVES)
BY_NAME = dict(zip(NAMES, OBJECTIVES, strict=True))
OF_EVERY_SHOP = tuple(objective.name for objective in OBJECTIVES if objective.rule is None)

if TYPE_CHECKING:
    ObjectiveName = str
else:
    ObjectiveName = Literal[NAMES]

Vector = tuple[int, ...]
"""Each objective in its whole units. One that the shop does not have is 0."""


def vector(entries: dict[int, _Entry], others: _Entry) -> tuple[_Entry, ...]:
    return tuple(entries.get(k, others) for k in range(len(OBJECTIVES)))


def stated(holder: object) -> dict[str, float]:
    """The objectives that a schedule has a value for."""
    return {name: value for name in NAMES if (value := getattr(holder, name)) is not None}
