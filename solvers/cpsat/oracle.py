"""The CP-SAT models as oracles."""

import threading
from collections.abc import Callable
from typing import Literal

from greenshop.model.front import Goal
from greenshop.model.plan import Plan
from greenshop.model.problem import CARBON, MAKESPAN, UNLIMITED, Problem
from greenshop.model.windows import windows_of
from greenshop.solvers.clock import Clock
from greenshop.solvers.cpsat.assignment import AssignmentModel
from greenshop.solvers.cpsat.model import ShopModel
from greenshop.solvers.cpsat.solving import (
    add_hint,
    completed,
    limited,
    new_solver,
    proved_bound,
    set_portfolio,
)
from greenshop.solvers.oracle import Query

Level = Literal["CP-SAT", "fleet relaxation", "assignment relaxation"]

# A relaxation's last digits are not worth waiting for: its distance from the front is far larger.
_RELAXED_GAP = 2e-4


class CpSat:
    """The exact model or a relaxation. It is built when first asked, and kept."""

    def __init__(
        self, problem: Problem, goal: Goal, clock: Clock, seed: int = 0, level: Level = "CP-SAT"
    ) -> None:
        self.name = level
        self._problem, self._goal, self._clock, self._seed = problem, goal, clock, seed
        self._built: ShopModel | AssignmentModel | None = None
        self._lock = threading.Lock()

    def minimise(self, query: Query, found: Callable[[Plan], object]) -> int:
        if query.box[MAKESPAN] < windows_of(self._problem).critical_path:
            return UNLIMITED + 1
        deadline = self._clock.elapsed() + query.seconds
        shop = self._model(query)
        model = limited(shop.model, shop.objectives, query)
        if query.hint and isinstance(shop, ShopModel):
            add_hint(model, completed(model, shop.settings(query.hint), self._clock))
        self._seed += 1
        solver = new_solver(max(0, deadline - self._clock.elapsed()), query.workers, self._seed)
        linear = isinstance(shop, AssignmentModel)
        set_portfolio(solver, needs_lp=linear or len(shop.objectives) > 1)
        if self.name != "CP-SAT" and query.objective == CARBON:
            solver.parameters.relative_gap_limit = _RELAXED_GAP
        return proved_bound(solver, model, self._clock, lambda value: found(shop.read(value)))

    def _model(self, query: Query) -> ShopModel | AssignmentModel:
        problem, goal = self._problem, self._goal
        longest = max(problem.horizon, query.hint.values[MAKESPAN] if query.hint else 0)
        horizon = min(query.box[MAKESPAN], longest)
        with self._lock:
            if self._built is None or self._built.horizon < horizon:
                if self.name == "assignment relaxation":
                    self._built = AssignmentModel(problem, goal, horizon)
                else:
                    self._built = ShopModel(problem, goal, horizon, self._clock, self.name == "CP-SAT")
            return self._built
