"""Which of the two MILPs answers a query, and where one is worth more than CP-SAT."""

from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Problem
from greenshop.solvers.milp.engine import SEQUENCING, rules_at_stake
from greenshop.solvers.milp.indexed.size import MOST_COLUMNS, columns_for
from greenshop.solvers.milp.tolerances import within_tolerances
from greenshop.solvers.reductions.horizon import horizon_for
from greenshop.solvers.runs.oracle import Query

_MOST_QUICK_COLUMNS = 20_000

TOO_LARGE = (
    "calendars and series need the time-indexed MILP, which would have more than "
    f"{MOST_COLUMNS:,} variables; a coarser time_step, an earlier finish_by or a limit on the "
    "makespan makes it smaller, and CP-SAT does not grow with the number of steps"
)


def is_indexed(problem: Problem, goal: Goal) -> bool:
    return not rules_at_stake(problem, goal) <= SEQUENCING.places.keys()


def is_too_large(problem: Problem, goal: Goal, query: Query) -> bool:
    return is_indexed(problem, goal) and columns_for(problem, query) > MOST_COLUMNS


def beats_cpsat(problem: Problem, goal: Goal) -> bool:
    """Where a series is at stake and tasks only compete for steps, the time-indexed LP is tight.

    Precedence and the order on a machine or vehicle are what CP-SAT is the better at.
    """
    linked = problem.transfers or problem.changeovers or any(t.predecessors for t in problem.tasks)
    if linked or "series" not in rules_at_stake(problem, goal):
        return False
    query = Query(goal.finest_first[0], goal.limits, 0)
    trusted = within_tolerances(problem, goal, horizon_for(problem, query))
    return trusted and columns_for(problem, query) <= _MOST_QUICK_COLUMNS
