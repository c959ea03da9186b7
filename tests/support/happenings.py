"""Running plans of random weeks, and random events that overtake them."""

from greenshop.heuristics.construction.list_scheduling import allowed_options, list_schedule
from greenshop.model.checker.checking import Checker
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import checked_schedule, violation_of
from greenshop.model.rework.events import key_of
from greenshop.solvers.search.lines import lines_without_search

KINDS = "breakdown", "freeze", "pin", "failure", "cancel", "due", "shift", "late end"


def listed(shop):
    """The list schedule, or None if that is not valid."""
    problem = lower(shop)
    if problem.obstacles or not all(task.options for task in problem.tasks):
        return None
    if (lines := lines_without_search(problem)) is None:
        return None
    plan = list_schedule(problem, allowed_options(problem, lines))
    return None if violation_of(problem, plan) else checked_schedule(problem, Checker(shop), plan)


def random_events(shop, plan, rng, kinds=KINDS):
    """The fields of an events file, with those kinds that suit the plan. Some cannot happen."""
    since, step = shop.state.now if shop.state else 0, shop.time_step
    last = max(task.start for task in plan.tasks)
    ended = [t for t in plan.tasks if max(since, t.start) < t.end <= last]
    failed = rng.choice(ended) if ended and "failure" in kinds else None
    now = failed.end if failed else rng.uniform(since, last)
    events = {"now": now}

    def soon():
        return round((now // step + rng.randint(2, 6)) * step, 6)

    def named(task):
        return {"product": task.product, "unit": task.unit, "operation": task.operation}

    ahead = rng.choice([task for task in plan.tasks if task.start >= now] or plan.tasks)
    running = [task for task in plan.tasks if task.start < now < task.end]
    if failed:
        events["failures"] = [named(failed)]
    if "breakdown" in kinds:
        events["breakdowns"] = [{"machine": rng.choice([*running, ahead]).machine, "until": soon()}]
    if "freeze" in kinds:
        events["freeze"] = rng.choice([2, 5, 50]) * step
    if "pin" in kinds:
        held = rng.choice([{"machine": ahead.machine}, {"start": soon()}])
        events["pins"] = [key_of(ahead)._asdict() | held]
    if "cancel" in kinds and (others := sorted({t.product for t in plan.tasks} - {ahead.product})):
        events["cancelled"] = [rng.choice(others)]
    if "due" in kinds:
        events["due_dates"] = [{"product": ahead.product, "due": soon()}]
    if "shift" in kinds and shop.calendars:
        owner = rng.choice([{"calendar": shop.calendars[0].id}, {"machines": [ahead.machine]}])
        events["extra_shifts"] = [{"from": 0, "to": soon(), **owner}]
    if "late end" in kinds and running:
        events["ends"] = [named(running[0]) | {"end": round(running[0].end + 7 * step, 6)}]
    return events


def past(schedule, now):
    tasks = {(key_of(t), t.machine, t.start) for t in schedule.tasks if t.start < now}
    trips = (trip for trip in schedule.trips if trip.pickup < now)
    return tasks, {(key_of(t), t.part, t.vehicle, t.number, t.pickup) for t in trips}
