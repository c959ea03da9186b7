"""The CP-SAT models as oracles."""

import threading
from collections.abc import Callable

from greenshop.model.front import Goal
from greenshop.model.plan import Plan
from greenshop.model.problem import MAKESPAN, UNLIMITED, Problem
from greenshop.model.windows import windows_of
from greenshop.solvers.clock import Clock
from greenshop.solvers.cpsat.model import ShopModel
from greenshop.solvers.cpsat.solving import add_hint, completed, limited, new_solver, proved_bound, set_portfolio
from greenshop.solvers.oracle import Query


class CpSat:
    """The exact model, or with `routed` off its fleet relaxation. It is built when first asked."""

    def __init__(
        self, problem: Problem, goal: Goal, clock: Clock, seed: int = 0, routed: bool = True
    ) -> None:
        self.name = "CP-SAT" if routed or not problem.moves else "fleet relaxation"
        self._problem, self._goal, self._clock = problem, goal, clock
        self._seed, self._routed = seed, routed
        self._built: ShopModel | None = None
        self._lock = threading.Lock()

    def minimise(self, query: Query, found: Callable[[Plan], object]) -> int:
        if query.box[MAKESPAN] < windows_of(self._problem).critical_path:
            return UNLIMITED + 1
        deadline = self._clock.elapsed() + query.seconds
        shop = self._model(query)
        model = limited(shop.model, shop.objectives, query)
        if query.hint:
            add_hint(model, completed(model, shop.settings(query.hint), self._clock))
        self._seed += 1
        solver = new_solver(max(0, deadline - self._clock.elapsed()), query.workers, self._seed)
        set_portfolio(solver, needs_lp=len(shop.objectives) > 1)
        return proved_bound(solver, model, self._clock, lambda value: found(shop.read(value)))

    def _model(self, query: Query) -> ShopModel:
        longest = max(self._problem.horizon, query.hint.values[MAKESPAN] if query.hint else 0)
        horizon = min(query.box[MAKESPAN], longest)
        with self._lock:
            if self._built is None or self._built.tasks.horizon < horizon:
                self._built = ShopModel(self._problem, self._goal, horizon, self._clock, self._routed)
            return self._built
