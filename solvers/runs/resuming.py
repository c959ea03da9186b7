"""Going on from an earlier result."""

from greenshop.model.objectives import NAMES
from greenshop.model.problem.plan import plan_of
from greenshop.model.results.result import Result
from greenshop.model.shop.units import exact
from greenshop.solvers.runs.fingerprints import doubt_about, fingerprint
from greenshop.solvers.runs.outcome import limits_of
from greenshop.solvers.runs.shared_state import SharedState


def take_schedules(shared: SharedState, result: Result) -> None:
    """Add those that are valid for this shop, at the checker's prices."""
    rejected = []
    for schedule in result.schedules:
        verdict = shared.checker.schedule(schedule)
        if verdict.broken_rules or verdict.repriced is None:
            rejected.append(verdict.broken_rules[0])
        else:
            shared.add_start(plan_of(shared.problem, verdict.repriced))
    if rejected:
        shared.note(
            f"{len(rejected)} of the {len(result.schedules)} starting schedules are not valid for "
            f"this shop and were left out. The first: {rejected[0]}."
        )


def take_bounds(shared: SharedState, result: Result) -> None:
    problem = shared.problem
    if doubt := doubt_about(problem.shop, result) or _other_question(shared, result):
        shared.note(
            f"Only the starting result's valid schedules are used, not its bounds: {doubt}."
        )
        return
    local_bounds = [
        tuple(round(exact(point.get(name, 0)) / problem.units[k]) for k, name in enumerate(NAMES))
        for point in result.bound_set
    ]
    shared.adopt(local_bounds, {NAMES.index(k): s for k, s in result.bound_sources.items()})
    shared.note("Resumed: the starting result's proofs are kept.")


def _other_question(shared: SharedState, result: Result) -> str | None:
    objectives = {NAMES[k] for k in shared.goal.objectives}
    if set(result.objectives) != objectives or result.limits != limits_of(shared):
        return "its fingerprint is for other objectives or limits"
    if result.fingerprint != fingerprint(shared.problem.shop, result):
        return "they hold only with the constraints that were added to its model"
    return None
