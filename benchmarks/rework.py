"""A replan against the simple repair, and the speed of simulation, on the bearing shop.

python benchmarks/rework.py RESULT
"""

import sys
import time

import greenshop
from greenshop.model.checker.checking import Checker
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import checked_schedule
from greenshop.model.rework.events import Aftermath, Events
from greenshop.solvers.replanning.repairing import simple_repair
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.jobs.processes import Processes


def values(schedule: greenshop.Schedule) -> tuple[float, ...]:
    return tuple(round(v, 6) for v in (schedule.makespan, schedule.carbon, schedule.waste))


def main() -> None:
    shop, plan = greenshop.read("bearing-shop"), greenshop.choose(sys.argv[1], "greenest")
    task = next(t for t in plan.tasks if (t.product, t.operation) == ("315XC", "O12"))
    failure = greenshop.Failure(product=task.product, operation=task.operation)
    aftermath = Aftermath(shop, plan, Events(now=task.end or 0, failures=[failure]))
    problem = lower(aftermath.shop)
    repair = simple_repair(problem, Processes(problem, Clock(60)), aftermath.carried)
    repaired = values(checked_schedule(problem, Checker(aftermath.shop), repair))
    new = greenshop.replan(shop, plan, now=task.end or 0, failures=[failure], time_limit=5)
    no_worse = [
        point
        for point in map(values, new.result.schedules)
        if all(a <= b for a, b in zip(point, repaired, strict=True))
    ]
    print(f"plan {values(plan)}, failure at {task.end}, simple repair {repaired}")
    print(f"replan: {len(new.result.schedules)} schedules, gap {new.result.gap:.2%}")
    print(f"all valid: {greenshop.check(new.shop, new.result).ok}; no worse: {no_worse}")
    began = time.monotonic()
    greenshop.simulate(shop, plan, runs=1000, probability=0.05)
    print(f"1,000 scenarios of simple repair: {time.monotonic() - began:.1f} s")


if __name__ == "__main__":
    main()
