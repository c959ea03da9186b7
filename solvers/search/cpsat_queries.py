"""Answering a query with the exact CP-SAT model or one of its relaxations."""

from greenshop.model.objectives import MAKESPAN, OF_ENERGY
from greenshop.model.problem.front import Goal
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.integers import UNLIMITED
from greenshop.solvers.bounds.assignment import AssignmentModel
from greenshop.solvers.cpsat.model import ShopModel, Vehicles
from greenshop.solvers.cpsat.size import longest_horizon, only_packs
from greenshop.solvers.cpsat.solving import (
    Linearisation,
    add_hint,
    add_neighbourhoods,
    completed,
    limited,
    new_solver,
    proved_bound,
    set_portfolio,
)
from greenshop.solvers.reductions.horizon import horizon_for
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.oracle import Model, Query

# A relaxation's last digits are not worth waiting for: its distance from the front is far larger.
_RELAXED_GAP = 2e-4
_ROOT_ITERATIONS = 100_000
# With no LP, standby is proved a step at a time.
_COARSE_STEPS = 2_000
_TIMED_RULES = {"due dates", "calendars", "switching off", "series", "shared resources"}
_VEHICLES: dict[Model, Vehicles] = {
    "CP-SAT": "routes",
    "fleet relaxation": "flow",
    "sequencing relaxation": "none",
}


def minimise_cpsat(context: Context, goal: Goal, query: Query, seed: int, name: Model) -> int:
    problem = context.problem
    horizon = horizon_for(problem, query)
    if horizon < windows_of(problem).critical_path:
        return UNLIMITED + 1
    fitting = longest_horizon(problem, horizon) if name in _VEHICLES else horizon
    if fitting == horizon:
        return _minimise(context, goal, query, seed, name, horizon)
    # A shorter horizon can give schedules, but no proof.
    if name == "CP-SAT" and fitting >= windows_of(problem).critical_path:
        _minimise(context, goal, query._replace(hint=None), seed, name, fitting)
    return 0


def _minimise(
    context: Context, goal: Goal, query: Query, seed: int, name: Model, horizon: int
) -> int:
    shop, clock = _model(context, goal, query, horizon, name), context.clock
    deadline = clock.elapsed() + min(query.seconds, clock.remaining())
    model = limited(shop.model, shop.objectives, query)
    model.add(shop.objectives[MAKESPAN] <= horizon)
    if isinstance(shop, AssignmentModel):
        shop.narrow(model, horizon)
    elif query.hint:
        add_hint(model, completed(model, shop.settings(query.hint), clock))
    solver = new_solver(max(0, deadline - clock.elapsed()), query.workers, seed)
    solver.parameters.stop_after_first_solution = bool(query.known)
    if query.search == "neighbourhoods":
        add_neighbourhoods(solver)
    else:
        set_portfolio(solver, _linearisation(shop, query, name))
    if isinstance(shop, AssignmentModel):
        # Its bound is nearly that of its LP, so that is solved whole, and at once.
        solver.parameters.add_lp_constraints_lazily = False
        solver.parameters.root_lp_iterations = _ROOT_ITERATIONS
    elif shop.problem.rules & _TIMED_RULES:
        # Probing the many literals that stand for times takes longer than most proofs.
        solver.parameters.use_sat_inprocessing = False
        solver.parameters.new_linear_propagation = not shop.in_pairs
    if name != "CP-SAT" and query.objective in OF_ENERGY:
        solver.parameters.relative_gap_limit = _RELAXED_GAP
    return proved_bound(solver, model, clock, lambda value: context.emit(shop.read(value)))


def _linearisation(shop: ShopModel | AssignmentModel, query: Query, name: Model) -> Linearisation:
    if isinstance(shop, AssignmentModel):
        return "full"
    # With no machines to choose, an LP adds nothing to a resource's load.
    if shop.in_pairs or (only_packs(shop.problem) and len(shop.objectives) == 1):
        return "none"
    if query.search and name == "CP-SAT":
        return "none" if query.search == "learning" and shop.horizon <= _COARSE_STEPS else "light"
    if name == "fleet relaxation" and shop.problem.transfers:
        return "light"
    if query.workers == 1 and _learns_alone(shop, query, name):
        return "none"
    loads_decide = name == "CP-SAT" and not shop.problem.transfers
    return "full" if len(shop.objectives) > 1 or loads_decide else "none"


def _learns_alone(shop: ShopModel, query: Query, name: Model) -> bool:
    """Whether a lone worker does better with no LP, which is slow and weak on a week's rules."""
    problem = shop.problem
    if problem.transfers or not problem.rules & _TIMED_RULES or shop.horizon > _COARSE_STEPS:
        return False
    return len(shop.objectives) <= 2 if name == "CP-SAT" else query.objective == MAKESPAN


def _is_oversized(built: ShopModel | AssignmentModel, horizon: int) -> bool:
    """With series or calendars, building anew takes less than presolving the surplus away."""
    grows = isinstance(built, ShopModel) and bool(built.problem.rules & {"calendars", "series"})
    return grows and built.horizon > 1.25 * horizon


def _model(
    context: Context, goal: Goal, query: Query, horizon: int, name: Model
) -> ShopModel | AssignmentModel:
    if name == "sequencing relaxation":
        goal = Goal((query.objective,), goal.limits)
    key = name, goal, (tied := name == "CP-SAT" and query.search == "linear")
    built: ShopModel | AssignmentModel | None = context.cache.get(key)
    if built is None or built.horizon < horizon or _is_oversized(built, horizon):
        if name not in _VEHICLES:
            flow, standby = name != "load relaxation", name == "standby relaxation"
            built = AssignmentModel(context.problem, goal, horizon, flow, standby)
        else:
            built = ShopModel(context.problem, goal, horizon, context.clock, _VEHICLES[name])
            if tied:
                built.tie_routes_to_flows()
        context.cache[key] = built
    return built
