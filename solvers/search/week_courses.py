"""The course of an annealing run in a shop with the rules of a working week."""

from itertools import pairwise

import numpy as np
from numpy.random import Generator

from greenshop.heuristics.chromosome.engine import has_side_constraints
from greenshop.heuristics.local_search.annealing import Aim, Mix
from greenshop.heuristics.local_search.cooling import Budget, Cooling, Course, Levelling
from greenshop.heuristics.local_search.scalarising import price_of
from greenshop.heuristics.local_search.week.worth import Worth, worth_of
from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.horizon import last_deadline
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.solvers.search.starting_plans import Errand

# The temperatures at which each objective melts and freezes, in usual tasks.
_HOT = Worth(makespan=0.25, tardiness=2.0, energy=0.05, waste=0.05)
_COLD = Worth(makespan=0.02, tardiness=0.07, energy=0.001, waste=0.001)

_LONG_BREAK = 0.15  # of the time up to its end
_URGENCY = 1.0
_CREWED_FOCUS = 0.15
_MENDING = 0.2  # of a run that begins with the levelling
_NARROWLY = 1.006  # after a break begins
_LEVELLED = 1.025  # likewise, for the levelling
_NEARBY = 1.25  # in working time, between a break and the makespan


def week_course(
    problem: Problem,
    errand: Errand,
    makespans: tuple[int, int],
    budget: Budget,
    busy: bool,
    rng: Generator,
) -> Course:
    """`makespans` are the bound and the best so far, and `busy` speaks of the fleet.

    Before a long break, a plan that ends in time is held to that. Any other is urged on, and only
    held once it is cold. One that misses by little is mostly held at once, so as not to lose it.
    Where a shared resource sets the pace, time is harder to win, and the urging is doubled.
    """
    start, aim, (least, fastest) = errand.start, errand.aim, makespans
    willing = (errand.rough and bool(problem.pools)) or rng.random() < 0.9
    end = before_a_break(problem, errand, least, willing)
    held, urged = _held_and_urged(problem, aim, end)
    makespan = start.values[MAKESPAN]
    if makespan <= end or (
        is_within_reach(problem, makespan, end, _NARROWLY) and rng.random() < 0.8
    ):
        coolings = _coolings(problem, errand._replace(aim=held), budget, busy, rng)
        held = held._replace(weight=urged.weight) if fastest > end else held
        return Course(start, held, *coolings, overtime=end)
    unrouted, routed = _coolings(problem, errand._replace(aim=urged), budget.part(0.8), busy, rng)
    last = Cooling(budget.part(0.2), routed.cold, routed.cold / 7, routed.mix)
    return Course(start, urged, unrouted, routed, overtime=end, finish=(held, last))


def levelling_course(
    problem: Problem, errand: Errand, closing: int, budget: Budget, rng: Generator
) -> Course:
    """Level the shared resources up to closing time, then mend what overload is left."""
    held, _ = _held_and_urged(problem, errand.aim, closing)
    _, usual = _coolings(problem, errand, budget, busy=False, rng=rng)
    mending = Cooling(budget.part(_MENDING), 8 * usual.cold, usual.cold, Mix(focus=_CREWED_FOCUS))
    levelling = Levelling(budget.part(1 - _MENDING), closing)
    return Course(errand.start, held, None, mending, overtime=closing, levelling=levelling)


def is_within_reach(
    problem: Problem, makespan: int, closing: int, ratio: float = _LEVELLED
) -> bool:
    """Whether their working times are within that ratio: by default, what the levelling may win."""
    working = problem.calendars[problem.calendar].working
    return working(makespan) < ratio * working(closing)


def _held_and_urged(problem: Problem, aim: Aim, end: int) -> tuple[Aim, Aim]:
    limits, weights = list(aim.limit), list(aim.weight)
    limits[MAKESPAN] = min(limits[MAKESPAN], float(end))
    weights[MAKESPAN] += _URGENCY * (2 if problem.pools else 1) / end
    return aim._replace(limit=tuple(limits)), aim._replace(weight=tuple(weights))


def _coolings(
    problem: Problem, errand: Errand, budget: Budget, busy: bool, rng: Generator
) -> tuple[Cooling | None, Cooling]:
    """The cooling without routes, if any, and the one with them.

    A shared resource ties each task to all around it. So on the way to a local lower bound, a plan needs
    more warmth to move at all, and gains as much off its critical path as on it.
    """
    to_a_local_bound = any(errand.aim.stress)
    crewed = to_a_local_bound and bool(problem.pools)
    focus, warmths = (_CREWED_FOCUS, (0.75, 1.0)) if crewed else (0.4, (0.45, 0.85))
    worth, unit = worth_of(problem, errand.aim), max(1, errand.start.values[MAKESPAN])
    # An order that slips past closing time is late by the whole break.
    working = problem.calendars[problem.calendar].working(unit)
    mix = Mix(focus=focus, lateness=worth.lateness)
    worth = worth._replace(tardiness=worth.tardiness * min(3, unit / max(1, working)))
    hot, cold = (unit * (float(np.dot(worth, each)) or 1e-9) for each in (_HOT, _COLD))
    melted = errand.rough or rng.random() < (0.35 if to_a_local_bound else 0.7)
    if not melted:
        hot = cold * (hot / cold) ** rng.uniform(*warmths)
    if fine := worth.energy * _COLD.energy + worth.waste * _COLD.waste:
        # As far as they matter to the aim, the run goes on until these have frozen too.
        cold *= (unit * fine / cold) ** ((worth.energy + worth.waste) / worth.total)
    for_tardiness = worth.tardiness > 0.6 * worth.total and not to_a_local_bound
    if melted and for_tardiness and has_side_constraints(problem) and not busy:
        urged = Cooling(budget.part(0.55), hot, hot / 5, mix._replace(urging=True))
        return urged, Cooling(budget.part(0.45), hot / 6, cold, mix)
    if problem.transfers and melted and not busy:
        settled = cold * (hot / cold) ** 0.35
        unrouted = Cooling(budget.part(0.6), hot, settled, mix)
        return unrouted, Cooling(budget.part(0.4), settled, cold, mix)
    return None, Cooling(budget, hot, cold, mix)


def before_a_break(problem: Problem, errand: Errand, least: int, willing: bool = True) -> int:
    """When a long break begins that the run is to end by, if `least` allows that, or `UNLIMITED`.

    A plan that runs over a weekend lets a furnace work through it for nothing, and no small change
    brings it back. With the weekend open instead, each step that is saved counts.
    If not `willing`, the run only heeds a break that its limits force on it.
    """
    aim, makespan = errand.aim, errand.start.values[MAKESPAN]
    calendar = problem.calendars[problem.calendar]
    worked = calendar.working(makespan)
    limit = min(aim.limit[MAKESPAN], last_deadline(problem))
    wanted = price_of(aim, MAKESPAN) * makespan > 0.1 and willing
    for before, after in pairwise(calendar.periods(3 * makespan)):
        if (
            after.opens - before.closes > _LONG_BREAK * after.opens
            and worked / _NEARBY < after.worked < worked * _NEARBY
            and max(least, aim.target[MAKESPAN]) <= before.closes
            and (wanted or limit <= after.opens)
        ):
            return before.closes
    return UNLIMITED
