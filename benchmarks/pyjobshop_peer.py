"""greenshop beside PyJobShop on a benchmark folder, in one run.

pip install ".[benchmarks]"
python benchmarks/pyjobshop_peer.py FOLDER --time-limit 10

PyJobShop gets makespan and tardiness with releases, deadlines, waits, shared resources, and either
calendars or changeovers. Each of its schedules is priced by greenshop's checker.
"""

import argparse
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import pyjobshop
from pyjobshop.constants import MAX_VALUE

import greenshop
from greenshop.experiments.benchmark import (
    distance_of,
    known_instances,
    mean_distance,
    objective_of,
)
from greenshop.model.objectives import NAMES
from greenshop.model.problem.horizon import is_endless, sufficient_horizon
from greenshop.model.problem.integers import UNLIMITED, Problem, Station
from greenshop.model.problem.lowering import lower


class Outcome(NamedTuple):
    value: float | None
    proved: bool

    def __str__(self) -> str:
        return "none found" if self.value is None else f"{self.value:.8g}{' proved' * self.proved}"


def beyond_the_peer(problem: Problem, objective: str) -> str | None:
    """What PyJobShop cannot state, or would state as another problem."""
    lacking = {
        objective: objective not in ("makespan", "tardiness"),
        "vehicles": problem.fleets,
        "mid-run": problem.shop.state,
        "lines": any(machine.dedicated for machine in problem.machines),
        "restoration": any(o.block > o.duration for t in problem.tasks for o in t.options),
        "first changeovers": any(machine.family is not None for machine in problem.machines),
        "pauses in changeovers": problem.changeovers and "calendars" in problem.rules,
        "weeks that differ": is_endless(problem),
    }
    return next((name for name, used in lacking.items() if used), None)


def breaks_of(problem: Problem, machine: Station) -> list[tuple[int, int]]:
    """Its closed periods, and the time before it is warm."""
    calendar, closed = problem.calendar_of(machine), []
    ready, since = calendar.clock(machine.switch.ready), 0
    for opens, closes, _ in calendar.periods(sufficient_horizon(problem)):
        if closes > ready:
            closed.append((since, max(opens, ready)))
            since = closes
    return [(begin, end) for begin, end in closed if begin < end]


def model_of(problem: Problem, objective: str) -> tuple[pyjobshop.Model, list[int]]:
    """The model, and the machine of each of its modes."""
    model, machine_of = pyjobshop.Model(), []
    machines = [model.add_machine(breaks_of(problem, machine)) for machine in problem.machines]
    pools = [model.add_renewable(pool.capacity) for pool in problem.pools]
    jobs = {}
    if objective == "tardiness":
        for last, due, weight in problem.orders:
            jobs[problem.tasks[last[0]].key.product] = model.add_job(weight, due_date=due)
    tasks = []
    for task in problem.tasks:
        own = model.add_task(
            job=jobs.get(task.key.product),
            earliest_start=task.release,
            latest_start=min(task.latest_start, MAX_VALUE),
            latest_end=min(task.deadline, MAX_VALUE),
            allow_breaks="calendars" in problem.rules and not task.unbroken,
        )
        tasks.append(own)
        for option in task.options:
            held = [machines[option.machine], *(pools[pool] for pool, _ in option.needs)]
            model.add_mode(own, held, option.duration, [0, *(amount for _, amount in option.needs)])
            machine_of.append(option.machine)
        for previous in task.predecessors:
            model.add_end_before_start(tasks[previous], own)
        for previous, least, most in task.waits:
            if least == most:
                model.add_end_at_start(tasks[previous], own, least)
                continue
            model.add_end_before_start(tasks[previous], own, least)
            if most < UNLIMITED:
                model.add_start_before_end(own, tasks[previous], -most)
    for m in (m for m, machine in enumerate(problem.machines) if machine.changeovers is not None):
        able = [t for t, task in enumerate(problem.tasks) if m in (o.machine for o in task.options)]
        for a, b in permutations(able, 2):
            if steps := problem.changeover(m, a, b):
                model.add_setup_time(machines[m], tasks[a], tasks[b], steps)
    model.set_objective(**{"weight_total_tardiness" if jobs else "weight_makespan": 1})
    return model, machine_of


def peer(problem: Problem, objective: str, seconds: float, workers: int) -> Outcome:
    """Building the model is not timed."""
    model, machine_of = model_of(problem, objective)
    result = model.solve(time_limit=seconds, num_workers=workers, display=False)
    if result.status.name not in ("OPTIMAL", "FEASIBLE"):
        return Outcome(None, False)
    names = [problem.machines[machine_of[each.mode]].name for each in result.best.tasks]
    tasks = tuple(
        greenshop.ScheduledTask(*task.key, name, problem.grid.time(found.start))
        for task, name, found in zip(problem.tasks, names, result.best.tasks, strict=True)
    )
    value = problem.value(NAMES.index(objective), round(result.objective))
    schedule = replace(greenshop.Schedule(makespan=0, tasks=tasks), **{objective: value})
    (verdict,) = greenshop.check(problem.shop, schedule).schedules
    if verdict.broken_rules:
        raise SystemExit(f"PyJobShop's schedule is invalid: {verdict.broken_rules[0]}")
    priced = getattr(verdict.repriced, objective)
    proved = result.status.name == "OPTIMAL"
    if priced > value or (proved and priced < value):
        raise SystemExit(f"PyJobShop states {objective} {value}, but its schedule has {priced}")
    return Outcome(priced, proved)


def ours(shop: greenshop.Shop, objective: str, seconds: float, workers: int) -> Outcome:
    result = greenshop.solve(shop, objectives=[objective], time_limit=seconds, workers=workers)
    value = getattr(result.schedules[0], objective) if result.schedules else None
    return Outcome(value, result.status == "optimal")


def summary(column: list[tuple[Outcome, float | None]]) -> str:
    found = [d for each, best in column if (d := distance_of(each.value, best)) is not None]
    if not found:
        return ""
    proved = sum(each.proved for each, _ in column)
    return f"{mean_distance(found):.2%} over {len(found)}, {proved} proved"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--only", default="*")
    parser.add_argument("--peer-only", action="store_true", help="leave greenshop out")
    given = parser.parse_args()
    print("| instance | best known | greenshop | PyJobShop |\n|---|---|---|---|")
    own, others = [], []
    for known in known_instances(given.folder, given.only):
        shop = greenshop.read(known.path)
        problem, run = lower(shop), (objective_of(shop), given.time_limit, given.workers)
        if not given.peer_only:
            own.append((ours(shop, *run), known.upper))
        if not (lacking := beyond_the_peer(problem, run[0])):
            others.append((peer(problem, *run), known.upper))
        best = "" if known.upper is None else f"{known.upper:.8g}"
        theirs = f"cannot state {lacking}" if lacking else others[-1][0]
        print(f"| {known.name} | {best} | {own[-1][0] if own else ''} | {theirs} |", flush=True)
    print(f"| mean distance | | {summary(own)} | {summary(others)} |")


if __name__ == "__main__":
    main()
