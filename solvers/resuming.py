"""Going on from an earlier result."""

import hashlib
from collections.abc import Iterable, Sequence

from greenshop.model.front import Goal
from greenshop.model.plan import plan_of
from greenshop.model.problem import Problem, Vector
from greenshop.model.result import OBJECTIVES, Result
from greenshop.model.shop import Shop
from greenshop.model.units import exact
from greenshop.solvers.ledger import Ledger


def shop_digest(shop: Shop) -> str:
    text = shop.model_dump_json(exclude={"name", "description"}, exclude_defaults=True)
    return hashlib.sha256(text.encode()).hexdigest()


def fingerprint(problem: Problem, goal: Goal, corners: Iterable[Vector]) -> str:
    """Ties a bound set to what it was proved for. An edited bound no longer matches."""
    facts = shop_digest(problem.shop), sorted(goal.objectives), goal.limits, sorted(corners)
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def take_schedules(ledger: Ledger, result: Result) -> None:
    """Add those that are valid for this shop, at the checker's prices."""
    rejected = []
    for schedule in result.schedules:
        verdict = ledger.checker.schedule(schedule)
        if verdict.broken_rules or verdict.repriced is None:
            rejected.append(verdict.broken_rules[0])
        else:
            ledger.add_start(plan_of(ledger.problem, verdict.repriced))
    if rejected:
        ledger.note(
            f"{len(rejected)} of the {len(result.schedules)} starting schedules are not valid for "
            f"this shop and were left out. The first: {rejected[0]}."
        )


def take_bounds(ledger: Ledger, result: Result) -> None:
    problem = ledger.problem
    corners: Sequence[Vector] = [
        tuple(
            round(exact(point.get(name, 0)) / problem.units[k]) for k, name in enumerate(OBJECTIVES)
        )
        for point in result.bound_set
    ]
    if result.fingerprint == fingerprint(problem, ledger.goal, corners):
        ledger.adopt(corners, {OBJECTIVES.index(k): s for k, s in result.bound_sources.items()})
        ledger.note("Resumed: the starting result's proofs are kept.")
    else:
        ledger.note(
            "Only the starting result's valid schedules are used: its fingerprint does not show "
            "proofs for this instance, these objectives and these limits."
        )
