"""Among the schedules as good as a given one, that which changes the old plan least."""

from collections import defaultdict
from itertools import combinations

from ortools.sat.python.cp_model import IntVar, LinearExpr

from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.front import Goal
from greenshop.model.problem.plan import Plan, count_changes
from greenshop.model.shop.state import AT_THE_START
from greenshop.solvers.cpsat.model import ShopModel
from greenshop.solvers.cpsat.solving import limited, new_solver, proved_bound, set_portfolio
from greenshop.solvers.reductions.horizon import horizon_for
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.oracle import Query


def minimise_changes(
    context: Context, goal: Goal, plan: Plan, seconds: float, workers: int
) -> None:
    """Emit ever less changed plans that match or beat `plan` in the goal's objectives."""
    problem, clock = context.problem, context.clock
    query = Query(MAKESPAN, goal.zone_of(plan.values), seconds, workers, plan)
    shop = ShopModel(problem, goal, horizon_for(problem, query), clock, symmetric=True)
    changes = LinearExpr.sum(_changed(shop))
    shop.model.add(changes < count_changes(problem, plan))
    model = limited(shop.model, shop.objectives, query)
    model.minimize(changes)
    solver = new_solver(min(seconds, clock.remaining()), workers)
    set_portfolio(solver, "full")
    proved_bound(solver, model, clock, lambda value: context.emit(shop.read(value)))


def _changed(shop: ShopModel) -> list[IntVar]:
    """A literal for each planned task, such that all the others keep their machine and order."""
    problem, model, start = shop.problem, shop.model, shop.tasks.start
    planned = {task.key: task for task in (problem.shop.state or AT_THE_START).planned}
    queues: dict[str, list[tuple[float, int]]] = defaultdict(list)
    changed = {}
    for t, task in enumerate(problem.tasks):
        if was := planned.get(task.key):
            changed[t] = model.new_bool_var("")
            options = zip(task.options, shop.tasks.chosen[t], strict=True)
            stays = [x for o, x in options if problem.machines[o.machine].name == was.machine]
            model.add_bool_or([changed[t], *stays])
            queues[was.machine].append((was.start, t))
    for queue in queues.values():
        for (early, t), (late, u) in combinations(sorted(queue), 2):
            if early < late:
                model.add(start[u] >= start[t]).only_enforce_if(~changed[t], ~changed[u])
    return list(changed.values())
