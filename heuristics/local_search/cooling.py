"""A run's cooling schedule: its phases, with their temperatures and relaxations."""

from itertools import pairwise
from statistics import fmean

import numpy as np

from greenshop.heuristics.chromosome.engine import has_side_constraints
from greenshop.heuristics.local_search import parameters
from greenshop.heuristics.local_search.annealer import Phase
from greenshop.heuristics.local_search.costs import Scalarisation
from greenshop.heuristics.local_search.scalarising import (
    lateness_in,
    price_of,
    worth_of,
)
from greenshop.model.objectives import CARBON, MAKESPAN
from greenshop.model.problem.horizon import last_deadline
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.problem.plan import Plan, chosen_options


def phases_of(
    problem: Problem,
    start: Plan,
    goal: Scalarisation,
    restart: bool,
    least_makespan: int,
    rng: np.random.Generator,
) -> list[Phase]:
    """A restart first solves an easier shop. A reheat begins too cold to lose its start's shape."""
    worth, closing = worth_of(problem, goal), closing_time(problem, start, goal, least_makespan)
    late = lateness_in(worth) > 0.5
    busy = fleet_load(problem, start) > rng.uniform(*parameters.BUSY_FLEET)
    hot, cold = _temperatures(problem, goal, busy)
    whole = Phase(goal, 1.0, hot, cold, late or has_side_constraints(problem), busy)
    if late and worth.tardiness > 0.6 * sum(worth):
        kicks = whole._replace(share=parameters.KICKS if restart else 1.0, kicks=True)
        return [*_relaxed_first(problem, whole._replace(share=1 - kicks.share)) * restart, kicks]
    phase = whole if restart else whole._replace(hot=whole.heat(rng.uniform(*parameters.REHEAT)))
    last = []
    if closing < UNLIMITED:
        weights, limits = list(goal.weight), list(goal.limit)
        limits[MAKESPAN] = min(limits[MAKESPAN], float(closing))
        phase = phase._replace(goal=goal._replace(limit=tuple(limits)), overtime=closing)
        if start.values[MAKESPAN] > closing:
            weights[MAKESPAN] += 1 / closing
            last = [phase._replace(share=0.2, hot=cold, cold=cold / 7)]
            phase = phase._replace(goal=goal._replace(weight=tuple(weights)), share=0.8)
    return (_relaxed_first(problem, phase) if restart else [phase]) + last


def _relaxed_first(problem: Problem, phase: Phase) -> list[Phase]:
    """Routes tie unrelated parts together, so all else changes far more easily without them."""
    if not problem.transfers or phase.busy:
        return [phase]
    share, middle = parameters.RELAXED * phase.share, phase.heat(0.5)
    first = phase._replace(share=share, cold=middle, unlimited_vehicles=True)
    return [first, phase._replace(share=phase.share - share, hot=middle)]


def _temperatures(problem: Problem, goal: Scalarisation, busy: bool) -> tuple[float, float]:
    """The run goes on until energy and waste have frozen too, as far as they matter."""
    worth = worth_of(problem, goal)
    if busy:  # time then changes by a vehicle's share of a trip, and not by a task
        trip = fmean(fmean(leg.duration for leg in each.legs) for each in problem.transfers)
        steps = 3 * max(1.0, trip) / len(problem.vehicle_fleets)
        time = price_of(goal, MAKESPAN) + price_of(goal, CARBON) * problem.auxiliary_power
        worth = worth._replace(makespan=steps * time)
    hot, cold = (float(np.dot(worth, each)) or 1e-9 for each in (parameters.HOT, parameters.COLD))
    if fine := worth.energy * parameters.COLD.energy + worth.waste * parameters.COLD.waste:
        cold *= (fine / cold) ** ((worth.energy + worth.waste) / sum(worth))
    return hot, cold


def closing_time(problem: Problem, start: Plan, goal: Scalarisation, least: int) -> int:
    """When a long break begins that the run is to end by, if `least` allows that, or `UNLIMITED`.

    A plan that runs over a weekend lets a furnace work through it for nothing, and no small move
    brings it back. With the weekend open instead, each step that is saved counts.
    """
    makespan, calendar = start.values[MAKESPAN], problem.calendars[problem.calendar]
    worked, limit = calendar.working(makespan), min(goal.limit[MAKESPAN], last_deadline(problem))
    wanted, near = price_of(goal, MAKESPAN) * makespan > 0.1, parameters.NEAR_A_BREAK
    for before, after in pairwise(calendar.periods(3 * makespan)):
        if (
            after.opens - before.closes > parameters.LONG_BREAK * after.opens
            and worked / near < after.worked < worked * near
            and max(least, goal.reference[MAKESPAN]) <= before.closes
            and (wanted or limit <= after.opens)
        ):
            return before.closes
    return UNLIMITED


def fleet_load(problem: Problem, plan: Plan) -> float:
    """The share of the plan's working time that the vehicles spend driving."""
    options, driving = chosen_options(problem, plan), 0
    for f, route in zip(problem.vehicle_fleets, plan.routes, strict=True):
        fleet = problem.fleets[f]
        at = fleet.start
        for each in (problem.transfers[j] for j in route):
            origin = each.origins[0] if each.previous is None else options[each.previous].place
            driving += 0 if at is None else fleet.travel[at][origin]
            at = options[each.task].place
            driving += fleet.handling + fleet.travel[origin][at]
    worked = problem.calendars[problem.calendar].working(plan.values[MAKESPAN])
    return driving / max(1, len(plan.routes) * worked)
