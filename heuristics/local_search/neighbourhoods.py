"""The list of neighbourhoods. A new one is a function in `moves`, and a line here."""

from typing import NamedTuple

from greenshop.heuristics.kernels.jit import Callback
from greenshop.heuristics.local_search.moves import (
    batches,
    idle_time,
    jobs,
    loads,
    rerouting,
    strings,
    tasks,
    trips,
)
from greenshop.model.problem.integers import Problem


class Neighbourhood(NamedTuple):
    """`share` is its part of the time before its success is known. It `needs` a feature."""

    move: Callback
    share: float
    needs: str | None = None


NEIGHBOURHOODS = (
    Neighbourhood(tasks.insert_task, 1.2),
    Neighbourhood(tasks.swap_tasks, 4.0),
    Neighbourhood(tasks.change_machine, 1.5, "machine choice"),
    Neighbourhood(tasks.change_claim, 2.0, "shared resources"),
    Neighbourhood(tasks.change_lines, 0.1, "line choice"),
    Neighbourhood(tasks.restore_task, 1.5, "old plan"),
    Neighbourhood(jobs.shift_job, 1.5),
    Neighbourhood(jobs.swap_jobs, 0.5, "chains"),
    Neighbourhood(jobs.exchange_jobs, 3.0, "due dates"),
    Neighbourhood(jobs.overtake, 2.5, "chains"),
    Neighbourhood(batches.move_batch, 0.5),
    Neighbourhood(batches.join_family, 0.4, "changeovers"),
    Neighbourhood(loads.join_load, 2.0, "loads"),
    Neighbourhood(loads.split_load, 0.3, "loads"),
    Neighbourhood(loads.shift_load, 1.0, "loads"),
    Neighbourhood(idle_time.change_delay, 2.0, "idle time"),
    Neighbourhood(trips.insert_trip, 1.0, "routes"),
    Neighbourhood(trips.change_vehicle, 1.0, "routes"),
    Neighbourhood(trips.swap_vehicles, 0.5, "routes"),
    Neighbourhood(rerouting.reroute_part, 2.0, "routes"),
    Neighbourhood(strings.move_string, 2.0, "routes"),
    Neighbourhood(strings.swap_ends, 0.2, "routes"),
)


def neighbourhoods_for(
    problem: Problem, routes: bool, idle_time: bool, old_plan: bool
) -> list[Neighbourhood]:
    """Those that can change anything. The features are the shop's rules, and these."""
    features = {
        "machine choice": any(len(task.options) > 1 for task in problem.tasks),
        "line choice": any(machine.dedicated for machine in problem.machines),
        "chains": any(task.predecessors for task in problem.tasks),
        "routes": routes and bool(problem.transfers),
        "idle time": idle_time,
        "old plan": old_plan,
        **dict.fromkeys([None, *problem.rules], True),
    }
    return [each for each in NEIGHBOURHOODS if features.get(each.needs)]
