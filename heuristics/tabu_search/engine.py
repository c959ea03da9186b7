"""Where the tabu search keeps each rule."""

from greenshop.model.rules import Engine

TABU_SEARCH = Engine(
    "the tabu search",
    {
        **dict.fromkeys(("routings", "machines", "rework"), "graph:retime"),
        **dict.fromkeys(("preheating", "mid-run", "releases"), "graph:new_graph"),
        # The decoder prices its plans.
        **dict.fromkeys(("energy", "standby", "waste", "due dates")),
        **dict.fromkeys(("energy price", "series", "switching off")),
        "lines": "insertions:_serves",
        "transport": "edits:_follow_tasks",
    },
)
