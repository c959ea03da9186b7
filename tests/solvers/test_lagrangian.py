"""The Lagrangian relaxation on a crew that works shifts, whose load gives the right answers."""

import numpy as np
import pytest

from greenshop import Shop
from greenshop.model.objectives import CARBON, MAKESPAN
from greenshop.model.problem.front import NO_LIMITS, Goal, replaced
from greenshop.model.problem.lowering import lower
from greenshop.solvers.bounds.lagrangian.oracle import LagrangianRelaxation
from greenshop.solvers.bounds.lagrangian.reach import cell_width
from greenshop.solvers.bounds.lagrangian.relaxed import Relaxed
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.oracle import Query

DAY, SHIFT = 1440, 480


def crewed(jobs):
    """One operator, and jobs of 60 min and 1 kWh, or 30 min and 2 kWh. Half come a day later."""
    operation = {"id": "O", "times": {"slow": 60, "fast": 30}, "needs": {"crew": 1}}
    shop = Shop(
        time_unit="min",
        time_step=1,
        start="2026-03-02 06:00",
        carbon_factor=1,
        calendar="days",
        calendars=[{"id": "days", "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]}],
        resources=[{"id": "crew", "count": 1}],
        machines=[{"id": "slow", "power_kw": 1}, {"id": "fast", "power_kw": 4}],
        products=[
            {
                "id": f"P{n}",
                "release": DAY * (n % 2),
                "parts": [{"id": "p", "operations": [operation]}],
            }
            for n in range(jobs)
        ],
    )
    return lower(shop)


def least_carbon(problem, zone):
    multipliers = LagrangianRelaxation(problem, Goal((MAKESPAN, CARBON)), Clock(600))
    return multipliers.minimise(Query(CARBON, zone, 600), lambda _: None)


def test_a_short_crew_forces_the_fast_machine():
    """24 jobs fit into two shifts only if 16 are done fast: 40 kg, where 24 would do otherwise."""
    problem = crewed(24)
    kg = problem.tasks[0].options[0].energy * problem.tariffs[CARBON].least
    assert problem.value(CARBON, kg) == 1
    in_time = replaced(NO_LIMITS, MAKESPAN, DAY + SHIFT)
    assert least_carbon(problem, replaced(in_time, CARBON, 38 * kg)) > 38 * kg
    assert least_carbon(problem, replaced(in_time, CARBON, 40 * kg)) <= 40 * kg


@pytest.mark.parametrize(("jobs", "fits"), [(32, True), (40, False)])
def test_more_work_than_the_crew_has_time_for_empties_a_zone_with_no_other_limit(jobs, fits):
    zone = replaced(NO_LIMITS, MAKESPAN, DAY + SHIFT)
    assert (least_carbon(crewed(jobs), zone) <= zone[CARBON]) == fits


def least_makespan(jobs, limit):
    multipliers = LagrangianRelaxation(crewed(jobs), Goal((MAKESPAN,)), Clock(600))
    return multipliers.minimise(Query(MAKESPAN, replaced(NO_LIMITS, MAKESPAN, limit), 600), bool)


def test_multipliers_alone_rule_out_a_day_that_is_too_short_for_the_crew():
    assert least_makespan(40, DAY + SHIFT) > DAY + SHIFT


def test_an_overload_that_only_the_coarse_grid_shows_proves_nothing():
    """32 jobs just fill two shifts, but seem not to where 30 min are rounded to cells of 4."""
    assert DAY + SHIFT // 2 < least_makespan(32, DAY + SHIFT) <= DAY + SHIFT


@pytest.mark.parametrize("horizon", [-1, 8])
def test_a_horizon_outside_the_tables_is_refused(horizon):
    with pytest.raises(ValueError, match="outside the tables"):
        Relaxed(crewed(1), 8, 1).bound({}, np.zeros((3, 2)), horizon)


@pytest.mark.parametrize(("cells", "width"), [(920, 10), (600, 16), (10**5, 1)])
def test_shifts_begin_and_end_between_cells(cells, width):
    assert cell_width(crewed(1), 10_000, cells) == width
