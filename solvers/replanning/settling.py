"""From the repaired plan to better ones that stay close to it."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from greenshop.heuristics.local_search.search import Budget, LocalSearch, Run
from greenshop.model.problem.front import within
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.plan import Plan
from greenshop.model.results.schedule import Schedule
from greenshop.solvers.replanning.baseline import Baseline
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.runs.threads import side_by_side
from greenshop.solvers.search.evolving import loading_kernels

_INSERTING = 0.3, 0.5  # of the time at most, but so many seconds: no move gains as much
_ROUNDS = 4  # each goes on from the best of all workers
_CALMING = 0.05  # of the time is for the least change
_MEETING = 0.2  # of the time that is left, for each try at the new orders' dates
_DEAR = 1000  # times the price of a change, so that none is made that can be avoided

_Job = Callable[[LocalSearch, Budget], Plan]


class Settling:
    """`plans` are the `repair` and the result of each run since. They may have a violation."""

    def __init__(self, shared: SharedState, old: Schedule, repair: Plan) -> None:
        self._shared, self._problem = shared, shared.problem
        self.baseline = Baseline(shared.problem, shared.goal, old)
        self.repair, self.plans = repair, [repair]

    def valid(self) -> list[Plan]:
        limits = self._shared.goal.limits
        return [plan for plan in self.plans if not plan.violation and within(plan.values, limits)]

    def steadiest(self, plans: Sequence[Plan]) -> Plan:
        """Never one that is worse in the first objective than a valid repair.

        One that meets all new orders' dates and delays no other comes first, as a quote expects.
        """
        k, baseline = self._shared.goal.objectives[0], self.baseline
        most = self.repair.values[k] if self.repair in self.valid() else math.inf
        return min(
            plans,
            key=lambda p: (
                p.violation,
                p.values[k] > most,
                not self._pleases_all(p),
                baseline.cost(p),
            ),
        )

    def _pleases_all(self, plan: Plan) -> bool:
        baseline = self.baseline
        return bool(baseline.new_dues) and baseline.keeps(
            plan, baseline.promised | baseline.new_dues
        )

    def least_changed(self, plans: Sequence[Plan]) -> Plan:
        baseline = self.baseline
        return min(plans, key=lambda p: (p.violation, len(baseline.changed(p)), baseline.cost(p)))

    def search(self, settings: Settings, share: float) -> None:
        """In that share of the time that is left."""
        shared, rngs = self._shared, np.random.default_rng(settings.seed).spawn(settings.workers)
        with loading_kernels(shared):
            searches = [LocalSearch(self._problem, rng) for rng in rngs]
            self._settle(self.repair, 1, searches[0], Budget(1))
            searches[0].insert(self.repair, (), None, Budget(1))
        clock = shared.clock.branch(share * shared.clock.remaining())
        evaluations = (settings.evaluations or math.inf) / settings.workers

        def run(
            jobs: Sequence[_Job], part: float, own: list[LocalSearch], least_seconds: float = 0
        ) -> list[Plan]:
            budget = Budget(part * evaluations, max(least_seconds, part * clock.remaining()))
            found: dict[int, Plan] = {}

            def work(w: int) -> None:
                found.update((j, jobs[j](own[w], budget)) for j in range(w, len(jobs), len(own)))

            side_by_side(shared, [partial(work, w) for w in range(min(len(jobs), len(own)))])
            return [found[j] for j in sorted(found)]

        if self.baseline.new:
            inserting = [partial(self._insert, heeding) for heeding in (True, False)]
            self.plans += run(inserting, _INSERTING[0], searches, _INSERTING[1])
        calming = partial(self._settle, self.least_changed(self.plans), _DEAR)
        self.plans += run([calming], _CALMING, searches)
        if self._new_dates_may_be_met():
            strict, tries = self.baseline.with_deadlines(), self.plans[1:]
            with loading_kernels(shared):
                own = [LocalSearch(strict, rng) for rng in rngs]
            for _ in range(_ROUNDS):
                starts = (tries[w % len(tries)] for w in range(len(own)))
                tries = run([partial(self._settle, start, 1) for start in starts], _MEETING, own)
                self.plans += [plan for plan in tries if not plan.violation]
                if any(map(self._pleases_all, self.plans)):
                    break
        for left in range(_ROUNDS, 0, -1):
            settling = partial(self._settle, self.steadiest(self.plans), 1)
            self.plans += run([settling] * len(searches), 1 / left, searches)

    def _new_dates_may_be_met(self) -> bool:
        """No plan pleases all yet, though one delays no order and no date is too early."""
        baseline = self.baseline
        if not baseline.new_dues or any(map(self._pleases_all, self.plans)):
            return False
        ends = windows_of(self._problem).ends
        in_reach = all(min(ends[t]) <= due for t, due in baseline.new_dues.items())
        return in_reach and any(baseline.keeps(plan, baseline.promised) for plan in self.plans)

    def _insert(self, heeding: bool, search: LocalSearch, budget: Budget) -> Plan:
        """New orders go in by their due dates: `heeding` the promises, or ahead of all."""
        problem, baseline = self._problem, self.baseline
        dues = {t: order.due for order in problem.orders for t in order.last_tasks}
        for t in reversed(range(len(problem.tasks))):
            for p in problem.tasks[t].predecessors if t in dues else ():
                dues[p] = min(dues.get(p, dues[t]), dues[t])
        tasks = sorted(baseline.new, key=lambda t: dues.get(t, math.inf))
        return search.insert(self.repair, tasks, baseline.promised if heeding else None, budget)

    def _settle(self, start: Plan, factor: float, search: LocalSearch, budget: Budget) -> Plan:
        baseline = self.baseline
        run, stability = Run(start, baseline.goal, False, budget), baseline.stability(start, factor)
        return search.settle(run, stability, baseline.price, self._shared.clock.remaining)
