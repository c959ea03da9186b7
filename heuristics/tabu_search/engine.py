"""Where the tabu search keeps each rule."""

from greenshop.model.problem.integers import Problem
from greenshop.model.rules import Engine

TABU_SEARCH = Engine(
    "the tabu search",
    {
        **dict.fromkeys(("routings", "machines", "rework"), "graph:set_heads"),
        **dict.fromkeys(("preheating", "mid-run"), "graph:new_graph"),
        # The decoder prices its plans.
        **dict.fromkeys(("energy", "standby", "waste", "due dates")),
        "lines": "moves:_serves",
    },
)


def binding_rules(problem: Problem) -> frozenset[str]:
    """A layout or a fleet changes no makespan where no part ever needs a trip."""
    return problem.rules if problem.moves else problem.rules - {"transport"}
