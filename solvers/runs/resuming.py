"""Going on from an earlier result."""

import hashlib
from collections.abc import Iterable, Sequence

from greenshop.model.objectives import NAMES, Vector
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.problem.plan import plan_of
from greenshop.model.results.result import Result
from greenshop.model.shop.records import Shop
from greenshop.model.shop.units import exact
from greenshop.solvers.runs.ledger import Ledger

# Rises when a fault is found that could have given false bounds. Earlier ones are then not kept.
_PROOFS = "2:"


def shop_digest(shop: Shop) -> str:
    text = shop.model_dump_json(exclude={"name", "description"}, exclude_defaults=True)
    return hashlib.sha256(text.encode()).hexdigest()


def fingerprint(problem: Problem, goal: Goal, corners: Iterable[Vector]) -> str:
    """Ties a bound set to what it was proved for. An edited bound no longer matches."""
    objectives = sorted(goal.objectives)
    limits = [(k, limit) for k, limit in enumerate(goal.limits) if limit < UNLIMITED]
    points = sorted([corner[k] for k in objectives] for corner in corners)
    facts = shop_digest(problem.shop), objectives, limits, points
    return _PROOFS + hashlib.sha256(repr(facts).encode()).hexdigest()


def has_current_proofs(result: Result) -> bool:
    return (result.fingerprint or "").startswith(_PROOFS)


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
        tuple(round(exact(point.get(name, 0)) / problem.units[k]) for k, name in enumerate(NAMES))
        for point in result.bound_set
    ]
    if result.fingerprint == fingerprint(problem, ledger.goal, corners):
        ledger.adopt(corners, {NAMES.index(k): s for k, s in result.bound_sources.items()})
        ledger.note("Resumed: the starting result's proofs are kept.")
    elif result.fingerprint and not has_current_proofs(result):
        ledger.note(
            "Only the starting result's valid schedules are used, not its bounds: its fingerprint "
            "is from an earlier release, in which a fault of CP-SAT could give false proofs."
        )
    else:
        ledger.note(
            "Only the starting result's valid schedules are used: its fingerprint does not show "
            "proofs for this instance, these objectives and these limits."
        )
