"""The levelling's timetable, against the checker and a recount of each step."""

from itertools import count

import numpy as np
import pytest
from plans import first_plan
from weeks import WEEK, random_week

from greenshop import Shop, generate
from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.local_search.cooling import (
    Budget,
    Cooling,
    Course,
    Levelling,
    LocalSearch,
)
from greenshop.heuristics.local_search.levelling.annealing import Charges, level
from greenshop.heuristics.local_search.levelling.cooling import timetable_of
from greenshop.heuristics.local_search.levelling.layout import FULL, can_be_levelled
from greenshop.heuristics.local_search.scalarising import weighted
from greenshop.heuristics.local_search.week.worth import usual_task
from greenshop.model.checker.checking import Checker
from greenshop.model.problem.front import Goal
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import (
    Plan,
    bare_schedule,
    checked_schedule,
    chosen_options,
    ends_of,
    violation_of,
)

pytestmark = pytest.mark.filterwarnings("ignore::greenshop.ShopWarning")

PRICED_RULES = {"resource", "maximum wait", "deadline", "pin", "value"}


def crewed_problem(seed):
    """Every third is a generated week, and the others have any mix of rules."""
    if not seed % 3:
        return lower(generate("week", seed=seed, orders=12, crew=True))
    rules = {"resources", *np.random.default_rng(seed).choice(WEEK, 8)}
    drawn = (lower(random_week(draw, 8, rules)) for draw in count(1000 * seed))
    plain = (each for each in drawn if not each.obstacles and not each.shop.dedicated_lines)
    return next(each for each in plain if can_be_levelled(each, 1))


def begun(problem, seed):
    """The end is so far off that no task gets overtime, and each step of overload costs 1."""
    start = first_plan(problem)
    end = 3 * max(ends_of(problem, start)) + 10
    table = timetable_of(problem, start, end, np.random.default_rng(seed))
    tolls = 0.01 * np.arange(table.layout.last + 1) ** 1.1
    return table, Charges(np.full(len(table.profile), 1 / FULL), tolls, 0.3, 1e6, 2.0)


def plan_in(problem, table):
    slots, turns = table.kept[: len(problem.tasks)], {}
    for ring in range(len(slots), len(table.kept)):
        n = ring
        while (n := table.kept["next"][n]) != ring:
            turns[n] = len(turns)
    options = slots["option"] - table.layout.tasks["first_option"]
    plan = tuple(options.tolist()), tuple(slots["start"].tolist())
    routes = ((),) * len(problem.vehicle_fleets)
    return Plan(*plan, routes, (), turns=tuple(turns[t] for t in range(len(slots))))


def recounted(problem, table, plan):
    """The profile."""
    cells = table.layout.cells
    held = np.full((len(problem.pools), cells[-1] + 1), -FULL)
    times = zip(chosen_options(problem, plan), plan.starts, ends_of(problem, plan), strict=True)
    for option, start, end in times:
        for p, amount in option.needs:
            held[p, cells[start] : cells[end]] += FULL * amount // problem.pools[p].capacity
    return held.ravel()


def cost_of(problem, table, charges):
    plan = plan_in(problem, table)
    ends, loads = ends_of(problem, plan), table.layout.options["load"][table.kept["option"]]
    late = sum(
        order.weight * np.mean([max(0, ends[t] - order.due) for t in order.last_tasks])
        for order in problem.orders
    )
    tolls = charges.tolls[ends] - charges.tolls[list(plan.starts)]
    overload = np.maximum(0, recounted(problem, table, plan)) @ charges.overload
    rules = charges.violation * violation_of(problem, plan)
    return overload + tolls @ loads[: len(ends)] + charges.tardiness * late + rules


@pytest.mark.parametrize("seed", range(30))
def test_a_walk_breaks_only_the_rules_that_it_pays_for_and_pays_in_full(seed):
    problem = crewed_problem(seed)
    (table, charges), usual, plans = begun(problem, seed), usual_task(problem), set()
    checker, cost = Checker(problem.shop), cost_of(problem, table, charges)
    for temperature in (3, 1, 0.3, 0.1, 0.01):
        cost += level(table, charges, temperature * usual, usual, 3000)
        plan = plan_in(problem, table)
        plans.add(plan.starts)
        broken = checker.schedule(bare_schedule(problem, plan)).violations
        assert {violation.rule for violation in broken} <= PRICED_RULES, broken
        assert (table.profile == recounted(problem, table, plan)).all()
        assert cost == pytest.approx(cost_of(problem, table, charges), abs=0.01)
    assert len(plans) > 1 or seed % 3


def tiled(rng):
    """Four people's days of 240 min are cut into tasks, which any of six machines can do."""
    cuts = [np.sort(rng.choice(np.arange(1, 240), 7, replace=False)) for _ in range(4)]
    lengths = np.diff(cuts, prepend=0, append=240).ravel().tolist()
    machines = [f"M{m}" for m in range(6)]

    def product(n, length):
        work = {"id": "O", "times": dict.fromkeys(machines, length), "needs": {"crew": 1}}
        return {"id": f"P{n}", "parts": [{"id": "p", "operations": [work]}]}

    return Shop(
        time_unit="min",
        time_step=1,
        resources=[{"id": "crew", "count": 4}],
        machines=[{"id": machine} for machine in machines],
        products=[product(n, length) for n, length in enumerate(lengths)],
    )


@pytest.mark.parametrize("seed", range(3))
def test_it_fits_work_into_a_day_with_hardly_a_minute_to_spare(seed):
    rng = np.random.default_rng(seed)
    problem = lower(tiled(rng))
    coder = Coder(problem)
    start = coder.plan(coder.row(first_plan(problem)))
    aim = weighted(Goal(), start.values, [1, 0, 0, 0, 0])
    levelling = Levelling(Budget(300_000), end=241)
    course = Course(start, aim, None, Cooling(Budget(1), 1e-9, 1e-9), levelling=levelling)
    best = LocalSearch(problem, rng).follow(course, lambda: True)[0]
    assert checked_schedule(problem, Checker(problem.shop), best).makespan <= 241 < start.values[0]


@pytest.mark.parametrize(
    ("options", "end", "suits"),
    [
        ({"crew": True}, 6720, True),
        ({"crew": True}, 60 * 6720, False),
        ({"crew": True, "fleets": 1}, 6720, False),
        ({}, 6720, False),
    ],
)
def test_it_takes_a_shared_resource_no_trips_and_few_steps(options, end, suits):
    assert can_be_levelled(lower(generate("week", orders=5, **options)), end) == suits
