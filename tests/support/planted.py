"""Shops of 12 to 60 tasks that are built around a schedule, which is therefore known to be valid.

Pins, deadlines and waits that the schedule just keeps leave a solver little freedom. So its
presolve and its bounds decide the answer, and it has time for a proof in a shop of this size.
"""

from contextlib import suppress

from shops import on_a_fine_grid, random_shop, with_orders, work_of
from weeks import WEEK, with_week

from greenshop import InputError, Shop
from greenshop.model.checker.checking import Checker
from greenshop.model.problem.front import Goal
from greenshop.model.problem.lowering import lower
from greenshop.model.shop.tasks import count_tasks
from greenshop.model.validation.stages import validate
from greenshop.solvers.search.ending import with_an_end

# A random deadline or pin mostly leaves a larger shop no schedule to plant.
_FREE = [name for name in WEEK if name not in ("deadlines", "pins", "maximum_waits")]


def draw_larger_shop(rng):
    while True:
        tasks = rng.choice([12, 12, 14, 16, 20, 25, 30, 40, 60])
        with suppress(InputError):
            shop = rng.choice([_job_shop, _job_shop, _assembly_shop])(rng, tasks)
            if rng.random() < 0.15:
                shop = on_a_fine_grid(shop, rng.random())
            if rng.random() < 0.6:
                shop = with_orders(shop, rng.random())
            validate(shop)
            rules = rng.sample(_FREE, rng.choice([0, 1, 2, 3, 5, 8]))
            shop = with_week(shop, rng.random(), rules, ending=False)
            if shop.finish_by is not None:  # planting sets one that the schedule keeps
                shop = shop.model_copy(update={"finish_by": None})
            with_an_end(lower(shop), Goal(), ())
            if 12 <= count_tasks(shop) <= 60:
                return shop


def _assembly_shop(rng, tasks):
    return random_shop(rng.random(), min(tasks, 30))


def _job_shop(rng, tasks):
    """Chains of operations with a few machines each, and nothing to carry."""
    names, length = [f"M{m}" for m in range(rng.randint(3, 7))], rng.randint(2, 6)
    machines = [
        {
            "id": name,
            "power_kw": rng.choice([5, 12, 30, 55.5]),
            "idle_kw": rng.choice([0, 0, 3]),
            "preheat_time": rng.choice([0, 0, 1]),
            "fluid_kg": 0.3,
            "fluid_cycle": 60,
        }
        for name in names
    ]

    def step(o):
        usual, able = rng.randint(1, 8), rng.sample(names, rng.randint(1, 3))
        return {"id": f"O{o}", "times": {m: usual + rng.randint(0, 2) for m in able}}

    products = [
        {"id": f"P{p}", "parts": [{"id": "p", "operations": [*map(step, range(length))]}]}
        for p in range(-(-tasks // length))
    ]
    fields = {"time_unit": "min", "time_step": 1, "auxiliary_kw": rng.choice([0, 3]), "layout": {}}
    return Shop(machines=machines, products=products, **fields)


def built_around(shop, schedule, rng):
    """The shop with limits that the schedule keeps, some of them with nothing to spare."""
    data, step = shop.model_dump(), shop.time_step
    ends = {
        product["id"]: max(t.end for t in schedule.tasks if t.product == product["id"])
        for product in data["products"]
    }

    def after(time):
        return round(time + step * rng.choice([0, 0, 0, 1, 3]), 6)

    for product in data["products"]:
        for field in ("due", "deadline"):
            if rng.random() < 0.3:
                product[field] = after(ends[product["id"]])
    if rng.random() < 0.5:
        data["finish_by"] = after(schedule.makespan)
    pinned = rng.choice([0, 0.3, 0.6, 0.8, 0.9, 0.95])
    data["pins"] = [
        {"product": t.product, "unit": t.unit, "operation": t.operation, "pass": t.pass_}
        | rng.choice(
            [{"machine": t.machine}, {"start": t.start}, {"machine": t.machine, "start": t.start}]
        )
        for t in schedule.tasks
        if rng.random() < pinned
    ]
    tight = Shop(**data)
    for work in rng.sample(work_of(data["products"]), rng.choice([0, 0, 1, 3])):
        for spare in (0, 1, 3, 10, 30, None):
            work["max_wait"] = None if spare is None else round(work["min_wait"] + spare * step, 6)
            if not Checker(tight := Shop(**data)).schedule(schedule).broken_rules:
                break
    return tight
