"""Shops for tests: one to read at a glance, and seeded random ones that use every rule."""

import random
from dataclasses import replace
from itertools import pairwise

from greenshop import Shop, check
from greenshop.model.shop.tasks import count_tasks

OBJECTIVES = ("makespan", "carbon", "waste")

# A time unit, a step, and the steps that one step of a coarse shop becomes.
_GRIDS = [
    ("h", 0.01, 8),
    ("h", 0.0001, 900),
    ("min", 0.1, 70),
    ("min", 0.01, 2000),
    ("s", 1, 1200),
    ("s", 1, 1200),
    ("s", 0.01, 20_000),
    ("s", 0.01, 150_000),
]


def points(result, names=OBJECTIVES):
    return sorted(point_of(schedule, names) for schedule in result.schedules)


def point_of(schedule, names):
    return tuple(round(getattr(schedule, name), 8) for name in names)


def covers(point, other):
    return all(a <= b + 1e-8 for a, b in zip(point, other, strict=True))


def assert_sound(shop, result, front):
    """The schedules are valid, and no bound excludes a point of the true front."""
    assert check(shop, result).ok
    local_bounds = [
        tuple(local_bound[name] for name in result.objectives) for local_bound in result.bound_set
    ]
    for point in front:
        assert any(covers(local_bound, point) for local_bound in local_bounds)
        assert covers([result.lower_bounds[name] for name in result.objectives], point)
    if result.status in ("optimal", "infeasible"):
        assert points(result, result.objectives) == sorted(front)


def delayed(shop, schedule):
    """The schedule with its last task a step later."""
    last = max(schedule.tasks, key=lambda task: task.start)
    tasks = tuple(
        replace(t, start=t.start + shop.time_step) if t is last else t for t in schedule.tasks
    )
    return check(shop, replace(schedule, tasks=tasks)).schedules[0].repriced


def plain_data():
    """A ring goes from the store to M1 or M2, is ground twice, and is assembled with a roller."""
    return {
        "name": "plain",
        "time_unit": "min",
        "time_step": 1,
        "carbon_factor": 0.5,
        "auxiliary_kw": 6,
        "machines": [
            {
                "id": "M1",
                "power_kw": 60,
                "idle_kw": 6,
                "preheat_time": 2,
                "restore_time": 1,
                "air_cut_time": 1,
                "preheat_kw": 12,
                "fixture_kw": 18,
                "restore_kw": 24,
                "air_cut_kw": 30,
                "fluid_kg": 0.6,
                "fluid_cycle": 60,
            },
            {"id": "M2", "power_kw": 30, "idle_kw": 3, "pen_kg": 3, "pen_life": 60},
            {"id": "A", "power_kw": 120, "idle_kw": 12, "air_cut_time": 5},
        ],
        "vehicles": [
            {
                "id": "V",
                "start": "A",
                "handling_time": 1,
                "handling_kw": 6,
                "loaded_kw": 12,
                "empty_kw": 18,
                "idle_kw": 3,
                "capacity_kg": 50,
                "speed_kmh": 3.6,
            }
        ],
        "layout": {
            "aisles": [
                {"from": a, "to": b, "metres": 60} for a, b in pairwise(["store", "M1", "M2", "A"])
            ]
        },
        "products": [
            {
                "id": "P",
                "parts": [
                    {
                        "id": "ring",
                        "source": "store",
                        "weight_kg": 10,
                        "operations": [
                            {
                                "id": "grind",
                                "times": {"M1": 4, "M2": 6},
                                "install_time": 1,
                                "reworks": 1,
                            }
                        ],
                    },
                    {"id": "roller", "operations": [{"id": "turn", "times": {"M2": 3}}]},
                ],
                "assembly": {"times": {"A": 2}},
            }
        ],
    }


def plain_shop(**changes):
    return Shop(**{**plain_data(), **changes})


def random_shop(seed, tasks):
    """A valid shop of just that many tasks. Times are short, and often 0."""
    rng = random.Random(seed)
    while True:
        data = _draw(rng, tasks)
        shop = Shop(**data)
        if count_tasks(shop) == tasks:
            return shop


def on_a_fine_grid(shop, seed):
    """The shop in any time unit, with long and odd times, powers and waste rates."""
    rng, data = random.Random(seed), shop.model_dump()
    unit, step, length = rng.choice(_GRIDS)
    hour = {"h": 1, "min": 60, "s": 3600}[unit]

    def stretch(record, *fields):
        for field in fields:
            record[field] = round(round(record[field] * length * rng.uniform(0.6, 1.4)) * step, 6)

    scale = rng.choice([1, 1, 1, 40])
    for record in (data, *data["machines"], *data["vehicles"]):
        for field in [name for name, value in record.items() if name.endswith("_kw") and value]:
            record[field] = round(record[field] * scale * rng.uniform(0.6, 1.4), rng.choice([1, 3]))
    for machine in data["machines"]:
        stretch(machine, "preheat_time", "restore_time", "air_cut_time")
        machine["fluid_kg"] = round(rng.uniform(0.2, 3), 2)
        machine["fluid_cycle"] = round(rng.choice([0.7, 1.3, 3]) * hour, 6)
    for vehicle in data["vehicles"]:
        stretch(vehicle, "handling_time")
    for row in (data["layout"]["travel_times"] or {}).values():
        stretch(row, *row)
    for aisle in data["layout"]["aisles"] or ():
        aisle["metres"] *= round(length * step * 60 / hour * rng.uniform(0.6, 1.4), 4)
    for work in work_of(data["products"]):
        stretch(work, "install_time")
        stretch(work["times"], *work["times"])
    factor = rng.choice([0.6747, 0.0413, 1])
    return Shop(**data | {"time_unit": unit, "time_step": step, "carbon_factor": factor})


def with_orders(shop, seed):
    """The shop with due dates, some of them off the grid, already past, or far away."""
    rng, data = random.Random(seed), shop.model_dump(exclude={"default_objectives"})
    work = sum(max(each["times"].values()) for each in work_of(data["products"]))
    for product in data["products"][rng.choice([0, 0, 1]) % len(data["products"]) :]:
        product["due"] = round(work * rng.choice([-0.1, 0.4, 0.7, 1, 1.4, 2, 50]), 2)
        product["priority"] = rng.choice([1, 1, 2, 0.5, 3.217, 0])
    return Shop(**data)


def flexible_job_shop(seed, tasks):
    """Few rules and many choices of machine, so that the objectives' rows are long."""
    rng = random.Random(seed)
    names = [f"M{m}" for m in range(rng.randint(2, 4))]
    steps = [
        {"id": f"O{o}", "times": {m: rng.randint(1, 4) for m in rng.sample(names, size)}}
        for o, size in enumerate(rng.choices(range(2, len(names) + 1), k=tasks))
    ]
    machines = [
        {"id": name, "power_kw": rng.randint(5, 30), "idle_kw": 3, "preheat_time": m % 2}
        for m, name in enumerate(names)
    ]
    products = [{"id": f"P{p}", "parts": [{"id": "p", "operations": steps[p::2]}]} for p in (0, 1)]
    return Shop(time_step=1, auxiliary_kw=2, machines=machines, layout={}, products=products)


def work_of(products):
    steps = [step for p in products for part in p["parts"] for step in part["operations"]]
    return [work for work in (*steps, *(p["assembly"] for p in products)) if work]


def _draw(rng, tasks):
    pick, small = rng.choice, lambda: rng.choice([0, 0, 1, 2])
    names = [f"M{m}" for m in range(pick([2, 3]) + tasks // 8)]
    places = [*names, "store"]
    machines = [
        {
            "id": name,
            "location": pick([None, None, None, names[0]]),
            "power_kw": pick([1, 12, 36]),
            "idle_kw": pick([0, 2.5, 7]),
            "preheat_time": small(),
            "restore_time": small(),
            "air_cut_time": pick([0, 0, 1]),
            "fixture_kw": pick([None, 0.5]),
            "preheat_kw": pick([None, 9]),
            "fluid_kg": pick([0.25, 0.4, 0.5]),
            "fluid_cycle": 60,
            "line": pick([None, None, None, "shared", "new"]),
        }
        for name in names
    ]
    vehicles = [
        {
            "id": f"V{v}",
            "count": pick([1, 1, 2]),
            "start": pick([None, *places]),
            "speed_kmh": pick([3.6, 7.2]),
            "handling_time": pick([0, 1]),
            "handling_kw": pick([1, 20]),
            "loaded_kw": pick([10, 25]),
            "empty_kw": pick([1, 15]),
            "idle_kw": pick([0, 2, 6]),
            "capacity_kg": 50 if v else None,
        }
        for v in range(pick([0, 1, 1, 1, 2]))
    ]
    ring = pairwise([*places, places[0]])
    layout = pick(
        [
            {"travel_times": {a: {b: pick([0, 1, 1, 3]) for b in places} for a in places}},
            {
                "aisles": [
                    {"from": a, "to": b, "metres": pick([30, 70]), "one_way": pick([True, False])}
                    for a, b in ring
                ]
            },
        ]
    )

    def work():
        return {
            "times": {m: pick([0, 1, 2, 3, 4]) for m in rng.sample(names, pick([1, 2, 2]))},
            "install_time": pick([0, 0, 1]),
            "vehicles": pick([None, None, ["V0"]]) if vehicles else None,
        }

    def product(name):
        parts, ids = [], []
        for p in range(pick([1, 1, 2])):
            operations = []
            for _ in range(pick([1, 1, 2]) + tasks // 12):
                after = rng.sample(ids, 1) if ids and rng.random() < 0.2 else []
                ids.append(f"O{len(ids)}")
                operations.append(
                    {"id": ids[-1], "reworks": pick([0, 0, 0, 1]), "after": after, **work()}
                )
            source, weight = pick([None, None, "store"]), pick([10, 80])
            parts.append(
                {"id": f"p{p}", "operations": operations, "source": source, "weight_kg": weight}
            )
        reworks = pick([[], [], [{"redo": rng.sample(ids, pick([0, 1]))}]])
        return {
            "id": name,
            "line": pick(["new", "maintenance"]),
            "quantity": pick([1, 1, 2]),
            "parts": parts,
            "assembly": pick([None, {**work(), "reworks": reworks}]),
        }

    products = [product(f"P{p}") for p in range(pick([1, 2, 2]) + tasks // 10)]
    if rng.random() < 0.25:
        machines.append({**machines[0], "id": "twin", "location": names[0]})
        for times in (work["times"] for work in work_of(products)):
            times.update({"twin": times["M0"]} if "M0" in times else {})
    return {
        "time_unit": "min",
        "time_step": 1,
        "auxiliary_kw": pick([0, 0, 5]),
        "standby": pick(["span", "span", "horizon"]),
        "dedicated_lines": rng.random() < 0.3,
        "machines": machines,
        "vehicles": vehicles,
        "layout": layout,
        "products": products,
    }
