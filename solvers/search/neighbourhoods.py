"""CP-SAT neighbourhoods: free a little of a plan, and look for one that dominates it.

They restrict the model, so they give schedules and never a bound.
"""

import numpy as np

from greenshop.model.problem.front import Goal
from greenshop.model.problem.plan import Plan, chosen_options
from greenshop.solvers.cpsat.freed import Freed
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.ledger import Ledger

_MOST_NODES = 1_000
_SECONDS = 3.0


class Neighbourhoods:
    """Each kind grows while CP-SAT finishes it in time, and shrinks when it does not."""

    def __init__(self, ledger: Ledger, rng: np.random.Generator) -> None:
        self._ledger, self._problem, self._rng = ledger, ledger.problem, rng
        self._sizes = {self._time_window: 14.0, self._area: 14.0}
        if ledger.problem.moves:
            self._sizes[self._vehicles] = 20.0

    def improve(self, plan: Plan, seconds: float) -> bool:
        """Try one neighbourhood. Returns False if the shop is too large or the time too short."""
        ledger, nodes = self._ledger, len(self._problem.tasks) + len(self._problem.moves)
        if nodes > _MOST_NODES or seconds < nodes / 300:
            return False
        kind = list(self._sizes)[self._rng.integers(len(self._sizes))]
        freed, seconds = kind(plan, int(self._sizes[kind])), min(seconds, _SECONDS)
        arguments = ledger.goal, freed, seconds, int(self._rng.integers(2**31))
        finished = ledger.call(
            "CP-SAT", _reoptimise, *arguments, seconds=seconds, emit=ledger.add_checked
        )
        self._sizes[kind] = max(4.0, self._sizes[kind] * (1.3 if finished else 0.8))
        return True

    def _around(self, plan: Plan, tasks: list[int]) -> Freed:
        own = frozenset(tasks)
        moves = (j for j, m in enumerate(self._problem.moves) if m.task in own or m.previous in own)
        return Freed(plan, own, frozenset(moves))

    def _stretch(self, items: list[int], size: int) -> list[int]:
        first = self._rng.integers(max(1, len(items) - size + 1))
        return items[first : first + size]

    def _time_window(self, plan: Plan, size: int) -> Freed:
        return self._around(plan, self._stretch(np.argsort(plan.starts).tolist(), size))

    def _area(self, plan: Plan, size: int) -> Freed:
        """Tasks on machines that can stand in for one another, or that a part passes in a row."""
        tasks, options = self._problem.tasks, chosen_options(self._problem, plan)
        centre = tasks[self._rng.integers(len(tasks))]
        near = (centre, *(tasks[t] for t in centre.predecessors))
        machines = {option.machine for task in near for option in task.options}
        inside = [t for t in np.argsort(plan.starts).tolist() if options[t].machine in machines]
        return self._around(plan, self._stretch(inside, size))

    def _vehicles(self, plan: Plan, size: int) -> Freed:
        trips = sorted((j for route in plan.routes for j in route), key=plan.pickups.__getitem__)
        return Freed(plan, frozenset(), frozenset(self._stretch(trips, size)))


def _reoptimise(context: Context, goal: Goal, freed: Freed, seconds: float, seed: int) -> bool:
    from greenshop.solvers.cpsat.neighbourhood import reoptimise

    return reoptimise(context, goal, freed, seconds, seed)
