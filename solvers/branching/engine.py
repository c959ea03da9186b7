"""Where the branch and bound keeps each rule, and which shops it cannot take."""

from greenshop.model.objectives import OF_ENERGY, TARDINESS
from greenshop.model.problem.front import Goal
from greenshop.model.problem.horizon import sufficient_horizon
from greenshop.model.problem.integers import Option, Problem
from greenshop.model.rules import Engine

NAME = "branch and bound"
MOST_BITS = 62  # a set of nodes or resources is one integer
LONGEST = 2**28  # times are 32-bit integers, and are multiplied by powers

BRANCH_AND_BOUND = Engine(
    f"the {NAME}",
    {
        **dict.fromkeys(("routings", "releases"), "sequencing:_place"),
        **dict.fromkeys(("machines", "rework", "transport"), "sequencing:_place"),
        **dict.fromkeys(("preheating", "energy", "waste"), "graph:set_up"),
        "lines": "assignments:_is_allowed",
        "standby": "timing:time_leaf",
        "due dates": "bounds:tardiness_of",
        "energy price": "vectors:Vectors",
    },
)


def counts_energy(problem: Problem, goal: Goal) -> bool:
    return any(goal.counts(k) and problem.tariffs[k].least for k in OF_ENERGY)


def refusal(problem: Problem, goal: Goal) -> str | None:
    """Why it cannot take the shop, if so."""
    if lacking := sorted(problem.rules - BRANCH_AND_BOUND.places.keys()):
        return f"uses {' and '.join(lacking)}"
    idle = [switch.idle_power for switch in problem.switches]
    waiting_pays = problem.span and any(idle) and counts_energy(problem, goal)
    if waiting_pays and problem.orders and goal.counts(TARDINESS):
        return 'counts tardiness together with carbon or cost under standby "span"'
    if any(problem.tariffs[k].least < 0 for k in OF_ENERGY):
        return "has a negative rate"
    if max(len(problem.tasks) + len(problem.transfers), len(idle)) > MOST_BITS:
        return f"has more than {MOST_BITS} tasks and trips, or machines and vehicles"
    if (len(problem.places) + 2) ** len(problem.vehicle_fleets) > 2**MOST_BITS:
        return "has too many vehicles"
    possible = all(task.options for task in problem.tasks) and not problem.obstacles
    if possible and max(sufficient_horizon(problem), problem.auxiliary_power, *idle) >= LONGEST:
        return "has too fine a time_step, or powers with too many digits"
    if _may_run_backwards(problem):
        return "has tasks of no length, whose restorations or trips may come in any order"
    return None


def _may_run_backwards(problem: Problem) -> bool:
    """Whether a resource could gain by doing, in one instant, a task or trip before its cause."""
    tasks, instant = problem.tasks, dict[int, list[Option]]()
    for t, task in enumerate(tasks):
        if options := [option for option in task.options if not option.duration]:
            instant[t] = options
    trips = [x for x in problem.transfers if any(not leg.duration for leg in x.legs)]
    options = [option for each in instant.values() for option in each]
    restored = {option.machine for option in options if option.block}
    chained = any(p in instant for t in instant for p in tasks[t].predecessors)
    if chained and any(not each.block and each.machine in restored for each in options):
        return True
    brought = any(trip.task in instant for trip in trips)
    return len(trips) > 1 and brought and any(trip.previous in instant for trip in trips)
