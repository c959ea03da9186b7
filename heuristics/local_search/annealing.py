"""Simulated annealing of one chromosome towards one aim."""

import math
from typing import NamedTuple

import numpy as np

from greenshop.heuristics.chromosome.decoder import (
    Dispatch,
    Score,
    Timing,
    schedule_early,
    standby_energy,
    with_standby,
)
from greenshop.heuristics.chromosome.genome import Genome, copy_row, genome_in
from greenshop.heuristics.chromosome.tables import NONE, Indices, Tables
from greenshop.heuristics.kernels.jit import inner, kernel, shared
from greenshop.heuristics.kernels.random_numbers import RandomStream, between, uniform
from greenshop.heuristics.local_search.archive import Archive, offer
from greenshop.heuristics.local_search.candidate import Candidate
from greenshop.heuristics.local_search.incremental import Survey, estimate, take_survey
from greenshop.heuristics.local_search.rerouting import reroute_part
from greenshop.heuristics.local_search.routes import Prices
from greenshop.heuristics.local_search.string_moves import move_string, swap_ends
from greenshop.heuristics.local_search.task_moves import change
from greenshop.model.objectives import CARBON

PerObjective = tuple[float, ...]

CURRENT, BEST, CANDIDATE = range(3)

_OVER_LIMIT = 5.0
_DOUBT = 30.0
_NEW_PATH = 0.1
_REROUTING = 0.5
_SWAPPING_ENDS = 0.04


class Aim(NamedTuple):
    """One number to minimise.

    It is the largest of `stress` * (value - `target`), plus `weight` * value for each objective,
    plus a penalty above `limit`. `vehicle_load`, a weight on the vehicles' driving time, is not
    part of it, but gives the search a slope where the makespan is flat.
    """

    target: PerObjective
    stress: PerObjective
    weight: PerObjective
    limit: PerObjective
    vehicle_load: float


class Mix(NamedTuple):
    """Which changes are tried.

    `touring` is the share that are priced by their routes before they are made. Of the others,
    `routing` is the share kept for trips. Both must be 0 in a shop with no trips. `focus` is the
    share of the rest made on a critical path, and `lateness` the share of paths of late orders.
    `urging`: in a week's first cooling, orders that stay late get higher priorities.
    """

    focus: float = 0.25
    routing: float = 0.0
    touring: float = 0.0
    lateness: float = 0.0
    urging: bool = False


class Walk(NamedTuple):
    """An annealing in progress: the chromosomes `CURRENT`, `BEST`, `CANDIDATE`, and work space."""

    rows: Indices
    timing: Timing
    spare: Timing
    survey: Survey
    stack: Indices
    path: Indices
    notes: Indices
    stream: RandomStream


@inner
def cost_of(aim: Aim, score: Score) -> float:
    worst, total = -np.inf, 0.0
    for k in range(len(score)):
        worst = max(worst, aim.stress[k] * (score[k] - aim.target[k]))
        total += aim.weight[k] * score[k]
        total += _OVER_LIMIT * max(0.0, score[k] - aim.limit[k]) / (aim.limit[k] + 1.0)
    return worst + total


@kernel
def anneal(
    tables: Tables,
    walk: Walk,
    aim: Aim,
    prices: Prices,
    dispatch: Dispatch,
    archive: Archive,
    temperature: float,
    mix: Mix,
    evaluations: int,
) -> float:
    """Walk on at one temperature, and return the cost of the best chromosome so far."""
    rows, timing, spare, survey = walk.rows, walk.timing, walk.spare, walk.survey
    genome, current = genome_in(tables, rows[CANDIDATE]), genome_in(tables, rows[CURRENT])
    copy_row(rows[BEST], rows[CANDIDATE])
    lowest = cost_of(aim, _judge(tables, genome, timing, dispatch, aim, np.inf)[1])
    copy_row(rows[CURRENT], rows[CANDIDATE])
    cost, score, standby = _judge(tables, genome, timing, dispatch, aim, np.inf)
    copy_row(rows[CANDIDATE], rows[CURRENT])
    length, accepted, surveyed = 0, 0, False
    for _ in range(evaluations):
        candidate = Candidate(tables, genome, timing.slots, walk.stack, walk.stream)
        allowance = -temperature * math.log(1.0 - uniform(walk.stream))
        touring = uniform(walk.stream) < mix.touring
        changed = touring and _tour(candidate, prices, walk, timing, score.makespan, allowance)
        for _ in range(0 if touring else 8):
            n = between(walk.stream, 0, len(tables.nodes))
            if mix.routing and uniform(walk.stream) < mix.routing:
                n = between(walk.stream, tables.tasks, len(tables.nodes))
            elif uniform(walk.stream) < mix.focus:
                if mix.lateness and uniform(walk.stream) < _NEW_PATH:
                    length = 0
                length = length or _critical_path(tables, timing, score.makespan, walk, mix)
                n = walk.path[between(walk.stream, 0, length)]
            changed = change(candidate, n)
            if changed:
                break
            copy_row(rows[CURRENT], rows[CANDIDATE])
        if not changed:
            continue
        ceiling = cost + allowance
        if not surveyed:
            take_survey(tables, current, timing, survey)
            surveyed = True
        near, driving = estimate(tables, current, genome, timing, survey, spare, dispatch)
        # The estimate cannot see standby. Take it to stay, but now and then to fall.
        hoped = int(standby * (1.0 - uniform(walk.stream) ** _DOUBT))
        near = with_standby(near, hoped)
        if cost_of(aim, near) + aim.vehicle_load * driving > ceiling:
            copy_row(rows[CURRENT], rows[CANDIDATE])
            continue
        new_cost, new_score, new_standby = _judge(tables, genome, spare, dispatch, aim, ceiling)
        if new_cost > ceiling:
            copy_row(rows[CURRENT], rows[CANDIDATE])
            continue
        cost, score, standby, timing, spare = new_cost, new_score, new_standby, spare, timing
        length, accepted, surveyed = 0, accepted + 1, False
        if accepted % 4 == 0:
            _sort_by_start(genome, timing)
        copy_row(rows[CANDIDATE], rows[CURRENT])
        if not dispatch.unlimited:
            offer(archive, rows[CURRENT], score)
        if cost_of(aim, score) <= lowest:
            lowest = cost_of(aim, score)
            copy_row(rows[CURRENT], rows[BEST])
    return lowest


@inner
def _tour(
    candidate: Candidate,
    prices: Prices,
    walk: Walk,
    timing: Timing,
    makespan: int,
    allowance: float,
) -> bool:
    """Look for a change to the routes whose price is within the allowance."""
    tables, draw = candidate.tables, uniform(walk.stream)
    if draw < _REROUTING:
        old, task = genome_in(tables, walk.rows[CURRENT]), between(walk.stream, 0, tables.tasks)
        return reroute_part(candidate, prices, old.option, walk.notes, task, allowance)
    trip = between(walk.stream, tables.tasks, len(tables.nodes))
    if timing.slots[trip].resource == NONE:
        return False
    if draw < _REROUTING + _SWAPPING_ENDS:
        return swap_ends(candidate, prices, trip, allowance)
    return move_string(candidate, prices, timing.usage, makespan, trip, allowance)


@shared
def _judge(
    tables: Tables, genome: Genome, timing: Timing, dispatch: Dispatch, aim: Aim, ceiling: float
) -> tuple[float, Score, int]:
    """The cost with its slope, the score, and its standby, which is skipped above the ceiling."""
    score = schedule_early(tables, genome, timing, dispatch)
    slope, standby = 0.0, 0
    for r in range(tables.machines, len(tables.resources)):
        slope += aim.vehicle_load * timing.usage[r].busy
    counts = aim.weight[CARBON] > 0 or aim.stress[CARBON] > 0
    if counts and cost_of(aim, score) + slope <= ceiling:
        standby = standby_energy(tables, genome, timing, score.makespan)
        score = with_standby(score, standby)
    return cost_of(aim, score) + slope, score, standby


@inner
def _critical_path(tables: Tables, timing: Timing, makespan: int, walk: Walk, mix: Mix) -> int:
    """Write a random critical chain of nodes to `walk.path`, and return its length."""
    n, ties = NONE, 0
    if mix.lateness and uniform(walk.stream) < mix.lateness:
        n = _late_task(tables, timing, walk.stream)
    for m in range(tables.machines if n == NONE else 0):
        last = timing.usage[m].last
        if last != NONE and timing.slots[last].end == makespan:
            ties += 1
            if between(walk.stream, 0, ties) == 0:
                n = last
    if n == NONE:
        n = 0  # work already done sets the makespan, so any chain will do
    length = 0
    while n != NONE:
        walk.path[length] = n
        length += 1
        node, slot = tables.nodes[n], timing.slots[n]
        n, ties = NONE, 0
        if slot.previous != NONE:
            previous = timing.slots[slot.previous]
            if previous.start + previous.hold + slot.lead == slot.start:
                n, ties = slot.previous, 1
        for link in range(node.first_before, node.end_before):
            if timing.slots[tables.links[link]].end == slot.start:
                ties += 1
                if between(walk.stream, 0, ties) == 0:
                    n = tables.links[link]
    return length


@inner
def _late_task(tables: Tables, timing: Timing, stream: RandomStream) -> int:
    """A last task that ends after its order is due, drawn by the order's weight, or `NONE`."""
    chosen, total = NONE, 0
    for order in tables.orders:
        for link in range(order.first_task, order.end_task):
            if timing.slots[tables.links[link]].end > order.due:
                total += order.weight
                if uniform(stream) * total < order.weight:
                    chosen = int(tables.links[link])
    return chosen


@inner
def _sort_by_start(genome: Genome, timing: Timing) -> None:
    """Keep the order close to time, so that a node sent to another resource fits in there."""
    order = genome.order
    for i in range(1, len(order)):
        n, j = order[i], i
        while j > 0 and timing.slots[order[j - 1]].start > timing.slots[n].start:
            order[j] = order[j - 1]
            genome.position[order[j]] = j
            j -= 1
        order[j], genome.position[n] = n, j
