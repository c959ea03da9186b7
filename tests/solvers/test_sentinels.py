"""CP-SAT's LP can take a fixed task for a makespan. The sentinel intervals keep it from that."""

import json
import random

import pytest
from differential import Here
from ortools.sat.python import cp_model
from samples import INPUTS
from shops import plain_shop

from greenshop import CpSatModel, Shop, check, solve
from greenshop.api.arguments import goal_of
from greenshop.model.objectives import CARBON
from greenshop.model.problem.lowering import lower
from greenshop.solvers.cpsat import model as shop_model
from greenshop.solvers.cpsat.guards import add_sentinels
from greenshop.solvers.cpsat.solving import new_solver, set_portfolio
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.oracle import Query
from greenshop.solvers.search.oracles import Backend

pytestmark = pytest.mark.filterwarnings("ignore::greenshop.ShopWarning")

TIGHT = INPUTS / "14-false-infeasible.json"
CARBON_OF_ITS_SCHEDULE = 1693.328325


def shuffled(seed):
    """The same shop with other names for its orders, and its lists in another order."""
    data, rng = json.loads(TIGHT.read_text().replace('"P', f'"order {seed}-')), random.Random(seed)
    for name in ("machines", "products", "pins") if seed else ():
        rng.shuffle(data[name])
    return Shop(**data)


@pytest.mark.parametrize(
    ("seed", "carbon", "makespan", "workers"),
    [(0, 1693.33, 4530, 1), (1, 1693.329, 4560, 1), (2, 1694, 4530, 2), (3, 1700, 4590, 12)],
)
def test_a_tight_shop_is_not_called_infeasible(seed, carbon, makespan, workers):
    assert check(TIGHT, INPUTS / "14-false-infeasible.schedule.json").ok
    limits = {"max_carbon": carbon, "max_tardiness": 0, "max_makespan": makespan}
    options = {"objectives": ["carbon"], "workers": workers, "seed": seed}
    result = solve(shuffled(seed), method="cpsat", **options, **limits)
    assert result.status == "optimal"
    assert result.schedules[0].carbon <= CARBON_OF_ITS_SCHEDULE + 1e-6


def test_without_the_sentinels_it_is(monkeypatch):
    monkeypatch.setattr(shop_model, "add_sentinels", bool)
    problem = lower(shuffled(0))
    goal = goal_of(problem, ["carbon"], {"carbon": 1693.33, "tardiness": 0, "makespan": 4530})
    backend = Backend(Here(problem, Clock(60)), goal, "CP-SAT")
    assert backend.minimise(Query(CARBON, goal.limits, 60), bool) > goal.limits[CARBON]


def few_intervals(model, seed):
    """Intervals with little freedom, some of them optional, on one machine or resource."""
    rng, literals = random.Random(seed), []
    first, end = rng.randint(0, 4), rng.randint(9, 12)
    starts = [model.new_int_var(first, first + rng.choice([0, 3]), "")]
    intervals = [model.new_interval_var(starts[0], model.new_int_var(1, 12, ""), end, "")]
    for _ in range(rng.randint(1, 2)):
        first, size = rng.randint(0, 8), rng.randint(0, 6)
        starts.append(start := model.new_int_var(first, first + rng.choice([0, 0, 3]), ""))
        literals.append(present := model.new_bool_var(""))
        intervals.append(model.new_optional_fixed_size_interval_var(start, size, present, ""))
    literals += [model.new_bool_var("") for _ in range(3)]
    model.add_linear_constraint(sum(rng.randint(1, 5) * x for x in literals), 2, 7)
    if rng.random() < 0.5:
        model.add_no_overlap(intervals)
    else:
        model.add_cumulative(intervals, [rng.choice([1, 3, 3]) for _ in intervals], 3)
    return sum(rng.randint(-3, 3) * each for each in (*starts, *literals))


def optimum(seed, guarded, linearisation):
    model = cp_model.CpModel()
    model.minimize(few_intervals(model, seed))
    if guarded:
        add_sentinels(model)
    set_portfolio(solver := new_solver(60), linearisation)
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None


def test_the_lp_loses_solutions_without_sentinels_and_none_with_them():
    right = {seed: optimum(seed, False, "none") for seed in range(600)}
    assert any(optimum(seed, False, "full") != value for seed, value in right.items())
    assert all(optimum(seed, True, "full") == value for seed, value in right.items())


def test_a_users_own_constraint_is_guarded_too():
    built = CpSatModel(plain_shop())
    model = built.model
    x = [model.new_bool_var("") for _ in range(6)]
    model.add_linear_constraint(
        sum(a * b for a, b in zip([80, -5, -74, -111, -25, -74], x, strict=True)), -105, -104
    )
    inside = model.new_optional_fixed_size_interval_var(29, 5, x[1], "")
    model.add_no_overlap([inside, model.new_fixed_size_interval_var(26, 9, "")])
    assert built.solve(objectives=["carbon"], workers=1).status == "optimal"
