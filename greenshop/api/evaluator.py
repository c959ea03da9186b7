"""The compiled decoder, for other people's algorithms."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from greenshop.api.arguments import (
    as_result,
    as_shop,
    at_least,
    goal_of,
    settings_of,
    valid_schedules,
)
from greenshop.api.session import Outputs, Session
from greenshop.data.files import StrPath
from greenshop.model.errors import InputError
from greenshop.model.objectives import NAMES
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import Plan, checked_schedule, plan_of
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.records import Shop
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search.seeds import seeds_alone
from greenshop.solvers.solving import open_run

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from greenshop.heuristics.population.keys import Keys

_BITS_OF_ONE = 0x3FF << 52


class Evaluator:
    """A genome is `length` numbers from 0 to 1, and `segments` says which of them decide what.

    `objectives` names the columns of the values, and `tasks` and `trips` the genes of a segment.
    Several threads may use one evaluator.
    """

    def __init__(self, shop: Shop | StrPath, *, objectives: Sequence[str] | None = None) -> None:
        import numpy as np

        from greenshop.heuristics.population.key_coding import KeyCoder

        self._problem = problem = lower(as_shop(shop))
        goal = goal_of(problem, objectives, {})
        shared = SharedState(problem, goal, Clock(math.inf))
        first = open_run(shared)
        if first is None:
            raise InputError(f"the shop has no schedule to encode. {' '.join(shared.notes)}")
        self._first, self._checker = first, shared.checker
        self._coder = KeyCoder(problem, first)
        self._columns, self._step = np.array(goal.objectives), float(problem.grid.step)
        units = [problem.units[k].as_integer_ratio() for k in goal.objectives]
        self._numerators, self._denominators = np.array(units, float).T
        self.objectives = tuple(NAMES[k] for k in goal.objectives)
        self.tasks = tuple(task.key[:] for task in problem.tasks)
        self.trips = tuple(
            (*self.tasks[transfer.task], transfer.part) for transfer in problem.transfers
        )
        self.length = self._coder.layout.length
        self.segments = self._coder.segments

    def random(self, count: int, *, seed: int = 0) -> "Keys":
        """Genomes drawn as MOOA-LS draws its first population, a row each."""
        at_least("the number of genomes", count, 0)
        at_least("the seed", seed, 0)
        return self._coder.random(count, seed)

    def seeds(self, *, time_limit: float = 5, workers: int | None = None, seed: int = 0) -> "Keys":
        """The genomes that `mooa-ls-seeded` starts from, best first."""
        settings, plans = settings_of("mooa-ls-seeded", seed, workers), list[Plan]()

        def search(shared: SharedState, settings: Settings) -> None:
            if first := open_run(shared):
                plans.extend(seeds_alone(shared, first, settings))

        session = Session(self._problem.shop, settings, time_limit, Outputs(), self.objectives)
        session.run(search)
        return self._coder.keys(plans or session.shared.plans() or [self._first])

    def encode(self, schedules: Result | Schedule | StrPath) -> "Keys":
        """A row for each schedule, with its machines, vehicles and sequences."""
        valid = valid_schedules(self._problem.shop, as_result(schedules).schedules)
        return self._coder.keys([plan_of(self._problem, schedule) for schedule in valid])

    def evaluate(self, genomes: "ArrayLike") -> tuple["Keys", "Keys"]:
        """Each row's values, in the units of a `Schedule`, and its violation.

        The violation is 0 for a valid schedule, and else the time by which it misses deadlines
        and other limits. One genome may be given as a flat array, and gets flat answers.
        """
        import numpy as np

        keys = self._valid(genomes)
        scores, steps = self._coder.scores(np.atleast_2d(keys))
        values = scores[:, self._columns] * self._numerators / self._denominators
        violation = np.asarray(steps * self._step, np.float64)
        return (values, violation) if keys.ndim == 2 else (values[0], violation[0])

    def decode(self, genome: "ArrayLike") -> Schedule:
        """The genome's schedule, checked. One with a violation has none."""
        keys = self._valid(genome)
        if keys.ndim != 1:
            raise InputError("decode takes one genome, as a flat array")
        plan = self._coder.plan(keys)
        if plan.violation:
            raise InputError(
                f"the genome has no valid schedule: its violation is "
                f"{self._problem.grid.time(plan.violation):g}"
            )
        return checked_schedule(self._problem, self._checker, plan)

    def _valid(self, genomes: "ArrayLike") -> "Keys":
        """Compiled code checks no index, so it gets nothing that has not passed here."""
        import numpy as np

        try:
            given = np.asarray(genomes)
        except ValueError:
            raise InputError("the genomes differ in length") from None
        if given.dtype.kind not in "biuf":
            raise InputError(f"genomes hold real numbers, not {given.dtype}")
        if given.ndim not in (1, 2) or given.shape[-1] != self.length:
            raise InputError(
                f"a genome of this shop is a row of {self.length} numbers, "
                f"but the array has the shape {given.shape}"
            )
        keys = np.ascontiguousarray(given, np.float64)
        # Doubles from 0 to 1 are the smallest as unsigned integers, so one pass mostly suffices.
        if keys.size and keys.view(np.uint64).max() > _BITS_OF_ONE:
            for place in np.argwhere(~((keys >= 0) & (keys <= 1)))[:1].tolist():
                raise InputError(f"genes lie from 0 to 1, but the one at {place} is {keys[*place]}")
        return keys if keys.flags.writeable and keys.flags.aligned else keys.copy()
