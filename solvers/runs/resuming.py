"""Going on from an earlier result."""

from greenshop.model.objectives import NAMES
from greenshop.model.problem.plan import plan_of
from greenshop.model.results.result import Result
from greenshop.model.shop.units import exact
from greenshop.solvers.runs.fingerprints import doubt_about, fingerprint
from greenshop.solvers.runs.ledger import Ledger
from greenshop.solvers.runs.outcome import limits_of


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
    if doubt := doubt_about(problem.shop, result) or _other_question(ledger, result):
        ledger.note(
            f"Only the starting result's valid schedules are used, not its bounds: {doubt}."
        )
        return
    corners = [
        tuple(round(exact(point.get(name, 0)) / problem.units[k]) for k, name in enumerate(NAMES))
        for point in result.bound_set
    ]
    ledger.adopt(corners, {NAMES.index(k): s for k, s in result.bound_sources.items()})
    ledger.note("Resumed: the starting result's proofs are kept.")


def _other_question(ledger: Ledger, result: Result) -> str | None:
    objectives = {NAMES[k] for k in ledger.goal.objectives}
    if set(result.objectives) != objectives or result.limits != limits_of(ledger):
        return "its fingerprint is for other objectives or limits"
    if result.fingerprint != fingerprint(ledger.problem.shop, result):
        return "they hold only with the constraints that were added to its model"
    return None
