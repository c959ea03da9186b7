"""Where the heuristics keep each rule.

They time schedules in two places: the compiled decoder, and the plan builder, which is plain Python
so that a first plan waits for no compiler.
"""

from greenshop.model.rules import Engine

DECODER = Engine(
    "the decoder",
    {
        "routings": "decoder:place_task",
        "machines": "decoder:_occupy",
        "preheating": "tables:_resources",
        "rework": "decoder:place_task",
        "lines": "edits:is_allowed",
        "transport": "decoder:place_trip",
        "energy": "decoder:schedule_early",
        "standby": "decoder:standby_energy",
        "waste": "decoder:schedule_early",
        "mid-run": "tables:_resources",
    },
)

BUILDER = Engine(
    "list scheduling",
    {
        **dict.fromkeys(("routings", "machines", "rework"), "floor:Floor.start_task"),
        **dict.fromkeys(("preheating", "mid-run"), "floor:Floor.__init__"),
        **dict.fromkeys(("energy", "standby", "waste")),  # the checker prices its plans
        "lines": "greedy:allowed_options",
        "transport": "floor:Floor.make_trip",
    },
)
