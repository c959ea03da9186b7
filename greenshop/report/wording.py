"""Results in plain words, for the terminal and the report alike."""

import math

from greenshop.model.result import OBJECTIVES, Objective, Result
from greenshop.model.schedule import Schedule
from greenshop.model.shop import Shop


def unit_of(shop: Shop, objective: Objective) -> str:
    return {"makespan": shop.time_unit, "carbon": "kg CO2", "waste": "kg"}[objective]


def heading(shop: Shop, objective: Objective) -> str:
    return f"{objective} ({unit_of(shop, objective)})"


def figure(value: float) -> str:
    """Up to six decimals, so that a printed value names its schedule."""
    return f"{value:.6f}".rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """Rounded up, so that the claim holds."""
    return f"{math.ceil(share * 10_000 - 1e-9) / 100:.2f}%"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def values_text(shop: Shop, schedule: Schedule) -> str:
    return ", ".join(
        f"{name} {figure(getattr(schedule, name))} {unit_of(shop, name)}" for name in OBJECTIVES
    )


def verdict(result: Result) -> str:
    scope = " within the limits" if result.limits else ""
    if result.status == "optimal":
        whole = "the whole front" if len(result.objectives) > 1 else "the optimum"
        return f"This is proved to be {whole}{scope}."
    if result.status == "infeasible":
        return f"It is proved that no schedule exists{scope}."
    if not result.schedules:
        return f"No schedule was found{scope}, and none is ruled out."
    if result.gap is None:
        return "Nothing is proved about how good these schedules are."
    every = " in every objective at once" if len(result.objectives) > 1 else ""
    return (
        f"Gap {percent(result.gap)}: whatever schedule exists{scope}, "
        f"one of these is within {percent(result.gap)} of it{every}."
    )
