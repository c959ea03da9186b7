"""The points that cut nodes off, and the new ones that leaves give."""

from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.model.problem.integers import UNLIMITED
from greenshop.solvers.branching.state import Search
from greenshop.solvers.branching.vectors import ENERGY, LATENESS, SCRAP, TIME


@shared
def focus(search: Search, waste: int) -> None:
    """List as `steps` the points with at most that waste, but none that another makes useless."""
    status, steps, count = search.status[0], search.steps, 0
    for i in range(len(search.known) + status.found):
        point = search.known[i] if i < len(search.known) else search.found[i - len(search.known)]
        status.steps = count
        if (
            point[SCRAP] > waste
            or energy_limit(search, point[TIME], point[LATENESS]) <= point[ENERGY]
        ):
            continue
        j, count = count, count + 1
        while j and steps[j - 1, TIME] > point[TIME]:
            for k in range(4):
                steps[j, k] = steps[j - 1, k]
            j -= 1
        for k in range(4):
            steps[j, k] = point[k]
    status.steps = count


@inner
def energy_limit(search: Search, makespan: int, tardiness: int) -> int:
    """The energy from which on the steps cut off a schedule with those values."""
    steps, least = search.steps, UNLIMITED
    for i in range(search.status[0].steps):
        if steps[i, TIME] > makespan:
            break
        if steps[i, LATENESS] <= tardiness:
            least = min(least, steps[i, ENERGY])
    return least


@inner
def next_step(search: Search, makespan: int) -> int:
    """The next larger makespan at which that limit may fall."""
    for i in range(search.status[0].steps):
        if search.steps[i, TIME] > makespan:
            return int(search.steps[i, TIME])
    return UNLIMITED


@inner
def is_cut_off(search: Search, makespan: int, energy: int, waste: int, tardiness: int) -> bool:
    """By a known point. It needs no `focus`."""
    known = search.known
    for i in range(len(known)):
        if (
            (known[i, TIME] <= makespan)
            & (known[i, ENERGY] <= energy)
            & (known[i, SCRAP] <= waste)
            & (known[i, LATENESS] <= tardiness)
        ):
            return True
    return False


@shared
def add_found(search: Search) -> int:
    """Add the point in `bound`, drop those found that it dominates, and return its index."""
    status, found, schedules, kept = search.status[0], search.found, search.schedules, 0
    for i in range(status.found):
        better = False
        for k in range(4):
            better |= found[i, k] < search.bound[k] * search.minimised[k]
            found[kept, k] = found[i, k]
        for row in range(3):
            for n in range(schedules.shape[2]):
                schedules[kept, row, n] = schedules[i, row, n]
        kept += better
    for k in range(4):
        found[kept, k] = search.bound[k] * search.minimised[k]
    status.found = kept + 1
    focus(search, status.waste)
    return kept
