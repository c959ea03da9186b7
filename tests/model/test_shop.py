import itertools
import random
import re
from fractions import Fraction

import pytest
from shops import covers, plain_data, plain_shop

from greenshop import InputError, Machine, Shop, ShopWarning, solve
from greenshop.model.problem.front import (
    NO_LIMITS,
    BoundSet,
    Goal,
    gaps,
    replaced,
    within,
    zones_outside,
)
from greenshop.model.shop.grid import grid_of
from greenshop.model.shop.tasks import count_tasks, expand
from greenshop.model.shop.travel import Travel
from greenshop.model.shop.units import waste_rate
from greenshop.model.validation.stages import validate


def test_decimals_are_read_exactly():
    grid = grid_of(plain_shop(time_step=0.01))
    assert [grid.steps(time) for time in (0.07, 0.071, 0.29, 1.1)] == [7, 8, 29, 110]


def test_a_duration_off_the_grid_is_rounded_up_with_a_warning():
    with pytest.warns(ShopWarning, match=r"restore_time: 1 is rounded up to 2"):
        solve(plain_shop(time_step=2), method="cpsat", objectives=["waste"])


def test_the_default_step_keeps_durations_exact_and_resolves_aisles():
    assert grid_of(plain_shop(time_step=None)).step == Fraction(1, 16)  # 3.75 s
    assert grid_of(plain_shop(time_step=None, vehicles=[])).step == 1


def test_the_waste_rate_is_rounded_half_up_to_a_milligram():
    assert waste_rate(Machine(id="M", fluid_kg=0.0000025, fluid_cycle=1), "h") == 3
    assert waste_rate(Machine(id="M", pen_kg=0.3, pen_life=1020), "min") == 17647


def test_travel_follows_one_way_aisles_and_is_rounded_once():
    ring = [{"from": a, "to": b, "metres": 25, "one_way": True} for a, b in ("ab", "bc", "ca")]
    shop = plain_shop(layout={"aisles": ring})
    assert Travel(shop, grid_of(shop)).row(shop.vehicles[0], "a") == {"a": 0, "b": 1, "c": 1}


def test_finished_product_rework_repeats_the_listed_operations_and_brings_every_part():
    data = plain_data()
    data["products"][0]["assembly"]["reworks"] = [{"redo": ["grind"]}, {}]
    tasks = expand(shop := Shop(**data))
    routes = {
        name: [f"{t.task.operation}{t.task.pass_}" for t in tasks.transfers if t.part.id == name]
        for name in ("ring", "roller")
    }
    assert routes["ring"] == ["grind1", "grind2", "assembly1", "grind3", "assembly2", "assembly3"]
    assert routes["roller"] == ["assembly1", "assembly2", "assembly3"]
    assert count_tasks(shop) == len(tasks.work) == 7


GRIND = "products", 0, "parts", 0, "operations", 0


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ((*GRIND, "times"), {"M9": 1}, "operations[0].times.M9: unknown machine 'M9'"),
        ((*GRIND, "times"), {"M1": -1}, "times.M1: must be 0 or more, not -1"),
        ((*GRIND, "times"), {}, "times: must not be empty"),
        ((*GRIND, "times"), {"M1": True}, "must be a number, not true"),
        ((*GRIND, "times"), {"M1": float("nan")}, "must be a finite number"),
        ((*GRIND, "times"), {"M1": 1e30}, "too fine"),
        ((*GRIND, "id"), "turn", "duplicate id 'turn'"),
        ((*GRIND, "id"), "assembly", "reserved"),
        ((*GRIND, "after"), ["grind"], "after: operations wait in a cycle: grind -> grind"),
        ((*GRIND, "after"), ["trun"], "unknown operation 'trun'; did you mean 'turn'?"),
        ((*GRIND, "vehicles"), ["W"], "unknown vehicle type 'W'"),
        ((*GRIND, "reworks"), 10**12, "the limit is 20,000"),
        ((*GRIND, "instal_time"), 1, "instal_time: unknown field; did you mean 'install_time'?"),
        (("products", 0, "parts", 0, "weight_kg"), 99, "parts[0]: no vehicle can carry 'ring'"),
        (("products", 0, "parts", 0, "source"), "attic", "'M1' is unreachable from 'attic'"),
        (("products", 0, "quantity"), 0, "nothing to make"),
        (("layout", "aisles", 2, "one_way"), True, "'store' is unreachable from 'A'"),
        (("layout",), None, "needs aisles or travel_times"),
        (("machines", 1, "id"), "M1", "machines[1].id: duplicate id 'M1'"),
        (("machines", 0, "fluid_cycle"), 0, "fluid_cycle: must be more than 0"),
        (("machines", 0, "power_kw"), 1e15, "carbon is too large for exact integers"),
        (("vehicles", 0, "speed_kmh"), 0, "speed_kmh: must be more than 0"),
        (("vehicles", 0, "count"), 201, "the limit is 200"),
        (("machines",), [{"id": f"M{m}"} for m in range(1001)], "the limit is 1,000"),
        (("standby",), "never", "must be 'span', 'horizon' or 'switch'"),
    ],
)
def test_bad_input_names_the_field_and_the_cause(path, value, message):
    data = owner = plain_data()
    for key in path[:-1]:
        owner = owner[key]
    owner[path[-1]] = value
    with pytest.raises(InputError, match=re.escape(message)):
        validate(Shop(**data))


def test_a_one_way_flow_line_needs_no_way_back():
    operations = [{"id": m, "times": {m: 1}} for m in "abc"]
    shop = Shop(
        time_unit="min",
        machines=[{"id": m} for m in "abc"],
        vehicles=[{"id": "V"}],
        layout={"travel_times": {"a": {"b": 2}, "b": {"c": 3}}},
        products=[{"id": "P", "parts": [{"id": "p", "operations": operations}]}],
    )
    assert solve(shop, method="cpsat").schedules[0].makespan == 8


@pytest.mark.parametrize("seed", range(5))
def test_bound_sets_and_zones_match_a_point_by_point_account(seed):
    rng, goal = random.Random(seed), Goal(limits=(4,) * len(NO_LIMITS))
    cube = list(itertools.product(range(5), repeat=len(NO_LIMITS)))
    bounds, zones, excluded, beaten = BoundSet(goal), [goal.limits], set(), set()
    for _ in range(6):
        zone, point = rng.choice(cube), rng.choice(cube)
        bounds.exclude(zone)
        zones = zones_outside(goal, zones, point)
        excluded |= {y for y in cube if covers(y, zone)}
        beaten |= {y for y in cube if covers(point, y)}
        assert {y for y in cube if not bounds.meets(y)} == excluded
        assert {y for y in cube if not any(within(y, b) for b in zones)} == beaten


def test_a_zone_cut_in_an_objective_that_is_not_minimised_proves_nothing():
    bounds = BoundSet(Goal(objectives=(0,), limits=replaced(NO_LIMITS, 1, 9)))
    bounds.exclude(replaced(replaced(NO_LIMITS, 0, 5), 1, 8))
    assert bounds.local_bounds == BoundSet(Goal()).local_bounds


def test_the_gap_is_the_worst_local_bound_against_its_nearest_point():
    local_bounds, points = [(8, 20, 0), (20, 9, 0)], [(10, 21, 0), (20, 10, 0)]
    assert [gap.size for gap in gaps(local_bounds, points, (0, 0, 0))] == pytest.approx([0.2, 0.1])
    assert [gap.size for gap in gaps(local_bounds, points, (10, 0, 0))] == pytest.approx([0.1, 0.1])
