"""The solvers as oracles. Each call is a job, so only the job's process loads the solver."""

from collections.abc import Callable
from itertools import count
from typing import TYPE_CHECKING

from greenshop.model.objectives import CARBON, MAKESPAN
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan, binding_ends
from greenshop.solvers.cpsat.engine import CPSAT
from greenshop.solvers.milp.choice import TOO_LARGE, is_indexed, is_too_large
from greenshop.solvers.milp.engine import MILP, TIMING, rules_at_stake
from greenshop.solvers.milp.tolerances import Confirmed
from greenshop.solvers.runs.jobs.protocol import Context, Runner
from greenshop.solvers.runs.oracle import Model, Oracle, Query
from greenshop.solvers.runs.shared_state import SharedState

if TYPE_CHECKING:
    from greenshop.solvers.bounds.lagrangian.tardiness import TardinessRelaxation


class Backend:
    """`milp_solver` names a Pyomo solver to use for the MILP in place of HiGHS."""

    def __init__(
        self, runner: Runner, goal: Goal, name: Model, seed: int = 0, milp_solver: str | None = None
    ) -> None:
        self.name = name
        self._runner, self._goal, self._milp_solver = runner, goal, milp_solver
        self._seeds = count(seed * 1000)

    def minimise(self, query: Query, found: Callable[[Plan], object]) -> int:
        arguments = self.name, self._goal, query, next(self._seeds) % 2**31, self._milp_solver
        return self._runner.call(_minimise, *arguments, seconds=query.seconds, emit=found)


class _WithinSize:
    """The MILP, which leaves a zone open rather than build a model that is too large."""

    name = "MILP"

    def __init__(self, shared: SharedState, backend: Backend) -> None:
        self._shared, self._backend = shared, backend

    def minimise(self, query: Query, found: Callable[[Plan], object]) -> int:
        if is_too_large(self._shared.problem, self._shared.goal, query):
            self._shared.note(f"The MILP left zones open: {TOO_LARGE}.")
            return 0
        return self._backend.minimise(query, found)


def oracle_for(
    shared: SharedState, name: Model, seed: int = 0, milp_solver: str | None = None
) -> Oracle:
    """The model as an oracle whose answers count as proofs."""
    problem, goal = shared.problem, shared.goal
    if name == "toll relaxation":
        from greenshop.solvers.bounds.lagrangian.oracle import LagrangianRelaxation

        return LagrangianRelaxation(problem, goal, shared.clock)
    if name == "tardiness relaxation":
        return tardiness_relaxation(shared)
    if name == "MILP":
        return milp_oracle(shared, seed, milp_solver)
    CPSAT.admit(problem.rules)  # here, since a job's refusal would be a failed call
    return Backend(shared.runner, goal, name, seed)


def tardiness_relaxation(shared: SharedState) -> "TardinessRelaxation":
    """The same throughout a goal, so that its multipliers can be given as evidence."""
    from greenshop.solvers.bounds.lagrangian.tardiness import TardinessRelaxation

    if not isinstance(shared.multipliers, TardinessRelaxation):
        shared.multipliers = TardinessRelaxation(shared.problem, shared.goal, shared.clock)
    return shared.multipliers


def milp_oracle(shared: SharedState, seed: int = 0, milp_solver: str | None = None) -> Confirmed:
    problem, goal = shared.problem, shared.goal
    MILP.admit(problem.rules)
    if not is_indexed(problem, goal):
        TIMING.admit(rules_at_stake(problem, goal))
    milp = _WithinSize(shared, Backend(shared.runner, goal, "MILP", seed, milp_solver))
    return Confirmed(shared, milp, Backend(shared.runner, goal, "CP-SAT", seed))


def _minimise(
    context: Context, name: Model, goal: Goal, query: Query, seed: int, milp_solver: str | None
) -> int:
    if name == "MILP" and is_indexed(context.problem, goal):
        from greenshop.solvers.milp.indexed.solving import minimise_indexed

        return minimise_indexed(context, query, seed, milp_solver)
    if name == "MILP":
        from greenshop.solvers.milp.solving import minimise_sequencing

        return minimise_sequencing(context, goal, query, seed, milp_solver)
    from greenshop.solvers.search.cpsat_queries import minimise_cpsat

    return minimise_cpsat(context, goal, query, seed, name)


def gains_by_timing(problem: Problem, goal: Goal) -> bool:
    """Whether `retime` can save standby that the decoder leaves."""
    idle = problem.span and any(switch.idle_power for switch in problem.switches)
    return idle and CARBON in goal.objectives and problem.rules <= TIMING.places.keys()


def retime(context: Context, plan: Plan) -> Plan | None:
    """The plan at its least carbon, with no other objective raised."""
    from greenshop.solvers.milp.timing import retimed

    TIMING.admit(context.problem.rules)
    return retimed(
        context.problem, plan, plan.values[MAKESPAN], binding_ends(context.problem, plan)
    )
