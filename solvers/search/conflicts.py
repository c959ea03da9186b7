"""Why a shop has no schedule: as few of its limits and orders as still leave it none."""

from functools import partial
from typing import NamedTuple

from greenshop.heuristics.construction.list_scheduling import allowed_options, list_schedule
from greenshop.model.objectives import MAKESPAN, NAMES
from greenshop.model.problem.demands import Demand, demands_of, shop_without
from greenshop.model.problem.front import NO_LIMITS, Goal, replaced
from greenshop.model.problem.horizon import sufficient_horizon
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import Plan, bare_schedule, violation_of
from greenshop.model.shop.tasks import count_tasks
from greenshop.solvers.reductions.counting import late_products, misses_a_limit
from greenshop.solvers.runs.clock import Clock, OutOfTime
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.oracle import Model, Query
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search.effort import Size
from greenshop.solvers.search.lines import lines_without_search

_MOST_SECONDS = 30.0
_MOST_NAMED = 12
_MOST_MISSES = 4
_CAN_CONFLICT = {"deadlines", "maximum waits", "pins", "calendars", "crews"}


class _Conflict(NamedTuple):
    demands: list[Demand]
    finished: bool


def explain_infeasibility(shared: SharedState) -> None:
    """Once a run has proved that no schedule exists, note which demands conflict."""
    problem = shared.problem
    explained = problem.obstacles or not all(task.options for task in problem.tasks)
    explained = explained or shared.constrained or shared.own_end
    if shared.bounds.local_bounds or explained or not problem.rules & _CAN_CONFLICT:
        return
    shared.open(_MOST_SECONDS)
    shared.activity = "finding the limits that conflict"
    seconds = 0.9 * shared.clock.remaining()
    limited = [NAMES[k] for k, limit in enumerate(shared.goal.limits) if limit < UNLIMITED]
    found = shared.call(
        "the search for a conflict", _conflict, seconds, not limited, seconds=seconds
    )
    if found is None and limited:
        shared.note(f"No schedule keeps the limit on {' and '.join(limited)}.")
    elif found and any(each.kind == "limit" for each in found.demands):
        fewer = "" if found.finished else " Time ran out, so some of these may play no part."
        shared.note(_in_words(problem, found.demands) + fewer)


def note_nearest_miss(shared: SharedState, attempts: list[Plan]) -> None:
    """A run with neither a schedule nor a proof that there is none says what stood in the way."""
    problem, limits = shared.problem, shared.goal.limits
    if shared.front.plans or not shared.bounds.local_bounds:
        return

    def overrun(plan: Plan) -> float:
        return sum(
            max(0, v - most) / max(1, v) for v, most in zip(plan.values, limits, strict=True)
        )

    nearest = min(attempts, key=lambda plan: (plan.violation, overrun(plan)))
    verdict = shared.checker.schedule(bare_schedule(problem, nearest))
    misses = [violation.message for violation in verdict.broken_rules] + [
        f"its {NAMES[k]} is {problem.value(k, v):.6g}, above {problem.value(k, most):.6g}"
        for k, (v, most) in enumerate(zip(nearest.values, limits, strict=True))
        if v > most
    ]
    more = f"; and {len(misses) - _MOST_MISSES} more" * (len(misses) > _MOST_MISSES)
    shared.note(
        "No schedule was found, nor a proof that none exists. In the nearest attempt, "
        f"{'; '.join(misses[:_MOST_MISSES])}{more}."
    )


def _in_words(problem: Problem, conflict: list[Demand]) -> str:
    products = len(problem.shop.products)
    limits, orders = ([d.words for d in conflict if d.kind == kind] for kind in ("limit", "order"))
    offered = sum(each.kind == "order" for each in demands_of(problem.shop, problem.grid))
    text = f"No schedule keeps {_listed(limits)}{' together' * (len(limits) > 1)}"
    if len(orders) == offered:
        return f"{text}{', with all the orders' * (products > 1)}."
    others = ["the work that is begun or pinned"] * (offered < products)
    return f"{text}, even with nothing to make but {_listed([*orders, *others])}."


def _listed(items: list[str]) -> str:
    if len(items) > _MOST_NAMED:
        items = [*items[: _MOST_NAMED - 1], f"{len(items) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def _conflict(context: Context, seconds: float, proved: bool) -> _Conflict | None:
    """Drop demands, in ever smaller groups, as long as the rest is proved to have no schedule.

    Unless that is `proved` of them all, it is tested first, and None says that it is not so.
    """
    problem, clock = context.problem, context.clock.branch(seconds)
    every = list(demands_of(problem.shop, problem.grid))

    def still_none(kept: list[Demand]) -> bool:
        shop = shop_without(problem.shop, problem.grid, set(every).difference(kept))
        begun = len(shop.state.tasks) if shop.state else 0
        return count_tasks(shop) > begun and _has_no_schedule(
            lower(shop), clock.branch(seconds / 15)
        )

    if not proved and not still_none(every):
        return None
    kept = every
    for name in late_products(problem)[:1]:  # an order that cannot be on time needs no other
        own_path = "products", [each.id for each in problem.shop.products].index(name)
        alone = [d for d in every if d.path[0] != "products" or d.path[:2] == own_path]
        kept = alone if still_none(alone) else every
    for kind in ("limit", "order"):
        size = sum(each.kind == kind for each in kept)
        while size:
            own = [each for each in kept if each.kind == kind]
            for group in (set(own[i : i + size]) for i in range(0, len(own), size)):
                rest = [each for each in kept if each not in group]
                if clock.remaining() and _has_an_order(problem, every, rest) and still_none(rest):
                    kept = rest
            size //= 2
    return _Conflict(kept, clock.remaining() > 0)


def _has_an_order(problem: Problem, every: list[Demand], kept: list[Demand]) -> bool:
    return sum(each.kind == "order" for each in {*every} - {*kept}) < len(problem.shop.products)


def _has_no_schedule(problem: Problem, clock: Clock) -> bool:
    """False if it has one, or if that stays open."""
    from greenshop.solvers.search.cpsat_queries import minimise_cpsat

    lines = lines_without_search(problem)
    if problem.obstacles or misses_a_limit(problem):
        return True
    if lines and not violation_of(problem, list_schedule(problem, allowed_options(problem, lines))):
        return False
    goal, zone = Goal((MAKESPAN,)), replaced(NO_LIMITS, MAKESPAN, sufficient_horizon(problem))
    names: list[Model] = ["load relaxation"]
    if Size(problem, goal).fits(clock.remaining(), routed=True):
        names.append("CP-SAT")
    for name in names:
        turn = clock.branch()
        context = Context(problem, turn, partial(_stop, turn), {})
        try:
            bound = minimise_cpsat(context, goal, Query(MAKESPAN, zone, turn.remaining()), 0, name)
        except OutOfTime:
            continue
        if bound > zone[MAKESPAN]:
            return True
    return False


def _stop(clock: Clock, _: object) -> None:
    """A model's first solution shows that it will prove nothing."""
    clock.stop()
