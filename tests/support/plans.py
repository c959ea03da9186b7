"""Plans for tests of the heuristics to start from."""

from greenshop.heuristics.construction.list_scheduling import allowed_options, list_schedule
from greenshop.solvers.search.lines import lines_without_search


def first_plan(problem):
    """The list schedule, without values."""
    return list_schedule(problem, allowed_options(problem, lines_without_search(problem)))
