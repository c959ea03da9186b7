"""The solvers as oracles. Each call is a job, so only the job's process loads the solver."""

from collections.abc import Callable
from itertools import count

from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.front import Goal
from greenshop.model.problem.plan import Plan, binding_ends
from greenshop.solvers.cpsat.engine import CPSAT
from greenshop.solvers.milp.engine import MILP, TIMING
from greenshop.solvers.milp.tolerances import Confirmed
from greenshop.solvers.runs.jobs.protocol import Context, Runner
from greenshop.solvers.runs.ledger import Ledger
from greenshop.solvers.runs.oracle import Model, Oracle, Query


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


def oracle_for(
    ledger: Ledger, name: Model, seed: int = 0, milp_solver: str | None = None
) -> Oracle:
    """The model as an oracle whose answers count as proofs."""
    for engine in (MILP, TIMING) if name == "MILP" else (CPSAT,):
        engine.admit(ledger.problem.rules)  # here, since a job's refusal would be a failed call
    backend = Backend(ledger.runner, ledger.goal, name, seed, milp_solver)
    if name == "MILP":
        return Confirmed(ledger, backend, Backend(ledger.runner, ledger.goal, "CP-SAT", seed))
    return backend


def _minimise(
    context: Context, name: Model, goal: Goal, query: Query, seed: int, milp_solver: str | None
) -> int:
    if name == "MILP":
        from greenshop.solvers.milp.solving import minimise_milp

        return minimise_milp(context, goal, query, seed, milp_solver)
    from greenshop.solvers.search.cpsat_queries import minimise_cpsat

    return minimise_cpsat(context, goal, query, seed, name)


def retime(context: Context, plan: Plan) -> Plan | None:
    """The plan at its least carbon, with no other objective raised."""
    from greenshop.solvers.milp.timing import retimed

    return retimed(
        context.problem, plan, plan.values[MAKESPAN], binding_ends(context.problem, plan)
    )
