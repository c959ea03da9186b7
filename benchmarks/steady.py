"""How still a plan holds, and how well quotes do, on shops with dates in minutes.

python benchmarks/steady.py week plant --generated 2 --time-limit 10

The breakdown takes the busiest machine for 11 hours, 3 hours into the plan. The next day's export
is made from the plan: what it had done by then is gone, and three orders are new. Over five days,
a machine also breaks down for 4 hours each morning. An order is touched if it or a component has
work planned on that machine meanwhile, and a promised date holds if it ends on no later day.
"""

import argparse
import random
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import greenshop
from greenshop import Breakdown, Product, Result, RushOrder, Schedule, Shop
from greenshop.model.checker.checking import Checker
from greenshop.model.checker.floor import Floor
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import bare_schedule
from greenshop.model.rework.differences import order_ends
from greenshop.model.rework.events import Aftermath, key_of
from greenshop.model.rework.keeping import carried_over
from greenshop.model.rework.records import Events
from greenshop.model.rework.rushing import rush_product
from greenshop.model.shop.awaiting import awaited_by, without_awaiting
from greenshop.solvers.replanning.repairing import simple_repair
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.jobs.processes import Processes

DAY, NOW = 24 * 60, 180
FIRST_SEED = 101  # far from those of the bundled weeks


def with_one_lot_each(shop: Shop) -> Shop:
    """As in an export."""
    products = [p.model_copy(update={"lot_size": p.quantity}) for p in shop.products]
    return shop.model_copy(update={"products": products})


def next_export(shop: Shop, plan: Schedule, rng: random.Random) -> Shop:
    """A day later. A step that is under way has only the rest of its time, on its own machine."""
    floor = Floor(shop)
    text, tasks = floor.grid.dates.text, {(t.product, t.operation): t for t in plan.tasks}
    done = {name for name, end in order_ends(plan).items() if end <= DAY}
    data = without_awaiting(shop, done).model_dump()
    data["products"] = [product for product in data["products"] if product["id"] not in done]
    for product in data["products"]:
        gone = {step for (name, step), t in tasks.items() if name == product["id"] and t.end <= DAY}
        for part in product["parts"]:
            ended = None
            for step in part["operations"]:
                task = tasks[product["id"], step["id"]]
                step["after"] = [name for name in step["after"] if name not in gone]
                if ended is not None and ended <= DAY:
                    step["release"] = max(str(step["release"]), text(ended + step["min_wait"]))
                    step["min_wait"], step["max_wait"] = 0, None
                if task.start < DAY < task.end:
                    worked = floor.machine_hours[task.machine].worked
                    left = worked(round(task.end)) - worked(DAY)
                    pieces = 1 if floor.machines[task.machine].capacity else product["quantity"]
                    step |= {"times": {task.machine: int(1000 * left / pieces) / 1000}}
                    step |= {"install_time": 0, "remove_time": 0, "power_kw": None}
                    step["size"] = min(step["size"], _room(floor, task.machine, product))
                ended = task.end
            part["operations"] = [step for step in part["operations"] if step["id"] not in gone]
        product["parts"] = [part for part in product["parts"] if part["operations"]]
    for machine in data["machines"]:
        begun = [t for t in plan.tasks if t.machine == machine["id"] and t.start < DAY]
        if begun:
            last = max(begun, key=lambda task: task.start)
            family = floor.family_of(key_of(last))
            machine |= {"preheat_time": 0, "family": family}
    data["products"] += [order.model_dump() for order in new_orders(shop, rng, 4 * DAY)]
    return Shop(**data | {"start": text(DAY), "pins": []})


def _room(floor: Floor, machine: str, product: dict[str, Any]) -> float:
    return int(1000 * (floor.machines[machine].capacity or 1e6) / product["quantity"]) / 1000


def new_orders(shop: Shop, rng: random.Random, due: float) -> Iterator[Product]:
    when = Floor(shop).grid.dates.text(due)
    for model in rng.sample([p for p in shop.products if not awaited_by(p)], 3):
        order = RushOrder(id=f"new-{rng.randrange(10**6)}", like=model.id, due=when)
        yield rush_product(shop, order)[0]


def repaired_tardiness(shop: Shop, old: Schedule) -> float:
    problem = lower(shop)
    plan = simple_repair(problem, Processes(problem, Clock(60)), old)
    return Checker(shop).schedule(bare_schedule(problem, plan)).repriced.tardiness


def against_free(shop: Shop, old: Schedule, steady: Result, free: Result) -> str:
    repair, plan = repaired_tardiness(shop, old), steady.schedules[0]
    best = min(each.tardiness for each in (*free.schedules, *steady.schedules))
    gain = (repair - plan.tardiness) / (repair - best) if repair > best else 1
    values = f"repair {repair:.0f}, steady {plan.tardiness:.0f}, free {best:.0f}"
    return f"{_changed(shop, plan)}, gain {gain:.0%} ({values})"


def _changed(shop: Shop, plan: Schedule) -> str:
    left = len(plan.tasks) - len(shop.state.tasks if shop.state else ())
    return f"changed {plan.changes / left:.1%}"


def busiest(plan: Schedule) -> str:
    near = (task for task in plan.tasks if NOW <= task.start < NOW + 660)
    return Counter(task.machine for task in near).most_common(1)[0][0]


def no_event(shop: Shop, result: Result, seconds: float) -> str:
    new = greenshop.replan(shop, result, now=NOW, steady=True, time_limit=seconds)
    plan, old = new.result.schedules[0], greenshop.choose(result)
    return f"{_changed(new.shop, plan)}, tardiness {plan.tardiness:.0f} from {old.tardiness:.0f}"


def breakdown(shop: Shop, result: Result, seconds: float) -> str:
    old = greenshop.choose(result)
    events = {"now": NOW, "breakdowns": [Breakdown(machine=busiest(old), until=NOW + 660)]}
    steady, free = (
        greenshop.replan(shop, result, **events, steady=each, time_limit=seconds).result
        for each in (True, False)
    )
    aftermath = Aftermath(shop, old, Events(**events))
    return against_free(aftermath.shop, aftermath.carried, steady, free)


def three_orders(shop: Shop, result: Result, seconds: float) -> str:
    old = greenshop.choose(result)
    shop = next_export(shop, old, random.Random(0))
    steady = greenshop.solve(shop, keep=result, time_limit=seconds)
    free = greenshop.solve(shop, time_limit=seconds)
    return against_free(shop, carried_over(shop, result, old)[0], steady, free)


def five_days(shop: Shop, result: Result, seconds: float) -> str:
    rng, tally = random.Random(1), Counter[str]()
    for _ in range(4):
        old = greenshop.choose(result)
        shop, down = next_export(shop, old, rng), rng.choice(shop.machines).id
        when = Floor(shop).grid.dates.text
        closed = greenshop.Period(from_=when(0), to=when(240))
        machines = [
            m.model_copy(update={"closed": [*m.closed, closed]}) if m.id == down else m
            for m in shop.machines
        ]
        shop = shop.model_copy(update={"machines": machines})
        hit = {
            t.product
            for t in old.tasks
            if t.machine == down and t.start < DAY + 240 and t.end > DAY
        }
        for _ in range(3):
            hit |= {p.id for p in shop.products if hit.intersection(awaited_by(p))}
        result = greenshop.solve(shop, keep=result, time_limit=seconds)
        promised, ends = order_ends(old), order_ends(result.schedules[0])
        for name in (ends.keys() & promised.keys()) - hit:
            was = promised[name] - DAY
            tally["all"] += 1
            tally["day"] += when(ends[name] - 1)[:10] <= when(was - 1)[:10]
            tally["minute"] += ends[name] <= was
    day, minute = (tally[each] / tally["all"] for each in ("day", "minute"))
    return f"of {tally['all']} promised dates {day:.0%} hold, and {minute:.0%} to the minute"


def quoting(shop: Shop, result: Result, seconds: float) -> str:
    model = random.Random(2).choice([p for p in shop.products if not awaited_by(p)])
    began = time.monotonic()
    answer = greenshop.quote(shop, result, {model.id: model.quantity})
    took, end = time.monotonic() - began, answer.safe.end
    order = RushOrder(id="entered", like=model.id, due=end)
    new = greenshop.replan(
        shop, result, now=0, rush_orders=[order], steady=True, time_limit=seconds
    )
    entered = order_ends(new.result.schedules[0])["entered"]
    dates = f"safe {end:.0f}, earliest {answer.earliest.end:.0f}, bound {answer.bound:.0f}"
    return f"{took:.1f} s; {dates}; entered by a replan of its own, it ends at {entered:.0f}"


TRIALS: dict[str, Callable[[Shop, Result, float], str]] = {
    each.__name__: each for each in (no_event, breakdown, three_orders, five_days, quoting)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("shops", nargs="*")
    parser.add_argument("--generated", type=int, default=0, help="so many weeks more")
    parser.add_argument("--trials", type=lambda text: text.split(","), default=[*TRIALS])
    parser.add_argument("--time-limit", type=float, default=10)
    given = parser.parse_args()
    warnings.simplefilter("ignore", greenshop.ShopWarning)
    generated = (greenshop.generate("week", seed=FIRST_SEED + n) for n in range(given.generated))
    for shop in map(with_one_lot_each, [*map(greenshop.read, given.shops), *generated]):
        result = greenshop.mark(greenshop.solve(shop, time_limit=given.time_limit), "on-time")
        for name in given.trials:
            print(
                f"{shop.name}, {name}: {TRIALS[name](shop, result, given.time_limit)}", flush=True
            )


if __name__ == "__main__":
    main()
