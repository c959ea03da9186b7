"""The CP-SAT model of one neighbourhood of a plan."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan, chosen_options
from greenshop.solvers.cpsat.freed import Freed
from greenshop.solvers.cpsat.model import ShopModel
from greenshop.solvers.cpsat.solving import limited, new_solver, proved_bound, set_portfolio
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.oracle import Query

_NEAR_TRIPS = 2


def reoptimise(context: Context, goal: Goal, freed: Freed, seconds: float, seed: int) -> bool:
    """Emit plans that dominate the given one. Returns whether the neighbourhood was exhausted."""
    plan, clock = freed.plan, context.clock.branch(seconds)
    problem = _narrowed(context.problem, freed)
    k = goal.finest_first[0]
    box = list(goal.box_of(plan.values))
    box[k] -= 1
    horizon = min(box[MAKESPAN], 2 * plan.values[MAKESPAN])
    arcs = _arcs(context.problem, freed)
    shop = ShopModel(
        problem, goal, max(horizon, plan.values[MAKESPAN]), context.clock, symmetric=True, arcs=arcs
    )
    queues = defaultdict(list)
    for t, option in enumerate(chosen_options(context.problem, plan)):
        if t not in freed.tasks:
            queues[option.machine].append((plan.starts[t], option.block, t))
    for queue in queues.values():
        for (_, block, t), (_, _, u) in pairwise(sorted(queue)):
            shop.model.add(shop.tasks.start[u] >= shop.tasks.start[t] + block)
    solver = new_solver(clock.remaining(), seed=seed)
    set_portfolio(solver, needs_lp=k != MAKESPAN)
    best = [box[k] + 1]

    def found(narrow: Plan) -> None:
        options = (o if t in freed.tasks else plan.options[t] for t, o in enumerate(narrow.options))
        best.append(narrow.values[k])
        context.emit(replace(narrow, options=tuple(options)))

    model = limited(shop.model, shop.objectives, Query(k, tuple(box), seconds))
    return proved_bound(solver, model, context.clock, lambda v: found(shop.read(v))) >= best[-1]


def _narrowed(problem: Problem, freed: Freed) -> Problem:
    """Tasks that are not free keep their machine, and moves that are not free their fleet."""
    plan = freed.plan
    tasks = tuple(
        task if t in freed.tasks else task._replace(options=(task.options[plan.options[t]],))
        for t, task in enumerate(problem.tasks)
    )
    fleet_of = {j: f for f, r in zip(problem.vehicle_fleets, plan.routes, strict=True) for j in r}
    moves = []
    for j, move in enumerate(problem.moves):
        goals = {option.place for option in tasks[move.task].options}
        origins = move.origins
        if move.previous is not None:
            origins = tuple({option.place for option in tasks[move.previous].options})
        legs = tuple(
            leg
            for leg in move.legs
            if leg.origin in origins and leg.destination in goals
            if j in freed.moves or leg.fleet == fleet_of.get(j)
        )
        moves.append(
            move._replace(origins=origins, legs=legs, optional=not goals.isdisjoint(origins))
        )
    return replace(problem, tasks=tasks, moves=tuple(moves))


def _arcs(problem: Problem, freed: Freed) -> set[tuple[int, int]]:
    """Each vehicle keeps its other trips in order. A free trip may go in near its present time."""
    plan = freed.plan
    arcs = {(i, j) for i in freed.moves for j in freed.moves}
    for route in plan.routes:
        kept = [j for j in route if j not in freed.moves]
        arcs.update(pairwise(kept), pairwise(route))
        for j in freed.moves:
            time = plan.starts[problem.moves[j].task]
            turn = sum(plan.pickups[i] < time for i in kept)
            for i in kept[max(0, turn - _NEAR_TRIPS - 1) : turn + _NEAR_TRIPS]:
                arcs.update([(i, j), (j, i)])
    return arcs
