"""How large the time-indexed MILP of a query is. No solver is loaded to find out."""

from collections import Counter, defaultdict

from greenshop.model.objectives import OF_ENERGY
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Fleet, Option, Problem, Station
from greenshop.solvers.milp.indexed.moments import Moments, below_the_hint, kinds_of, moments_for
from greenshop.solvers.runs.oracle import Query

MOST_COLUMNS = 300_000


def needs_network(problem: Problem, machine: Station, options: list[Option], priced: bool) -> bool:
    """Whether it matters which of a machine's tasks follow each other, or which come first."""
    if machine.changeovers is not None or not all(option.block for option in options):
        return True
    return priced and problem.span and bool(machine.switch.idle_power or machine.preheat_energy)


def columns_for(problem: Problem, query: Query) -> int:
    """About how many variables it has."""
    goal, moments = (
        Goal((query.objective,), query.zone),
        moments_for(problem, below_the_hint(query)),
    )
    counted = [problem.tariffs[k] for k in OF_ENERGY if goal.counts(k)]
    varies = any(tariff.varies for tariff in counted)
    starts: Counter[int] = Counter()
    options, families = defaultdict(list), defaultdict(set)
    for t, *_ in kinds_of(problem):
        for option, span in zip(problem.tasks[t].options, moments.tasks[t], strict=True):
            starts[option.machine] += span.width
            options[option.machine].append(option)
            families[option.machine].add(problem.tasks[t].family)
    columns = moments.horizon * (1 + len(problem.orders))
    for m, count in starts.items():
        machine = problem.machines[m]
        if needs_network(problem, machine, options[m], bool(counted)):
            states = 1 if machine.changeovers is None else len(families[m])
            waits = 3 + varies * machine.restart.after if machine.restart and counted else 0
            count += _steps(problem, machine, moments) * states * (3 + states + waits)
            count *= 1 + sum(not option.block for option in options[m])
        columns += count
    return columns + sum(_fleet_columns(problem, f, moments) for f in range(len(problem.fleets)))


def _steps(problem: Problem, resource: Station | Fleet, moments: Moments) -> int:
    return max(0, problem.calendar_of(resource).working(moments.horizon) - resource.switch.ready)


def _fleet_columns(problem: Problem, f: int, moments: Moments) -> int:
    legs = [
        (j, leg, span)
        for j, transfer in enumerate(problem.transfers)
        for leg, span in zip(transfer.legs, moments.trips[j], strict=True)
        if leg.fleet == f
    ]
    origins, goals = {leg.origin for _, leg, _ in legs}, {leg.destination for _, leg, _ in legs}
    drives = _steps(problem, problem.fleets[f], moments) * len(goals) * (3 + len(origins))
    instant = len({j for j, leg, _ in legs if not leg.duration})
    return (1 + instant) * (drives + sum(span.width for _, _, span in legs))
