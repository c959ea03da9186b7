"""What the annealing of all workers starts from, and with which scalarisation."""

import threading
from itertools import cycle
from operator import mul
from typing import NamedTuple

import numpy as np

from greenshop.heuristics.chromosome.decoder import Score
from greenshop.heuristics.local_search.costs import Scalarisation, cost_of
from greenshop.heuristics.local_search.scalarising import towards, usual_amounts, weighted
from greenshop.heuristics.local_search.search import Run
from greenshop.model.objectives import OBJECTIVES, TARDINESS, Vector
from greenshop.model.problem.criteria import Criterion, WeightedSum
from greenshop.model.problem.front import Front, Goal
from greenshop.model.problem.plan import Plan
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search import parameters


class Start(NamedTuple):
    """`lineage` is the objective whose seed the run descends from, if any."""

    run: Run
    lineage: int | None = None


class StartSolutions:
    """The front, or else the plans nearest the limits or with the least violation, and seeds.

    Each objective's seed is annealed on apart from the front. Its lines and machines are often the
    best for that objective, but it takes several runs to overtake plans that had a head start.
    """

    def __init__(self, shared: SharedState, first: Plan) -> None:
        self._shared, self._goal, self._nearest = shared, shared.goal, first
        self._outside = Front(Goal())
        self._outside.add(first)
        self._unworked = {first.values}
        self._seed: Start | None = None
        self._lineages: dict[int, Run] = {}
        self._bests: dict[int, int] = {}
        self._kicked: int | None = None
        self._begun: set[int] = set()
        self._served: int | None = None
        # The local lower bounds set the gap, and so get every other run. An objective that gains by
        # waiting has the finest structure, and gets two.
        fine = [k for k in self._goal.objectives if OBJECTIVES[k].gains_by_waiting]
        ends: list[int | str] = [*self._goal.finest_first, *fine, "mix"]
        self._queue = cycle([each for end in ends for each in (end, "seed", "bound")])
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

    def add_seed(self, seed: Plan, relaxed: Plan, objective: int | None) -> None:
        """Keep a plan made from a relaxed solution, for one objective or for a zone."""
        self._unworked.add(seed.values)
        self.add(seed)
        if objective is None:
            bound, scale = self._goal.point(relaxed.values), self._scale(seed.values)
            self._seed = Start(Run(seed, towards(self._goal, scale, bound, seed.values, 0.7)))
        else:
            self._lineages.setdefault(objective, Run(seed, self._for_alone(objective)))

    def report(self, start: Start, plans: list[Plan]) -> None:
        """The run's plans, of which the first is its best."""
        for plan in plans:
            self.add(plan)
        if start.lineage is not None and plans:
            self._lineages[start.lineage] = start.run._replace(start=plans[0], restart=False)

    def next(self, rng: np.random.Generator, objective: int | None = None) -> Start | None:
        """For that objective, unless it is proved. Or else, by turns: each other objective,
        a random mix, a seed, and local lower bounds with wide gaps."""
        with self._lock:
            criterion, best = self._shared.criterion, self._shared.best()
            weighed = isinstance(criterion, WeightedSum)
            if criterion and best and (weighed or objective is None) and rng.random() < 0.85:
                return self._from_best(self._for_criterion(criterion, best, rng), rng)
            if objective is not None:
                self._served = objective
                return self._for_objective(objective, rng)
            while not (start := self._start_for(next(self._queue), rng)):
                pass
            return start

    def _start_for(self, purpose: int | str, rng: np.random.Generator) -> Start | None:
        goal, best = self._goal, self._best_values()
        if purpose == self._served:
            return None
        if isinstance(purpose, int):  # one that has not improved misses half of its runs
            stalled, self._bests[purpose] = self._bests.get(purpose) == best[purpose], best[purpose]
            return None if stalled and rng.random() < 0.5 else self._for_objective(purpose, rng)
        if purpose == "seed":
            seed, self._seed = self._seed, None
            return seed
        if purpose == "mix":
            shares = np.zeros(len(OBJECTIVES))
            shares[list(goal.objectives)] = rng.dirichlet(np.ones(len(goal.objectives)))
            scale = self._scale(best, rng.random() ** 3)
            return self._from_best(weighted(goal, scale, shares.tolist()), rng)
        if len(goal.objectives) == 1 or not (gaps := self._shared.gaps()):
            return None
        # The widest gap may be the bound's fault. Once that rises, the next ones count.
        _, bound, point = gaps[int(len(gaps) * rng.random() ** 2)]
        chebyshev = rng.uniform(0.4, 0.9)
        return self._from_best(towards(goal, self._scale(point), bound, point, chebyshev), rng)

    def _for_objective(self, k: int, rng: np.random.Generator) -> Start | None:
        best, lineage = self._best_values()[k], self._lineages.get(k)
        if self._shared.front.plans and best <= self._shared.lower_bounds().get(k, best):
            return None
        if lineage and (lineage.restart or (len(self._goal.objectives) > 1 and rng.random() < 0.5)):
            self._lineages[k] = lineage._replace(restart=False)
            return Start(lineage, k)
        start = self._from_best(self._for_alone(k), rng)
        if k not in self._begun:  # another objective's best plan is too far off to reheat
            self._begun.add(k)
            return Start(start.run._replace(restart=True))
        if k == TARDINESS and start.run.start.values not in self._unworked:
            # Kicks go on from the best plan while they gain, and then take turns with restarts.
            stalled = self._kicked == best
            self._kicked = None if stalled else best
            return Start(start.run._replace(restart=stalled))
        return start

    def _for_criterion(
        self, criterion: Criterion, best: Vector, rng: np.random.Generator
    ) -> Scalarisation:
        """Its sum; or one objective of its order, with no loss in those before."""
        goal, scale = self._goal, self._scale(best, 0)
        if isinstance(criterion, WeightedSum):
            parts = list(map(mul, criterion.weights, scale))
            return weighted(goal, scale, [part / max(1, sum(parts)) for part in parts])
        *before, k = criterion.order[: 1 + int(rng.integers(len(criterion.order)))]
        limits = tuple(best[j] if j in before else most for j, most in enumerate(goal.limits))
        return weighted(goal._replace(limits=limits), scale, [j == k for j in range(len(scale))])

    def _for_alone(self, k: int) -> Scalarisation:
        scale = self._scale(self._best_values(), float(k != TARDINESS))
        return weighted(self._goal, scale, [k == other for other in range(len(OBJECTIVES))])

    def _best_values(self) -> Vector:
        return tuple(map(min, zip(*(plan.values for plan in self.plans()), strict=True)))

    def _scale(self, values: Vector, padding: float = 1.0) -> Vector:
        """With all the `padding`, tardiness has the scale of the field `gap`, and counts little."""
        problem = self._shared.problem
        usual = usual_amounts(problem)
        return tuple(
            int(max(usual[k], value + padding * problem.allowances[k]))
            for k, value in enumerate(values)
        )

    def _from_best(self, goal: Scalarisation, rng: np.random.Generator) -> Start:
        """A plan that no run has made is too poor to reheat."""
        plan = min(self.plans(), key=lambda plan: cost_of(goal, Score(*plan.values)))
        fresh = plan.values in self._unworked
        return Start(Run(plan, goal, fresh or rng.random() < parameters.RESTARTS))
