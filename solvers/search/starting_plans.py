"""What the local searches of all workers start from, and whose turn it is."""

import threading
from itertools import cycle
from typing import NamedTuple

import numpy as np

from greenshop.heuristics.chromosome.decoder import Score
from greenshop.heuristics.local_search import scalarising
from greenshop.heuristics.local_search.annealing import Aim, cost_of
from greenshop.model.objectives import MAKESPAN, OBJECTIVES, TARDINESS, Vector
from greenshop.model.problem.front import Front, Goal
from greenshop.model.problem.plan import Plan
from greenshop.solvers.runs.shared_state import SharedState


class Errand(NamedTuple):
    """`rough`: the start is not yet fitted to the aim. `line`: the objective it is bred for."""

    start: Plan
    aim: Aim
    rough: bool = False
    line: int | None = None


def _turns(goal: Goal) -> list[str | int]:
    """The local lower bounds set the gap, and so get every other run.

    An objective that gains by waiting has the finest structure, and so gets two turns. So does
    tardiness, since a run settles early on which orders are late, and another may choose better.
    """
    fine = [k for k in goal.objectives if OBJECTIVES[k].gains_by_waiting or k == TARDINESS]
    ends: list[str | int] = [*goal.finest_first, *fine, "mix"]
    return [turn for end in ends for turn in (end, "seed", "local lower bound")]


class StartingPlans:
    """The front, or else the plans nearest the limits or with the least violation, and seeds.

    Each objective's seed is bred on apart from the front. Its lines and machines are often the
    best for that objective, but it takes several runs to overtake plans that had a head start.
    """

    def __init__(self, shared: SharedState, first: Plan) -> None:
        self._shared, self._goal = shared, shared.goal
        self._outside = Front(Goal())
        self._outside.add(first)
        self._nearest = first
        self._seed: Errand | None = None
        self._lines: dict[int, Errand] = {}
        self._bests: dict[int, int] = {}
        self._turns = cycle(_turns(shared.goal))
        self._lock = threading.RLock()

    def add(self, plan: Plan) -> None:
        self._shared.add(plan)
        if not self._shared.front.plans:
            with self._lock:
                self._outside.add(plan)
                self._nearest = min(plan, self._nearest, key=lambda each: each.violation)

    def plans(self) -> list[Plan]:
        with self._lock:
            return self._shared.plans() or list(self._outside.plans.values()) or [self._nearest]

    def sow(self, seed: Plan, relaxed: Plan, objective: int | None) -> None:
        """Keep a plan made from a relaxed solution, for one objective or for a zone."""
        self.add(seed)
        if objective is None:
            aim = scalarising.towards(
                self._goal,
                self._scale(seed.values),
                self._goal.point(relaxed.values),
                seed.values,
                0.7,
            )
            self._seed = Errand(seed, aim, rough=True)
        else:
            shares = [k == objective for k in range(len(OBJECTIVES))]
            aim = scalarising.weighted(self._goal, self._scale(seed.values), shares)
            self._lines.setdefault(objective, Errand(seed, aim, True, objective))

    def report(self, errand: Errand, best: Plan) -> None:
        if errand.line is not None:
            self._lines[errand.line] = errand._replace(start=best, rough=False)

    def next_errand(self, rng: np.random.Generator) -> Errand:
        """In turn: each unproved objective, any mix, a seed, and local lower bounds with wide gaps.

        An objective that has not improved since its last turn misses half of them. Not so
        tardiness, whose runs end far apart.
        """
        with self._lock:
            while not (errand := self._errand_for(next(self._turns), rng)):
                pass
            return errand

    def fastest(self) -> Errand:
        """From the fastest plan, with all objectives alike."""
        start = min(self.plans(), key=lambda plan: (plan.values[MAKESPAN], plan.values))
        shares = [1 / len(self._goal.objectives)] * len(OBJECTIVES)
        return Errand(start, scalarising.weighted(self._goal, self._scale(start.values), shares))

    def afresh(self, rng: np.random.Generator) -> Errand | None:
        """Towards the widest gap, not from the nearest plan but from the least tardy.

        Where a shared resource sets the pace, the first plan to fit into the week keeps its late
        orders late: bringing one in costs more time than is left.
        """
        with self._lock:
            if not (aim := self._local_bound_aim(rng, widest=True)):
                return None
            start = min(self.plans(), key=lambda plan: (plan.values[TARDINESS], plan.values))
            return Errand(start, aim, rough=True)

    def _errand_for(self, turn: object, rng: np.random.Generator) -> Errand | None:
        goal, plans = self._goal, self.plans()
        best = tuple(map(min, zip(*(plan.values for plan in plans), strict=True)))
        shares = np.zeros(len(OBJECTIVES))
        # A relaxation's machines say little where a shared resource sets the pace.
        if turn == "seed" and not self._shared.problem.pools:
            seed, self._seed = self._seed, None
            return seed
        if turn in ("local lower bound", "seed"):
            aim = self._local_bound_aim(rng, widest=turn == "seed")
            return self._from_best(aim) if aim else None
        if isinstance(turn, int):
            if best[turn] <= self._shared.lower_bounds().get(turn, best[turn]):
                return None
            line = self._lines.get(turn)
            stalled, self._bests[turn] = self._bests.get(turn) == best[turn], best[turn]
            if stalled and turn != TARDINESS and not (line and line.rough) and rng.random() < 0.5:
                return None
            if line and (line.rough or (len(goal.objectives) > 1 and rng.random() < 0.5)):
                self._lines[turn] = line._replace(rough=False)
                return line
            shares[turn] = 1
        else:
            shares[list(goal.objectives)] = rng.dirichlet(np.ones(len(goal.objectives)))
        return self._from_best(scalarising.weighted(goal, self._scale(best), shares.tolist()))

    def _local_bound_aim(self, rng: np.random.Generator, widest: bool) -> Aim | None:
        gaps = self._shared.gaps() if len(self._goal.objectives) > 1 else []
        if not gaps:
            return None
        # The widest gap may be the bound's fault. Once that rises, the next ones count.
        _, local_bound, point = gaps[0 if widest else int(len(gaps) * rng.random() ** 2)]
        stress = rng.uniform(0.4, 0.9)
        return scalarising.towards(self._goal, self._scale(point), local_bound, point, stress)

    def _scale(self, values: Vector) -> Vector:
        """What the gap takes its shares of."""
        return tuple(map(sum, zip(values, self._shared.problem.allowances, strict=True)))

    def _from_best(self, aim: Aim) -> Errand:
        return Errand(min(self.plans(), key=lambda plan: cost_of(aim, Score(*plan.values))), aim)
